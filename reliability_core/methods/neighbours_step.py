"""The neighbours' adjustment as an edit in a study file (Policy 5, 3.5.6).

A study is checked before anything is simulated, so it is read twice. The first time, the edit is provisional: it
moves the peak days and drops the steps that are certain to go. The second time, it has what the search found.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import AfterValidator, Field

from reliability_core.inputs.source import Source
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.neighbours import NeighbourChange, adjust_neighbours
from reliability_core.methods.peak_days import align_peak_days
from reliability_core.model import limits
from reliability_core.model.case import Case
from reliability_core.model.changes import Edit
from reliability_core.model.changes.base import case_of, draft_of, mistake
from reliability_core.model.draft import Draft
from reliability_core.model.problems import Problem
from reliability_core.model.rows import Row

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator


@dataclass(frozen=True)
class NeighbourFindings:
    """What the search found. Applied to the case with `case_digest`, they give the one with `adjusted_digest`."""

    case_digest: str
    adjusted_digest: str
    changes: dict[str, NeighbourChange]
    replications: int
    settled: bool

    def doubts(self) -> Iterator[str]:
        if not self.settled:
            yield "the removals did not settle, so some may be more than is needed"
        for area, change in self.changes.items():
            yield from (f"the {condition} condition of {area} is not met" for condition in change.unmet)


def find_adjustment(evaluator: Evaluator, case: Case, replications: int | None) -> NeighbourFindings:
    found = adjust_neighbours(evaluator, case, ReplicationRule(replications))
    return NeighbourFindings(case.digest, found.case.digest, found.changes, found.replications, found.settled)


class AdjustNeighbours(Edit):
    findings: NeighbourFindings | None = None

    @property
    def is_provisional(self) -> bool:
        return self.findings is None

    def apply(self, draft: Draft) -> Draft:
        if not draft.outside_zones:
            raise mistake(None, "the case has no outside areas")
        case = case_of(draft)
        aligned = align_peak_days(case)[0]
        if self.findings is None:
            eops = tuple(row for row in case.eops if row.zone in case.study_zones or row.pre_emergency)
            return replace(draft_of(aligned), eops=eops)
        if self.findings.case_digest != case.digest:
            raise mistake(None, "the neighbours' adjustment was found for another case")
        changes = self.findings.changes.values()
        dropped = {(row.step, row.name, row.zone) for change in changes for row in change.steps if not row.kept}
        removed_mw = {zone: mw for change in changes for zone, mw in change.removed_by_zone_mw.items()}
        adjusted = replace(
            aligned, eops=tuple(row for row in case.eops if (row.step, row.name, row.zone) not in dropped)
        ).with_perfect_mw({row.zone: row.perfect_mw - removed_mw.get(row.zone, 0.0) for row in case.zones})
        if adjusted.digest != self.findings.adjusted_digest:
            raise mistake(None, "the recorded adjustment of the neighbours no longer gives the case that it did")
        return draft_of(adjusted)

    def cautions(self, before: Draft, after: Draft) -> Iterator[str]:
        return self.findings.doubts() if self.findings else iter(())

    def describe(self) -> str:
        if self.findings is None:
            return "Adjust the neighbours, by a search that has not been run yet"
        removals = (
            f"{area} loses {change.removed_mw:,} MW" + (f" ({change.bound_by})" if change.bound_by else "")
            for area, change in self.findings.changes.items()
        )
        found = "; ".join([", ".join(removals), *self.findings.doubts()])
        return f"Adjust the neighbours, on {self.findings.replications:,} replications: {found}"


class NeighbourKeys(Row):
    kind: Literal["adjust_neighbours"]
    replications: Annotated[int, Field(strict=True, ge=1), AfterValidator(limits.REPLICATIONS.check)] | None = Field(
        None, description="Those of the search. Absent: the convergence rule fixes them."
    )

    def edit(self, draft: Draft, find_file: Callable[[str], Source]) -> tuple[Edit, list[Problem]]:
        return AdjustNeighbours(), []


def keys_that_search(search: Callable[[Case, int | None], NeighbourFindings]) -> type[NeighbourKeys]:
    """The same keys, for the second reading. `search` is given the case and the replications."""

    class Searching(NeighbourKeys):
        def edit(self, draft: Draft, find_file: Callable[[str], Source]) -> tuple[Edit, list[Problem]]:
            return AdjustNeighbours(findings=search(case_of(draft), self.replications)), []

    return Searching
