"""Makes a flow of a stage. All have the same form, and those inside `annual_study` share its session and cluster."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any

from prefect import Flow, flow, get_run_logger
from prefect.runtime import deployment, flow_run
from prefect.task_runners import ThreadPoolTaskRunner

from flows.gate_forms import wait_for_turn
from flows.progress import ProgressDisplay
from reliability_core.methods.convergence import DEFAULT_MAXIMUM
from tasks.runs.run import starter
from tasks.sharding import MOST_CASES_AT_ONCE
from tasks.steps import log_record
from tasks.study.gates import AwaitingDecision
from tasks.study.loading import EXAMPLE_STUDY
from tasks.study.session import Request, Session, open_session
from tasks.study.timeline import NEEDS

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
        started_by: Your name, which the run's record keeps as declared.
"""


@contextmanager
def _set(variable: ContextVar[Any], value: Any) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def using(session: Session) -> AbstractContextManager[None]:
    """Flows called in the block with the session's request use it, and do not open their own."""
    return _set(_session, session)


def inside() -> AbstractContextManager[None]:
    """Flows called in the block are parts of a run that the caller records, and whose gates the caller passes."""
    return _set(_is_in_a_study_flow, True)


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
            started_by: str | None = None,
        ) -> Document:
            place = workers, scheduler, shard_size, store
            with _session_for(Request(study, seed, replications, max_replications, *place, started_by)) as session:
                session.display.begin(title)
                if not _is_in_a_study_flow.get():
                    return _run_and_record(stage, session)
                stage(session)
                return {}

        run.__name__ = run.__qualname__ = stage.__name__
        run.__module__, run.__doc__ = stage.__module__, (stage.__doc__ or "") + _ARGUMENTS
        return flow(
            name=stage.__name__,
            description=stage.__doc__,
            flow_run_name=lambda: _run_name(title),
            task_runner=ThreadPoolTaskRunner(max_workers=MOST_CASES_AT_ONCE),
            persist_result=False,
        )(run)

    return make


def _run_name(title: str) -> str:
    file = str(flow_run.parameters["study"]).replace("\\", "/").rpartition("/")[2]
    return f"{title} of {file}"


def _run_and_record(stage: Callable[[Session], None], session: Session) -> Document:
    run, is_deployed = session.run, bool(deployment.id)  # each look at it asks the server
    for warning in session.loaded.warnings if is_deployed else ():  # the command line has printed them
        get_run_logger().warning("%s", warning)
    who = starter(session.request.started_by, run.settings, is_deployed=is_deployed)
    with session.recorded({"flow": stage.__name__, "prefect_run_id": flow_run.id, "started_by": who}), inside():
        try:
            if stage.__name__ in NEEDS:
                wait_for_turn(session, stage.__name__)
            stage(session)
        except AwaitingDecision as waiting:
            session.waiting = waiting
            get_run_logger().warning("%s", waiting)
        document = session.finish()
    log_record(run)
    return document
