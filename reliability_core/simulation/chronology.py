"""One day at one level in time order, with limited resources. docs/simulation.md has the rules.

Envelopes still spare most hours. One that is safe at stage 0 uses no resource, and one that would be safe with every
store charging at full power needs no dispatch to charge.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Integers, aligned_zeros, signed
from reliability_core.simulation.dispatch import LOSS_MW, is_short, screen
from reliability_core.simulation.headroom import Claims, empty_claims, enter_claim, take_headroom
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, load, store
from reliability_core.simulation.network import Programme
from reliability_core.simulation.replication import System, programme_at
from reliability_core.simulation.resources import NEGLIGIBLE_MWH, NO_CURVE, may_run, run_for_an_hour, wants_charge
from reliability_core.simulation.rows import fill_row
from reliability_core.simulation.simplex import FEASIBLE_MW

Stocks = NDArray[np.void]
NOT_YET_FOUND = -1


class Moment(NamedTuple):
    """The hour being examined."""

    row: Floats  # at the last stage reached
    added_mw: Floats  # [column]: by the trial, and by the limited resources so far
    nothing_mw: Floats  # [column]: the trial that adds nothing
    output_mw: Floats  # [resource], negative when charging
    claims: Claims
    envelopes: Floats  # [rank, column]: the day's, at stage 0
    doubtful: Integers  # as bits, the day's hours that may be short; and those that may be with full charging


def empty_moment(system: System, envelopes: Floats) -> Moment:
    width, resources = len(system.hours.trial), system.resources
    claims = empty_claims(resources.units, width)
    return Moment(
        aligned_zeros(width),
        aligned_zeros(width),
        aligned_zeros(width),
        np.zeros(len(resources.rows)),
        claims,
        envelopes,
        np.zeros(2, np.int64),
    )


@inlined
def begin_hours(system: System, moment: Moment, day: int, level: int, trial_mw: Floats) -> None:
    """The moment's envelopes must be filled."""
    moment.doubtful[0] = _doubtful_at_first(system, moment, day, level, trial_mw, 0.0)
    moment.doubtful[1] = NOT_YET_FOUND


@inlined
def _doubtful_at_first(system: System, moment: Moment, day: int, level: int, trial_mw: Floats, charging: float) -> int:
    programme = system.networks.unassisted
    return doubtful_hours(system, programme, moment.envelopes, moment.row, day, level, trial_mw, charging)


@compiled
def doubtful_hours(
    system: System,
    programme: Programme,
    envelopes: Floats,
    row: Floats,
    day: int,
    level: int,
    trial_mw: Floats,
    charging: float,
) -> int:
    """As bits, the hours that may be short with this share of full charging. `row` is a spare one."""
    most_charging_mw, hours = system.resources.most_charging_mw, 0
    for rank in range(system.demand.hours[day]):
        for column in range(0, len(row), LANES):
            added_mw = load(trial_mw, column) + load(most_charging_mw, (day, column)) * charging
            store(row, column, load(envelopes, (rank, column)) - added_mw)
        if screen(programme, row)[0] <= FEASIBLE_MW:
            break
        hours |= 1 << signed(system.demand.hour_order[level, day, rank])
    return int(hours)


@compiled
def run_hour(
    system: System, moment: Moment, stocks: Stocks, day: int, level: int, hour: int, trial_mw: Floats, known_steps: int
) -> int:
    """Returns the number of stages at which the hour is short: one more than the steps if it is a loss.

    Any answer up to `known_steps` may be given as `known_steps` or less, which lets it pass over stages.
    """
    resources, last_stage = system.resources, system.demand.last_stage
    for index in range(len(moment.output_mw)):
        moment.output_mw[index] = 0.0
    for column in range(0, len(trial_mw), LANES):
        store(moment.added_mw, column, load(trial_mw, column))
    for stage in range(last_stage + 1 if moment.doubtful[0] >> hour & 1 else 0):
        if stage > 0 and resources.acts[stage - 1]:
            _call_relief(system, moment, stocks, day, level, hour, stage)
        if stage < min(known_steps, last_stage) and stage != resources.charging_stage and not resources.acts[stage]:
            continue
        fill_row(system, day, level, stage, hour, moment.added_mw, moment.row)
        if not is_short(programme_at(system, stage), moment.row):
            if stage <= resources.charging_stage:
                _charge(system, moment, stocks, day, level, hour, trial_mw)
            return stage
        if resources.acts[stage] and _discharge(system, moment, stocks, day, level, hour, stage):
            return stage
    if moment.doubtful[0] >> hour & 1:
        return last_stage + 1
    _charge(system, moment, stocks, day, level, hour, trial_mw)
    return 0


