"""What the commands that run a flow on one case have in common."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from flows.cli import output
from flows.cli.runs import open_store
from reliability_core.model.case import Case

if TYPE_CHECKING:
    from reliability_core.simulation.compiling.ahead import Purpose


@contextmanager
def flow_module(
    module: str,
    case: str,
    place: tuple[str | None, int | None, str | None],
    check: Callable[[Case], object],
    purpose: "Purpose" = "search",
) -> Iterator[ModuleType]:
    """With Prefect's server running. `place` is the store, the workers and the scheduler.

    The flow makes these checks too, but only after the seconds that Prefect takes to start.
    """
    from infra.prefect_server import prefect_server
    from infra.retries import Retrier
    from infra.settings import load_settings
    from tasks.cases import already_read, read_named_case

    settings = load_settings(*place)
    system, warnings = Retrier(settings.retry_seconds).call(lambda: read_named_case(case), first_contact=True)
    output.complain("warning", warnings)
    check(system)
    open_store(place[0]).check_writable()

    def load_flow() -> None:
        from reliability_core.simulation.compiling.ahead import kernels_for
        from reliability_core.simulation.compiling.watching import Watcher, watched_by
        from tasks.compiling import compiling_ahead

        with watched_by(Watcher(output.tell)):
            background.enter_context(compiling_ahead(settings, kernels_for(system, purpose)))
        import_module(module)

    output.tell("Starting Prefect.")
    with ExitStack() as background, prefect_server(settings, meanwhile=load_flow), already_read(case, system, warnings):
        yield import_module(module)
