"""One hour at one level, after its early steps, in the order of docs/simulation.md. Every kernel runs it from here."""

from reliability_core.model.series import HOURS_PER_DAY
from reliability_core.simulation.arrays import copy_row, signed
from reliability_core.simulation.dispatch import LOSS_MW, is_short
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, load, load_down, minimum, store
from reliability_core.simulation.limited.connections import EXPORT, share_connections
from reliability_core.simulation.limited.day import HAS_RESOURCES, NUMBER, SPILLING_HOURS, ready_resources
from reliability_core.simulation.limited.filling import store_spill, use_surplus
from reliability_core.simulation.limited.headroom import enter_claims, take_headroom
from reliability_core.simulation.limited.moment import Moment
from reliability_core.simulation.limited.resources import add_by_zone
from reliability_core.simulation.limited.shortages import fill_hour, short_hours
from reliability_core.simulation.limited.steps import call_relief, may_run
from reliability_core.simulation.limited.stocks import (
    ENERGY,
    NEGLIGIBLE_MWH,
    OWED,
    Stocks,
    give,
    is_at_rest,
    owe,
    strike_debts,
    take_inflow,
)
from reliability_core.simulation.replication import System, programme_at


@compiled
def rests_today(system: System, moment: Moment, stocks: Stocks) -> bool:
    """Whether today's hours that need no limited unit would change nothing."""
    resources, today = system.resources, moment.today
    if not today.facts[HAS_RESOURCES]:
        if is_at_rest(resources, stocks, resources.can_fill[system.demand.season[today.facts[NUMBER]]]):
            return True
        ready_resources(system, today)
    return is_at_rest(resources, stocks, today.can_fill)


@compiled
def run_hour(system: System, moment: Moment, stocks: Stocks, hour: int, known_steps: int) -> int:
    """Returns the number of stages at which the hour is short: one more than the steps if it still is after the last.

    Any answer up to `known_steps`, or up to `first_unit_stage`, may be given as another such at which the hour is safe.
    """
    resources, today, stage = system.resources, moment.today, system.resources.first_unit_stage
    ready_resources(system, today)
    for slot in range(0, resources.first_step, LANES):
        store(moment.output_mw, (hour, slot), 0.0)
        if resources.has_inflow:
            take_inflow(resources, stocks, slot, load_down(today.inflow_mwh, slot, hour))
    if today.facts[SPILLING_HOURS] >> hour & 1:
        store_spill(system, moment, stocks, hour)
    if short_hours(system, moment, stage) >> hour & 1:
        stage = _take_late_steps(system, moment, stocks, hour, known_steps)
    # Outside assistance may come before the stage of charging, but no limited resource does.
    elif not max(moment.short[resources.charging_stage], 0) >> hour & 1:
        use_surplus(system, moment, stocks, hour)
    if resources.days_owed:
        _shed_overdue(system, moment, stocks, today.facts[NUMBER] * HOURS_PER_DAY + hour)
    return stage


@inlined
def _take_late_steps(system: System, moment: Moment, stocks: Stocks, hour: int, known_steps: int) -> int:
    resources, last_stage = system.resources, system.demand.last_stage
    for stage in range(resources.first_unit_stage, last_stage + 1):
        is_late = stage > resources.first_unit_stage
        if is_late and resources.acts[stage - 1]:
            call_relief(system, moment, stocks, hour, stage)
        if stage < min(known_steps, last_stage) and not resources.acts[stage]:
            continue
        if is_late and not short_hours(system, moment, stage) >> hour & 1:
            return stage
        fill_hour(system, moment, stage, hour, moment.relief_mw)
        if is_late and not is_short(programme_at(system, stage), moment.row):
            return stage
        if resources.acts[stage] and _discharge(system, moment, stocks, hour, stage):
            return stage
    return last_stage + 1


@compiled
def _discharge(system: System, moment: Moment, stocks: Stocks, hour: int, stage: int) -> bool:
    """Runs this stage's units and demands against the row's shortage, and returns whether they end it."""
    resources, claims, all_given, claimants = system.resources, moment.claims, system.hours.trial, 0
    for slot in range(0, resources.first_step, LANES):
        energy_mwh, available_mw = load(stocks.state, (ENERGY, slot)), load(moment.today.available_mw, (hour, slot))
        most_mw = minimum(available_mw, energy_mwh)
        runs = may_run(system, moment, stocks, slot, hour, stage) & (most_mw > NEGLIGIBLE_MWH)
        claimants += enter_claims(claims, slot, runs, energy_mwh / available_mw, most_mw)
    if not claimants:
        return False
    if len(system.plants):
        share_connections(system, moment, hour, signed(EXPORT))
    copy_row(all_given, moment.row)
    add_by_zone(resources, 0, claims.most_mw, -1.0, all_given)
    left_mw = take_headroom(programme_at(system, stage), all_given, claims, claimants)
    for zone in range(0, moment.relief_mw.shape[1], LANES):
        given_mw = load(moment.row, zone) - load(claims.row, zone)
        store(moment.relief_mw, (hour, zone), load(moment.relief_mw, (hour, zone)) + given_mw)
        store(moment.row, zone, load(claims.row, zone))
    for slot in range(0, resources.first_step, LANES):
        output_mw = load(claims.most_mw, slot) - load(claims.taken_mw, slot)
        give(stocks, slot, output_mw)
        store(moment.output_mw, (hour, slot), load(moment.output_mw, (hour, slot)) + output_mw)
    now = moment.today.facts[NUMBER] * HOURS_PER_DAY + hour
    for slot in resources.deferring:
        owe(resources, stocks, slot, now, claims.most_mw[slot] - claims.taken_mw[slot])
    return left_mw <= LOSS_MW


@inlined
def _shed_overdue(system: System, moment: Moment, stocks: Stocks, hour_of_period: int) -> None:
    overdue_mwh = moment.overdue_mwh
    for part in range(len(overdue_mwh) if overdue_mwh[0] else 0):
        overdue_mwh[part] = 0.0
    for slot in system.resources.deferring:
        if stocks.state[OWED, slot] > 0:
            due_mwh = strike_debts(system.resources, stocks, slot, hour_of_period, hour_of_period + 1)
            if due_mwh > LOSS_MW:
                overdue_mwh[0] += due_mwh
                overdue_mwh[1 + signed(system.resources.rows[slot]["zone"])] += due_mwh
