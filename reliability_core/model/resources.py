"""Every resource that carries state from hour to hour, described in the one form that the engine knows.

Storage, an energy-limited unit, a flexible demand and a limited emergency step are all a `Resource`. A new kind that
these fields can describe needs only its row and a function here. One that needs a new rule also adds a field, and that
rule to `simulation/limited/stocks.py`.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.demands import daily_demand_mw
from reliability_core.model.rows import SEASONS, AddedDemand, Rationed, Relief, Unit
from reliability_core.model.series import HOURS_PER_DAY, Floats

BySeason = tuple[float, ...]

# Too little to serve anything, while a unit with no rating at all would count as out for dynamic limits.
_TOKEN_MW = 1e-9
_UNIT_STATE = ("energy_mwh", "charge_mw", "efficiency", "initial_charge", "refill", "inflow")
_DEMAND_STATE = ("flexible_mw", "payback_h")


@dataclass(frozen=True)
class Resource:
    name: str
    zone: str
    use: Rationed  # its limits on calls and hours
    daily_mw: Floats

    # What it can give in an hour: `daily_mw` x `profile` up to `most_mw`, less `unit`'s outages and derates.
    profile: str | None = None
    most_mw: float = inf
    unit: Unit | None = None
    share_of_load: float = 0.0  # of its zone's, given on top
    plant: str | None = None

    # When it runs: whole, as part of emergency step `step`; or else only as far as it helps, before `before_step`.
    step: int | None = None
    before_step: int | None = None
    is_called_on_peak: bool = False

    # What it holds, and how that comes back.
    energy_mwh: float = inf
    initial_mwh: float = inf
    refill: str | None = None
    efficiency: float = 1.0
    charge_ratio: BySeason = (0.0, 0.0)  # MW of charging for each MW of available capacity
    inflow: str | None = None
    inflow_mw: BySeason = (0.0, 0.0)  # at a profile of 1
    payback_h: int = 0  # if above 0, what it gives is owed


def limited_resources(case: Case, rating_mw: Floats) -> list[Resource]:
    """Units and demands in order of name, then the rows of emergency steps. `rating_mw` is `[unit, day]`."""
    ratings = zip(case.units, rating_mw, strict=True)
    dispatched = [_of_unit(unit, rating) for unit, rating in ratings if unit.is_limited]
    dispatched += [_of_demand(case, row) for row in case.demands if row.is_limited]
    return sorted(dispatched, key=lambda one: one.name) + [_of_step(case, row) for row in case.eops if row.is_limited]


def _of_unit(unit: Unit, daily_mw: Floats) -> Resource:
    ratings = tuple(unit.rating_mw(season) for season in SEASONS)

    def charge_ratio(rating_mw: float) -> float:
        if not unit.charges or not rating_mw:
            return 0.0
        return 1.0 if unit.charge_mw is None else unit.charge_mw / rating_mw

    return Resource(
        unit.unit,
        unit.zone,
        unit,
        daily_mw,
        unit=unit,
        plant=unit.plant,
        before_step=unit.before_step,
        energy_mwh=inf if unit.energy_mwh is None else unit.energy_mwh,
        initial_mwh=inf if unit.energy_mwh is None else unit.energy_mwh * unit.initial_charge,
        refill=unit.refill,
        efficiency=unit.efficiency or 1.0,
        charge_ratio=tuple(map(charge_ratio, ratings)),
        inflow=unit.inflow,
        inflow_mw=ratings if unit.inflow else (0.0, 0.0),
    )


def _of_demand(case: Case, row: AddedDemand) -> Resource:
    return Resource(
        row.demand,
        row.zone,
        row,
        daily_demand_mw(case, row),
        profile=row.profile,
        most_mw=row.flexible_mw or 0.0,
        before_step=row.before_step,
        payback_h=row.payback_h or 0,
    )


def _of_step(case: Case, row: Relief) -> Resource:
    summer = case.period.in_months(case.settings.summer_months)[::HOURS_PER_DAY]
    return Resource(
        f"{row.name} in {row.zone} (step {row.step})",
        row.zone,
        row,
        row.performance * np.where(summer, row.relief_mw("summer"), row.relief_mw("winter")),
        share_of_load=row.performance * (row.percent_of_load or 0) / 100,
        step=row.step,
        is_called_on_peak=row.call == "peak",
    )


def last_step_named(case: Case) -> int:
    """The highest step that a row of `eops` has, or that a resource waits for."""
    waiting: list[Unit | AddedDemand] = [*case.units, *case.demands]
    return max([0, *(row.step for row in case.eops), *(row.before_step or 0 for row in waiting)])


def idle_unit(unit: Unit) -> Unit:
    """A limited unit as one that gives nothing, but still fails as it did."""
    ratings = {"summer_mw": min(unit.summer_mw, _TOKEN_MW), "winter_mw": min(unit.rating_mw("winter"), _TOKEN_MW)}
    return Unit.model_validate(unit.model_dump(exclude={*Rationed.model_fields, *_UNIT_STATE, "before_step"}) | ratings)


def firm_demand(row: AddedDemand) -> AddedDemand:
    """The same demand, with none of it flexible."""
    return AddedDemand.model_validate(row.model_dump(exclude={*Rationed.model_fields, *_DEMAND_STATE, "before_step"}))
