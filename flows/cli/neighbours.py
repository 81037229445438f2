"""`tan45 neighbours`"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Option

from flows.cli import options, output, simulating
from infra.locations import locate
from reliability_core.methods.areas import AreaLole, AreaReliability, assess_areas
from reliability_core.methods.convergence import DEFAULT_MAXIMUM, ReplicationRule
from reliability_core.methods.neighbours import Adjustment, adjust_neighbours
from reliability_core.methods.thin_rows import of_areas
from reliability_core.model.problems import InputError
from tasks.documents import provenance

_CONDITIONS = {"margin": "required margin", "isolated": "isolated LOLE", "criterion": "LOLE criterion", None: "none"}


def neighbours(
    case: options.CaseName,
    adjust: Annotated[bool, Option("--adjust", help="Adjust the outside areas as Policy 5, 3.5.6 asks.")] = False,
    out: Annotated[
        str | None, Option(metavar="FOLDER", help="A new or empty local folder for the adjusted case.")
    ] = None,
    seed: options.Seed = None,
    replications: options.Replications = None,
    max_replications: options.MaxReplications = DEFAULT_MAXIMUM,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    shard_size: options.ShardSize = None,
    as_json: options.Json = False,
) -> None:
    """Give each area's isolated and interconnected LOLE, or adjust the outside areas."""
    from reliability_core.inputs.case_writer import write_case

    folder, rule = _destination(adjust, out), ReplicationRule(replications, max_replications)
    system, warnings = simulating.read(case)
    with simulating.evaluator_for(system, seed, workers, scheduler, shard_size, "evaluate") as (evaluator, begin):
        adjustment = adjust_neighbours(evaluator, system, rule, begin) if adjust else None
        areas = adjustment.before if adjustment else assess_areas(evaluator, system, rule, begin)
    notes = of_areas(system, {"as found": areas, "as adjusted": adjustment.after} if adjustment else {"": areas}).notes
    document = provenance(system, warnings, evaluator) | {"notes": notes}
    if adjustment and folder:
        write_case(adjustment.case, folder)
        document |= adjustment.as_document() | {"folder": str(folder), "adjusted_digest": adjustment.case.digest}
    else:
        document["areas"] = {area: asdict(found) for area, found in areas.items()}
    if as_json:
        output.print_json(document)
        return
    output.say(f"{system.settings.name} (seed {evaluator.seed})", "bold")
    _print_areas("As found", areas)
    if adjustment:
        _print_adjustment(adjustment)
        output.say(f"\nThe adjusted case is in {folder}")
    output.print_list("Notes", notes)


def _destination(adjust: bool, out: str | None) -> Path | None:
    """Checked first, so that a long search is not lost for want of a folder."""
    if adjust != (out is not None):
        raise InputError("--adjust and --out FOLDER go together: the adjusted case is written to that folder")
    if out is None:
        return None
    folder = locate(out)
    if not isinstance(folder, Path):
        raise InputError(f"--out must be a local folder, not {folder}")
    try:
        if folder.exists() and any(folder.iterdir()):
            raise InputError(f"--out {folder} is not empty; choose a new folder, so that nothing is overwritten")
    except OSError as error:
        raise InputError(f"--out {folder} cannot be used: {error.strerror}") from error
    return folder


def _print_areas(title: str, areas: dict[str, AreaReliability]) -> None:
    def cells(lole: AreaLole) -> tuple[str, str]:
        return f"{lole.days}{'' if lole.converged else ' *'}", f"{lole.replications:,}"

    output.print_table(
        f"{title}: LOLE in days a year",
        ["Area", "Isolated", "Replications", "Interconnected", "Replications", "Margin %"],
        (
            [area, *cells(found.isolated), *cells(found.interconnected), _number(found.margin_percent, ".2f")]
            for area, found in areas.items()
        ),
    )
    if not all(found.isolated.converged and found.interconnected.converged for found in areas.values()):
        output.say("* Not converged, or no loss of load was seen.")


def _number(value: float | None, form: str) -> str:
    return "none" if value is None else format(value, form)


def _print_adjustment(adjustment: Adjustment) -> None:
    changes = adjustment.changes.items()
    moves = [[area, *map(str, asdict(day).values())] for area, change in changes for day in change.days_moved]
    if moves:
        output.print_table("Summer days moved", ["Area", "Shape", "Rank", "From", "To"], moves, labels=5)
    steps = (
        f"{area}, step {step.step}, {step.name} in {step.zone}: {'kept' if step.kept else 'dropped'}, as {step.reason}"
        for area, change in changes
        for step in change.steps
    )
    output.print_list("Emergency steps", list(steps))
    removals = (
        [
            area,
            _CONDITIONS[c.bound_by],
            f"{c.removed_mw:,}",
            f"{c.criterion_days:g}",
            _number(c.required_margin_percent, "g"),
        ]
        for area, c in changes
    )
    output.print_table("Capacity removed", ["Area", "Bound by", "MW", "Criterion", "Required margin %"], removals, 2)
    _print_areas("Adjusted", adjustment.after)
    if not adjustment.settled:
        output.say("The removals did not settle, so some may be more than is needed.", "bold red")
    unmet = [f"{area}'s {_CONDITIONS[condition]}" for area, change in changes for condition in change.unmet]
    if unmet:
        output.say(f"Not met in the final simulation: {', '.join(unmet)}.", "bold red")
    else:
        output.say("Every condition holds in the final simulation.", "bold green")
