"""Adjusts the outside areas so that the study area does not lean on them too much (Policy 5, 3.5.6).

Capacity that one neighbour loses raises the others' LOLE, so they then need to lose less. Each in turn is given the
least removal that suits it, until none moves. A last round only ever removes more, which can undo no one's condition.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from math import ceil
from typing import TYPE_CHECKING, Any, Literal

from reliability_core.methods.areas import (
    AreaReliability,
    assess_area,
    assess_areas,
    capacity_and_peak_mw,
    interconnected_case,
    isolated_case,
    margin_percent,
    measure_lole,
    neighbours_of,
)
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.peak_days import MovedDay, align_peak_days
from reliability_core.methods.removal import least_removal_mw, reaches, with_removal, zone_shares
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Area

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

Condition = Literal["margin", "isolated", "criterion"]
Announce = Callable[[str], None]
_MOST_ROUNDS = 8
_ROUNDING = 1e-6


@dataclass(frozen=True)
class StepDecision:
    step: int
    name: str
    zone: str
    kept: bool
    reason: str


@dataclass(frozen=True)
class NeighbourChange:
    """`bound_by` is the condition that set the removal. `unmet` lists any that the final simulation finds broken."""

    criterion_days: float
    required_margin_percent: float | None
    days_moved: list[MovedDay]
    steps: list[StepDecision]
    removed_mw: int
    removed_by_zone_mw: dict[str, float]
    bound_by: Condition | None
    unmet: list[Condition]


@dataclass(frozen=True)
class Adjustment:
    """`settled` is false if the removals were still moving after the last round, and so may be more than is needed."""

    case: Case
    before: dict[str, AreaReliability]
    after: dict[str, AreaReliability]
    changes: dict[str, NeighbourChange]
    replications: int
    settled: bool

    def as_document(self) -> dict[str, Any]:
        def plain(items: list[tuple[str, Any]]) -> dict[str, Any]:
            return {key: str(value) if key in ("from_day", "to_day") else value for key, value in items}

        tables: dict[str, dict[str, Any]] = {"before": self.before, "after": self.after, "changes": self.changes}
        return {"replications": self.replications, "settled": self.settled} | {
            name: {area: asdict(row, dict_factory=plain) for area, row in rows.items()} for name, rows in tables.items()
        }


def adjust_neighbours(
    evaluator: Evaluator, case: Case, rule: ReplicationRule | None = None, announce: Announce = lambda _: None
) -> Adjustment:
    """Moves their peak days, drops their emergency steps and removes capacity. It never adds any."""
    rule, study_area = rule or ReplicationRule(), case.settings.study_area
    stated = {row.area: row for row in case.areas}
    terms = {area: stated.get(area) or Area(area=area) for area in neighbours_of(case)}
    if not terms:
        raise InputError(f"every zone is in the study area, {study_area!r}, so there is no neighbour to adjust")
    before = assess_areas(evaluator, case, rule, announce)
    aligned, days_moved = align_peak_days(case)
    base, steps = _decide_steps(evaluator, aligned, terms, rule)
    # An area with no load only sells, and has neither a LOLE nor a margin to hold it to.
    loaded = [row for area, row in terms.items() if before[area].margin_percent is not None]
    removals = _Removals(evaluator, base, loaded, before[study_area].isolated.days.mean, announce)
    replications = removals.solve_by_rule(rule)
    adjusted = removals.case()

    announce("Verifying the adjusted case")
    after = {study_area: assess_area(evaluator, adjusted, study_area, rule)}
    after |= {area: assess_area(evaluator, adjusted, area, ReplicationRule(replications)) for area in terms}
    changes = {}
    for area, row in terms.items():
        removed_mw = removals.mw.get(area, 0)
        changes[area] = NeighbourChange(
            criterion_days=row.criterion_days,
            required_margin_percent=row.required_margin_percent,
            days_moved=days_moved[area],
            steps=steps[area],
            removed_mw=removed_mw,
            removed_by_zone_mw={zone: removed_mw * share for zone, share in removals.shares.get(area, {}).items()},
            bound_by=removals.bound_by.get(area),
            unmet=_unmet(row, after[area], after[study_area].isolated.days.mean),
        )
    return Adjustment(adjusted, before, after, changes, replications, removals.settled)


def _unmet(terms: Area, found: AreaReliability, study_isolated_days: float) -> list[Condition]:
    required = terms.required_margin_percent
    if found.margin_percent is None:
        return []
    holds: dict[Condition, bool] = {
        "margin": required is None or found.margin_percent <= required + _ROUNDING,
        "isolated": reaches(found.isolated.days.mean, study_isolated_days),
        "criterion": reaches(found.interconnected.days.mean, terms.criterion_days),
    }
    return [condition for condition, met in holds.items() if not met]


def _decide_steps(
    evaluator: Evaluator, case: Case, terms: dict[str, Area], rule: ReplicationRule
) -> tuple[Case, dict[str, list[StepDecision]]]:
    """Demand response is judged with no outside steps and before any removal, which would earn it for everyone."""
    bare = replace(case, eops=tuple(row for row in case.eops if row.zone in case.study_zones))
    eops, decisions = list(bare.eops), {}
    for area in terms:
        zones = {row.zone for row in case.zones if row.area == area}
        rows = [row for row in case.eops if row.zone in zones]
        verdicts = {False: (False, "emergency steps of outside areas are not modelled")}
        if any(row.pre_emergency for row in rows):
            verdicts[True] = _may_keep_demand_response(evaluator, bare, terms[area], rule)
        decisions[area] = [StepDecision(row.step, row.name, row.zone, *verdicts[row.pre_emergency]) for row in rows]
        eops += [row for row in rows if verdicts[row.pre_emergency][0]]
    return replace(case, eops=tuple(eops)), decisions


def _may_keep_demand_response(evaluator: Evaluator, case: Case, terms: Area, rule: ReplicationRule) -> tuple[bool, str]:
    margin, required = margin_percent(case, terms.area), terms.required_margin_percent
    if margin is None or required is None:
        return False, "the area has no required margin to fall short of"
    if margin >= required - _ROUNDING:
        return False, f"without it the margin, {margin:.2f}%, is not below the required {required:g}%"
    lole = measure_lole(evaluator, case, terms.area, rule, isolated=False).days
    if reaches(terms.criterion_days, lole.mean):
        return False, f"without it LOLE, {lole}, is not above the criterion of {terms.criterion_days:g}"
    return True, f"without it LOLE, {lole}, is above the criterion, and the margin, {margin:.2f}%, is short too"


class _Removals:
    """The MW that each neighbour loses, as the searches go on."""

    def __init__(
        self, evaluator: Evaluator, base: Case, terms: list[Area], isolated_days: float, announce: Announce
    ) -> None:
        self._evaluator, self._base, self._terms, self._announce = evaluator, base, terms, announce
        self._isolated_days = isolated_days
        self.shares = {row.area: zone_shares(interconnected_case(base, row.area)) for row in terms}
        self._for_margin = {row.area: self._excess_mw(row) for row in terms}
        self._for_isolation = dict(self._for_margin)
        self.mw = dict(self._for_margin)
        self.settled = False

    @property
    def bound_by(self) -> dict[str, Condition]:
        def condition(area: str) -> Condition:
            if self.mw[area] > self._for_isolation[area]:
                return "criterion"
            return "isolated" if self.mw[area] > self._for_margin[area] else "margin"

        return {area: condition(area) for area, mw in self.mw.items() if mw}

    def case(self, except_area: str | None = None) -> Case:
        case = self._base
        for area, mw in self.mw.items():
            if mw and area != except_area:
                case = with_removal(case, self.shares[area], mw)
        return case

    def solve_by_rule(self, rule: ReplicationRule) -> int:
        """Solves, and again if the answer needs more replications to converge. Returns the number used."""
        self._solve(rule.first)
        if not rule.can_go_past(rule.first):
            return rule.first
        self._announce("Counting the replications needed")
        case = self.case()
        found = (measure_lole(self._evaluator, case, area, rule, isolated=False) for area in self.mw)
        needed = max((lole.replications for lole in found), default=rule.first)
        if needed > rule.first:
            self._solve(needed)
        return needed

    def _solve(self, replications: int) -> None:
        self._announce(f"Isolated neighbours on {replications:,} replications")
        for area, least_mw in self._for_margin.items():
            alone, terms = isolated_case(self._base, area), (self._isolated_days, least_mw, self._for_isolation[area])
            self._for_isolation[area] = least_removal_mw(
                self._evaluator, alone, self.shares[area], replications, *terms
            )
            self.mw[area] = max(self.mw[area], self._for_isolation[area])
        for number in range(1, _MOST_ROUNDS + 1):
            self._announce(f"Interconnected neighbours on {replications:,} replications, round {number}")
            self.settled = not self._round(replications, self._for_isolation)
            if self.settled:
                return
        self._round(replications, dict(self.mw))

    def _round(self, replications: int, least_mw: dict[str, int]) -> bool:
        """Whether any removal moved."""
        earlier = dict(self.mw)
        for row in self._terms:
            own = interconnected_case(self.case(except_area=row.area), row.area)
            terms = row.criterion_days, least_mw[row.area], self.mw[row.area]
            self.mw[row.area] = least_removal_mw(self._evaluator, own, self.shares[row.area], replications, *terms)
        return self.mw != earlier

    def _excess_mw(self, terms: Area) -> int:
        if terms.required_margin_percent is None:
            return 0
        available_mw, peak_mw = capacity_and_peak_mw(self._base, terms.area)
        allowed_mw = (1 + terms.required_margin_percent / 100) * peak_mw
        return max(0, ceil(available_mw - allowed_mw - _ROUNDING))
