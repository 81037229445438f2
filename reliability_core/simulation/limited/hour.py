"""One hour at one level, with limited resources, in the order of docs/simulation.md. Every kernel runs it from here."""

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE, copy_row, signed
from reliability_core.simulation.dispatch import LOSS_MW, is_short
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.limited.headroom import enter_claim, take_headroom
from reliability_core.simulation.limited.moment import (
    EXPORT_ROOM,
    IMPORT_ROOM,
    SPILL,
    Moment,
    may_be_short,
    may_lack_surplus,
)
from reliability_core.simulation.limited.stocks import (
    NEGLIGIBLE_MWH,
    Stocks,
    draw,
    give,
    has_room,
    has_use_left,
    hours_until_due,
    is_at_rest,
    strike_debts,
    take_inflow,
)
from reliability_core.simulation.replication import System, profile_at, programme_at
from reliability_core.simulation.rows import fill_row, ready_day

QUIET = -1  # for `known_steps`: the hour is proved to be no shortage at the last stage, and to use nothing that lasts
_BEFORE_ANY_STORE = -1e4  # in hours, and longer than any payback


@compiled
def run_hour(
    system: System, moment: Moment, stocks: Stocks, day: int, level: int, hour: int, trial_mw: Floats, known_steps: int
) -> int:
    """Returns the number of stages at which the hour is short: one more than the steps if it still is after the last.

    Any answer up to `known_steps` may be given as `known_steps` or less, which lets it pass over stages.
    """
    resources = system.resources
    for index in range(len(moment.output_mw)):
        moment.output_mw[index] = 0.0
    copy_row(moment.added_mw, trial_mw)
    if resources.has_inflow:
        _store_inflow(system, stocks, day, hour)
    if len(system.plants):
        _store_spill(system, moment, stocks, day, level, hour)

    short_stages, has_surplus = 0, True
    if may_be_short(moment, hour) and known_steps == QUIET:
        fill_row(system, day, level, resources.charging_stage, hour, trial_mw, moment.row)
        has_surplus = not is_short(programme_at(system, resources.charging_stage), moment.row)
    elif may_be_short(moment, hour):
        short_stages, has_surplus = _take_steps(system, moment, stocks, day, level, hour, known_steps)

    if has_surplus and not is_at_rest(resources, stocks, system.demand.season[day]):
        _use_surplus(system, moment, stocks, day, level, hour, trial_mw)
    if resources.days_owed:
        _shed_overdue(system, moment, stocks, day * HOURS_PER_DAY + hour)
    return short_stages


@inlined
def _take_steps(
    system: System, moment: Moment, stocks: Stocks, day: int, level: int, hour: int, known_steps: int
) -> tuple[int, bool]:
    """The number of stages at which the hour is short, and whether it has surplus."""
    resources, last_stage = system.resources, system.demand.last_stage
    for stage in range(last_stage + 1):
        if stage > 0 and resources.acts[stage - 1]:
            _call_relief(system, moment, stocks, day, level, hour, stage)
        if stage < min(known_steps, last_stage) and stage != resources.charging_stage and not resources.acts[stage]:
            continue
        fill_row(system, day, level, stage, hour, moment.added_mw, moment.row)
        if not is_short(programme_at(system, stage), moment.row):
            return stage, stage <= resources.charging_stage
        if resources.acts[stage] and _discharge(system, moment, stocks, day, level, hour, stage):
            return stage, False
    return last_stage + 1, False


@inlined
def _may_run(system: System, stocks: Stocks, index: int, day: int, level: int, hour: int, stage: int) -> bool:
    row = system.resources.rows[index]
    if row["stage"] != stage or not system.resources.hours_of_use[level, day, index] >> hour & 1:
        return False
    return has_use_left(row, stocks[index])


@inlined
def _available_mw(system: System, index: int, day: int, level: int, hour: int) -> float:
    row, at = system.resources.rows[index], np.uint64(day * HOURS_PER_DAY + hour)
    available_mw = system.resources.rating_mw[np.uint64(day), index]
    if row["lost_column"] != NONE:
        available_mw -= system.history.lost[row["lost_column"], at]
    if row["curve"] != NONE:
        available_mw *= 1 - system.derates.lost_pu[level, row["curve"], at]
    if row["profile"] != NONE:
        available_mw *= profile_at(system, row["profile"], day, hour)
    return float(min(available_mw, row["most_mw"]))


