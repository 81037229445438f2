"""Whether a run's files are as it left them, and whether its result comes out the same again (Policy 5, 3.2)."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from tempfile import TemporaryDirectory
from typing import Any

from prefect import flow
from prefect.runtime import flow_run

from flows.annual_study import STAGES
from flows.gate_forms import wait_for_turn
from flows.progress import ProgressDisplay
from flows.study_flow import inside, using
from infra.retries import Retrier
from infra.sealed import DamagedError
from infra.settings import load_settings
from infra.store import Store
from reliability_core.identifier.engine import ENGINE_FINGERPRINT
from reliability_core.inputs.reading_keys import readings_from_options
from reliability_core.inputs.source import FileInMemory
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.model.problems import InputError
from tasks.documents import as_json
from tasks.irm_record import HEADING_KEYS, findings_of
from tasks.outage_rates import choices_of, rate_units
from tasks.runs.comparison import NoResultError, figures, result_of, side_by_side
from tasks.runs.history import RunRecord, read_run
from tasks.runs.integrity import altered_files
from tasks.runs.run import Run
from tasks.runs.verdict import NOT_COMPARED, compare, in_a_phrase, is_verified
from tasks.snapshots import kept_case, kept_file
from tasks.steps import anchor_curves, draw_curves, publish_table
from tasks.study.gates import AwaitingDecision
from tasks.study.records import STAGE_OF
from tasks.study.replay import study_of, used_starts
from tasks.study.session import Request, open_session
from tasks.valuation.questions import QUESTIONS
from tasks.valuation.record import search

Document = dict[str, Any]


@flow(name="verify", flow_run_name=lambda: f"Verification of {flow_run.parameters['run_id']}", persist_result=False)
def verify(
    run_id: str = "latest",
    workers: int | None = None,
    scheduler: str | None = None,
    shard_size: int | None = None,
    store: str | None = None,
) -> Document:
    """Checks a run's record and files, and computes its result again from its snapshot. It writes nothing to the store.

    Args:
        run_id: The run, as `tan45 runs` lists it, or latest for the last that finished.
        workers: The number of local Dask workers. 0 simulates in the flow's own process.
        scheduler: The address of a Dask scheduler, in place of local workers.
        shard_size: The replications in each Dask task. It never changes a result.
        store: The folder or s3:// URL that holds the run.
    """
    settings = load_settings(store, workers, scheduler)
    kept = Store(settings.store, Retrier(settings.retry_seconds))
    record = read_run(kept, run_id)
    altered = altered_files(kept, record)
    place = Request(workers=workers, scheduler=scheduler, shard_size=shard_size, store=store)
    recorded, again, obstacle = Document(), Document(), None
    engines = {str(note["engine"]) for kind in ("start", "stage", "neighbours") for note in record.of_kind(kind)}
    is_same_engine = engines <= {ENGINE_FINGERPRINT}
    try:
        with _scratch() as (scratch, display):
            if not record.start:
                raise NoResultError("the start of its record cannot be read")
            replays: dict[str, Callable[..., tuple[Document, Document]]] = {"irm": _replay_irm, "gads": _replay_gads}
            replays |= dict.fromkeys(QUESTIONS, _replay_question)
            replay = replays.get(record.start["flow"], _replay_study)
            recorded, again = replay(kept, record, place, scratch, display)
    except (DamagedError, NoResultError, AwaitingDecision) as error:
        obstacle = str(error)
    except InputError as error:
        if is_same_engine and not altered:  # then the fault is in the options
            raise
        obstacle = str(error)
    compared = NOT_COMPARED if obstacle else compare(recorded, again, is_same_engine=is_same_engine)
    benchmark = [] if obstacle else side_by_side(figures(recorded), figures(again))
    verdict = {
        "run_id": record.run_id,
        "outcome": record.outcome,
        "stages": list(again.get("stages", ())),
        "identical": bool(compared["same_result"]) and not altered,
        **compared,
        "not_recomputed": obstacle,
        "altered": list(map(asdict, altered)),
        "head": record.entries[-1].sha256 if record.entries else None,
        "engine": {"recorded": sorted(engines), "now": ENGINE_FINGERPRINT, "same": is_same_engine},
        "benchmark": benchmark,
    }
    verdict["verified"] = is_verified(verdict)
    answer = in_a_phrase(verdict)
    publish_table(
        [*({"figure": str(problem)} for problem in altered), *benchmark], "verification", f"{record.run_id}: {answer}"
    )
    return verdict


@contextmanager
def _scratch() -> Iterator[tuple[str, ProgressDisplay]]:
    """An empty store, so that nothing is answered from the one being checked."""
    with TemporaryDirectory(prefix="tan45-verify-") as folder, ProgressDisplay() as display:
        yield folder, display


def _replay_irm(
    kept: Store, record: RunRecord, place: Request, scratch: str, display: ProgressDisplay
) -> tuple[Document, Document]:
    start, recorded = record.start, result_of(kept, record)
    case, request = kept_case(kept, start["inputs"]["cases"]["case"]), start["request"]
    rule = ReplicationRule(**request["replications"])
    run = Run("irm", load_settings(place.store, place.workers, place.scheduler), display.say, scratch)
    with run.simulating(start["seed"], place.shard_size, display.advance):
        curve = draw_curves(run.answers, case, rule, request["srm_percent"] or None, display.begin)
        try:
            result = anchor_curves(run.answers, case, curve, rule, display.begin)
            again = findings_of(result.curve, result)
        except InputError as error:
            again = findings_of(curve, str(error))
    return _findings(recorded), again


def _replay_question(
    kept: Store, record: RunRecord, place: Request, scratch: str, display: ProgressDisplay
) -> tuple[Document, Document]:
    start, recorded, name = record.start, result_of(kept, record), record.start["flow"]
    case, request = kept_case(kept, start["inputs"]["cases"]["case"]), start["request"]
    run = Run(name, load_settings(place.store, place.workers, place.scheduler), display.say, scratch)
    with run.simulating(start["seed"], place.shard_size, display.advance):
        found = search(run, name, case, request["terms"], ReplicationRule(**request["replications"]), display.begin)
    return _findings(recorded), {"question": name} | as_json(found)


def _findings(result: Document) -> Document:
    return {key: value for key, value in result.items() if key not in HEADING_KEYS}


def _replay_gads(kept: Store, record: RunRecord, *_: object) -> tuple[Document, Document]:
    request, inputs = record.start["request"], record.start["inputs"]
    paths = request["paths"]
    readings = readings_from_options(request.get("reading"), paths.values())
    files = {
        role: FileInMemory(paths[role], kept_file(kept, key), readings.of(paths[role]))
        for role, key in inputs["files"].items()
    }
    case = kept_case(kept, inputs["cases"]["case"]) if inputs["cases"] else None
    again, _texts = rate_units(files, choices_of(request["choices"]), request["proxy"], case)
    recorded = result_of(kept, record)
    return {key: value for key, value in recorded.items() if key in again or key not in HEADING_KEYS}, again


def _replay_study(
    kept: Store, record: RunRecord, place: Request, scratch: str, display: ProgressDisplay
) -> tuple[Document, Document]:
    stages, asked = result_of(kept, record)["stages"], record.start["request"]
    request = replace(place, study=asked["study"], max_replications=asked["max_replications"])
    loaded = study_of(kept, record, stages)
    with open_session(request, display, (loaded, scratch)) as session, using(session), inside():
        for stage in (stage for stage in STAGES if stage.name in stages):
            wait_for_turn(session, stage.name)
            session.uses_starts = used_starts(stage.name, stages)
            stage(**asdict(request))
        again = {str(STAGE_OF[type(found)]): as_json(found) for found in session.records}
    return {"stages": {name: stages[name] for name in again}}, {"stages": again}
