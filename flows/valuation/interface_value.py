"""The reliability value of interfaces."""

from prefect import flow

from flows.valuation.asking import Document, ask, run_name, with_common_help
from reliability_core.methods.convergence import DEFAULT_MAXIMUM
from reliability_core.methods.valuation.criterion import Metric
from reliability_core.simulation.evaluator import DEFAULT_SEED


@flow(name="interface_value", flow_run_name=run_name("Interfaces' value"), persist_result=False)
@with_common_help
def interface_value(
    case: str = "example:new-york-2026",
    interfaces: list[str] | None = None,
    metric: Metric = "lole_days",
    target: float | None = None,
    increment_mw: float | None = None,
    seed: int = DEFAULT_SEED,
    replications: int | None = None,
    max_replications: int = DEFAULT_MAXIMUM,
    workers: int | None = None,
    scheduler: str | None = None,
    shard_size: int | None = None,
    store: str | None = None,
    started_by: str | None = None,
) -> Document:
    """Gives the fall in each index for one more MW on each link and group.

    Args:
        interfaces: Links and groups. If empty, all that have a limit.
        metric: The index that ranks them, and that the convergence rule reads.
        target: If given, the conventional units are first scaled until the metric is this.
        increment_mw: How far each limit is raised. If empty, about 0.1% of the peak.
    """
    return ask("interface_value", locals())
