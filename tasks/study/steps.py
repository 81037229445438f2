"""The steps of a study that an operator sees in Prefect."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from logging import INFO, WARNING
from typing import Any, TypeVar, cast

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.futures import PrefectConcurrentFuture

from infra.errors import ServiceError
from reliability_core.inputs.case_writer import case_files
from reliability_core.methods.convergence import FIRST_REPLICATIONS
from reliability_core.methods.requirement import Requirement
from reliability_core.methods.years_replications import SPARE_SHARE
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError
from reliability_core.model.study import Method
from tasks.artifacts import ProgressArtifact
from tasks.steps import publish_table
from tasks.study.records import STAGE_OF, Parametric
from tasks.study.remarks import CAUTION, remarks
from tasks.study.session import Session
from tasks.study.tables import Table, key_table
from tasks.study.turns import Turns

T = TypeVar("T")
_SECONDS_BETWEEN_LOOKS = 2  # at the cluster, which may have grown


def _literal(name: str) -> Callable[[], str]:
    """Prefect would read braces in a string as a template."""
    return lambda: name


@task(name="Step", cache_policy=NO_CACHE, persist_result=False)
def _step(work: Callable[[], Any]) -> Any:
    """Prefect walks through a task's arguments and result, so both are behind a function."""
    result = work()
    return lambda: result


def run_step(name: str, work: Callable[[], T]) -> T:
    try:
        result: T = _step.with_options(task_run_name=_literal(name))(work)()
    except InputError as error:
        return required(name, error)
    return result


def side_by_side(
    session: Session, works: Mapping[str, Callable[[], T]], wholes: Mapping[str, Callable[[], T]] | None = None
) -> dict[str, T | Exception]:
    """A task for each. One that fails gives its error, and the others finish. A fault of the cluster is then raised.

    `wholes` has a second form of those works that can go whole to one worker.
    """
    turns = Turns(works, wholes or {}, session.run.bench.threads_for_whole_cases)
    running: dict[Future[Any], tuple[str, PrefectConcurrentFuture[Any]]] = {}
    found: dict[str, T | Exception] = {}
    try:
        progress = ProgressArtifact("Cases", len(works))
        session.display.count(0, len(works), "cases")
        while len(found) < len(works):
            for name, work in turns.to_start(len(running)):
                future = cast(
                    PrefectConcurrentFuture[Any], _step.with_options(task_run_name=_literal(name)).submit(work)
                )
                running[future.wrapped_future] = name, future
            for done in wait(running, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED).done:
                name, future = running.pop(done)
                result = future.result(raise_on_failure=False)
                found[name] = result if isinstance(result, Exception) else future.result()()
                session.display.count(len(found), len(works), "cases")
                progress.reach(len(found))
    except BaseException:
        session.run.bench.stop()  # or Prefect would wait for the threads to finish
        raise
    for outcome in found.values():
        if isinstance(outcome, ServiceError):
            raise outcome
    return {name: found[name] for name in works}


def required(name: str, outcome: T | Exception) -> T:
    """Raises a step's error, with the step's name if the input is at fault."""
    if isinstance(outcome, InputError):
        raise InputError(f"{name}: {outcome}") from outcome
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def base_case(session: Session, name: str, case: Case, origin: Requirement) -> Requirement:
    """A base case is always a full Tan 45. It has the replications of `origin`, and starts from it."""
    return run_step(name, lambda: session.solver.tan45(case, origin.replications, origin))


def origins(session: Session, usual: Requirement) -> Callable[[Case], Requirement]:
    """What a later case starts from. One that the study has solved starts as it did then, for the same answer."""
    steps = session.ledger.record(Parametric)
    earlier = steps.start, *(step.requirement for step in steps.steps), usual
    solved = {found.case_digest: found for found in earlier if found.method == "tan45"}
    return lambda case: solved.get(case.digest, usual)


def years_replications(session: Session) -> tuple[int, list[str], Requirement | None]:
    """Policy 5, 3.8: the rule is applied once, to last year's case, and its number serves every case.

    It holds for the anchor, and for the points that the anchor rests on. Also returns the anchor, if it was found.
    """
    study, maximum, near = session.study, session.request.max_replications, None
    if study.replications:
        count, notices = (
            study.replications,
            [f"The {study.replications:,} replications were given, not found by the rule."],
        )
    else:
        case = study.last_year.case
        near = session.solver.by_method(case, Method(), own_perfect_mw(case), min(FIRST_REPLICATIONS, maximum))
        found = session.solver.converged(case, near, maximum)
        count, notices = found.indices.replications, [f"Last year's case, at its anchor. {found.convergence.message}"]
        if near.curves and (more := session.solver.replications_for_knees(case, near.curves, count, maximum)) > count:
            count, limit = more, ", the maximum" * (more == maximum)
            notices.append(
                f"The points near the knees of its curves need more, with {SPARE_SHARE:.0%} of their error to spare."
                f" So every case has {count:,}{limit}."
            )
    if study.last_year.replications not in (None, count):
        before = study.last_year.replications
        notices.append(f"Notice: the number of replications has changed from last year's {before:,} to {count:,}.")
    return count, notices, near


def own_perfect_mw(case: Case) -> dict[str, float]:
    return {row.zone: row.perfect_mw for row in case.zones if row.zone in case.study_zones}


def convergence_cautions(session: Session, case: Case, found: Requirement) -> tuple[str, ...]:
    """Nothing if LOLE at the anchor has converged. Otherwise the rule goes on, to say how many it would take."""
    if found.convergence.status == "converged":
        return ()
    further = session.solver.converged(case, found, session.request.max_replications)
    if further.convergence.status == "converged" and (count := further.indices.replications) > found.replications:
        advice = f"It converges at {count:,}: to use that all year, put replications = {count} in the study file."
    elif further.convergence.status == "not_converged":
        advice = f"It needs more than the maximum of {session.request.max_replications:,}: raise --max-replications."
    else:
        advice = f"By the convergence rule: {further.convergence.message}"
    return (f"{found.convergence.message.replace(' asked for', ' of this study')} {advice}",)


def write_case_to_store(session: Session, case: Case, role: str) -> tuple[str, dict[str, str]]:
    """An ordinary case's folder, and its files' hashes. It is named by its content, so a rewrite changes nothing."""
    name = f"{session.study.name}: {role} case"
    named = replace(case, settings=case.settings.model_copy(update={"name": name}))
    store, folder = session.ledger.store, f"{session.ledger.folder}/{role}-case-{named.digest[:12]}"
    files = {f"{folder}/{file}": text.encode() for file, text in case_files(named).items()}
    for path, data in files.items():
        if store.read(path) != data:
            store.overwrite(path, data)
    return folder, {path: hashlib.sha256(data).hexdigest() for path, data in files.items()}


def conclude(session: Session, record: object) -> None:
    """Keeps a stage's record, and shows its key table in Prefect."""
    session.keep(record)
    told = remarks(record)
    cautions = [remark for remark in told if remark.startswith(CAUTION)]
    for remark in told:
        get_run_logger().log(WARNING if remark in cautions else INFO, "%s", remark)
    publish(session, STAGE_OF[type(record)], key_table(record), cautions)


def publish(session: Session, stage: str, table: Table, cautions: Sequence[str] = ()) -> None:
    if not session.is_replay:
        rows = [dict(zip(table.headings, row, strict=True)) for row in table.shown()]
        publish_table(rows, f"study-{stage.replace('_', '-')}", "\n\n".join([table.title, *cautions]))
