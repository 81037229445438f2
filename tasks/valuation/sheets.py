"""The sheet of each question's answer."""

from math import inf, isclose

from reliability_core.methods.cost_result import LeastCost
from reliability_core.methods.results import Interval
from reliability_core.methods.valuation.accreditation import Accreditation
from reliability_core.methods.valuation.criterion import in_words
from reliability_core.methods.valuation.elcc import Elcc
from reliability_core.methods.valuation.interfaces import InterfaceValues
from reliability_core.methods.valuation.reserve_margin import ReserveMargin
from reliability_core.methods.valuation.sampling import Sampling
from reliability_core.methods.valuation.zones import ZoneMargins
from reliability_core.simulation.indices import INDEX_LABELS, INDEX_NAMES, INDEX_UNITS, Estimate
from tasks.study.tables import COUNT, MW, POINTS, TEXT, Cell, Table, half_width
from tasks.valuation.sheet import Headline, Sheet

_FINE_MW, _INDEX, _SMALL = "z,.1f", ",.4g", "z.3g"
_NOISE = "± 95%"
_LEVERS = {
    "scaling": "every conventional unit is scaled by one factor",
    "perfect": "perfect capacity is added",
    "load": "every hour's load is changed by one amount",
}


def _index(metric: str, found: Estimate) -> str:
    return f"{INDEX_LABELS[metric]} is {found} {INDEX_UNITS[metric]}"


def _either_side(estimate: float | None, interval: Interval | None) -> float | None:
    """On too few events an interval is lopsided, and only its longer side, taken both ways, holds it."""
    if estimate is None or interval is None:
        return None
    sides = estimate - interval.low, interval.high - estimate
    return half_width(interval) if isclose(*sides, rel_tol=1e-6, abs_tol=1e-9) else max(sides)


def _base(found: Elcc | Accreditation | InterfaceValues) -> str:
    at = _index(found.sampling.metric, found.base)
    if found.mw_to_target is None:
        return f"In the base case {at}."
    return f"The case was first brought to the target by {found.mw_to_target:+,.1f} MW, where {at}."


def _scenarios(sampling: Sampling) -> Table:
    columns = [("Scenario", TEXT), ("Probability", "g"), ("Replications", COUNT)]
    columns += [(INDEX_LABELS[sampling.metric], _INDEX), ("Standard error", ".2g"), ("Converged", "s")]
    rows: list[list[Cell]] = [
        [run.level, run.probability, run.replications, run.value.mean, run.value.se, "yes" if run.converged else "no"]
        for run in sampling.scenarios
    ]
    return Table("Scenarios, each run to its own stopping rule", columns, rows)


def of_reserve_margin(found: ReserveMargin) -> Sheet:
    metric = found.sampling.metric
    headlines = [Headline("Reserve margin", found.reserve_margin_percent, found.reserve_margin_interval, ".2f", "%")]
    if found.variable_elcc_percent is not None:
        worth = found.variable_elcc_percent, found.variable_elcc_interval
        headlines.append(Headline("ELCC of the variable resources", *worth, ".2f", "%"))
    parts: list[list[Cell]] = [
        ["Conventional units, at the target", found.fleet_mw],
        ["Variable resources, installed", found.variable_mw],
        ["Variable resources, at their ELCC", found.variable_elcc_mw],
        ["Peak load", found.peak_mw],
    ]
    columns = [("Margin %", POINTS), ("MW added", "+z,.0f")]
    columns += [(f"{INDEX_LABELS[name]}, {INDEX_UNITS[name]}", _INDEX) for name in INDEX_NAMES]
    curve = [
        [point.reserve_margin_percent, point.added_mw, *(getattr(point, name).mean for name in INDEX_NAMES)]
        for point in found.curve
    ]
    factor = f", a factor of {found.scale:.4f}" * (found.method == "scaling")
    meaning = (
        f"To reach {in_words(metric, found.target)}, {_LEVERS[found.method]}: {found.added_mw:+,.1f} MW of"
        f" margin{factor}, searched to {found.tolerance_mw:.3g} MW. There {_index(metric, found.at_target)}."
        " The margin is the conventional units, plus variable resources at their ELCC, over the peak, less one."
        f" Counted so, the case as given has {found.as_found_percent:.2f}%."
    )
    tables = (
        Table("Each index against the margin", columns, curve),
        Table("The margin's parts", [("Part", TEXT), ("MW", _FINE_MW)], parts),
    )
    return Sheet(headlines, meaning, [*tables, _scenarios(found.sampling)], found.sampling.convergence, found.notes)


def of_elcc(found: Elcc) -> Sheet:
    how = f"The class is removed, and {_LEVERS[found.method]} until the metric is back."
    base = _base(found)
    if found.method == "load" and found.target is None:
        base = f"Without the class {_index(found.sampling.metric, found.base)}."
        how = "With it, load is added to every hour until the metric is back."
    meaning = f"{base} {how} That takes {found.elcc_mw:,.1f} MW, searched to {found.tolerance_mw:.3g} MW."
    columns = [("Class", TEXT), ("Installed MW", _FINE_MW), ("ELCC MW", _FINE_MW), ("ELCC %", POINTS), (_NOISE, POINTS)]
    noise = _either_side(found.elcc_percent, found.elcc_interval)
    row = found.unit_class, found.installed_mw, found.elcc_mw, found.elcc_percent, noise
    headline = Headline(f"ELCC of {found.unit_class}", found.elcc_percent, found.elcc_interval, ".2f", "%")
    tables = [Table("The class", columns, [row]), _scenarios(found.sampling)]
    return Sheet([headline], meaning, tables, found.sampling.convergence, found.notes)


