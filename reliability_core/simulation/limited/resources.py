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
from reliability_core.simulation.arrays import NONE, Integers, Positions, aligned_zeros, padded
from reliability_core.simulation.demand import Demand, step_names
from reliability_core.simulation.derates import area_curves
from reliability_core.simulation.jit import inlined
from reliability_core.simulation.lanes import LANES, load, spread, store
from reliability_core.simulation.layout import Layout
from reliability_core.simulation.weather import month_of_day

# A store is refilled once the day has changed (1), once the month has too (2), or never.
_REFILL_AFTER = {"day": 1, "month": 2, None: 3}
_LIMITS = ("calls_per_month", "calls_per_year", "hours_per_call", "hours_per_year")
_TIE_MWH = 1e-6

RESOURCE = np.dtype(
    [
        ("zone", "u8"),
        ("stage", "i8"),  # a unit or a demand runs at this stage; a step's relief is part of it
        *((name, "f8") for name in (*_LIMITS, "share_of_load", "most_mw", "energy_mwh", "initial_mwh", "efficiency")),
        *((name, "i8") for name in ("lost_column", "curve", "profile", "inflow", "plant")),  # each may be NONE
        ("refill_after", "i8"),
        ("payback_h", "i8"),
        ("first_debt", "i8"),  # where its payback_h + 1 places among the debts begin
    ]
)


class Terms(NamedTuple):
    """The fields of RESOURCE that are read eight slots at a time."""

    stage: Floats
    calls_per_month: Floats
    calls_per_year: Floats
    hours_per_call: Floats
    hours_per_year: Floats
    energy_mwh: Floats
    initial_mwh: Floats
    efficiency: Floats
    refill_after: Floats
    plant: Floats


class Resources(NamedTuple):
    """The units and demands fill the first `dispatched` slots, and the limited rows of steps those from `first_step`.

    Idle slots pad each kind to whole lanes.
    """

    rows: NDArray[np.void]
    terms: Terms
    slots: Positions  # of the resources, in the model's order
    in_zone: Floats  # [slot, study zone]: 1 in its own
    dispatched: int
    first_step: int
    deferring: Integers  # the slots of demands that owe what they drop
    plant_members: Integers  # slots, plant by plant
    first_member: Integers  # [plant], and then the number of members
    rating_mw: Floats  # [day, slot]
    hours_of_use: Positions  # [level, day, slot]: one bit for each hour of the day
    charge_ratio: Floats  # [season, slot]
    inflow_mw: Floats  # [season, slot]
    can_fill: Floats  # [season, slot]: 1 if it can, by charging or by inflow
    most_charging_mw: Floats  # [day, column]
    month: Integers  # [day]
    charging_stage: int
    acts: NDArray[np.bool_]  # [stage]: whether being short there uses a resource
    first_acting_stage: int
    first_unit_stage: int  # the first at which a unit or a demand runs, or else the last
    ordered_stage: int  # the first at which a shortage can use more than a call, so that the order of hours matters
    has_inflow: bool
    has_shares_of_load: bool
    # A loss of load comes at most `days_owed` days after a shortage at `losing_stage`: at once after one at the last
    # stage, or when demand that was deferred falls due.
    losing_stage: int
    days_owed: int


@inlined
def add_by_zone(resources: Resources, first_slot: int, slots_mw: Floats, factor: float, row: Floats) -> None:
    """Adds to each study zone's column its slots' MW. One at a time, the next reading of the row would stall."""
    for zone in range(0, resources.in_zone.shape[1], LANES):
        even = odd = spread(0.0)
        for slot in range(0, len(slots_mw), 2):
            even = even + load(resources.in_zone, (first_slot + slot, zone)) * slots_mw[np.uint64(slot)]
            odd = odd + load(resources.in_zone, (first_slot + slot + 1, zone)) * slots_mw[np.uint64(slot + 1)]
        store(row, zone, load(row, zone) + (even + odd) * factor)


