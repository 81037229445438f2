"""Each zone's distance from the criterion."""

from prefect import flow

from flows.valuation.asking import Document, ask, run_name, with_common_help
from reliability_core.methods.convergence import DEFAULT_MAXIMUM
from reliability_core.methods.valuation.criterion import Metric
from reliability_core.simulation.evaluator import DEFAULT_SEED


@flow(name="zone_margin", flow_run_name=run_name("Zones' margins"), persist_result=False)
@with_common_help
def zone_margin(
    case: str = "example:new-york-2026",
    zones: list[str] | None = None,
    metric: Metric = "lole_days",
    target: float = 0.1,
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
    """Finds the perfect capacity that each zone can lose, or must gain, to reach the criterion.

    Args:
        zones: If empty, every zone of the study area.
        metric: The index that is held to a level.
        target: The metric's target, for a year.
        tolerance_mw: How closely the search closes in. If empty, 0.01% of the peak.
    """
    return ask("zone_margin", locals())
