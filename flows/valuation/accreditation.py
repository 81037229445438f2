"""Accreditation factors by class and zone."""

from prefect import flow

from flows.valuation.asking import Document, ask, run_name, with_common_help
from reliability_core.methods.convergence import DEFAULT_MAXIMUM
from reliability_core.methods.valuation.criterion import Metric
from reliability_core.methods.valuation.increments import DEFAULT_EFFICIENCY
from reliability_core.simulation.evaluator import DEFAULT_SEED


@flow(name="accreditation", flow_run_name=run_name("Accreditation"), persist_result=False)
@with_common_help
def accreditation(
    case: str = "example:new-york-2026",
    classes: list[str] | None = None,
    zones: list[str] | None = None,
    metric: Metric = "lole_days",
    target: float | None = None,
    increment_mw: float | None = None,
    storage_efficiency: float = DEFAULT_EFFICIENCY,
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
    """Gives the marginal ELCC of classes in zones, against perfect capacity there.

    Args:
        classes: Classes of the case, perfect, or storage such as storage:4h. If empty, all, and 2 to 8 hours.
        zones: If empty, every zone of the study area.
        metric: The index that is held to a level.
        target: If given, the conventional units are first scaled until the metric is this.
        increment_mw: The size of each addition. If empty, 100 MW, or 2% of the peak if that is less.
        storage_efficiency: The round-trip efficiency of storage that is named by its hours.
        tolerance_mw: How closely the search closes in. If empty, 0.5% of the increment.
    """
    return ask("accreditation", locals())
