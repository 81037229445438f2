"""LOLE at each of several trials, for a case with limited resources.

A day's result then depends on the days before it, so each trial is followed on its own. They share the outage history
and its rows, and a tree of floors clears many at once. Limited resources never make a shortage worse, and act only in
an hour that is short at their own stage. So proofs made without them sort a trial's days:

- After its last day that could be a loss, nothing matters. With deferred demand, that is when the last debt falls due.
- A day that is safe at `first_acting_stage` uses nothing, and one that is safe at `ordered_stage` at most a call.
- Only the other days, and those on which stores fill or debts run, are taken hour by hour.
"""

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE, signed
from reliability_core.simulation.dispatch import is_short
from reliability_core.simulation.jit import compiled, entry_point, inlined
from reliability_core.simulation.lanes import LANES, load, lowest_bit, store
from reliability_core.simulation.limited.day import ALL_HOURS, LEVEL, NUMBER, fill_hours, open_day
from reliability_core.simulation.limited.hour import rests_today, run_hour
from reliability_core.simulation.limited.moment import Moment, begin_trial
from reliability_core.simulation.limited.shortages import fill_envelope, short_hours
from reliability_core.simulation.limited.steps import count_calls, has_relief_left, take_early_step
from reliability_core.simulation.limited.stocks import Stocks, begin_day, begin_year, is_at_rest, one_of, withhold
from reliability_core.simulation.limited.tracks import BATCH, MOVING, OPEN, SPENT, Ceilings, Tracks
from reliability_core.simulation.references import by_reference
from reliability_core.simulation.replication import (
    FIRST_RANK,
    System,
    begin_group,
    begin_replication,
    group_ranks,
    programme_at,
    weather_groups,
)
from reliability_core.simulation.rows import ready_day
from reliability_core.simulation.safe_days import is_level_doubtful, next_doubtful_day
from reliability_core.simulation.scan import Counts


@entry_point
def limited_scan(system: System, ceilings: Ceilings, seed: int, first: int, tracks: Tracks, counts: Counts) -> None:
    """As `scan` does."""
    _scan(by_reference(system), by_reference(ceilings), seed, first, by_reference(tracks), by_reference(counts))


@compiled
def _scan(system: System, ceilings: Ceilings, seed: int, first: int, tracks: Tracks, counts: Counts) -> None:
    for index in range(len(counts.samples)):
        begin_replication(system, seed, first + index)
        if tracks.choices.has_plants:
            begin_replication(tracks.choices.apart, seed, first + index)
        for group in range(weather_groups(system)):
            if tracks.choices.has_plants:
                begin_group(tracks.choices.apart, group)
            year, root = begin_group(system, group), signed(0)
            for rank in group_ranks(system):
                tracks.place[system.demand.level_order[0, rank]] = rank - system.hours.state[FIRST_RANK]
            while root < len(tracks.tree.nodes):
                _find_last_days(system, ceilings.losing[year], tracks, root)
                _follow_batch(system, ceilings, year, tracks, root, counts, index)
                root = tracks.tree.nodes[root]["next_sibling"]


@compiled
def _doubtful_trials(system: System, tracks: Tracks, root: int, stage: int, hours: int, among: int) -> int:
    """Those for which, with no limited resource, the envelope of these hours of the open day is short."""
    moment, nodes, row, node = tracks.moment, tracks.tree.nodes, system.hours.trial, root
    fill_hours(system, moment.today, stage, hours)
    fill_envelope(system, moment.today, stage, hours, system.hours.nothing_mw, moment.no_relief_mw, moment.row)
    while node < nodes[root]["next_sibling"]:
        members = ((1 << nodes[node]["members"]) - 1) << (nodes[node]["first_member"] - nodes[root]["first_member"])
        if members & among:
            for column in range(0, len(row), LANES):
                store(row, column, load(moment.row, column) - load(tracks.tree.floors, (node, column)))
            if is_short(programme_at(system, stage), row):
                node += 1
                continue
        node, among = nodes[node]["next_sibling"], among & ~members
    return among


