"""A case as a .pras file, with an account of everything that the format cannot hold."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from reliability_core.inputs.publishers.pras.export_conditions import Conditions
from reliability_core.inputs.publishers.pras.export_load import Firm
from reliability_core.inputs.publishers.pras.export_network import Network
from reliability_core.inputs.publishers.pras.export_plants import behind_connections
from reliability_core.inputs.publishers.pras.export_units import Resources, group_of
from reliability_core.inputs.publishers.pras.layout import Item
from reliability_core.inputs.publishers.pras.writer import pras_bytes, whole
from reliability_core.inputs.publishers.result import Import
from reliability_core.inputs.publishers.whole_system import Notices, listed
from reliability_core.inputs.source import refusal
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError
from reliability_core.model.series import HOURS_PER_DAY, Floats

_EXISTS = "exists already; choose a new name, so that nothing is overwritten"
_OUTSIDE = (
    "PRAS has no outside areas, so they neither serve themselves first nor wait for assistance_step, and its results "
    "for the whole system include them. The risk can move either way. Use its results by region. Outside zones"
)
_UNHELD_SETTINGS = ("daily_lole", "forecast_peak_mw", "scenario_histories", "capacity_rich", "localities")


def export_pras(
    case: Case, out: str | Path, *, level: str | None = None, weather_year: str | None = None, kilowatts: bool = False
) -> Import:
    """Writes one load level and one weather year to a new file. The result says what was dropped or changed."""
    path, result = Path(out).expanduser(), Import()
    if path.is_symlink() or path.exists():
        raise refusal(_EXISTS, str(path))
    dropped, assumed = Notices(result.dropped), Notices(result.assumed)
    items = _items(Conditions(case, level, weather_year, dropped, assumed), dropped, assumed)
    if not items["generators"] and not items["generatorstorages"]:
        raise InputError("PRAS needs at least one generator, and the case has none")
    power_unit = "kW" if kilowatts else "MW"
    notes = {"description": case.settings.name, "tan45_case_digest": case.digest}
    data = pras_bytes(items, case.period, power_unit, notes)
    _say_what_else_is_lost(case, result)
    _add_totals(case, items, power_unit, result)
    _create(path, data)
    result.files = [str(path)]
    return result


def _items(conditions: Conditions, dropped: Notices, assumed: Notices) -> dict[str, list[Item]]:
    """By group of the file."""
    items: dict[str, list[Item]] = {"generators": [], "storages": [], "generatorstorages": []}
    for item in behind_connections(conditions.case, Resources(conditions, dropped, assumed).items, assumed):
        items[group_of(item)].append(item)
    network = Network(conditions, dropped, assumed)
    firm = Firm(conditions, network.delivered_mw, dropped, assumed)
    items["generators"] += firm.generators
    if firm.demand_responses:
        items["demandresponses"] = firm.demand_responses
    items["regions"] = [Item({"name": zone}, {"load": mw}) for zone, mw in firm.load_mw.items()]
    return items | network.items


def _say_what_else_is_lost(case: Case, result: Import) -> None:
    result.read.append(f"{case.settings.name}, with digest {case.digest}")
    if outside := [row.zone for row in case.zones if row.zone not in case.study_zones]:
        result.assumed.append(f"{_OUTSIDE}: {listed(outside)}.")
    settings = case.settings.model_dump(exclude_defaults=True)
    unheld = [name for name in _UNHELD_SETTINGS if name in settings] + ["areas"] * bool(case.areas)
    has_icap = any(row.icap_mw for row in case.eops) or any(unit.icap_mw is not None for unit in case.units)
    unheld += ["icap_mw"] * has_icap
    unheld += [mark for mark in ("pre_emergency", "alignment") if any(getattr(row, mark) for row in case.eops)]
    unheld += ["right"] * any(row.right != "none" for row in case.contracts)
    if unheld:
        result.dropped.append(f"What PRAS has no place for, and moves no expected shortage: {', '.join(unheld)}.")
    if case.settings.profile_window_days:
        result.dropped.append("profile_window_days, so each day has its own profiles. The risk can move either way.")
    result.assumed.append(
        "Ratings, CRIS, service dates, derates, maintenance and profiles are multiplied into each hour's capacity. "
        "Limits are those of each hour's season and level. Times are the case's own, marked +00:00. "
        "PRAS's LOLE is lolh_hours."
    )
    if np.ptp(case.period.dates()).astype(int) * HOURS_PER_DAY >= case.period.hours:
        result.assumed.append("The case passes over 29 February and PRAS cannot, so later dates read a day early.")


def _add_totals(case: Case, items: Mapping[str, Sequence[Item]], power_unit: str, result: Import) -> None:
    """They are of the file, so after rounding."""
    nothing: Floats = np.zeros(case.period.hours)
    error_mw = nothing
    for region in items["regions"]:
        capacities = [item.hourly["capacity"] for item in items["generators"] if item.core["region"] == region.name]
        load_mw, capacity_mw = whole(region.hourly["load"], power_unit), nothing
        for mw in capacities:
            capacity_mw = capacity_mw + whole(mw, power_unit)
        error_mw = error_mw + (capacity_mw - load_mw) - (sum(capacities, nothing) - region.hourly["load"])
        figures = {"peak_mw": float(load_mw.max()), "load_mwh": float(load_mw.sum())}
        result.add_total(
            "regions",
            region=region.name,
            generators=len(capacities),
            most_capacity_mw=float(capacity_mw.max()),
            **figures,
        )
    for group, rows in items.items():
        result.add_total("groups", group=group, items=len(rows))
    least, most = (round(float(mw), 3) + 0.0 for mw in (error_mw.min(), error_mw.max()))
    advice = " --kilowatts keeps three more digits." if power_unit == "MW" and (least or most) else ""
    result.assumed.append(
        f"Power and energy are rounded to whole {power_unit} and {power_unit}h. That moves an hour's total capacity "
        f"less load by {least:+,g} to {most:+,g} MW.{advice}"
    )


def _create(path: Path, data: bytes) -> None:
    try:
        stream = path.open("xb")
        try:
            with stream:
                stream.write(data)
        except BaseException:
            path.unlink()
            raise
    except OSError as error:
        raise refusal(f"cannot be written: {error.strerror}", str(path)) from error
