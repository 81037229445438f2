"""Makes a flow of a stage. All have the same form, and those inside `annual_study` share its session and cluster."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic
from typing import Any

from prefect import Flow, flow, get_run_logger
from prefect.runtime import flow_run
from prefect.task_runners import ThreadPoolTaskRunner

from flows.progress import ProgressDisplay
from reliability_core.methods.convergence import DEFAULT_MAXIMUM
from reliability_core.simulation.shards import CASES_SIDE_BY_SIDE
from tasks.documents import to_json
from tasks.study.gates import AwaitingDecision
from tasks.study.loading import EXAMPLE_STUDY
from tasks.study.session import Request, Session, open_session

Document = dict[str, Any]
_session: ContextVar[Session] = ContextVar("session")
_is_in_a_study_flow = ContextVar("is_in_a_study_flow", default=False)
_ARGUMENTS = """

    Args:
        study: A study's .toml file, an s3:// URL, or the built-in example.
        seed: In place of the study file's. It makes a trial, which is recorded apart from the study.
        replications: In place of the year's number. It makes a trial too.
        max_replications: Where the convergence rule stops.
        workers: The number of local Dask workers. 0 simulates in the flow's own process.
        scheduler: The address of a Dask scheduler, in place of local workers.
        shard_size: The replications in each Dask task. It never changes a result.
        store: The folder or s3:// URL that holds the study's record.
"""


@contextmanager
def _set(variable: ContextVar[Any], value: Any) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextmanager
def using(session: Session) -> Iterator[None]:
    """Flows called in the block with the session's request use it, and do not open their own."""
    with _set(_session, session):
        yield


@contextmanager
def _session_for(request: Request) -> Iterator[Session]:
    if (session := _session.get(None)) and session.request == request:
        yield session
        return
    with ProgressDisplay() as display, open_session(request, display) as session, using(session):
        yield session


def study_flow(title: str) -> Callable[[Callable[[Session], None]], Flow[..., Document]]:
    """The flow returns the run's document. One that stops at a closed gate says so there, under `waiting_for`."""

    def make(stage: Callable[[Session], None]) -> Flow[..., Document]:
        def run(
            study: str = EXAMPLE_STUDY,
            seed: int | None = None,
            replications: int | None = None,
            max_replications: int = DEFAULT_MAXIMUM,
            workers: int | None = None,
            scheduler: str | None = None,
            shard_size: int | None = None,
            store: str | None = None,
        ) -> Document:
            request = Request(study, seed, replications, max_replications, workers, scheduler, shard_size, store)
            is_outermost = not _is_in_a_study_flow.get()
            with _session_for(request) as session, _set(_is_in_a_study_flow, True):
                if is_outermost:
                    session.started = monotonic()
                session.display.begin(title)
                try:
                    stage(session)
                except AwaitingDecision as waiting:
                    session.waiting = waiting
                    get_run_logger().warning("%s", waiting)
                return _finish(session) if is_outermost else {}

        run.__name__ = run.__qualname__ = stage.__name__
        run.__module__, run.__doc__ = stage.__module__, (stage.__doc__ or "") + _ARGUMENTS
        return flow(
            name=stage.__name__,
            description=stage.__doc__,
            flow_run_name=lambda: _run_name(title),
            task_runner=ThreadPoolTaskRunner(max_workers=CASES_SIDE_BY_SIDE),
            persist_result=False,
        )(run)

    return make


def _run_name(title: str) -> str:
    file = str(flow_run.parameters["study"]).replace("\\", "/").rpartition("/")[2]
    return f"{title} of {file}"


def _finish(session: Session) -> Document:
    document = session.document()
    session.ledger.store.create(f"{session.run_id}/result.json", to_json(document).encode())
    return document
