"""Limited resources: what they are, and what each has left."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.rows import SEASONS, Rationed, Relief, Unit
from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import Integers, aligned_zeros
from reliability_core.simulation.demand import step_names
from reliability_core.simulation.derates import area_curves
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.layout import Layout
from reliability_core.simulation.weather import month_of_day

NO_CURVE = -1
NEGLIGIBLE_MWH = 1e-5
_NEVER, _DAILY, _MONTHLY = range(3)
_LIMITS = ("calls_per_month", "calls_per_year", "hours_per_call", "hours_per_year")
RESOURCE = np.dtype(
    [
        ("zone", "u8"),
        ("stage", "i8"),  # a unit runs at this stage; a step's relief is part of it
        *((name, "f8") for name in _LIMITS),
        ("share_of_load", "f8"),
        ("lost_column", "u8"),
        ("curve", "i8"),
        ("energy_mwh", "f8"),
        ("initial_mwh", "f8"),
        ("efficiency", "f8"),
        ("refill", "i8"),
    ]
)
# What one resource has left or has used, as of the start of `day`.
STOCK = np.dtype(
    [
        ("energy_mwh", "f8"),
        ("day", "i8"),
        ("calls_this_month", "i4"),
        ("calls", "i4"),
        ("hours_today", "i4"),
        ("hours", "i4"),
    ]
)


class Resources(NamedTuple):
    """The limited units in order of name, then the limited rows of emergency steps."""

    rows: NDArray[np.void]
    units: int
    rating_mw: Floats  # [day, resource]
    charge_ratio: Floats  # [season, unit]: MW of charging for each MW of available capacity
    most_charging_mw: Floats  # [day, column], as capacity added, so negative
    month: Integers  # [day]
    charging_stage: int
    acts: NDArray[np.bool_]  # [stage]: whether being short there uses a resource
    first_acting_stage: int


def limited_rows(case: Case) -> tuple[list[Unit], list[Relief]]:
    return [unit for unit in case.units if unit.is_limited], [row for row in case.eops if row.is_rationed]


def build_resources(case: Case, layout: Layout, rating_mw: Floats, season: NDArray[np.uint32]) -> Resources:
    (units, reliefs), steps, curves = limited_rows(case), list(step_names(case)), area_curves(case)
    rows: list[tuple[float, ...]] = []
    for unit in units:
        energy_mwh = np.inf if unit.energy_mwh is None else unit.energy_mwh
        place = layout.zone_column[unit.zone], sum(step < (unit.before_step or np.inf) for step in steps)
        outages = layout.extra_column["unit", unit.unit], curves.get(unit.unit, NO_CURVE)
        initial_mwh = np.inf if unit.energy_mwh is None else unit.energy_mwh * unit.initial_charge
        refill = {"day": _DAILY, "month": _MONTHLY}.get(unit.refill or "", _NEVER)
        rows.append((*place, *_limits(unit), 0, *outages, energy_mwh, initial_mwh, unit.efficiency or 1, refill))
    for row in reliefs:
        place = layout.zone_column[row.zone], steps.index(row.step) + 1
        share_of_load = row.performance * (row.percent_of_load or 0) / 100
        rows.append((*place, *_limits(row), share_of_load, 0, NO_CURVE, np.inf, np.inf, 1, _NEVER))
    table = np.array(rows, RESOURCE)

    relief_mw = np.array([[row.performance * row.relief_mw(name) for row in reliefs] for name in SEASONS], np.float64)
    daily_mw = np.hstack([rating_mw[[unit.is_limited for unit in case.units]].T, relief_mw[season]])
    charge_ratio = np.array([[_charge_ratio(unit, name) for unit in units] for name in SEASONS], np.float64)
    most_charging_mw = aligned_zeros(len(season), layout.width)
    for index, unit in enumerate(units):
        most_charging_mw[:, layout.zone_column[unit.zone]] -= daily_mw[:, index] * charge_ratio[season, index]
    acts = np.isin(range(len(steps) + 1), [*table["stage"][: len(units)], *table["stage"][len(units) :] - 1])
    return Resources(
        rows=table,
        units=len(units),
        rating_mw=np.ascontiguousarray(daily_mw),
        charge_ratio=charge_ratio,
        most_charging_mw=most_charging_mw,
        month=month_of_day(case),
        charging_stage=sum(step < 1 for step in steps),
        acts=acts,
        first_acting_stage=int(acts.argmax()),
    )


def _limits(row: Rationed) -> list[float]:
    return [np.inf if (limit := getattr(row, name)) is None else limit for name in _LIMITS]


def _charge_ratio(unit: Unit, season: Any) -> float:
    if not unit.charges or not unit.rating_mw(season):
        return 0.0
    return 1.0 if unit.charge_mw is None else unit.charge_mw / unit.rating_mw(season)


@inlined
def begin_year(resources: Resources, stocks: NDArray[np.void]) -> None:
    for index in range(len(stocks)):
        stock = stocks[index]
        stock["energy_mwh"], stock["day"] = resources.rows[index]["initial_mwh"], 0
        stock["calls_this_month"] = stock["calls"] = stock["hours_today"] = stock["hours"] = 0


@inlined
def begin_day(resources: Resources, stocks: NDArray[np.void], day: int) -> None:
    """Catches up with the days since the last one examined, on which nothing was used or charged."""
    for index in range(len(stocks)):
        stock, row = stocks[index], resources.rows[index]
        new_month = resources.month[day] != resources.month[stock["day"]]
        if (row["refill"] == _DAILY and day != stock["day"]) or (row["refill"] == _MONTHLY and new_month):
            stock["energy_mwh"] = row["energy_mwh"]
        if new_month:
            stock["calls_this_month"] = 0
        stock["day"], stock["hours_today"] = day, 0


@inlined
def wants_charge(resources: Resources, stocks: NDArray[np.void], season: int) -> bool:
    wanted = False
    for index in range(resources.units):
        has_room = stocks[index]["energy_mwh"] < resources.rows[index]["energy_mwh"] - NEGLIGIBLE_MWH
        wanted |= has_room & (resources.charge_ratio[season, index] > 0)
    return wanted


@inlined
def may_run(row: Any, stock: Any) -> bool:
    has_a_call = stock["calls_this_month"] < row["calls_per_month"] and stock["calls"] < row["calls_per_year"]
    has_hours = stock["hours_today"] < row["hours_per_call"] and stock["hours"] < row["hours_per_year"]
    return bool(has_hours and (has_a_call or stock["hours_today"] > 0))


@compiled
def lowest_lasting_stage(resources: Resources, stocks: NDArray[np.void]) -> int:
    """The lowest stage at which a shortage now would use what a later day may need, or else the last stage.

    A step that today has called already is no worse for more hours, unless the year's are limited.
    """
    lowest = len(resources.acts) - 1
    for index in range(len(stocks)):
        row, stock, is_unit = resources.rows[index], stocks[index], index < resources.units
        helps_charging = row["stage"] <= resources.charging_stage
        lasts = is_unit or helps_charging or stock["hours_today"] == 0 or row["hours_per_year"] < np.inf
        if lasts and may_run(row, stock):
            lowest = min(lowest, row["stage"] - (not is_unit))
    return lowest


@inlined
def run_for_an_hour(stock: Any, output_mw: float) -> None:
    if output_mw > NEGLIGIBLE_MWH:
        stock["calls"] += stock["hours_today"] == 0
        stock["calls_this_month"] += stock["hours_today"] == 0
        stock["hours_today"] += 1
        stock["hours"] += 1
        stock["energy_mwh"] -= output_mw
