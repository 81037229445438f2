"""Each thing that format 2 adds: the features that put it in a random case, and how to switch off that alone."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from reliability_core.model.problems import InputError
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import series
from tests.reliability_core.simulation.plain_limited import RATIONS
from tests.reliability_core.simulation.random_cases import random_case


class Switch(NamedTuple):
    features: tuple[str, ...]
    off: Callable

    def matters(self, case, seed):
        on, off = (Evaluator(seed).simulate(one, 1).indices().eue_mwh.mean for one in (case, self.off(case)))
        return abs(on - off) > 0.01

    def cases(self, count, most_zones=4):
        """The first (seed, case) in which it changes the unserved energy, as no other would test it."""
        cases = ((seed, random_case(seed, most_zones, self.features)) for seed in range(30))
        found = list(islice(((seed, case) for seed, case in cases if self.matters(case, seed)), count))
        assert len(found) == count, "it seldom changes a result"
        return found


def _setting(table, *emptied, **columns):
    """Sets the columns in those rows of the table that have any of them, and empties other tables."""

    def off(case):
        rows = tuple(
            row.model_copy(update=columns) if any(getattr(row, name) is not None for name in columns) else row
            for row in getattr(case, table)
        )
        return replace(case, **{table: rows}, **dict.fromkeys(emptied, ()))

    return off


def _emptying(table):
    return lambda case: replace(case, **{table: ()})


def _with_loop_flow(case):
    return replace(case, settings=case.settings.model_copy(update={"loop_flow": True}))


def _with_no_rain(case):
    def dry(year):
        return series(year.name, {name: year.column(name) * (name != "rain") for name in year.columns})

    return replace(case, profiles=tuple(map(dry, case.profiles)))


def _with_firm_groups(case):
    """Contracts need not fit a non-firm group, so only those that they do fit can be made firm."""
    for name in [row.group for row in case.groups if row.non_firm_only]:
        groups = (row.model_copy(update={"non_firm_only": False}) if row.group == name else row for row in case.groups)
        with suppress(InputError):
            case = replace(case, groups=tuple(groups))
    return case


_AS_IN_SUMMER = {"winter_forward_mw": None, "winter_reverse_mw": None}
_ALL_DAY = {"first_hour": 0, "last_hour": 23}
_UNTIED = _setting("load_levels", weather=None)
_NO_DERATES = _setting("units", "load_derates", load_derate=None)
_NO_PLANTS = _setting("units", "plants", plant=None)
_INFLEXIBLE = _setting("demands", **dict.fromkeys(("flexible_mw", "before_step", *RATIONS)))

WITHOUT_LIMITED_RESOURCES = {
    "winter peaks": Switch(("winter_peaks",), _setting("zones", winter_peak_mw=None)),
    "winter limits of links": Switch(("winter_limits", "contracts"), _setting("links", **_AS_IN_SUMMER)),
    "winter limits of groups": Switch(("winter_limits",), _setting("groups", **_AS_IN_SUMMER)),
    "non-firm groups": Switch(("non_firm_groups", "contracts"), _with_firm_groups),
    "level limits": Switch(("level_limits",), _emptying("level_limits")),
    "level limits on contracts": Switch(("level_limits", "contracts", "dynamic_limits"), _emptying("level_limits")),
    "no loop flow": Switch(("no_loop_flow", "contracts"), _with_loop_flow),
    "demands": Switch(("demands",), _emptying("demands")),
    "profiles of demands": Switch(("demands", "profiles_by_day"), _setting("demands", profile=None)),
    "plants": Switch(("plants",), _NO_PLANTS),
    "load derates": Switch(("load_derates", "temperature_derates", "plants"), _NO_DERATES),
    "tied profiles": Switch(("tied_weather", "profiles_by_day", "demands"), _UNTIED),
    "tied outages": Switch(("tied_weather", "weather_outages", "dynamic_limits"), _UNTIED),
}
SWITCHES = WITHOUT_LIMITED_RESOURCES | {
    "flexible demands": Switch(("flexible_demands", "storage"), _INFLEXIBLE),
    "payback": Switch(("deferred_demands",), _setting("demands", payback_h=None)),
    "inflow": Switch(("inflow", "profiles_by_day"), _with_no_rain),
    "hybrids": Switch(("hybrids",), _NO_PLANTS),
    "imports of plants": Switch(("hybrids",), _setting("plants", import_mw=0)),
    "load derates of storage": Switch(("load_derates", "hybrids"), _NO_DERATES),
    "peak calls": Switch(("peak_calls", "demands"), _setting("eops", call="need")),
    "windows of steps": Switch(("hour_windows", "peak_calls"), _setting("eops", **_ALL_DAY)),
    "windows of units": Switch(("hour_windows", "storage"), _setting("units", **_ALL_DAY)),
    "windows of demands": Switch(("hour_windows", "flexible_demands"), _setting("demands", **_ALL_DAY)),
    "tied inflow": Switch(("tied_weather", "inflow", "hybrids"), _UNTIED),
}
