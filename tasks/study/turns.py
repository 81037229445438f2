"""When each of a stage's cases starts, and whether it is split among the workers or goes whole to one."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from typing import Generic, TypeVar

from tasks.sharding import cases_at_once, sends_whole

W = TypeVar("W")


class Turns(Generic[W]):
    """Split cases go first and finish first, as each of their many passes would otherwise wait for a whole case."""

    def __init__(self, works: Mapping[str, W], wholes: Mapping[str, W], threads: Callable[[], int]) -> None:
        self._works, self._wholes, self._threads = works, wholes, threads
        self._waiting = deque(sorted(works, key=wholes.__contains__))
        self._is_sending_whole = False

    def to_start(self, running: int) -> Iterator[tuple[str, W]]:
        threads = self._threads() if self._waiting and self._wholes else 0
        while self._waiting:
            whole = self._waiting[0] in self._wholes and (
                threads > 0 if self._is_sending_whole else sends_whole(len(self._waiting), threads)
            )
            is_first_whole = whole and not self._is_sending_whole
            if running >= (1 if is_first_whole else cases_at_once(threads, whole=whole)):
                return
            self._is_sending_whole, running, name = whole, running + 1, self._waiting.popleft()
            yield name, (self._wholes if whole else self._works)[name]