@inlined
def _give(system: System, moment: Moment, stocks: Stocks, index: int, day: int, hour: int, output_mw: float) -> None:
    row = system.resources.rows[index]
    give(row, stocks[index], moment.debts, day * HOURS_PER_DAY + hour, output_mw)
    moment.output_mw[index] += output_mw
    moment.added_mw[row["zone"]] += output_mw


@inlined
def _draw(system: System, moment: Moment, stocks: Stocks, index: int, day: int, hour: int, drawn_mw: float) -> None:
    draw(system.resources.rows[index], stocks[index], moment.debts, day * HOURS_PER_DAY + hour, drawn_mw)
    moment.output_mw[index] -= drawn_mw


@inlined
def _fit_in_plant(system: System, moment: Moment, claim: int, kind: int) -> float:
    """Cuts a claim to what its plant has left of this kind, and takes it from that. Returns the MW cut."""
    claims = moment.claims
    plant = system.resources.rows[claims.unit[claim]]["plant"]
    if plant == NONE:
        return 0.0
    wanted_mw = claims.most_mw[claim]
    claims.most_mw[claim] = min(wanted_mw, moment.plant_mw[kind, plant])
    moment.plant_mw[kind, plant] -= claims.most_mw[claim]
    return float(wanted_mw - claims.most_mw[claim])


@compiled
def _call_relief(system: System, moment: Moment, stocks: Stocks, day: int, level: int, hour: int, stage: int) -> None:
    resources, demand, season = system.resources, system.demand, system.demand.season[day]
    shape = demand.shapes[demand.shape_of[season, level], day * HOURS_PER_DAY + hour]
    for index in range(resources.dispatched, len(resources.rows)):
        if _may_run(system, stocks, index, day, level, hour, stage):
            row = resources.rows[index]
            load_mw = shape[row["zone"]] * demand.multipliers[season, level, 0, row["zone"]]
            relief_mw = resources.rating_mw[day, index] + row["share_of_load"] * load_mw
            _give(system, moment, stocks, index, day, hour, relief_mw)


@compiled
def _discharge(system: System, moment: Moment, stocks: Stocks, day: int, level: int, hour: int, stage: int) -> bool:
    """Runs this stage's units and demands against the row's shortage, and returns whether they end it."""
    rows, claims, count = system.resources.rows, moment.claims, 0
    for index in range(system.resources.dispatched):
        energy_mwh, zone = stocks[index]["energy_mwh"], rows[index]["zone"]
        if energy_mwh > NEGLIGIBLE_MWH and _may_run(system, stocks, index, day, level, hour, stage):
            available_mw = _available_mw(system, index, day, level, hour)
            if available_mw > NEGLIGIBLE_MWH:
                enter_claim(claims, count, index, zone, energy_mwh / available_mw, min(available_mw, energy_mwh))
                moment.row[zone] -= min(available_mw, energy_mwh)
                count += 1
    if count == 0:
        return False
    # A plant's room goes first to those that are spared last, which leaves the others the least to give.
    for claim in range(count - 1 if len(system.plants) else -1, -1, -1):
        moment.row[claims.zone[claim]] += _fit_in_plant(system, moment, claim, EXPORT_ROOM)
    left_mw = take_headroom(programme_at(system, stage), moment.row, claims, count)
    for claim in range(count):
        index, spared_mw = signed(claims.unit[claim]), claims.taken_mw[claim]
        _give(system, moment, stocks, index, day, hour, claims.most_mw[claim] - spared_mw)
        moment.row[claims.zone[claim]] += spared_mw
        if rows[index]["plant"] != NONE:
            moment.plant_mw[EXPORT_ROOM, rows[index]["plant"]] += spared_mw
    return left_mw <= LOSS_MW


@compiled
def _store_inflow(system: System, stocks: Stocks, day: int, hour: int) -> None:
    resources = system.resources
    for index in range(resources.dispatched):
        row = resources.rows[index]
        if row["inflow"] != NONE:
            rating_mw = resources.inflow_mw[system.demand.season[day], index]
            take_inflow(row, stocks[index], rating_mw * profile_at(system, row["inflow"], day, hour))


