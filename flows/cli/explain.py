"""`tan45 explain`"""

from __future__ import annotations

import shlex
from calendar import month_name
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeVar

from flows.cli import options, output, simulating
from flows.cli.summaries import print_convergence, print_thin_rows
from reliability_core.methods.convergence import DEFAULT_MAXIMUM, ReplicationRule
from reliability_core.methods.thin_rows import ThinRows, of_explanation
from reliability_core.simulation.indices import FourIndices
from tasks.documents import provenance

if TYPE_CHECKING:
    from reliability_core.methods.explain import Explanation, Share

K = TypeVar("K")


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
    thin = of_explanation(system, explanation)
    if as_json:
        output.print_json(provenance(system, warnings, evaluator) | explanation.as_document() | {"notes": thin.notes})
        return
    output.say(f"{system.settings.name} (seed {evaluator.seed})", "bold")
    print_convergence(explanation.evaluation.convergence)
    if explanation.worst_events:
        _print_summary(system.settings.study_area, explanation, thin)
    print_thin_rows(thin)
    if explanation.worst_events:
        worst = explanation.worst_events[0]
        choice = [str(worst.replication), "--level", worst.level, "--day", worst.start[:10]]
        command = shlex.join(["tan45", "replay", case, *choice, "--seed", str(evaluator.seed)])
        output.say(f"\nTo see the first of them hour by hour: {command}")


def _print_summary(area: str, explanation: Explanation, thin: ThinRows) -> None:
    indices = explanation.evaluation.indices

    def print_shares(
        heading: str, kind: str, shares: Mapping[K, Share | FourIndices], label: Callable[[K], str] = str
    ) -> None:
        """Rows with no risk are left out."""
        rows = (
            [thin.marked(label(name), kind, name), str(s.lole_days), str(s.lolh_hours), str(s.eue_mwh)]
            for name, s in shares.items()
            if s.lolh_hours.mean > 0
        )
        output.print_table("", [heading, "LOLE, days a year", "LOLH, hours a year", "EUE, MWh a year"], rows)

    print_shares("Study area", "area", {area: indices}, lambda _: "All")
    print_shares("Month", "month", explanation.by_month, lambda month: month_name[month])
    print_shares("Hour beginning", "hour", explanation.by_hour, lambda hour: f"{hour:02}:00")
    print_shares("Load level", "level", explanation.by_level)
    print_shares("Zone", "zone", indices.zones)
    if explanation.binding:
        output.print_table(
            "Limits that bind in loss-of-load hours",
            ["Interface", "Kind", "Direction", "Hours a year", "Share of those hours"],
            (
                [
                    thin.marked(item.name, item.kind, f"{item.name} {item.direction}"),
                    item.kind,
                    item.direction,
                    str(item.hours),
                    f"{item.share_of_loss_hours:.1%}",
                ]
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