def build_resources(case: Case, layout: Layout, rating_mw: Floats, demand: Demand) -> Resources:
    resources, steps, curves = limited_resources(case, rating_mw), list(step_names(case)), area_curves(case)
    dispatched = sum(resource.step is None for resource in resources)
    first_step = padded(dispatched)
    slots = np.array([*range(dispatched), *range(first_step, first_step + len(resources) - dispatched)], np.uint32)
    rows = np.zeros(first_step + padded(len(resources) - dispatched), RESOURCE)
    rows["stage"], rows["plant"], rows["efficiency"] = NONE, NONE, 1.0
    daily_mw = aligned_zeros(case.period.days, len(rows))
    charge_ratio, inflow_mw = aligned_zeros(2, len(SEASONS), len(rows))
    most_charging_mw = aligned_zeros(case.period.days, layout.width)
    for slot, resource in zip(slots, resources, strict=True):
        for field, value in _fields(resource, layout, steps, curves).items():
            rows[slot][field] = value
        daily_mw[:, slot] = resource.daily_mw
        charge_ratio[:, slot], inflow_mw[:, slot] = resource.charge_ratio, resource.inflow_mw
        most_charging_mw[:, rows["zone"][slot]] += daily_mw[:, slot] * charge_ratio[demand.season, slot]
    in_zone = aligned_zeros(len(rows), padded(layout.study_zones))
    in_zone[slots, rows["zone"][slots]] = 1.0
    deferring = np.flatnonzero(rows["payback_h"]).astype(np.int64)
    places = rows["payback_h"][deferring] + 1
    rows["first_debt"][deferring] = np.cumsum(places) - places
    members = np.argsort(rows["plant"], kind="stable")[np.count_nonzero(rows["plant"] == NONE) :].astype(np.int64)
    hours_of_use = np.zeros((*demand.study_load.shape[:2], len(rows)), np.uint32)
    hours_of_use[:, :, slots] = _hours_of_use(resources, demand.study_load)
    units, relief = rows[:dispatched], rows[slots[dispatched:]]
    acts = np.isin(range(len(steps) + 1), [*units["stage"], *relief["stage"] - 1])
    first_acting_stage, first_unit_stage = int(acts.argmax()), int(units["stage"].min(initial=len(steps)))
    is_ordered = (relief["stage"] - 1 > first_acting_stage) | (relief["hours_per_year"] < np.inf)
    return Resources(
        rows=rows,
        terms=Terms(*(rows[field].astype(np.float64) for field in Terms._fields)),
        slots=slots,
        in_zone=in_zone,
        dispatched=dispatched,
        first_step=first_step,
        deferring=deferring,
        plant_members=members,
        first_member=np.searchsorted(rows["plant"][members], range(len(layout.plant_index) + 1)).astype(np.int64),
        rating_mw=daily_mw,
        hours_of_use=hours_of_use,
        charge_ratio=charge_ratio,
        inflow_mw=inflow_mw,
        can_fill=((charge_ratio > 0) | (inflow_mw > 0)).astype(np.float64),
        most_charging_mw=most_charging_mw,
        month=month_of_day(case),
        charging_stage=sum(step < 1 for step in steps),
        acts=acts,
        first_acting_stage=first_acting_stage,
        first_unit_stage=first_unit_stage,
        ordered_stage=int((relief["stage"][is_ordered] - 1).min(initial=first_unit_stage)),
        has_inflow=bool(inflow_mw.any()),
        has_shares_of_load=bool(rows["share_of_load"].any()),
        losing_stage=int(rows["stage"][deferring].min(initial=len(steps))),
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
        "refill_after": _REFILL_AFTER.get(resource.refill, _REFILL_AFTER[None]),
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
        bits[:, :, index] *= (resource.daily_mw != 0) | (resource.share_of_load != 0)
    return bits


def _peak_hours(study_load: Floats, hours: int) -> Positions:
    """`[level, day]`: as bits, the run of this many hours with the most load. Rounding must not decide a tie."""
    energy = sliding_window_view(study_load, hours, axis=2).sum(axis=3)
    first = (energy >= energy.max(axis=2, keepdims=True) - _TIE_MWH).argmax(axis=2)
    return np.asarray(((1 << hours) - 1) << first, np.uint32)
