"""The least-cost LCRs at a given IRM."""

from functools import partial

from prefect import flow

from flows.valuation.asking import Document, ask, run_name, with_common_help
from reliability_core.methods.convergence import DEFAULT_MAXIMUM
from reliability_core.simulation.evaluator import DEFAULT_SEED
from tasks.valuation.costs import read_and_keep_costs


@flow(name="least_cost", flow_run_name=run_name("Least-cost LCRs"), persist_result=False)
@with_common_help
def least_cost(
    case: str,
    irm_percent: float,
    costs: str,
    tolerance_mw: float | None = None,
    reading: list[str] | None = None,
    seed: int = DEFAULT_SEED,
    replications: int | None = None,
    max_replications: int = DEFAULT_MAXIMUM,
    workers: int | None = None,
    scheduler: str | None = None,
    shard_size: int | None = None,
    store: str | None = None,
    started_by: str | None = None,
) -> Document:
    """Finds the cheapest LCRs that meet the criterion at a given IRM.

    Args:
        irm_percent: The installed reserve margin.
        costs: A table of locality, lcr_percent, price_per_kw_year and floor_percent.
        reading: What the table leaves in doubt, each as KEY=VALUE, such as decimal=comma.
        tolerance_mw: How closely the search closes in. If empty, a small share of the peak.
    """
    return ask("least_cost", locals(), partial(read_and_keep_costs, costs, reading))