@compiled
def _store_spill(system: System, moment: Moment, stocks: Stocks, day: int, level: int, hour: int) -> None:
    """Also finds the room that each plant's other units leave on its connection."""
    ready_day(system, day, level, 0)
    spills, claims = False, moment.claims
    for index in range(len(system.plants)):
        plant, output_mw = system.plants[index], max(system.hours.plant_mw[hour, index], 0.0)
        delivered_mw = min(output_mw, plant["export_mw"])
        moment.plant_mw[SPILL, index] = output_mw - delivered_mw
        moment.plant_mw[EXPORT_ROOM, index] = plant["export_mw"] - delivered_mw
        moment.plant_mw[IMPORT_ROOM, index] = plant["import_mw"] + delivered_mw
        spills |= output_mw > delivered_mw
    if spills and not is_at_rest(system.resources, stocks, system.demand.season[day]):
        for claim in range(_claim_for_stores(system, moment, stocks, day, level, hour)):
            index = signed(claims.unit[claim])
            if system.resources.rows[index]["plant"] != NONE:
                _fit_in_plant(system, moment, claim, SPILL)
                _draw(system, moment, stocks, index, day, hour, claims.most_mw[claim])


@compiled
def _claim_for_stores(system: System, moment: Moment, stocks: Stocks, day: int, level: int, hour: int) -> int:
    """Enters what each store can still draw in this hour, and returns the number of claims."""
    resources, count = system.resources, 0
    for index in range(resources.dispatched):
        row, stock = resources.rows[index], stocks[index]
        ratio = resources.charge_ratio[system.demand.season[day], index]
        if ratio > 0 and has_room(row, stock):
            available_mw, energy_mwh = _available_mw(system, index, day, level, hour), stock["energy_mwh"]
            if available_mw > NEGLIGIBLE_MWH:
                power_left_mw = max(ratio * available_mw + moment.output_mw[index], 0.0)
                most_mw = min(power_left_mw, (row["energy_mwh"] - energy_mwh) / row["efficiency"])
                enter_claim(moment.claims, count, index, row["zone"], energy_mwh / available_mw, most_mw)
                count += 1
    return count


@compiled
def _use_surplus(
    system: System, moment: Moment, stocks: Stocks, day: int, level: int, hour: int, trial_mw: Floats
) -> None:
    resources, claims = system.resources, moment.claims
    count = stores = _claim_for_stores(system, moment, stocks, day, level, hour)
    # A store that the network cuts short leaves none for the next in its zone, so its plant's room can go out first.
    for claim in range(stores if len(system.plants) else 0):
        _fit_in_plant(system, moment, claim, IMPORT_ROOM)
    for index in range(resources.dispatched if resources.days_owed else 0):
        row, stock = resources.rows[index], stocks[index]
        if stock["owed_mwh"] > 0:
            turn = _BEFORE_ANY_STORE + hours_until_due(row, stock, moment.debts, day * HOURS_PER_DAY + hour)
            enter_claim(claims, count, index, row["zone"], turn, stock["owed_mwh"])
            count += 1
    is_scarce = count > stores or (count > 0 and may_lack_surplus(system, moment, day, level, hour, trial_mw))
    if is_scarce:
        fill_row(system, day, level, resources.charging_stage, hour, trial_mw, moment.row)
        take_headroom(programme_at(system, resources.charging_stage), moment.row, claims, count)
    for claim in range(count):
        drawn_mw = claims.taken_mw[claim] if is_scarce else claims.most_mw[claim]
        _draw(system, moment, stocks, signed(claims.unit[claim]), day, hour, drawn_mw)
        moment.added_mw[claims.zone[claim]] -= drawn_mw


@compiled
def _shed_overdue(system: System, moment: Moment, stocks: Stocks, hour_of_period: int) -> None:
    overdue_mwh = moment.overdue_mwh
    for part in range(len(overdue_mwh) if overdue_mwh[0] else 0):
        overdue_mwh[part] = 0.0
    for index in range(system.resources.dispatched):
        row, stock = system.resources.rows[index], stocks[index]
        if stock["owed_mwh"] > 0:
            due_mwh = strike_debts(row, stock, moment.debts, hour_of_period, hour_of_period + 1)
            if due_mwh > LOSS_MW:
                overdue_mwh[0] += due_mwh
                overdue_mwh[1 + signed(row["zone"])] += due_mwh