@compiled
def _find_last_days(system: System, ceiling: Floats, tracks: Tracks, root: int) -> None:
    """Fills in `closing`, and leaves open the trials that have such a day."""
    demand, resources, today = system.demand, system.resources, tracks.moment.today
    stage, floor_mw, days = resources.losing_stage, tracks.tree.floors[root], len(demand.season)
    everyone = (1 << tracks.tree.nodes[root]["members"]) - 1
    tracks.sets[:] = 0
    count, day = 0, next_doubtful_day(system, ceiling, signed(0), stage, floor_mw)
    while day < days:
        tracks.doubtful_days[count] = day
        count, day = count + 1, next_doubtful_day(system, ceiling, day + 1, stage, floor_mw)
    tracks.doubtful_days[count] = days
    for number in range(count - 1, -1, -1):
        day = tracks.doubtful_days[number]
        for rank in group_ranks(system):
            level = signed(demand.level_order[day, rank])
            place = tracks.place[level]
            if demand.probability[demand.season[day], level] == 0:
                break
            if tracks.sets[OPEN, place] == everyone:
                continue
            if not is_level_doubtful(system, ceiling, day, rank, stage, floor_mw):
                break
            open_day(system, today, day, level)
            only_peak = demand.daily_peak and not resources.days_owed
            hours = 1 << signed(demand.hour_order[level, day, 0]) if only_peak else today.facts[ALL_HOURS]
            found = _doubtful_trials(system, tracks, root, stage, hours, everyone & ~tracks.sets[OPEN, place])
            tracks.closing[min(day + resources.days_owed, days - 1), place] |= found
            tracks.sets[OPEN, place] |= found


@inlined
def _begin_tracks(system: System, tracks: Tracks, root: int) -> None:
    for place in range(tracks.sets.shape[1]):
        trials = tracks.sets[OPEN, place]
        while trials:
            member, trials = lowest_bit(trials), trials & (trials - 1)
            stocks = by_reference(one_of(tracks.stocks, place * BATCH + member))
            begin_year(system.resources, stocks)
            for slot in range(system.resources.dispatched):
                if tracks.choices.is_withheld[tracks.tree.nodes[root]["first_member"] + member, slot]:
                    withhold(system.resources, stocks, slot)


@compiled
def _follow_batch(
    system: System, ceilings: Ceilings, year: int, tracks: Tracks, root: int, counts: Counts, index: int
) -> None:
    demand, resources, sets, floor_mw = system.demand, system.resources, tracks.sets, tracks.tree.floors[root]
    calling_stage, ordered_stage, levels = resources.first_acting_stage, resources.ordered_stage, sets.shape[1]
    calling_ceiling, ordered_ceiling = ceilings.first_acting[year], ceilings.ordered[year]
    next_calling, next_ordered, listed = -1, -1, 0
    _begin_tracks(system, tracks, root)
    for day in range(len(demand.season)):
        season, are_open, are_counting = demand.season[day], 0, 0
        for place in range(levels):
            if day == 0 or season != demand.season[day - 1]:
                sets[MOVING, place] = -1  # a store may charge in one season alone
            if day and resources.month[day] != resources.month[day - 1]:
                sets[SPENT, place] = 0
            are_open |= sets[OPEN, place]
            are_counting |= sets[OPEN, place] & ~sets[SPENT, place]
        if not are_open:
            break
        if day > next_calling and are_counting and calling_stage < ordered_stage:
            next_calling = next_doubtful_day(system, calling_ceiling, day, calling_stage, floor_mw)
        if day > next_ordered and ordered_stage == resources.losing_stage:
            next_ordered, listed = tracks.doubtful_days[listed], listed + 1
        elif day > next_ordered:
            next_ordered = next_doubtful_day(system, ordered_ceiling, day, ordered_stage, floor_mw)
        may_call, may_be_ordered = day == next_calling, day == next_ordered
        for rank in group_ranks(system):
            level = signed(demand.level_order[day, rank])
            place, ordered, calling = tracks.place[level], 0, 0
            trials = sets[OPEN, place]
            sets[OPEN, place] &= ~tracks.closing[day, place]
            tracks.closing[day, place] = 0
            if not trials or demand.probability[season, level] == 0:
                continue
            moving = trials & sets[MOVING, place]
            if not (may_be_ordered or may_call or moving):
                continue
            open_day(system, tracks.moment.today, day, level)
            hours = tracks.moment.today.facts[ALL_HOURS]
            if may_be_ordered:
                may_be_ordered = is_level_doubtful(system, ordered_ceiling, day, rank, ordered_stage, floor_mw)
                ordered = _doubtful_trials(system, tracks, root, ordered_stage, hours, trials) if may_be_ordered else 0
            counting = trials & ~(sets[SPENT, place] | ordered | moving)
            if counting and may_call:
                may_call = is_level_doubtful(system, calling_ceiling, day, rank, calling_stage, floor_mw)
                calling = _doubtful_trials(system, tracks, root, calling_stage, hours, counting) if may_call else 0
            if ordered | moving | calling:
                _follow_day(system, tracks, root, ordered, moving, calling, counts, index)


