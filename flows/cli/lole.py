"""`tan45 lole`"""

from typing import Annotated

from typer import Option

from flows.cli import options, output, simulating
from flows.cli.substitutions import print_substitutions
from flows.cli.summaries import print_convergence, print_thin_rows
from reliability_core.methods.controls.evaluation import ReducedEvaluation, evaluate_reduced, require_shared_histories
from reliability_core.methods.convergence import (
    DEFAULT_MAXIMUM,
    Evaluation,
    ReplicationRule,
    WeightedEvaluation,
    evaluate,
)
from reliability_core.methods.thin_rows import ThinRows, of_evaluation
from reliability_core.simulation.indices import INDEX_LABELS, INDEX_NAMES, INDEX_UNITS, Indices
from tasks.documents import provenance, substitutions

_REDUCTION_HELP = "Reach the same standard error on fewer replications, with control variates. Policy 5 has none."


def lole(
    case: options.CaseName,
    seed: options.Seed = None,
    replications: options.Replications = None,
    max_replications: options.MaxReplications = DEFAULT_MAXIMUM,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    shard_size: options.ShardSize = None,
    as_json: options.Json = False,
    variance_reduction: Annotated[bool, Option("--variance-reduction", help=_REDUCTION_HELP)] = False,
) -> None:
    """Simulate a case as it stands, and give its loss-of-load indices."""
    system, warnings = simulating.read(case)
    if variance_reduction:
        require_shared_histories(system)  # before any worker starts
    method = evaluate_reduced if variance_reduction else evaluate
    with simulating.evaluator_for(system, seed, workers, scheduler, shard_size, "evaluate") as (evaluator, begin):
        begin("Loss of load")
        evaluation = method(evaluator, system, ReplicationRule(replications, max_replications))
    thin = of_evaluation(system, evaluation)
    if as_json:
        output.print_json(provenance(system, warnings, evaluator) | evaluation.as_document() | {"notes": thin.notes})
    else:
        output.say(f"{system.settings.name} (seed {evaluator.seed})", "bold")
        print_substitutions(substitutions(system))
        _print_summary(system.settings.study_area, evaluation, thin)
        print_thin_rows(thin)


def _print_summary(area: str, evaluation: Evaluation, thin: ThinRows) -> None:
    indices = evaluation.indices
    print_convergence(evaluation.convergence)
    rows = [[INDEX_LABELS[name], unit, str(getattr(indices, name))] for name, unit in INDEX_UNITS.items()]
    if indices.outage_duration_hours:
        rows.append(["Outage duration", "hours/event", str(indices.outage_duration_hours)])
    headings, plain = [thin.marked(area, "area", area), "Unit", "Mean ± standard error"], ""
    if isinstance(evaluation, ReducedEvaluation):
        reduction = evaluation.variance_reduction
        output.say(reduction.message)
        if reduction.applied:
            headings, plain = [*headings, "Plain"], " (plain)"
            estimates = [*(str(getattr(reduction.plain, name)) for name in INDEX_NAMES), ""]
            rows = [[*row, estimate] for row, estimate in zip(rows, estimates, strict=True)]
    output.print_table("", headings, rows, labels=2)
    if isinstance(evaluation, WeightedEvaluation):
        runs = (
            [
                run.level,
                f"{run.probability:g}",
                f"{run.replications:,}",
                str(run.value),
                "yes" if run.converged else "no",
            ]
            for run in evaluation.scenarios
        )
        output.print_table("By scenario", ["Level", "Probability", "Replications", "LOLE", "Converged"], runs)
    if len(indices.zones) > 1:
        output.print_table(
            f"By zone{plain}",
            ["Zone", *INDEX_LABELS.values()],
            (
                [thin.marked(zone, "zone", zone), *(str(getattr(found, name)) for name in INDEX_LABELS)]
                for zone, found in indices.zones.items()
            ),
        )
    if indices.eop_steps:
        steps = ([str(use.step), thin.marked(use.name, "step", use.step), str(use.days)] for use in indices.eop_steps)
        output.print_table(f"Emergency steps{plain}", ["Step", "Name", "Days a year needed"], steps, labels=2)
    _print_distribution(indices, f"From year to year{plain}")


def _print_distribution(indices: Indices, title: str) -> None:
    years = [indices.distribution[name] for name in INDEX_NAMES]
    rows = [
        ["Years with any", *(f"{100 * year.share_above_zero:.3g}%" for year in years)],
        *([f"Percentile {rank}", *(f"{y.percentiles[rank]:,.12g}" for y in years)] for rank in years[0].percentiles),
        ["Worst year", *(f"{year.highest:,.12g}" for year in years)],
    ]
    units = (INDEX_UNITS[name].removesuffix("/year") for name in INDEX_NAMES)
    output.print_table(title, ["Loss of load", *units], rows)
