"""Appendix C's decisions as an edit in a study file."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from reliability_core.inputs.single_table import read_rows
from reliability_core.inputs.source import Log, Source
from reliability_core.inputs.unit_statuses import UnitStatus, read_statuses
from reliability_core.methods.deactivations import Decision, apply_deactivations, decide_deactivations
from reliability_core.model.changes import Edit
from reliability_core.model.changes.base import case_of, draft_of, mistake
from reliability_core.model.draft import Draft
from reliability_core.model.problems import InputError, Problem, suggestion
from reliability_core.model.rows import SEASONS, Name, Row


class ApplyDeactivations(Edit):
    decisions: tuple[Decision, ...]
    lock_down: date
    file: str

    def apply(self, draft: Draft) -> Draft:
        return draft_of(apply_deactivations(case_of(draft), self.decisions))

    def cautions(self, before: Draft, after: Draft) -> Iterator[str]:
        assert after.dates is not None
        old, new = ({unit.unit: unit for unit in draft.units} for draft in (before, after))
        for decision in self.decisions:
            name, last = decision.unit, after.dates[-1].item()
            if old[name].retired and not new[name].retired and decision.outcome == "stays":
                yield f"{name} stays, so it no longer retires on {old[name].retired}"
            if decision.outcome == "returns" and not any(map(new[name].rating_mw, SEASONS)):
                yield f"{name} returns, but its rating is 0; set it with edit_units"
            if decision.from_day and decision.from_day > last:
                yield f"{name} {decision.outcome} on {decision.from_day}, after the case's period, which ends on {last}"

    def describe(self) -> str:
        """Every decision is given, as this is what the committee approves."""
        decided = (
            f"{one.unit} {one.outcome.replace('_', ' ')}"
            + (f" from {one.from_day}" if one.from_day else "")
            + (f" (clause {one.clause})" if one.clause else "")
            for one in self.decisions
            if one.clause or one.from_day
        )
        return f"Apply Appendix C to {self.file}, as known on {self.lock_down}: {'; '.join(decided) or 'all stay'}"


class DeactivationKeys(Row):
    kind: Literal["deactivations"]
    file: Name = Field(description="The table of statuses.")
    lock_down: date = Field(strict=True, description="What happened later is ignored. Absent: the study's.")
    capability_year: Annotated[int, Field(strict=True, ge=1900, le=2200)] | None = Field(
        None, description="It starts on 1 May of this year. Absent: the case's year."
    )

    def edit(self, draft: Draft, find_file: Callable[[str], Source]) -> tuple[Edit, list[Problem]]:
        if not (source := find_file(self.file)).is_file():
            raise mistake("file", f"{source}: no such file")
        statuses, warnings = read_statuses(source, self.lock_down)
        _require_units(draft, source)
        year = self.capability_year or draft.settings.year
        if not self.capability_year and self.lock_down >= date(year, 5, 1):
            fault = f"the case's year is {year}, whose capability year starts before the lock-down date"
            raise mistake("capability_year", f"{fault}; move the case on first with move_year, or give this key")
        decisions = decide_deactivations(statuses, self.lock_down, year)
        return ApplyDeactivations(decisions=tuple(decisions), lock_down=self.lock_down, file=self.file), [*warnings]


def _require_units(draft: Draft, source: Source) -> None:
    """The rows are read again for their numbers."""
    known = {unit.unit for unit in draft.units}
    file, rows = read_rows(source, UnitStatus, lambda row: row.unit, "unit", Log())
    if unknown := {number: row.unit for number, row in rows.items() if row.unit not in known}:
        raise InputError(
            Problem(f"the case has no unit {name!r}{suggestion(name, known)}", file, number, "unit")
            for number, name in unknown.items()
        )
