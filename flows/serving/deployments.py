"""One deployment for each flow. They name modules, so a run uses the installed package and fetches no code."""

from typing import Any
from uuid import UUID

from prefect import Flow, get_client
from prefect.client.schemas.actions import DeploymentUpdate
from prefect.deployments.runner import RunnerDeployment
from prefect.runner import Runner
from prefect.types.entrypoint import EntrypointType

from flows.annual_study import STAGES, annual_study
from flows.gads import gads
from flows.irm import irm
from flows.serving.forms import in_words, run_form
from flows.valuation.accreditation import accreditation
from flows.valuation.elcc import elcc
from flows.valuation.interface_value import interface_value
from flows.valuation.least_cost import least_cost
from flows.valuation.reserve_margin import reserve_margin
from flows.valuation.zone_margin import zone_margin
from flows.verify import verify

# The UI sorts them by name.
DEPLOYED: dict[str, Flow[..., Any]] = {
    "Annual study": annual_study,
    "IRM of one case": irm,
    **{f"Stage {number} - {in_words(stage.name)}": stage for number, stage in enumerate(STAGES, 1)},
    "Outage rates from GADS records": gads,
    "Reserve margin by ERCOT's method": reserve_margin,
    "ELCC of a class": elcc,
    "Marginal ELCC by class and zone": accreditation,
    "Margin of each zone": zone_margin,
    "Reliability value of interfaces": interface_value,
    "Least-cost LCRs": least_cost,
    "Verify a run": verify,
}


async def deploy(runner: Runner, label: str) -> list[UUID]:
    """Prefect knows a deployment by its flow and its name, so deploying again replaces it."""
    deployments = []
    async with get_client() as client:
        for title, flow in DEPLOYED.items():
            name = f"{title} ({label})" if label else title
            described = RunnerDeployment.from_flow(
                flow, name, description=_summary(flow), entrypoint_type=EntrypointType.MODULE_PATH
            )
            deployments.append(await runner.aadd_deployment(described))
            form = run_form(flow.parameters.model_dump_for_openapi())
            await client.update_deployment(deployments[-1], DeploymentUpdate(parameter_openapi_schema=form))
    return deployments


def _summary(flow: Flow[..., Any]) -> str:
    return " ".join((flow.description or "").partition("Args:")[0].split())
