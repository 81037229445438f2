"""What stores and deferred demands take in one hour, from a plant's spill and from surplus."""

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import signed
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, load, maximum, minimum, store, true_lanes, where
from reliability_core.simulation.limited.connections import IMPORT, SPILL, share_connections
from reliability_core.simulation.limited.day import NUMBER
from reliability_core.simulation.limited.headroom import FIRST_HOURS, enter_claims, take_headroom
from reliability_core.simulation.limited.moment import Moment
from reliability_core.simulation.limited.resources import add_by_zone
from reliability_core.simulation.limited.shortages import fill_hour, scarce_hours, short_hours
from reliability_core.simulation.limited.stocks import (
    ENERGY,
    NEGLIGIBLE_MWH,
    OWED,
    Stocks,
    charge,
    has_room,
    hours_until_due,
    make_up,
)
from reliability_core.simulation.replication import System, programme_at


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
def store_spill(system: System, moment: Moment, stocks: Stocks, hour: int) -> None:
    if _claim_to_fill(system, moment, stocks, hour, True):
        share_connections(system, moment, hour, signed(SPILL))
        _draw(system, moment, stocks, hour, moment.claims.most_mw)


@compiled
def use_surplus(system: System, moment: Moment, stocks: Stocks, hour: int) -> None:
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
        share_connections(system, moment, hour, signed(IMPORT))
    drawn_mw = claims.most_mw
    if is_scarce or owes:
        fill_hour(system, moment, stage, hour, moment.increment_mw)
        take_headroom(programme_at(system, stage), moment.row, claims, claimants)
        drawn_mw = claims.taken_mw
    _draw(system, moment, stocks, hour, drawn_mw)
    for slot in resources.deferring:
        if stocks.state[OWED, slot] > 0:
            make_up(resources, stocks, slot, moment.today.facts[NUMBER] * HOURS_PER_DAY + hour, drawn_mw[slot])
    if moment.is_recorded:
        add_by_zone(resources, 0, drawn_mw, -1.0, moment.relief_mw[hour])
