"""Where a case's risk lies: by month, hour, level and interface, and in its worst events."""

from collections.abc import Iterable
from dataclasses import dataclass
from time import thread_time
from typing import NamedTuple

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Integers
from reliability_core.simulation.compiling.ahead import compile_kernel
from reliability_core.simulation.demand import Demand, level_probabilities
from reliability_core.simulation.follow import follow
from reliability_core.simulation.journal import LOSSES, Journal, empty_journal
from reliability_core.simulation.losses import Outcomes
from reliability_core.simulation.shards import Timed, prepared

MONTHS = 12
WORST_EVENTS = 10


@dataclass(frozen=True)
class Event:
    """An unbroken run of loss-of-load hours, in one replication at one level."""

    replication: int
    level: str
    level_probability: float
    start: str
    hours: int
    unserved_mwh: float
    deepest_mw: float
    zones_mwh: dict[str, float]


class Risk(NamedTuple):
    """By replication, then as noted, and weighted by the levels' probabilities. A *kind* is days, hours or MWh."""

    by_month: Floats  # [calendar month, kind]
    by_hour: Floats  # [hour of day, kind]; days are counted in their first lost hour
    by_level: Floats  # [level, kind]
    month_by_hour: Floats  # [calendar month, hour of day]: hours
    binding: Floats  # [interface, forward or reverse]: hours


class ExplainedShard(NamedTuple):
    outcomes: list[Outcomes]
    risks: list[Risk]
    events: list[Event]


def worst_events(events: Iterable[Event]) -> list[Event]:
    return sorted(events, key=lambda e: (-e.unserved_mwh, e.replication, e.level, e.start))[:WORST_EVENTS]


def explain_shard(case: Case, replications: range, *, seed: int) -> Timed[ExplainedShard]:
    compile_kernel(follow)
    started, ready, found = thread_time(), prepared(case), ExplainedShard([], [], [])
    journal = empty_journal(ready.system, LOSSES)
    while replications:
        journal.entries[0] = 0
        outcomes = ready.follow(seed, replications, journal)
        done, replications = replications[: len(outcomes.indices)], replications[len(outcomes.indices) :]
        found.outcomes.append(outcomes)
        found.risks.append(_risk(case, ready.system.demand, journal, done))
        found.events[:] = worst_events([*found.events, *events_in(case, journal, np.arange(journal.entries[0]))])
    return Timed(found, thread_time() - started)


def _risk(case: Case, demand: Demand, journal: Journal, replications: range) -> Risk:
    entries = journal.entries[0]
    replication, level, hour = journal.places[:entries, :3].T
    index, (day, hour_of_day) = replication - replications.start, np.divmod(hour, HOURS_PER_DAY)
    month = case.period.times().astype("datetime64[M]").astype(np.int64)[hour] % MONTHS
    weight = demand.probability[demand.season[day], level]
    # The journal holds each day and level's hours together.
    first_of_its_day = np.diff(np.stack([replication, level, day]), prepend=-1).any(axis=0)
    makes_a_day = hour_of_day == demand.hour_order[level, day, 0] if demand.daily_peak else first_of_its_day
    kinds = weight[:, None] * np.stack(
        [makes_a_day, np.ones(entries), journal.unserved_mw[:entries].sum(axis=1)], axis=1
    )
    binding = weight[:, None, None] * (journal.binding[:entries, :, None] == np.array([1, -1]))

    def totals(terms: Floats, *axes: tuple[Integers, int]) -> Floats:
        total = np.zeros((len(replications), *(length for _, length in axes), *terms.shape[1:]))
        np.add.at(total, (index, *(position for position, _ in axes)), terms)
        return total

    months, hours, levels = (month, MONTHS), (hour_of_day, HOURS_PER_DAY), (level, demand.probability.shape[1])
    return Risk(
        totals(kinds, months),
        totals(kinds, hours),
        totals(kinds, levels),
        totals(weight, months, hours),
        totals(binding),
    )


def events_in(case: Case, journal: Journal, losses: Integers) -> list[Event]:
    """The worst events among these entries of the journal."""
    if not len(losses):
        return []
    losses = losses[np.lexsort(journal.places[losses, 2::-1].T)]
    replication, level, hour = journal.places[losses, :3].T
    unserved = journal.unserved_mw[losses]
    starts = np.flatnonzero(
        np.diff(np.stack([replication, level, hour - np.arange(len(hour))]), prepend=-1).any(axis=0)
    )
    energies, stops = np.add.reduceat(unserved.sum(axis=1), starts), np.append(starts[1:], len(hour))
    (levels, probability), times = level_probabilities(case), case.period.times()
    winter = ~case.period.in_months(case.settings.summer_months)
    # Ties at the cut are all kept, so that which of them survive does not depend on the shards.
    worst = np.flatnonzero(energies >= np.sort(energies)[-WORST_EVENTS:][0])
    return worst_events(
        Event(
            replication=int(replication[start]),
            level=levels[level[start]],
            level_probability=float(probability[int(winter[hour[start]]), level[start]]),
            start=time_label(times[hour[start]]),
            hours=int(stop - start),
            unserved_mwh=float(energy),
            deepest_mw=float(unserved[start:stop].sum(axis=1).max()),
            zones_mwh=nonzero(case.study_zones, unserved[start:stop].sum(axis=0)),
        )
        for start, stop, energy in zip(starts[worst], stops[worst], energies[worst], strict=True)
    )


def time_label(hour: np.datetime64) -> str:
    return str(hour.astype("datetime64[m]")).replace("T", " ")


def nonzero(names: Iterable[str], amounts_mw: Floats) -> dict[str, float]:
    """Leaves out what is only rounding. Names beyond the amounts, or amounts beyond the names, are dropped."""
    return {name: mw for name, mw in zip(names, amounts_mw.tolist(), strict=False) if abs(mw) > 1e-6}
