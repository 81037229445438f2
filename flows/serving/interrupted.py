"""A run whose process has gone would show as running for ever. The UI offers Retry only once it has ended."""

from uuid import UUID

from prefect.client.orchestration import PrefectClient, get_client
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import StateType
from prefect.states import Crashed

_MESSAGE = "tan45 serve stopped during this run. Retry goes on from the evaluations that were kept."
_UNDER_WAY = {"type": {"any_": [StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]}}


async def mark_interrupted(deployments: list[UUID]) -> None:
    """Only for when no process is running these deployments. Suspended and scheduled runs are left to wait."""
    async with get_client() as client:
        await _mark(client, deployment_id={"any_": deployments})


async def _mark(client: PrefectClient, **which: object) -> None:
    for run in await client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(which | {"state": _UNDER_WAY})):
        await _mark(client, parent_flow_run_id={"any_": [run.id]})
        steps = TaskRunFilter.model_validate({"flow_run_id": {"any_": [run.id]}, "state": _UNDER_WAY})
        for step in await client.read_task_runs(task_run_filter=steps):
            await client.set_task_run_state(step.id, Crashed(message=_MESSAGE), force=True)
        await client.set_flow_run_state(run.id, Crashed(message=_MESSAGE), force=True)
