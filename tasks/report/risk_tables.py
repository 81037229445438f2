"""The report's tables of where the risk lies, at the final base case's anchor."""

import calendar
from collections.abc import Mapping

from reliability_core.methods.convergence import relative_se
from reliability_core.methods.explain import Explanation, Share
from reliability_core.simulation.indices import Estimate, FourIndices
from tasks.study.tables import COUNT, DAYS, MW, TEXT, Cell, Table

_ERROR = ("Standard error", DAYS)


def indices_table(found: Explanation) -> Table:
    indices = found.evaluation.indices
    named = {
        "Loss of load expectation (LOLE), days a year": indices.lole_days,
        "Loss-of-load hours (LOLH), hours a year": indices.lolh_hours,
        "Loss-of-load events, a year": indices.lolev,
        "Expected unserved energy (EUE), MWh a year": indices.eue_mwh,
    }
    rows: list[list[Cell]] = [[name, one.mean, one.se] for name, one in named.items()]
    return Table("Reliability at the anchor", [("Index", TEXT), ("Mean", ",.4f"), _ERROR], rows)


def emergency_table(found: Explanation) -> Table:
    rows: list[list[Cell]] = [[u.step, u.name, u.days.mean, u.days.se] for u in found.evaluation.indices.eop_steps]
    columns = [("Step", COUNT), ("Name", TEXT), ("Days a year", ".3f"), ("Standard error", ".3f")]
    return Table("Use of emergency steps", columns, rows)


def risk_map_table(found: Explanation) -> Table:
    months = zip(calendar.month_name[1:], found.month_by_hour_lolh, strict=True)
    columns = [("Month", TEXT), *((f"{hour:02}:00", ".5f") for hour in range(24))]
    rows: list[list[Cell]] = [[month, *hours] for month, hours in months]
    return Table("Loss-of-load hours a year, by month and hour beginning", columns, rows)


def shares_table(by: str, parts: Mapping[str, Share | FourIndices]) -> Table:
    columns = [(by.capitalize(), TEXT), ("LOLE, days", DAYS), _ERROR, ("LOLH, hours", DAYS), ("EUE, MWh", ",.1f")]
    rows: list[list[Cell]] = [
        [name, part.lole_days.mean, part.lole_days.se, part.lolh_hours.mean, part.eue_mwh.mean]
        for name, part in parts.items()
    ]
    return Table(f"Risk in a year, by {by}", columns, rows)


def binding_table(found: Explanation) -> Table:
    columns = [("Interface", TEXT), ("Kind", TEXT), ("Direction", TEXT), ("Hours a year", DAYS), _ERROR]
    rows: list[list[Cell]] = [
        [one.name, one.kind, one.direction, one.hours.mean, one.hours.se, 100 * one.share_of_loss_hours]
        for one in found.binding
    ]
    return Table("Binding interfaces", [*columns, ("% of loss-of-load hours", ".1f")], rows)


def events_table(found: Explanation) -> Table:
    columns = [("Start", TEXT), ("Hours", COUNT), ("Unserved MWh", MW), ("Deepest MW", MW), ("Replication", "d")]
    rows: list[list[Cell]] = [
        [one.start, one.hours, one.unserved_mwh, one.deepest_mw, one.replication, one.level, one.level_probability]
        for one in found.worst_events
    ]
    return Table("Worst simulated events", [*columns, ("Load level", TEXT), ("Its probability", DAYS)], rows)


def history_table(history: Mapping[int, Estimate]) -> Table:
    columns = [("Replications", COUNT), ("LOLE", DAYS), _ERROR, ("Standard error / LOLE", DAYS)]
    rows = [[count, history[count].mean, history[count].se, relative_se(history[count])] for count in sorted(history)]
    return Table("Convergence of LOLE at the anchor", columns, rows)