@compiled
def _follow_day(
    system: System, tracks: Tracks, root: int, ordered: int, moving: int, calling: int, counts: Counts, index: int
) -> None:
    resources, moment, sets = system.resources, tracks.moment, tracks.sets
    day, level = moment.today.facts[NUMBER], moment.today.facts[LEVEL]
    season, place, trials = system.demand.season[day], tracks.place[level], ordered | moving | calling
    while trials:
        member, own, trials = lowest_bit(trials), trials & -trials, trials & (trials - 1)
        trial = tracks.tree.nodes[root]["first_member"] + member
        stocks = by_reference(one_of(tracks.stocks, place * BATCH + member))
        begin_day(resources, stocks, day)
        if tracks.choices.has_plants:
            _find_increment(tracks.choices.apart, tracks.choices.plant[trial], day, level, moment.increment_mw)
        begin_trial(moment, tracks.added_mw[trial], len(moment.short) if own & ordered else resources.ordered_stage)
        if not has_relief_left(system, stocks, resources.first_acting_stage + 1):
            sets[SPENT, place] |= own
        if not own & ordered and (own & calling or rests_today(system, moment, stocks)):
            count_calls(system, moment, stocks)
        elif _is_lost(system, moment, stocks, not sets[OPEN, place] & own):
            counts.changes[season, level, trial] += 1
            counts.changes[season, level, trial + 1] -= 1
            if tracks.sample[trial] != NONE:
                counts.samples[index, tracks.sample[trial]] += system.demand.probability[season, level]
        if not own & calling:
            rests = is_at_rest(resources, stocks, resources.can_fill[season])
            sets[MOVING, place] = sets[MOVING, place] & ~own if rests else sets[MOVING, place] | own


@compiled
def _find_increment(apart: System, plant: int, day: int, level: int, increment_mw: Floats) -> None:
    for hour in range(HOURS_PER_DAY):
        for zone in range(0, increment_mw.shape[1], LANES):
            store(increment_mw, (hour, zone), 0.0)
    if plant != NONE:
        ready_day(apart, day, level, signed(0))
        for hour in range(HOURS_PER_DAY):
            increment_mw[hour, apart.plants[plant]["zone"]] = apart.hours.plant_mw[plant, hour]


@compiled
def _is_lost(system: System, moment: Moment, stocks: Stocks, is_last_day: bool) -> bool:
    demand, facts, lost = system.demand, moment.today.facts, False
    for stage in range(system.resources.first_unit_stage):
        take_early_step(system, moment, stocks, stage)
    busy, rests = short_hours(system, moment, system.resources.first_unit_stage), rests_today(system, moment, stocks)
    for hour in range(demand.hours[facts[NUMBER]]):
        if is_last_day and (lost or not (busy >> hour or system.resources.days_owed)):
            break
        if busy >> hour & 1 or not rests:
            if run_hour(system, moment, stocks, hour, demand.last_stage) > demand.last_stage or moment.overdue_mwh[0]:
                lost |= not demand.daily_peak or hour == demand.hour_order[facts[LEVEL], facts[NUMBER], 0]
            rests = rests_today(system, moment, stocks)
    return lost
