"""Zones' outage histories, kept between the passes of a search and between cases that share those zones.

For each replication a shelf holds every day's worst loss, and a *page* of hourly losses for each day that a pass had
to look into. Each column carries a stamp of all that it was sampled from. A column whose stamp differs is sampled
again, and so is the whole replication when a day has no page. So a shelf gives exactly the numbers that sampling
would, and one that is empty, full or lost changes no bit of a result.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Integers, Words
from reliability_core.simulation.histories import sample_blocks
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, load, store
from reliability_core.simulation.replication import (
    IS_SAMPLED,
    OUTSIDE_SAMPLED,
    YEAR,
    System,
    drawn_year,
    enter_group,
    finish_history,
)
from reliability_core.simulation.running_sums import lost_in

NO_SLOT = NO_ZONE = -1
PAGES_USED, IS_WHOLE = range(2)  # places in Shelf.counters


class Contents(NamedTuple):
    """What one case keeps on a shelf."""

    columns: Integers  # of the history
    zones: Integers  # [kept column]: the column of the zone that it is sampled with
    stamps: Words  # [kept column]: never zero
    block_zones: Integers  # [block that the case needs]: likewise, or NO_ZONE if it is not kept
    is_stale: NDArray[np.bool_]  # [zone], in the replication under way


class Shelf(NamedTuple):
    stamps: Words  # [slot, kept column]
    worst: Floats  # [slot, day, kept column]
    page_of: NDArray[np.int32]  # [slot, day]: zero for none
    pages: Floats  # [page, kept column, hour of day]
    counters: Integers


class Loan(NamedTuple):
    """A shelf, as one shard uses it."""

    shelf: Shelf
    contents: Contents
    slots: Integers  # [replication of the shard]


@compiled
def begin_from_shelf(system: System, loan: Loan, slot: int, group: int) -> int:
    """As `begin_group`, but a day's hours are good only after `recall_day`."""
    enter_group(system, group)
    year, shelf, contents = drawn_year(system), loan.shelf, loan.contents
    if system.hours.state[IS_SAMPLED]:
        return year
    columns, worst, is_stale = contents.columns, system.history.worst, contents.is_stale
    is_stale[:] = slot == NO_SLOT
    for kept in range(0 if slot == NO_SLOT else len(columns)):
        is_stale[contents.zones[kept]] |= shelf.stamps[slot, kept] != contents.stamps[kept]
    _sample_stale(system, loan)
    for kept in range(0 if slot == NO_SLOT else len(columns)):
        column, shelved = np.uint64(columns[kept]), shelf.worst[slot, :, kept]
        is_zone = columns[kept] == contents.zones[kept]  # other columns have no worst
        if not is_stale[contents.zones[kept]]:
            for day in range(len(worst) if is_zone else 0):
                worst[day, column] = shelved[day]
            continue
        shelf.stamps[slot, kept] = contents.stamps[kept]
        for day in range(len(worst)):
            shelved[day] = worst[day, column] if is_zone else 0.0
            if shelf.page_of[slot, day]:
                _write_page(system, loan, shelf.page_of[slot, day], kept, day)
    return year


@compiled
def recall_day(system: System, loan: Loan, slot: int, day: int) -> None:
    if slot == NO_SLOT:
        return
    shelf, columns = loan.shelf, loan.contents.columns
    page = shelf.page_of[slot, day]
    if page:
        for kept in range(0 if shelf.counters[IS_WHOLE] else len(columns)):
            system.history.midnight[columns[kept], day] = day * HOURS_PER_DAY
            for part in (0, LANES, 2 * LANES):
                hours = load(shelf.pages, (page, kept, part))
                store(system.history.lost, (columns[kept], day * HOURS_PER_DAY + part), hours)
        return
    if not shelf.counters[IS_WHOLE]:
        loan.contents.is_stale[:] = True
        _sample_stale(system, loan)
    if shelf.counters[PAGES_USED] + 1 < len(shelf.pages):
        shelf.counters[PAGES_USED] += 1
        for kept in range(len(columns)):
            _write_page(system, loan, shelf.counters[PAGES_USED], kept, day)
        shelf.page_of[slot, day] = shelf.counters[PAGES_USED]


@compiled
def _sample_stale(system: System, loan: Loan) -> None:
    """Cuts in contracts also land on columns that were not sampled, which the shelf then overwrites."""
    contents, hours, is_whole = loan.contents, system.hours, True
    for block in range(len(contents.block_zones)):
        if contents.block_zones[block] == NO_ZONE or contents.is_stale[contents.block_zones[block]]:
            sample_blocks(system.fleet, system.history, hours.key[0], hours.state[YEAR], block, block + 1)
        else:
            is_whole = False
    finish_history(system)
    hours.state[OUTSIDE_SAMPLED], loan.shelf.counters[IS_WHOLE] = 1, is_whole


@inlined
def _write_page(system: System, loan: Loan, page: int, kept: int, day: int) -> None:
    for part in (0, LANES, 2 * LANES):
        hours = lost_in(system.history, loan.contents.columns[kept], day, part)
        store(loan.shelf.pages, (page, kept, part), hours)
