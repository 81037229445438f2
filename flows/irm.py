"""The installed reserve margin and locational requirements of one case (Policy 5, 3.4)."""

from dataclasses import asdict

from prefect import flow
from prefect.runtime import deployment, flow_run

from flows.progress import ProgressDisplay
from infra.settings import load_settings
from reliability_core.methods.convergence import DEFAULT_MAXIMUM, ReplicationRule
from reliability_core.methods.results import Curve, Tan45Result
from reliability_core.model.problems import InputError
from reliability_core.simulation.evaluator import DEFAULT_SEED
from tasks.artifacts import ProgressArtifact
from tasks.documents import provenance
from tasks.irm_record import IrmRecord
from tasks.runs.run import Run, starter
from tasks.snapshots import keep_case
from tasks.steps import anchor_curves, draw_curves, log_record, read_case, record_run


class NoAnchorError(InputError):
    """The curves were drawn and recorded, but they give no IRM."""

    record: IrmRecord

    def __reduce__(self) -> tuple[type[InputError], tuple[object, ...]]:
        # Prefect pickles a failed flow's exception whatever `persist_result` says. Results belong in the store alone.
        return InputError, (self.problems,)


def _run_name() -> str:
    case = str(flow_run.parameters["case"]).replace("\\", "/").rstrip("/").rpartition("/")[2]
    return f"IRM of {case}"


@flow(name="irm", flow_run_name=_run_name, persist_result=False)
def irm(
    case: str = "example:new-york-2026",
    srm_percent: list[float] | None = None,
    seed: int = DEFAULT_SEED,
    replications: int | None = None,
    max_replications: int = DEFAULT_MAXIMUM,
    workers: int | None = None,
    scheduler: str | None = None,
    shard_size: int | None = None,
    store: str | None = None,
    started_by: str | None = None,
) -> IrmRecord:
    """Draws the LCR-IRM curves by the Unified Method, anchors them by Tan 45, and records the result.

    Args:
        case: A case's folder or workbook, an s3:// URL, or example:NAME.
        srm_percent: The statewide reserve margins to simulate. If empty, they are placed around the knee.
        seed: The seed of every outage history.
        replications: A fixed number of replications. If empty, the convergence rule decides.
        max_replications: Where the convergence rule stops.
        workers: The number of local Dask workers. 0 simulates in the flow's own process.
        scheduler: The address of a Dask scheduler, in place of local workers.
        shard_size: The replications in each Dask task. It never changes a result.
        store: The folder or s3:// URL that results go to.
        started_by: Your name, which the run's record keeps as declared.
    """
    settings = load_settings(store, workers, scheduler)
    rule = ReplicationRule(replications, max_replications)
    request = {"case": case, "srm_percent": srm_percent, "replications": asdict(rule), "prefect_run_id": flow_run.id}
    with ProgressDisplay() as display:
        run = Run("irm", settings, display.say)
        system, warnings = run.reading(lambda: read_case(case))
        run.store.check_writable()
        start = {
            "flow": "irm",
            "subject": system.settings.name,
            "prefect_run_id": flow_run.id,
            "started_by": starter(started_by, settings, is_deployed=bool(deployment.id)),
            "request": request,
            "inputs": {"cases": {"case": keep_case(run.store, system)}},
        }

        def record(curve: Curve, outcome: Tan45Result | str) -> IrmRecord:
            heading = provenance(system, warnings, run.bench) | {"evaluations": dict(run.answers.counts)}
            return record_run(run, heading | {"request": request}, system, curve, outcome)

        with run.simulating(seed, shard_size, display.advance), run.recorded(start):
            progress = ProgressArtifact("Steps", 2)
            curve = draw_curves(run.answers, system, rule, srm_percent or None, display.begin)  # Appendix A
            progress.reach(1)
            try:
                result = anchor_curves(run.answers, system, curve, rule, display.begin)  # Appendix B
            except InputError as error:
                # The curves show which margins to try next.
                raise _no_anchor(error, record(curve, str(error))) from error
            kept = record(result.curve, result)
            progress.reach(2)
        log_record(run)
        return kept


def _no_anchor(cause: InputError, record: IrmRecord) -> NoAnchorError:
    margins = [f"{margin.srm_percent:g}% is not achievable: {margin.reason}" for margin in record.curve.unachievable]
    files = record.document["files"]
    where = f"The curve table is in {files['curve']}", f"The plot is in {files['plot']}"
    error = NoAnchorError("\n".join([str(cause), *margins, *where]))
    error.record = record
    return error
