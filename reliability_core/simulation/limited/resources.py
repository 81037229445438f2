"""A case's limited resources as arrays."""

from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.resources import Resource, limited_resources
from reliability_core.model.rows import SEASONS
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE, Integers, Positions, aligned_zeros
from reliability_core.simulation.demand import Demand, step_names
from reliability_core.simulation.derates import area_curves
from reliability_core.simulation.layout import Layout
from reliability_core.simulation.weather import month_of_day

NEVER, DAILY, MONTHLY = range(3)  # when a store is refilled
_LIMITS = ("calls_per_month", "calls_per_year", "hours_per_call", "hours_per_year")
_TIE_MWH = 1e-6

RESOURCE = np.dtype(
    [
        ("zone", "u8"),
        ("stage", "i8"),  # a unit or a demand runs at this stage; a step's relief is part of it
        *((name, "f8") for name in (*_LIMITS, "share_of_load", "most_mw", "energy_mwh", "initial_mwh", "efficiency")),
        *((name, "i8") for name in ("lost_column", "curve", "profile", "inflow", "plant")),  # each may be NONE
        ("refill", "i8"),
        ("payback_h", "i8"),
    ]
)


class Resources(NamedTuple):
    """The first `dispatched` are the units and demands. The limited rows of emergency steps follow."""

    rows: NDArray[np.void]
    dispatched: int
    rating_mw: Floats  # [day, resource]
    hours_of_use: Positions  # [level, day, resource]: one bit for each hour of the day
    charge_ratio: Floats  # [season, resource]
    inflow_mw: Floats  # [season, resource]
    can_fill: NDArray[np.bool_]  # [season, resource]: by charging or by inflow
    most_charging_mw: Floats  # [day, column], as capacity added, so negative
    month: Integers  # [day]
    charging_stage: int
    acts: NDArray[np.bool_]  # [stage]: whether being short there uses a resource
    first_acting_stage: int
    has_inflow: bool
    # A loss of load comes at most `days_owed` days after a shortage at `losing_stage`: at once after one at the last
    # stage, or when demand that was deferred falls due.
    losing_stage: int
    days_owed: int


def build_resources(case: Case, layout: Layout, rating_mw: Floats, demand: Demand) -> Resources:
    resources, steps, curves = limited_resources(case, rating_mw), list(step_names(case)), area_curves(case)
    rows = np.zeros(len(resources), RESOURCE)
    for row, resource in zip(rows, resources, strict=True):
        for field, value in _fields(resource, layout, steps, curves).items():
            row[field] = value
    dispatched = sum(resource.step is None for resource in resources)
    daily_mw = np.array([resource.daily_mw for resource in resources], np.float64).reshape(-1, case.period.days).T
    charge_ratio, inflow_mw = (
        np.array([getattr(resource, field) for resource in resources], np.float64).reshape(-1, len(SEASONS)).T.copy()
        for field in ("charge_ratio", "inflow_mw")
    )
    most_charging_mw = aligned_zeros(case.period.days, layout.width)
    for index in range(dispatched):
        most_charging_mw[:, rows["zone"][index]] -= daily_mw[:, index] * charge_ratio[demand.season, index]
    acts = np.isin(range(len(steps) + 1), [*rows["stage"][:dispatched], *rows["stage"][dispatched:] - 1])
    return Resources(
        rows=rows,
        dispatched=dispatched,
        rating_mw=daily_mw.copy(),
        hours_of_use=_hours_of_use(resources, demand.study_load),
        charge_ratio=charge_ratio,
        inflow_mw=inflow_mw,
        can_fill=(charge_ratio > 0) | (inflow_mw > 0),
        most_charging_mw=most_charging_mw,
        month=month_of_day(case),
        charging_stage=sum(step < 1 for step in steps),
        acts=acts,
        first_acting_stage=int(acts.argmax()),
        has_inflow=bool(inflow_mw.any()),
        losing_stage=int(rows["stage"][rows["payback_h"] > 0].min(initial=len(steps))),
        days_owed=ceil(rows["payback_h"].max(initial=0) / HOURS_PER_DAY),
    )


def _fields(resource: Resource, layout: Layout, steps: list[int], curves: dict[str, int]) -> dict[str, float]:
    steps_before = sum(step < (resource.before_step or np.inf) for step in steps)
    copied = "share_of_load", "most_mw", "energy_mwh", "initial_mwh", "efficiency", "payback_h"
    return {
        "zone": layout.zone_column[resource.zone],
        "stage": steps_before if resource.step is None else steps.index(resource.step) + 1,
        "lost_column": layout.extra_column["unit", resource.name] if resource.unit else NONE,
        "curve": curves.get(resource.name, NONE) if resource.unit else NONE,
        "profile": layout.profile_index.get(resource.profile, NONE),
        "inflow": layout.profile_index.get(resource.inflow, NONE),
        "plant": layout.plant_index.get(resource.plant, NONE),
        "refill": {"day": DAILY, "month": MONTHLY}.get(resource.refill or "", NEVER),
        **{name: np.inf if (limit := getattr(resource.use, name)) is None else limit for name in _LIMITS},
        **{name: getattr(resource, name) for name in copied},
    }


def _hours_of_use(resources: list[Resource], study_load: Floats) -> Positions:
    lengths = {resource.use.hours_per_call for resource in resources if resource.is_called_on_peak}
    on_peak = {hours: _peak_hours(study_load, hours or HOURS_PER_DAY) for hours in lengths}
    bits = np.empty((*study_load.shape[:2], len(resources)), np.uint32)
    for index, resource in enumerate(resources):
        bits[:, :, index] = sum(1 << hour for hour in resource.use.hours_of_use)
        if resource.is_called_on_peak:
            bits[:, :, index] &= on_peak[resource.use.hours_per_call]
    return bits


def _peak_hours(study_load: Floats, hours: int) -> Positions:
    """`[level, day]`: as bits, the run of this many hours with the most load. Rounding must not decide a tie."""
    energy = sliding_window_view(study_load, hours, axis=2).sum(axis=3)
    first = (energy >= energy.max(axis=2, keepdims=True) - _TIE_MWH).argmax(axis=2)
    return np.asarray(((1 << hours) - 1) << first, np.uint32)
