"""`tan45 explain`"""

from __future__ import annotations

import shlex
from calendar import month_name
from collections.abc import Iterable
from typing import TYPE_CHECKING

from flows.cli import options, output, simulating
from flows.cli.summaries import print_convergence
from reliability_core.methods.convergence import DEFAULT_MAXIMUM, ReplicationRule
from reliability_core.simulation.indices import FourIndices
from tasks.documents import provenance

if TYPE_CHECKING:
    from reliability_core.methods.explain import Explanation, Share


def explain(
    case: options.CaseName,
    seed: options.Seed = None,
    replications: options.Replications = None,
    max_replications: options.MaxReplications = DEFAULT_MAXIMUM,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    shard_size: options.ShardSize = None,
    as_json: options.Json = False,
) -> None:
    """Show where a case's risk lies: by month, hour, level and zone, the limits that bind, and the worst events."""
    system, warnings = simulating.read(case)
    from reliability_core.methods.explain import explain

    with simulating.evaluator_for(system, seed, workers, scheduler, shard_size, "explain") as (evaluator, begin):
        begin("Loss of load, hour by hour")
        explanation = explain(evaluator, system, ReplicationRule(replications, max_replications))
    if as_json:
        output.print_json(provenance(system, warnings, evaluator) | explanation.as_document())
        return
    output.say(f"{system.settings.name} (seed {evaluator.seed})", "bold")
    print_convergence(explanation.evaluation.convergence)
    if explanation.worst_events:
        _print_summary(explanation)
        worst = explanation.worst_events[0]
        choice = [str(worst.replication), "--level", worst.level, "--day", worst.start[:10]]
        command = shlex.join(["tan45", "replay", case, *choice, "--seed", str(evaluator.seed)])
        output.say(f"\nTo see the first of them hour by hour: {command}")


def _print_summary(explanation: Explanation) -> None:
    indices = explanation.evaluation.indices
    _print_shares("Study area", [("All", indices)])
    _print_shares("Month", ((month_name[month], share) for month, share in explanation.by_month.items()))
    _print_shares("Hour beginning", ((f"{hour:02}:00", share) for hour, share in explanation.by_hour.items()))
    _print_shares("Load level", explanation.by_level.items())
    _print_shares("Zone", indices.zones.items())
    if explanation.binding:
        output.print_table(
            "Limits that bind in loss-of-load hours",
            ["Interface", "Kind", "Direction", "Hours a year", "Share of those hours"],
            (
                [item.name, item.kind, item.direction, str(item.hours), f"{item.share_of_loss_hours:.1%}"]
                for item in explanation.binding
            ),
            labels=3,
        )
    output.print_table(
        "Worst events",
        ["Start", "Level", "Replication", "Level's probability", "Hours", "Unserved MWh", "Deepest MW"],
        (
            [e.start, e.level, str(e.replication), f"{e.level_probability:g}", str(e.hours)]
            + [f"{amount:,.0f}" for amount in (e.unserved_mwh, e.deepest_mw)]
            for e in explanation.worst_events
        ),
        labels=2,
    )


def _print_shares(heading: str, shares: Iterable[tuple[str, Share | FourIndices]]) -> None:
    """Rows with no risk are left out."""
    rows = ([name, str(s.lole_days), str(s.lolh_hours), str(s.eue_mwh)] for name, s in shares if s.lolh_hours.mean > 0)
    output.print_table("", [heading, "LOLE, days a year", "LOLH, hours a year", "EUE, MWh a year"], rows)
