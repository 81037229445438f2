"""One hour at one level, after its early steps, in the order of docs/simulation.md. Every kernel runs it from here."""

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import copy_row, signed
from reliability_core.simulation.dispatch import LOSS_MW, is_short
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, load, load_down, maximum, minimum, store, true_lanes, where
from reliability_core.simulation.limited.day import HAS_RESOURCES, NUMBER, SPILLING_HOURS, ready_resources
from reliability_core.simulation.limited.headroom import FIRST_HOURS, enter_claims, take_headroom
from reliability_core.simulation.limited.moment import Moment
from reliability_core.simulation.limited.resources import add_by_zone
from reliability_core.simulation.limited.shortages import fill_hour, scarce_hours, short_hours
from reliability_core.simulation.limited.steps import call_relief, may_run
from reliability_core.simulation.limited.stocks import (
    ENERGY,
    NEGLIGIBLE_MWH,
    OWED,
    Stocks,
    charge,
    give,
    has_room,
    hours_until_due,
    is_at_rest,
    make_up,
    owe,
    strike_debts,
    take_inflow,
)
from reliability_core.simulation.replication import System, programme_at

_SPILL, _EXPORT, _IMPORT = range(3)  # what a plant's limited units share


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
        _store_spill(system, moment, stocks, hour)
    if short_hours(system, moment, stage) >> hour & 1:
        stage = _take_late_steps(system, moment, stocks, hour, known_steps)
    # Outside assistance may come before the stage of charging, but no limited resource does.
    elif not max(moment.short[resources.charging_stage], 0) >> hour & 1:
        _use_surplus(system, moment, stocks, hour)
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
        _share_connections(system, moment, hour, signed(_EXPORT))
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


@compiled
def _share_connections(system: System, moment: Moment, hour: int, kind: int) -> None:
    """Cuts the claims of each plant's units, in turn, to what it has left.

    Its export room goes first to those that are spared last, which leaves the others the least to give. A store that
    the network cuts short leaves none for the next in its zone, so import room too can go out before the dispatch.
    """
    resources, claims = system.resources, moment.claims
    for index in range(len(system.plants)):
        plant, output_mw = system.plants[index], max(system.hours.plant_mw[index, hour], 0.0)
        members = resources.plant_members[resources.first_member[index] : resources.first_member[index + 1]]
        delivered_mw = min(output_mw, plant["export_mw"])
        room_mw = output_mw - delivered_mw if kind == _SPILL else plant["import_mw"] + delivered_mw
        if kind == _EXPORT:
            room_mw = plant["export_mw"] - delivered_mw
            for slot in members:
                room_mw -= max(moment.output_mw[hour, slot], 0.0)
        for slot in members:
            left_mw = room_mw
            for other in members:
                is_before = other != slot and (claims.turn[other] > claims.turn[slot]) == (kind == _EXPORT)
                left_mw -= claims.most_mw[other] if is_before else 0.0
            claims.most_mw[slot] = min(claims.most_mw[slot], max(left_mw, 0.0))


@compiled
def _claim_to_fill(system: System, moment: Moment, stocks: Stocks, hour: int, is_spill: bool) -> int:
    """Enters what each store can still draw in this hour, and what each demand owes. Returns how many claim."""
    resources, terms, day, claimants = system.resources, system.resources.terms, moment.today.facts[NUMBER], 0
    for slot in range(0, resources.first_step, LANES):
        energy_mwh, available_mw = load(stocks.state, (ENERGY, slot)), load(moment.today.available_mw, (hour, slot))
        ratio = load(resources.charge_ratio, (system.demand.season[day], slot))
        charges = (ratio > 0.0) & has_room(resources, stocks, slot) & (available_mw > NEGLIGIBLE_MWH)
        power_left_mw = maximum(ratio * available_mw + load(moment.output_mw, (hour, slot)), 0.0)
        most_mw = minimum(power_left_mw, (load(terms.energy_mwh, slot) - energy_mwh) / load(terms.efficiency, slot))
        hours_left, owed_mwh = energy_mwh / available_mw, load(stocks.state, (OWED, slot))
        if is_spill:
            charges = charges & (load(terms.plant, slot) >= 0.0)
        elif true_lanes(owed_mwh > 0.0):
            charges, most_mw = charges | (owed_mwh > 0.0), where(owed_mwh > 0.0, owed_mwh, most_mw)
            store(moment.claims.place, slot, hours_left)
            for one in resources.deferring:
                if slot <= one < slot + LANES and stocks.state[OWED, one] > 0:
                    due_in = hours_until_due(resources, stocks, one, day * HOURS_PER_DAY + hour)
                    moment.claims.place[one] = FIRST_HOURS + due_in
            hours_left = load(moment.claims.place, slot)
        claimants += enter_claims(moment.claims, slot, charges, hours_left, most_mw)
    return claimants


@inlined
def _draw(system: System, moment: Moment, stocks: Stocks, hour: int, drawn_mw: Floats) -> None:
    for slot in range(0, system.resources.first_step, LANES):
        charge(system.resources, stocks, slot, load(drawn_mw, slot))
        store(moment.output_mw, (hour, slot), load(moment.output_mw, (hour, slot)) - load(drawn_mw, slot))


@compiled
def _store_spill(system: System, moment: Moment, stocks: Stocks, hour: int) -> None:
    if _claim_to_fill(system, moment, stocks, hour, True):
        _share_connections(system, moment, hour, signed(_SPILL))
        _draw(system, moment, stocks, hour, moment.claims.most_mw)


@compiled
def _use_surplus(system: System, moment: Moment, stocks: Stocks, hour: int) -> None:
    resources, claims, stage, owes = system.resources, moment.claims, system.resources.charging_stage, False
    claimants = _claim_to_fill(system, moment, stocks, hour, False)
    if not claimants:
        return
    for slot in resources.deferring:
        owes |= stocks.state[OWED, slot] > 0
    is_scarce = scarce_hours(system, moment, hour) >> hour & 1
    if is_scarce and short_hours(system, moment, stage) >> hour & 1:
        return
    if len(system.plants):
        _share_connections(system, moment, hour, signed(_IMPORT))
    drawn_mw = claims.most_mw
    if is_scarce or owes:
        fill_hour(system, moment, stage, hour, moment.no_relief_mw)
        take_headroom(programme_at(system, stage), moment.row, claims, claimants)
        drawn_mw = claims.taken_mw
    _draw(system, moment, stocks, hour, drawn_mw)
    for slot in resources.deferring:
        if stocks.state[OWED, slot] > 0:
            make_up(resources, stocks, slot, moment.today.facts[NUMBER] * HOURS_PER_DAY + hour, drawn_mw[slot])
    if moment.is_recorded:
        add_by_zone(resources, 0, drawn_mw, -1.0, moment.relief_mw[hour])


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
