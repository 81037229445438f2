"""All the indices of a replication, for a case with no limited resources.

Most hours are proved safe without being solved. Shortage never falls when a column of a row rises, so when an envelope
of rows is not short, none of them is. Runs of days are cleared so. Then a day's levels are taken from the highest load
down, until the envelope of all that remain is safe with no emergency step. A level's hours are taken in the same way,
at the furthest step that the day has needed so far.
"""

from reliability_core.model.series import Floats
from reliability_core.simulation.cuts import best_cut
from reliability_core.simulation.dispatch import LOSS_MW, is_short
from reliability_core.simulation.jit import compiled, entry_point, inlined
from reliability_core.simulation.losses import Losses, Outcomes, count_losses, note_loss
from reliability_core.simulation.probes import Probes, probe
from reliability_core.simulation.references import by_reference
from reliability_core.simulation.replication import (
    System,
    begin_group,
    begin_replication,
    group_ranks,
    programme_at,
    weather_groups,
)
from reliability_core.simulation.rows import fill_rows, prefetch_load
from reliability_core.simulation.safe_days import is_level_doubtful, next_doubtful_day


@entry_point
def assess(
    system: System, ceiling: Floats, seed: int, first: int, outcomes: Outcomes, losses: Losses, probes: Probes
) -> None:
    """Fills `outcomes` with replications `first` onwards. `ceiling` is the daily ceiling at stage 0."""
    _assess(
        by_reference(system), ceiling, seed, first, by_reference(outcomes), by_reference(losses), by_reference(probes)
    )


@compiled
def _assess(
    system: System, ceiling: Floats, seed: int, first: int, outcomes: Outcomes, losses: Losses, probes: Probes
) -> None:
    for index in range(len(outcomes.indices)):
        begin_replication(system, seed, first + index)
        losses.runs_into_day[:] = -1
        for group in range(weather_groups(system)):
            _assess_year(system, ceiling[begin_group(system, group)], outcomes, losses, index)
        probe(system, probes, index)


@inlined
def _assess_year(system: System, ceilings: Floats, outcomes: Outcomes, losses: Losses, index: int) -> None:
    demand, as_found, day = system.demand, system.hours.nothing_mw, -1
    while True:
        day = next_doubtful_day(system, ceilings, day + 1, 0, as_found)
        if day == len(demand.season):
            break
        for rank in group_ranks(system):
            level = demand.level_order[day, rank]
            weight = demand.probability[demand.season[day], level]
            if weight == 0 or not is_level_doubtful(system, ceilings, day, rank, 0, as_found):
                break
            for step in range(_examine_day(system, day, level, losses)):
                outcomes.step_days[index, step] += weight
            if losses.hours[0]:
                count_losses(system, day, level, losses, outcomes, index)


@compiled
def _examine_day(system: System, day: int, level: int, losses: Losses) -> int:
    """Finds the day's losses, and returns how many emergency steps it needs."""
    rows, hours = system.hours.rows, system.demand.hours[day]
    last_stage = system.demand.last_stage
    stage, filled_stage = 0, -1
    prefetch_load(system, day, level)
    fill_rows(system, day, level, stage, 0, 1)
    # Cuts alone raise the stage at first, so that one solution can often clear the peak and all the other hours.
    while stage < last_stage and best_cut(programme_at(system, stage), rows[0])[1] > LOSS_MW:
        stage += 1
        fill_rows(system, day, level, stage, 0, 1)
    stage_at_peak = stage
    for rank in range(hours):
        if filled_stage != stage:
            filled_stage = stage
            fill_rows(system, day, level, stage, rank, hours)
        if not is_short(programme_at(system, stage), system.hours.envelopes[rank]):
            break
        while stage < last_stage and is_short(programme_at(system, stage), rows[rank]):
            stage += 1
            fill_rows(system, day, level, stage, rank, rank + 1)
        if stage == last_stage:
            note_loss(system, rows[rank], system.demand.hour_order[level, day, rank], losses)
        if rank == 0:
            stage_at_peak = stage
    return stage_at_peak if system.demand.daily_peak else stage