def of_accreditation(found: Accreditation) -> Sheet:
    meaning = (
        f"{_base(found)} A factor is the perfect capacity in a zone that lowers it as much as {found.increment_mw:g} MW"
        f" more of the class there, over those MW. It is searched to {found.tolerance_mw:.3g} MW. Storage named by its"
        f" hours never fails, and has a round-trip efficiency of {found.storage_efficiency:.0%}."
    )
    columns = [("Zone", TEXT), ("Class", TEXT), ("Factor %", ".1f"), (_NOISE, ".1f")]
    rows = [(one.zone, one.unit_class, one.percent, _either_side(one.percent, one.interval)) for one in found.factors]
    tables = [Table("Marginal ELCC", columns, rows), _scenarios(found.sampling)]
    return Sheet([], meaning, tables, found.sampling.convergence, found.notes)


def of_zone_margins(found: ZoneMargins) -> Sheet:
    meaning = (
        f"In the base case {_index(found.metric, found.base)}. Each zone alone gives up perfect capacity until the"
        f" study area is at {in_words(found.metric, found.target)}, to within {found.tolerance_mw:.3g} MW. A negative"
        " amount must be added. The amounts cannot be summed."
    )
    columns = [
        ("Zone", TEXT),
        ("Removable MW", _FINE_MW),
        (_NOISE, _FINE_MW),
        ("Installed MW", MW),
        ("Replications", COUNT),
    ]
    rows = [
        (
            one.zone,
            one.removable_mw,
            _either_side(one.removable_mw, one.interval),
            one.installed_mw,
            one.sampling.replications,
        )
        for one in found.zones
    ]
    answered = (one.sampling.convergence for one in found.zones if one.removable_mw is not None)
    convergence = max(answered, key=lambda one: one.relative_se or inf)  # the worst
    return Sheet([], meaning, [Table("Perfect capacity to the criterion", columns, rows)], convergence, found.notes)


def of_interfaces(found: InterfaceValues) -> Sheet:
    meaning = (
        f"{_base(found)} Each limit alone is raised by {found.increment_mw:g} MW, and the fall in each index is divided"
        " by that. Zero means that no replication gained, and is exact only if its interval is 0 too."
    )
    shown = list(dict.fromkeys([found.sampling.metric, "eue_mwh"]))
    columns = [("Interface", TEXT), ("Kind", TEXT), ("Direction", TEXT), ("Limit MW", MW)]
    for name in shown:
        columns += [(f"{INDEX_UNITS[name]} per MW", _SMALL), (f"{INDEX_LABELS[name]} {_NOISE}", ".2g")]
    rows = [
        [one.name, one.kind, one.direction, one.limit_mw]
        + [cell for name in shown for cell in (one.fall_per_mw[name], half_width(one.intervals[name]))]
        for one in found.interfaces
    ]
    tables = [Table("The fall for one more MW", columns, rows), _scenarios(found.sampling)]
    return Sheet([], meaning, tables, found.sampling.convergence, found.notes)


def of_least_cost(found: LeastCost) -> Sheet:
    headlines = [
        Headline(f"LCR {name}", lcr, found.lcr_intervals.get(name), ".2f", "%")
        for name, lcr in found.lcr_percent.items()
    ]
    headlines.append(Headline("Cost a year", found.cost_per_year / 1e6, _in_millions(found), ",.1f", " million"))
    unified = found.unified.lcr_percent if found.unified else {}
    meaning = (
        f"These are the cheapest LCRs that meet the criterion at an IRM of {found.irm_percent:g}%, searched to"
        f" {found.tolerance_mw:.3g} MW. Simulated in full there, {_index('lole_days', found.lole_days)}, and on as many"
        f" replications that the search never saw, {found.fresh_lole_days}."
    )
    if found.unified:
        meaning += f" The Unified Method's LCRs cost {found.unified.cost_per_year / 1e6:,.1f} million."
    columns = [
        ("Locality", TEXT),
        ("LCR %", POINTS),
        ("MW", MW),
        ("Floor %", POINTS),
        ("Floor binds", "s"),
        ("Unified LCR %", POINTS),
    ]
    rows: list[list[Cell]] = [
        [
            name,
            lcr,
            found.locality_mw[name],
            found.floor_percent.get(name),
            "yes" * (name in found.binding_floors),
            unified.get(name),
        ]
        for name, lcr in found.lcr_percent.items()
    ]
    priced = [("Capacity in", TEXT), ("MW priced", MW), ("Price per kW-year", POINTS), ("Million a year", ",.1f")]
    costs = [
        (name, mw, found.price_per_kw_year[name], found.cost_by_locality[name] / 1e6)
        for name, mw in found.priced_mw.items()
    ]
    tables = Table("Requirements", columns, rows), Table("Costs, each without the localities inside it", priced, costs)
    return Sheet(headlines, meaning, tables, found.convergence, found.notes)


def _in_millions(found: LeastCost) -> Interval | None:
    return found.cost_interval and Interval(found.cost_interval.low / 1e6, found.cost_interval.high / 1e6)
