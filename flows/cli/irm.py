"""`tan45 irm`"""

from contextlib import suppress
from importlib import import_module
from typing import Annotated

from typer import Option

from flows.cli import options, output
from flows.cli.irm_summary import print_summary
from flows.cli.runs import open_store
from reliability_core.methods.convergence import DEFAULT_MAXIMUM
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.methods.unified import checked_margins
from reliability_core.model.problems import InputError

_Margins = Annotated[
    str | None,
    Option(metavar="14,14.5,...", help="The reserve margins to simulate, in percent. By default, around the knee."),
]


def irm(
    case: options.CaseName,
    srm: _Margins = None,
    seed: options.Seed = None,
    replications: options.Replications = None,
    max_replications: options.MaxReplications = DEFAULT_MAXIMUM,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    shard_size: options.ShardSize = None,
    store: options.Store = None,
    by: options.StartedBy = None,
    as_json: options.Json = False,
) -> None:
    """Find the installed reserve margin and the LCRs."""
    from infra.prefect_server import prefect_server
    from infra.retries import Retrier
    from infra.settings import load_settings
    from tasks.cases import read_named_case

    # The flow checks these too, but only after the seconds that Prefect takes to start.
    settings = load_settings(store, workers, scheduler)
    margins = None if srm is None else _parse_margins(srm)
    system, warnings = Retrier(settings.retry_seconds).call(lambda: read_named_case(case), first_contact=True)
    output.complain("warning", warnings)
    CapacityShifts(system)  # refuses a case that the Unified Method cannot shift
    open_store(store).check_writable()

    def load_flow() -> None:
        from tasks.evaluators import prepare_kernels

        import_module("flows.irm")
        prepare_kernels(settings, output.tell, system)

    output.tell("Starting Prefect.")
    with prefect_server(settings, meanwhile=load_flow):
        from flows.irm import NoAnchorError
        from flows.irm import irm as irm_flow
        from reliability_core.simulation.evaluator import DEFAULT_SEED

        failure = None
        try:
            record = irm_flow(
                case=case,
                srm_percent=margins,
                seed=DEFAULT_SEED if seed is None else seed,
                replications=replications,
                max_replications=max_replications,
                workers=workers,
                scheduler=scheduler,
                shard_size=shard_size,
                store=store,
                started_by=by,
            )
        except NoAnchorError as error:
            record, failure = error.record, error
    if as_json:
        output.print_json(record.document)
    else:
        print_summary(record)
    if failure:
        raise failure


def _parse_margins(text: str) -> list[float]:
    with suppress(ValueError):
        return checked_margins([float(part) for part in text.split(",")])
    raise InputError(f"--srm takes different percentages with commas between, such as 14,14.5,15,16, not {text!r}")
