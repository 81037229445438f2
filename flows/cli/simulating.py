"""What the commands that simulate without a flow have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from flows.cli import output
from reliability_core.model.case import Case
from reliability_core.model.problems import Problem

if TYPE_CHECKING:
    from reliability_core.simulation.compiling.ahead import Purpose
    from reliability_core.simulation.evaluator import Evaluator


def read(case: str) -> tuple[Case, tuple[Problem, ...]]:
    from tasks.cases import read_named_case

    system, warnings = read_named_case(case)
    output.complain("warning", warnings)
    return system, tuple(warnings)


@contextmanager
def evaluator_for(
    case: Case, seed: int | None, workers: int | None, scheduler: str | None, shard_size: int | None, purpose: Purpose
) -> Iterator[tuple[Evaluator, Callable[[str], None]]]:
    """With the function that begins a progress bar."""
    from flows.progress import ProgressDisplay
    from infra.retries import Retrier
    from infra.settings import load_settings
    from reliability_core.simulation.evaluator import DEFAULT_SEED
    from tasks.runs.run import retry_in_words
    from tasks.workbench import Workbench

    settings, seed = load_settings(workers=workers, scheduler=scheduler), DEFAULT_SEED if seed is None else seed
    with ProgressDisplay() as display:
        retrier = Retrier(settings.retry_seconds, lambda *retry: display.say(retry_in_words(*retry)))
        bench = Workbench(settings, seed, shard_size, display.say, retrier, display.advance)
        bench.purpose = purpose
        with closing(bench), bench.evaluator(case) as evaluator:
            yield evaluator, display.begin