@compiled
def charge_in_quiet_hour(
    system: System, moment: Moment, stocks: Stocks, day: int, level: int, hour: int, trial_mw: Floats
) -> None:
    """What `run_hour` does to the stocks, in an hour that calls no resource up to the stage of charging."""
    if moment.doubtful[0] >> hour & 1:
        stage = system.resources.charging_stage
        fill_row(system, day, level, stage, hour, trial_mw, moment.row)
        if is_short(programme_at(system, stage), moment.row):
            return
    _fill_stores(system, moment, stocks, day, level, hour, trial_mw)


@compiled
def _call_relief(system: System, moment: Moment, stocks: Stocks, day: int, level: int, hour: int, stage: int) -> None:
    resources, demand, season = system.resources, system.demand, system.demand.season[day]
    shape = demand.shapes[demand.shape_of[season, level], day * HOURS_PER_DAY + hour]
    for index in range(resources.units, len(resources.rows)):
        row = resources.rows[index]
        if row["stage"] == stage and may_run(row, stocks[index]):
            load_mw = shape[row["zone"]] * demand.multipliers[season, level, 0, row["zone"]]
            _give(moment, stocks, index, row, resources.rating_mw[day, index] + row["share_of_load"] * load_mw)


@inlined
def _give(moment: Moment, stocks: Stocks, index: int, row: Any, output_mw: float) -> None:
    run_for_an_hour(stocks[index], output_mw)
    moment.output_mw[index] = output_mw
    moment.added_mw[row["zone"]] += output_mw


@inlined
def _available_mw(system: System, unit: int, day: int, level: int, hour: int) -> float:
    row, at = system.resources.rows[unit], np.uint64(day * HOURS_PER_DAY + hour)
    available = system.resources.rating_mw[np.uint64(day), unit] - system.history.lost[row["lost_column"], at]
    return float(
        available if row["curve"] == NO_CURVE else available * (1 - system.derates.lost_pu[level, row["curve"], at])
    )


@compiled
def _discharge(system: System, moment: Moment, stocks: Stocks, day: int, level: int, hour: int, stage: int) -> bool:
    """Runs this stage's units against the row's shortage, and returns whether they end it."""
    rows, claims, count = system.resources.rows, moment.claims, 0
    for unit in range(system.resources.units):
        row, energy_mwh = rows[unit], stocks[unit]["energy_mwh"]
        if row["stage"] == stage and energy_mwh > NEGLIGIBLE_MWH and may_run(row, stocks[unit]):
            available_mw = _available_mw(system, unit, day, level, hour)
            if available_mw > NEGLIGIBLE_MWH:
                enter_claim(claims, count, unit, row["zone"], energy_mwh / available_mw, min(available_mw, energy_mwh))
                moment.row[row["zone"]] -= min(available_mw, energy_mwh)
                count += 1
    if count == 0:
        return False
    left_mw = take_headroom(programme_at(system, stage), moment.row, claims, count)
    for claim in range(count):
        unit = signed(claims.unit[claim])
        _give(moment, stocks, unit, rows[unit], claims.most_mw[claim] - claims.taken_mw[claim])
        moment.row[claims.zone[claim]] += claims.taken_mw[claim]
    return left_mw <= LOSS_MW


@inlined
def _charge(system: System, moment: Moment, stocks: Stocks, day: int, level: int, hour: int, trial_mw: Floats) -> None:
    if wants_charge(system.resources, stocks, system.demand.season[day]):
        _fill_stores(system, moment, stocks, day, level, hour, trial_mw)


@compiled
def _fill_stores(
    system: System, moment: Moment, stocks: Stocks, day: int, level: int, hour: int, trial_mw: Floats
) -> None:
    resources, claims, count = system.resources, moment.claims, 0
    for unit in range(resources.units):
        row, energy_mwh = resources.rows[unit], stocks[unit]["energy_mwh"]
        ratio = resources.charge_ratio[system.demand.season[day], unit]
        if ratio > 0 and energy_mwh < row["energy_mwh"] - NEGLIGIBLE_MWH:
            available_mw = _available_mw(system, unit, day, level, hour)
            if available_mw > NEGLIGIBLE_MWH:
                most_mw = min(ratio * available_mw, (row["energy_mwh"] - energy_mwh) / row["efficiency"])
                enter_claim(claims, count, unit, row["zone"], energy_mwh / available_mw, most_mw)
                count += 1
    if count and moment.doubtful[1] == NOT_YET_FOUND:
        moment.doubtful[1] = _doubtful_at_first(system, moment, day, level, trial_mw, 1.0)
    scarce = count and moment.doubtful[1] >> hour & 1
    if scarce:
        fill_row(system, day, level, resources.charging_stage, hour, trial_mw, moment.row)
        take_headroom(programme_at(system, resources.charging_stage), moment.row, claims, count)
    for claim in range(count):
        drawn_mw, unit = claims.taken_mw[claim] if scarce else claims.most_mw[claim], signed(claims.unit[claim])
        stocks[unit]["energy_mwh"] += drawn_mw * resources.rows[unit]["efficiency"]
        moment.output_mw[unit] = -drawn_mw
