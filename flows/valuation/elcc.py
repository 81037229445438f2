"""The effective load carrying capability of a class."""

from prefect import flow

from flows.valuation.asking import Document, ask, run_name, with_common_help
from reliability_core.methods.convergence import DEFAULT_MAXIMUM
from reliability_core.methods.valuation.criterion import Metric
from reliability_core.methods.valuation.levers import Method
from reliability_core.simulation.evaluator import DEFAULT_SEED


@flow(name="elcc", flow_run_name=run_name("ELCC"), persist_result=False)
@with_common_help
def elcc(
    case: str = "example:new-york-2026",
    unit_class: str = "wind",
    metric: Metric = "lolev",
    method: Method = "scaling",
    target: float | None = None,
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
    """Removes a class of units, and finds the capacity that makes up for it.

    Args:
        unit_class: A value of the units' class column.
        metric: The index that is held to a level.
        method: Scale the conventional units, add perfect capacity, or add load.
        target: If given, the case is first brought to this value of the metric.
        tolerance_mw: How closely the search closes in. If empty, 0.01% of the peak or 0.1% of the class.
    """
    return ask("elcc", locals())
