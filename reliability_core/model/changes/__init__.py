"""Changes to a case, as values. Applying one gives a new case."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from reliability_core.model.case import Case
from reliability_core.model.changes.base import Edit, case_of, draft_of
from reliability_core.model.changes.hourly import HourlyColumn, MoveYear, PutColumn
from reliability_core.model.changes.loads import NeighbourReserves, ScaleLoad, SetPeaks
from reliability_core.model.changes.network import SetLimit, WheelThrough
from reliability_core.model.changes.switches import SwitchOff
from reliability_core.model.changes.tables import EditRows, EditSettings, PutRows, PutSeries, RemoveRows
from reliability_core.model.changes.units import EditUnits, RetireUnits, ScaleEford
from reliability_core.model.checks import find_errors
from reliability_core.model.draft import Draft
from reliability_core.model.problems import InputError

__all__ = [
    "Change",
    "Edit",
    "EditRows",
    "EditSettings",
    "EditUnits",
    "HourlyColumn",
    "MoveYear",
    "NeighbourReserves",
    "PutColumn",
    "PutRows",
    "PutSeries",
    "RemoveRows",
    "RetireUnits",
    "ScaleEford",
    "ScaleLoad",
    "SetLimit",
    "SetPeaks",
    "SwitchOff",
    "WheelThrough",
    "apply_edits",
]


def apply_edits(case: Case, edits: Sequence[Edit]) -> Case:
    """Raises InputError if an edit does not fit the case, or if together they leave it invalid."""
    draft = draft_of(case)
    for edit in edits:
        draft = edit.apply(draft)
    return edited_case(draft, edits)


def edited_case(draft: Draft, edits: Sequence[Edit]) -> Case:
    """A mistake in a row that came from a file is placed in that file."""
    try:
        return case_of(draft)
    except InputError as error:
        problems = [
            next(filter(None, (edit.locate(draft, finding) for edit in reversed(edits))), draft.describe(finding))
            for finding in find_errors(draft)
        ]
        raise InputError(problems or error.problems) from None


def edits_in_words(edits: Sequence[Edit]) -> str:
    return ". ".join(edit.describe() for edit in edits)


@dataclass(frozen=True)
class Change:
    """One assumption: its name, the day it became known, where it comes from, and what it does."""

    name: str
    date: date
    source: str
    edits: tuple[Edit, ...]

    def apply(self, case: Case) -> Case:
        return apply_edits(case, self.edits)
