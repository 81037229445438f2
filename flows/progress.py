"""Progress on standard error: bars on a terminal, plain lines anywhere else."""

from time import monotonic
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

_SECONDS_BETWEEN_LINES = 10
_MOST_BARS = 12  # more than a terminal's height would hide the newest


class ProgressDisplay:
    """A bar for each stage. A stage makes one or more passes over replications, and its bar fills once for each."""

    def __init__(self) -> None:
        self._console = Console(stderr=True, markup=False, emoji=False, highlight=False)
        self._bars = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TextColumn("{task.fields[count]}"),
            TimeElapsedColumn(),
            console=self._console,
            disable=not self._console.is_interactive,
            redirect_stdout=False,
            refresh_per_second=4,
        )
        self._pass = 1
        self._last_line_at = monotonic()

    def __enter__(self) -> Self:
        self._bars.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._bars.stop()

    def say(self, message: str) -> None:
        self._console.print(message, soft_wrap=True)
        self._last_line_at = monotonic()

    def begin(self, stage: str) -> None:
        for finished in self._bars.tasks[-1:]:
            self._bars.update(finished.id, completed=1, total=1)
            self._bars.stop_task(finished.id)
        for oldest in self._bars.task_ids[: 1 - _MOST_BARS]:
            self._bars.remove_task(oldest)
        self._bars.add_task(stage, total=None, count="")
        self._pass = 1
        if self._bars.disable:
            self.say(stage)

    def advance(self, done: int, total: int) -> None:
        number, self._pass = self._pass, self._pass + (done == total)
        self._show(done, total, f"pass {number}: {done:,} of {total:,} replications")

    def count(self, done: int, total: int, what: str) -> None:
        self._show(done, total, f"{done:,} of {total:,} {what}")

    def _show(self, done: int, total: int, count: str) -> None:
        stage = self._bars.tasks[-1]
        stage.finished_time = None  # or its clock would stay stopped after the first pass
        self._bars.update(stage.id, completed=done, total=total, count=count)
        if self._bars.disable and monotonic() - self._last_line_at >= _SECONDS_BETWEEN_LINES:
            self.say(f"  {count}")
