"""The installed reserve margin and locational requirements of one case (Policy 5, 3.4)."""

from dataclasses import asdict

from prefect import flow
from prefect.runtime import flow_run

from flows.progress import ProgressDisplay
from infra.settings import load_settings
from infra.store import Store, new_run_id
from reliability_core.methods.convergence import DEFAULT_MAXIMUM, ReplicationRule
from reliability_core.methods.results import Curve, Tan45Result
from reliability_core.model.problems import InputError
from reliability_core.simulation.evaluator import DEFAULT_SEED
from tasks.documents import provenance
from tasks.evaluators import open_evaluator
from tasks.irm_record import IrmRecord
from tasks.steps import anchor_curves, draw_curves, read_case, record_run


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
    case: str = "example:new-york",
    srm_percent: list[float] | None = None,
    seed: int = DEFAULT_SEED,
    replications: int | None = None,
    max_replications: int = DEFAULT_MAXIMUM,
    workers: int | None = None,
    scheduler: str | None = None,
    shard_size: int | None = None,
    store: str | None = None,
) -> IrmRecord:
    """Draws the LCR-IRM curves by the Unified Method, anchors them by Tan 45, and records the result.

    Args:
        case: A case's folder, an s3:// URL, or example:NAME.
        srm_percent: The statewide reserve margins to simulate. If empty, they are placed around the knee.
        seed: The seed of every outage history.
        replications: A fixed number of replications. If empty, the convergence rule decides.
        max_replications: Where the convergence rule stops.
        workers: The number of local Dask workers. 0 simulates in the flow's own process.
        scheduler: The address of a Dask scheduler, in place of local workers.
        shard_size: The replications in each Dask task. It never changes a result.
        store: The folder or s3:// URL that results go to.
    """
    settings = load_settings(store, workers, scheduler)
    rule = ReplicationRule(replications, max_replications)
    system, warnings = read_case(case)
    run_id, results = new_run_id("irm"), Store(settings.store)
    results.check_writable()
    request = {"case": case, "srm_percent": srm_percent, "replications": asdict(rule), "prefect_run_id": flow_run.id}

    with (
        ProgressDisplay() as display,
        open_evaluator(settings, seed, shard_size, display.advance, display.say, system) as evaluator,
    ):

        def record(curve: Curve, outcome: Tan45Result | str) -> IrmRecord:
            heading = provenance(system, warnings, evaluator) | {"request": request}
            return record_run(results, run_id, heading, system, curve, outcome)

        curve = draw_curves(evaluator, system, rule, srm_percent or None, display.begin)  # Appendix A
        try:
            result = anchor_curves(evaluator, system, curve, rule, display.begin)  # Appendix B
        except Exception as error:
            # The curves took most of the time, and they show which margins to try next.
            kept = record(curve, str(error))
            if isinstance(error, InputError):
                raise _no_anchor(error, kept) from error
            display.say(_where(kept))
            raise
        return record(result.curve, result)


def _where(record: IrmRecord) -> str:
    files = record.document["files"]
    return f"The curve table is in {files['curve']}\nThe plot is in {files['plot']}"


def _no_anchor(cause: InputError, record: IrmRecord) -> NoAnchorError:
    margins = [f"{margin.srm_percent:g}% is not achievable: {margin.reason}" for margin in record.curve.unachievable]
    error = NoAnchorError("\n".join([str(cause), *margins, _where(record)]))
    error.record = record
    return error
