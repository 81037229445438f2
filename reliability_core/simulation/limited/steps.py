"""Emergency steps with limits on their use.

*Early* steps are those taken before any limited unit runs. Nothing that follows them in an hour can change whether a
later hour needs them, so they are settled for the whole day, one stage after another.
"""

from reliability_core.model.series import HOURS_PER_DAY
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, Lanes, has_bit, load, lowest_bit, store, true_lanes, where
from reliability_core.simulation.limited.day import LEVEL, NUMBER
from reliability_core.simulation.limited.moment import Moment
from reliability_core.simulation.limited.resources import add_by_zone
from reliability_core.simulation.limited.shortages import short_hours, some_short_hours
from reliability_core.simulation.limited.stocks import HOURS_TODAY, Stocks, give, has_use_left
from reliability_core.simulation.replication import System


@inlined
def _is_ready(system: System, stocks: Stocks, slot: int, stage: int) -> Lanes:
    stages = load(system.resources.terms.stage, slot)
    return (stages > stage - 0.5) & (stages < stage + 0.5) & has_use_left(stocks, slot)


@inlined
def may_run(system: System, moment: Moment, stocks: Stocks, slot: int, hour: int, stage: int) -> Lanes:
    facts = moment.today.facts
    hours_of_use = load(system.resources.hours_of_use, (facts[LEVEL], facts[NUMBER], slot))
    return _is_ready(system, stocks, slot, stage) & has_bit(hours_of_use, hour)


@inlined
def has_relief_left(system: System, stocks: Stocks, stage: int) -> bool:
    """Whether limits on calls and hours let any row of this stage's step give more today."""
    ready = 0
    for slot in range(system.resources.first_step, len(system.resources.rows), LANES):
        ready |= true_lanes(_is_ready(system, stocks, slot, stage))
    return ready != 0


@compiled
def call_relief(system: System, moment: Moment, stocks: Stocks, hour: int, stage: int) -> None:
    """The rows of the step that leads to this stage give their whole relief."""
    resources, demand, day = system.resources, system.demand, moment.today.facts[NUMBER]
    season, level, offered_mw = demand.season[day], moment.today.facts[LEVEL], moment.offered_mw
    for first in range(resources.first_step, len(resources.rows), LANES):
        runs = may_run(system, moment, stocks, first, hour, stage)
        if not true_lanes(runs):
            continue
        store(offered_mw, 0, load(resources.rating_mw, (day, first)))
        for lane in range(LANES if resources.has_shares_of_load else 0):
            row = resources.rows[first + lane]
            load_mw = demand.shapes[demand.shape_of[season, level], day * HOURS_PER_DAY + hour, row["zone"]]
            offered_mw[lane] += row["share_of_load"] * (load_mw * demand.multipliers[season, level, 0, row["zone"]])
        output_mw = where(runs, load(offered_mw, 0), 0.0)
        give(stocks, first, output_mw)
        store(moment.output_mw, (hour, first), where(runs, output_mw, load(moment.output_mw, (hour, first))))
        store(offered_mw, 0, output_mw)
        add_by_zone(resources, first, offered_mw, 1.0, moment.relief_mw[hour])


@compiled
def take_early_step(system: System, moment: Moment, stocks: Stocks, stage: int) -> None:
    """In each hour that is short at this stage. The stages before it must have been taken."""
    if system.resources.acts[stage] and has_relief_left(system, stocks, stage + 1):
        hours = short_hours(system, moment, stage)
        while hours:
            call_relief(system, moment, stocks, lowest_bit(hours), stage + 1)
            hours &= hours - 1


@compiled
def count_calls(system: System, moment: Moment, stocks: Stocks) -> None:
    """For a day that is safe at `ordered_stage`. All that lasts of it is which rows of the first step it calls."""
    resources, stage, facts = system.resources, system.resources.first_acting_stage, moment.today.facts
    untried = -1
    while True:
        hours = 0
        for slot in range(resources.first_step, len(resources.rows), LANES):
            is_uncalled = load(stocks.state, (HOURS_TODAY, slot)) < 1.0
            waiting = true_lanes(_is_ready(system, stocks, slot, stage + 1) & is_uncalled)
            while waiting:
                hours |= resources.hours_of_use[facts[LEVEL], facts[NUMBER], slot + lowest_bit(waiting)]
                waiting &= waiting - 1
        # Relief at this stage would be that of the step itself, so an hour that has had it cannot be asked about again.
        short = some_short_hours(system, moment, stage, hours & untried) if hours else 0
        if not short:
            return
        call_relief(system, moment, stocks, lowest_bit(short), stage + 1)
        untried &= ~(short & -short)
