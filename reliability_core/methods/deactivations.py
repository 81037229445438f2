"""Which units a base case keeps, removes and takes back (Policy 5, Appendix C)."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from reliability_core.inputs.unit_statuses import OUT_STATES, UnitStatus
from reliability_core.model.case import Case
from reliability_core.model.frozen import natural_order
from reliability_core.model.problems import InputError, Problem, suggestion


@dataclass(frozen=True)
class Decision:
    unit: str
    outcome: Literal["stays", "leaves", "returns", "stays_out"]
    from_day: date | None  # None if it stays
    clause: str | None  # None if no clause speaks of the unit
    reason: str


def decide_deactivations(statuses: Iterable[UnitStatus], lock_down: date, capability_year: int) -> list[Decision]:
    """A decision for each unit, in order of name. One that returns and later leaves has two.

    The capability year runs from 1 May of `capability_year`. Whatever happened after `lock_down` is ignored.
    """
    if lock_down >= date(capability_year, 5, 1):
        raise InputError(
            f"the lock-down date, {lock_down}, must be before 1 May {capability_year}, when the year starts"
        )
    rows = sorted(statuses, key=lambda row: natural_order(row.unit))
    problems = [
        Problem(f"unit {row.unit!r}: {column} {fault}") for row in rows for column, fault in row.faults(lock_down)
    ]
    counts = Counter(row.unit for row in rows)
    if problems := problems + [
        Problem(f"unit {name!r} has {count} rows") for name, count in counts.items() if count > 1
    ]:
        raise InputError(problems)
    return [decision for row in rows for decision in _Clauses(row, lock_down, capability_year).decisions()]


@dataclass(frozen=True)
class _Clauses:
    row: UnitStatus
    lock_down: date
    year: int

    def _is_known(self, day: date | None) -> bool:
        return day is not None and day <= self.lock_down

    def _indicated_return(self) -> date | None:
        """The day of a return by 1 June, if there were positive indications of one at lock-down."""
        day = self.row.return_date
        if day and day <= self.lock_down and self.row.status in OUT_STATES:
            return None  # it has gone out again since
        return day if day and day <= date(self.year, 6, 1) and self._is_known(self.row.indicated) else None

    def _stays(self, clause: str | None, reason: str) -> Decision:
        return Decision(self.row.unit, "stays", None, clause, reason)

    def decisions(self) -> list[Decision]:
        by_state, by_notice = self._by_state(), self._by_notice()
        if by_notice is None or by_state.outcome in ("leaves", "stays_out"):
            return [by_state]
        if by_state.from_day and by_notice.from_day:
            return [by_state, by_notice] if by_state.from_day < by_notice.from_day else [by_notice]
        return [by_notice if by_notice.from_day or by_state.clause is None else by_state]

    def _by_state(self) -> Decision:
        """Clauses 1, 2 and 4."""
        row, back = self.row, self._indicated_return()
        if row.status == "icap_ineligible" and not back:
            reason = "in an ICAP ineligible forced outage, with no indication of a return by 1 June"
            return Decision(row.unit, "leaves", self.lock_down, "2", reason)
        if row.is_listed_out:
            if row.status not in OUT_STATES:
                return Decision(row.unit, "returns", self.lock_down, "4", "out in the Gold Book, but back by lock-down")
            # Unlike the other clauses, this one wants the indications before the lock-down date and not on it.
            if back and row.indicated != self.lock_down:
                return Decision(row.unit, "returns", back, "4", "out in the Gold Book, and expected back by 1 June")
            reason = "out in the Gold Book, with no indication before lock-down of a return by 1 June"
            return Decision(row.unit, "stays_out", self.lock_down, "4", reason)
        if row.status == "icap_ineligible":
            return self._stays("2", "in an ICAP ineligible forced outage, but expected back by 1 June")
        if row.status in ("forced_outage", "inactive_reserve"):
            return self._stays("1", "a forced outage or inactive reserve counts as in service")
        return self._stays(None, "in service, with no notice")

    def _by_notice(self) -> Decision | None:
        """Clause 3."""
        row, day = self.row, self.row.deactivation_date
        if day is None:
            return None
        if row.notice == "mothball" and day <= self.lock_down and row.is_listed_out and row.status not in OUT_STATES:
            return None  # that mothballing is over
        if self._is_known(row.rescinded):
            return self._stays("3", "the notice was rescinded")
        if not self._is_known(row.notice_complete):
            return self._stays("3", "the notice was not complete at lock-down")
        if not self._is_known(row.assessed):
            return self._stays("3", "the assessment was not finished at lock-down")
        if day >= date(self.year + 1, 5, 1):
            return self._stays("3", "it deactivates after the capability year")
        clause = "3.1" if row.finding == "need" else "3.2"
        if row.finding == "need" and (unmet := self._why_need_is_unmet()):
            return self._stays(clause, unmet)
        if row.notice == "mothball" and self._indicated_return() and not row.returned_before_mothballing:
            return self._stays(clause, "mothballed, but expected back by 1 June")
        reason = "a modelled solution meets the need in time" if row.finding == "need" else "no reliability need arises"
        return Decision(row.unit, "leaves", day, clause, reason)

    def _why_need_is_unmet(self) -> str | None:
        row = self.row
        if row.solution == "agreement":
            return "an RMR agreement or RSSA keeps it for a reliability need"
        if row.solution == "not_modelled":
            return "the solution to the reliability need is not in the model"
        if row.solution_date is None or row.need_date is None:
            return "the reliability need has no solution"
        return "the solution comes after the reliability need" if row.solution_date > row.need_date else None


def apply_deactivations(case: Case, decisions: Iterable[Decision]) -> Case:
    """The case with these units' `retired` dates replaced, and the `in_service` dates of those that return."""
    known = {unit.unit for unit in case.units}
    dates: dict[str, dict[str, date | None]] = {}
    for decision in decisions:
        column = "in_service" if decision.outcome == "returns" else "retired"
        dates.setdefault(decision.unit, {"retired": None})[column] = decision.from_day
    # A misspelt name would leave a retired unit in the study.
    if unknown := sorted(set(dates) - known):
        raise InputError(Problem(f"the case has no unit {name!r}{suggestion(name, known)}") for name in unknown)
    return replace(case, units=tuple(unit.model_copy(update=dates.get(unit.unit)) for unit in case.units))
