"""The cases whose digests and results are pinned, and what is measured of each."""

from dataclasses import replace

from reliability_core.examples.catalog import example_case
from reliability_core.inputs.case_reader import read_case
from reliability_core.model.changes import EditRows, EditSettings, RemoveRows, SwitchOff, apply_edits
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.lines import Line

SEEDS = 0, 45, 2**62 + 1
# Each case's replications, and the MW taken from each zone of its study area so that load is lost in so few.
SIZES = {
    "rts79": (60, 0),
    "new-york": (12, 450),
    "five zones": (40, 200),
    "five zones, other settings": (40, 200),
    "five zones, nothing limited": (40, 200),
    "nyca-2019": (8, 450),
    "nyca-2019-full": (4, 450),
}


def pinned_case(name, written, find_shared):
    if name.startswith("nyca"):
        return read_case(find_shared() / "cases" / name)
    if not name.startswith("five zones"):
        return example_case(name)
    case = read_case(written / "case")
    if name.endswith("other settings"):
        others = {"daily_lole": "daily_peak", "scenario_histories": "separate", "profile_window_days": 3}
        all_year = [
            RemoveRows(table="load_levels", where={"season": "winter"}),
            EditRows(table="load_levels", where={}, clear="season"),
        ]
        return apply_edits(case, [*all_year, EditSettings(set=others | {"assistance_step": 0})])
    if name.endswith("nothing limited"):
        limits = ["calls_per_month", "calls_per_year", "hours_per_call", "hours_per_year"]
        case = apply_edits(case, [SwitchOff(model="storage"), EditRows(table="eops", where={}, clear=limits)])
        return replace(case, units=tuple(unit for unit in case.units if unit.unit != "Pond"))
    return case


def measure(name, case, seed):
    """`counts` are of days, hours and events, and must never move. `energy` may, in its last digits."""
    replications, less_mw = SIZES[name]
    evaluator, zones = Evaluator(seed), len(case.study_zones)
    found = evaluator.simulate(case.with_perfect_mw(dict.fromkeys(case.study_zones, -less_mw)), replications).indices()
    places = {"study area": found} | {f"zone {zone}": indices for zone, indices in found.zones.items()}
    origin = (-float(less_mw),) * zones
    lines = [Line(origin, (-25.0,) * zones, 4), Line(origin, (60.0, *[-20.0] * (zones - 1)), 3)]
    counts = {place: [of.lole_days.mean, of.lolh_hours.mean, of.lolev.mean] for place, of in places.items()}
    counts["steps"] = [use.days.mean for use in found.eop_steps]
    counts["scan"] = [line.mean.tolist() for line in evaluator.scan(case, lines, range(replications))]
    return {"counts": counts, "energy": {place: of.eue_mwh.mean for place, of in places.items()}}
