"""`tan45 irm`"""

from contextlib import suppress
from typing import Annotated

from typer import Option

from flows.cli import options, output
from flows.cli.irm_summary import print_summary
from flows.cli.one_case import flow_module
from reliability_core.methods.convergence import DEFAULT_MAXIMUM
from reliability_core.methods.no_limits import why_no_curve
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.methods.unified import checked_margins
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError, Problem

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
    margins = None if srm is None else _parse_margins(srm)
    no_curve = None

    def check(system: Case) -> None:
        nonlocal no_curve
        CapacityShifts(system)  # refuses a case that the Unified Method cannot shift
        if no_curve := why_no_curve(system):
            output.complain("warning", [Problem(f"This run will find no IRM. {no_curve}")])

    with flow_module("flows.irm", case, (store, workers, scheduler), check) as module:
        from reliability_core.simulation.evaluator import DEFAULT_SEED

        failure = None
        try:
            record = module.irm(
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
        except module.NoAnchorError as error:
            record, failure = error.record, error
    if as_json:
        output.print_json(record.document)
    else:
        print_summary(record)
    if failure:
        raise InputError(no_curve) if no_curve else failure  # without limits, no other margin would do better


def _parse_margins(text: str) -> list[float]:
    with suppress(ValueError):
        return checked_margins([float(part) for part in text.split(",")])
    raise InputError(f"--srm takes different percentages with commas between, such as 14,14.5,15,16, not {text!r}")
