"""What the commands that simulate without a flow have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from flows.cli import output
from reliability_core.model.case import Case
from reliability_core.model.problems import Problem

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator


def read(case: str) -> tuple[Case, tuple[Problem, ...]]:
    from tasks.cases import read_named_case

    system, warnings = read_named_case(case)
    output.complain("warning", warnings)
    return system, tuple(warnings)


@contextmanager
def evaluator_for(
    case: Case, seed: int | None, workers: int | None, scheduler: str | None, shard_size: int | None
) -> Iterator[tuple[Evaluator, Callable[[str], None]]]:
    """With the function that begins a progress bar."""
    from flows.progress import ProgressDisplay
    from infra.settings import load_settings
    from reliability_core.simulation.evaluator import DEFAULT_SEED
    from tasks.evaluators import open_evaluator

    settings, seed = load_settings(workers=workers, scheduler=scheduler), DEFAULT_SEED if seed is None else seed
    with (
        ProgressDisplay() as display,
        open_evaluator(settings, seed, shard_size, display.advance, display.say, case) as evaluator,
    ):
        yield evaluator, display.begin
