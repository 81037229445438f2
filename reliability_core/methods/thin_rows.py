"""The rows of a table of indices that rest on too few events for their standard errors to be trusted."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from reliability_core.methods.controls.evaluation import ReducedEvaluation
from reliability_core.methods.convergence import Evaluation, WeightedEvaluation
from reliability_core.methods.events import Events, is_random, too_few_note
from reliability_core.model.case import Case
from reliability_core.model.loads import season_levels
from reliability_core.model.rows import SEASONS
from reliability_core.simulation.indices import FourIndices
from reliability_core.simulation.scenarios import ALL_LEVELS, Scenario

if TYPE_CHECKING:
    from reliability_core.methods.areas import AreaReliability
    from reliability_core.methods.explain import Explanation, Share

_DOUBT = "The truth may lie many standard errors away, and a 0 means only that none was seen."


@dataclass(frozen=True)
class ThinRows:
    """By kind and name, such as ("zone", "J"). The study area's own kind is "area"."""

    rows: dict[tuple[str, str], Events]

    @classmethod
    def among(cls, case: Case, rows: Mapping[tuple[str, str], Events]) -> ThinRows:
        return cls({key: events for key, events in rows.items() if events.are_too_few} if is_random(case) else {})

    def marked(self, label: str, kind: str, name: object) -> str:
        return f"{label} *" if (kind, str(name)) in self.rows else label

    @property
    def notes(self) -> list[str]:
        """One at most. If the whole is thin, its parts go without saying."""
        whole = {key: events for key, events in self.rows.items() if key[0] == "area"}
        few = {" ".join(key): events for key, events in (whole or self.rows).items()}
        return [too_few_note("a standard error", few, _DOUBT)] if few else []


def of_evaluation(case: Case, found: Evaluation) -> ThinRows:
    indices = found.indices
    plan = {ALL_LEVELS: indices.replications}
    if isinstance(found, WeightedEvaluation):
        plan = {Scenario(run.level, run.probability): run.replications for run in found.scenarios}
    # Control variates narrow the error, but add no events.
    whole = found.variance_reduction.plain if isinstance(found, ReducedEvaluation) else indices
    rows = {("area", case.settings.study_area): _fewest(case, plan, whole)}
    if len(indices.zones) > 1:
        rows |= {("zone", zone): _fewest(case, plan, own) for zone, own in indices.zones.items()}
    rows |= {("step", str(use.step)): Events.of(case, plan, use.days) for use in indices.eop_steps}
    return ThinRows.among(case, rows)


def of_explanation(case: Case, found: Explanation) -> ThinRows:
    """Months, hours and levels with no loss are not shown, and so not named."""
    plan = {ALL_LEVELS: found.evaluation.indices.replications}
    rows = {key: events for key, events in of_evaluation(case, found.evaluation).rows.items() if key[0] != "step"}
    for kind, shares in (("month", found.by_month), ("hour", found.by_hour)):
        rows |= {(kind, str(name)): _fewest(case, plan, own) for name, own in shares.items() if own.lolh_hours.mean}
    for name, own in found.by_level.items():
        if own.lolh_hours.mean:  # a level's events all have its own weight
            chance = max(row.probability for s in SEASONS for row in season_levels(case, s) if row.level == name)
            rows["level", name] = _fewest(case, {Scenario(name, chance): plan[ALL_LEVELS]}, own)
    for one in found.binding:
        rows[one.kind, f"{one.name} {one.direction}"] = Events.of(case, plan, one.hours)
    return ThinRows.among(case, rows)


def of_areas(case: Case, tables: Mapping[str, Mapping[str, AreaReliability]]) -> ThinRows:
    """`tables` are by a word for when each was measured, if there is more than one."""
    rows = {
        (area, f"{how} {when}".strip()): Events.of(case, {ALL_LEVELS: lole.replications}, lole.days)
        for when, areas in tables.items()
        for area, found in areas.items()
        for how, lole in (("isolated", found.isolated), ("interconnected", found.interconnected))
    }
    return ThinRows.among(case, rows)


def _fewest(case: Case, plan: Mapping[Scenario, int], found: FourIndices | Share) -> Events:
    """By whichever index has fewest. An hour of the day can have losses, and yet never be a day's first."""
    hours, energy = found.lolh_hours, found.eue_mwh
    each = [Events.of(case, plan, hours), Events.of(case, plan, energy, energy.mean / hours.mean if hours.mean else 1)]
    each += [Events.of(case, plan, found.lole_days)] * isinstance(found, FourIndices)
    return min(each, key=lambda events: events.count)
