"""How work is divided among a cluster's threads. It never changes a result. docs/scaling.md has the measurements."""

from collections.abc import Callable
from math import sqrt
from typing import TypeVar

from reliability_core.model.case import Case
from reliability_core.simulation.evaluator import Evaluator, Job
from reliability_core.simulation.shards import CASES_SIDE_BY_SIDE

T = TypeVar("T")

TASK_SECONDS = 0.01  # what a shard costs the scheduler and this process, which take them one at a time
_FIRST_GUESS_SECONDS = 0.001  # for a replication
_LONGEST_SHARD = 1000
# This process is busy for about a sixteenth of a case that is split, so more of them would only queue for it.
_MOST_CASES_SPLIT = 16
MOST_CASES_AT_ONCE = 512  # each has a thread here


def shard_count(replications: int, seconds_each: float, threads: int) -> int:
    """A pass of w seconds in k shards takes w / k + k x TASK_SECONDS, which is least at k = sqrt(w / TASK_SECONDS)."""
    # A power of two changes seldom, so later passes find the same replications on the same workers.
    best = 1 << (max(1, int(sqrt(replications * seconds_each / TASK_SECONDS))).bit_length() - 1)
    count = max(min(best, threads), -(-replications // _LONGEST_SHARD))
    return count if count <= threads else -(-count // threads) * threads


def sends_whole(cases: int, threads: int) -> bool:
    """Whether so many like cases should each go whole to one thread. A few left over from full rounds are split."""
    return threads > 0 and not 0 < cases % threads <= min(threads / 2, _MOST_CASES_SPLIT)


def cases_at_once(threads: int, *, whole: bool) -> int:
    """One running and one waiting keep a thread busy while an answer is stored."""
    return min(2 * threads, MOST_CASES_AT_ONCE) if whole else CASES_SIDE_BY_SIDE


class SizingEvaluator(Evaluator):
    """Unless a size is given, it sizes each pass's shards by what the pass before cost. It is for one thread."""

    _seconds_each = _FIRST_GUESS_SECONDS

    def reduce(self, job: Job[T], case: Case, replications: range, add: Callable[[T], None]) -> None:
        given, before, count = self.shard_size, self.cpu_seconds, max(len(replications), 1)
        self.shard_size = given or -(-count // shard_count(count, self._seconds_each, self.parallelism()))
        try:
            super().reduce(job, case, replications, add)
        finally:
            self.shard_size = given
        self._seconds_each = (self.cpu_seconds - before) / count
