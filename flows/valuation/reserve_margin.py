"""ERCOT's target reserve margin."""

from prefect import flow

from flows.valuation.asking import Document, ask, run_name, with_common_help
from reliability_core.methods.convergence import DEFAULT_MAXIMUM
from reliability_core.methods.valuation.criterion import Metric
from reliability_core.methods.valuation.levers import Method
from reliability_core.simulation.evaluator import DEFAULT_SEED


@flow(name="reserve_margin", flow_run_name=run_name("Reserve margin"), persist_result=False)
@with_common_help
def reserve_margin(
    case: str = "example:new-york-2026",
    metric: Metric = "lolev",
    target: float = 0.1,
    method: Method = "scaling",
    tolerance_mw: float | None = None,
    seed: int = DEFAULT_SEED,
    replications: int | None = None,
    max_replications: int = DEFAULT_MAXIMUM,
    workers: int | None = None,
    scheduler: str | None = None,
    shard_size: int | None = None,
    store: str | None = None,
    started_by: str | None = None,
) -> Document:
    """Scales the fleet until an index meets its target, and gives the reserve margin there.

    Args:
        metric: The index that is held to a level.
        target: The metric's target, for a year.
        method: Scale the conventional units, add perfect capacity, or change the load.
        tolerance_mw: How closely the search closes in. If empty, 0.01% of the peak.
    """
    return ask("reserve_margin", locals())
