"""What is known of each unit's outage state and notices, for Policy 5, Appendix C."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from pydantic import Field

from reliability_core.inputs.single_table import raise_errors, read_rows
from reliability_core.inputs.source import Log, Source
from reliability_core.model.problems import Problem
from reliability_core.model.rows import Name, Row

State = Literal["in_service", "forced_outage", "inactive_reserve", "icap_ineligible", "mothball"]
OUT_STATES: tuple[State, ...] = ("icap_ineligible", "mothball")

# A value in the first column means nothing without the second.
_NEEDS = (
    ("notice", "deactivation_date"),
    ("deactivation_date", "notice"),
    ("notice_complete", "notice"),
    ("rescinded", "notice"),
    ("assessed", "notice_complete"),
    ("assessed", "finding"),
    ("finding", "assessed"),
    ("solution", "need_date"),
    ("solution_date", "solution"),
    ("indicated", "return_date"),
    ("return_date", "indicated"),
)


class UnitStatus(Row):
    unit: Name = Field(description="The unit's name, as in the case.")
    status: State = Field(description="Its state on the lock-down date.")
    gold_book: State | None = Field(None, description="Its state in the latest Gold Book. Blank: as status.")
    notice: Literal["retirement", "mothball"] | None = Field(None, description="What its deactivation notice is for.")
    deactivation_date: date | None = Field(None, description="Its first day out of service under the notice.")
    notice_complete: date | None = Field(None, description="When the NYISO found the notice complete.")
    rescinded: date | None = Field(None, description="When the owner withdrew the notice.")
    assessed: date | None = Field(None, description="When the deactivation assessment was finished.")
    finding: Literal["need", "no_need"] | None = Field(None, description="Whether it found a reliability need.")
    need_date: date | None = Field(None, description="When that need arises.")
    solution: Literal["modelled", "not_modelled", "agreement"] | None = Field(
        None, description="The solution identified by lock-down. An agreement is an RMR or RSSA that keeps the unit."
    )
    solution_date: date | None = Field(None, description="When the solution will be in service.")
    indicated: date | None = Field(None, description="When the NYISO received positive indications of a return.")
    return_date: date | None = Field(None, description="The first day back in service that they point to.")

    def faults(self, lock_down: date | None) -> Iterator[tuple[str, str]]:
        """The column and the complaint, wherever a decision would rest on facts that are missing or at odds."""
        yield from self._gaps()
        if self.assessed and self.notice_complete and self.assessed < self.notice_complete:
            yield "assessed", f"is before the notice was complete, on {self.notice_complete}"
        if lock_down is None or self.status not in OUT_STATES:
            return
        state = f"the unit's status on the lock-down date, {lock_down}, is {self.status}"
        if self.return_date and self.return_date <= lock_down and not self.returned_before_mothballing:
            yield "return_date", f"has passed, but {state}; give the day now expected, or correct the status"
        if self.status == "mothball" and not self.is_listed_out and (self.deactivation_date or lock_down) > lock_down:
            yield "deactivation_date", f"is still to come, but {state}; give the notice under which it was mothballed"

    def _gaps(self) -> Iterator[tuple[str, str]]:
        for given, needed in _NEEDS:
            if getattr(self, given) and not getattr(self, needed):
                yield needed, f"is needed, since {given} is given"
        if self.solution == "modelled" and not self.solution_date:
            yield "solution_date", "is needed for a modelled solution"
        if self.need_date and self.finding != "need":
            yield "finding", "must be need, since need_date is given"
        if self.status == "mothball" and not self.is_listed_out and not self.notice:
            yield "notice", "is needed for a unit that was mothballed after the Gold Book"

    @property
    def returned_before_mothballing(self) -> bool:
        """Then the return is from some earlier outage."""
        start, back = self.deactivation_date, self.return_date
        return self.notice == "mothball" and start is not None and back is not None and back < start

    @property
    def is_listed_out(self) -> bool:
        return (self.gold_book or self.status) in OUT_STATES


def read_statuses(path: str | Source, lock_down: date | None = None) -> tuple[list[UnitStatus], tuple[Problem, ...]]:
    """The rows, and warnings. With `lock_down`, each row's dates are checked against its status on that day."""
    log = Log()
    file, rows = read_rows(path, UnitStatus, lambda row: row.unit, "unit", log)
    for number, row in rows.items():
        for column, complaint in row.faults(lock_down):
            log.error(complaint, file, number, column)
    raise_errors(log)
    return list(rows.values()), tuple(log.warnings)
