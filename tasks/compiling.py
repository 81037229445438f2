"""Compiling as a run sees it: ahead of the workers on this machine, and in the run's log."""

import sys
from collections.abc import Callable, Iterable
from contextlib import suppress

from infra.settings import Settings
from reliability_core.simulation.compiling.ahead import jobs_for
from reliability_core.simulation.compiling.cache import is_writable
from reliability_core.simulation.compiling.compilation import Compilation


def compiling_ahead(settings: Settings, kernels: Iterable[str]) -> Compilation:
    """It does nothing for workers that could not load the result. They compile for themselves."""
    is_here = settings.workers == 0 or (settings.cluster == "local" and is_writable())
    return Compilation(jobs_for(kernels) if is_here and not settings.scheduler else [])


def also_in_run_log(say: Callable[[str], None]) -> Callable[[str], None]:
    """The log is that of the Prefect run that this thread is in, if it is in one."""
    if "prefect" not in sys.modules:  # a command that runs no flow must not wait for it
        return say
    from prefect import get_run_logger
    from prefect.exceptions import MissingContextError

    with suppress(MissingContextError):
        log = get_run_logger()

        def say_and_log(message: str) -> None:
            say(message)
            log.info("%s", message)

        return say_and_log
    return say
