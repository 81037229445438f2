"""Outage records as an edit in a study file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields
from typing import TYPE_CHECKING, Literal

from pydantic import ConfigDict, Field

from reliability_core.gads.choices import Choices
from reliability_core.inputs.source import Source
from reliability_core.model.changes import Edit
from reliability_core.model.changes.base import NameList, listed, mistake
from reliability_core.model.draft import Draft
from reliability_core.model.problems import InputError, Problem
from reliability_core.model.rows import Name

if TYPE_CHECKING:
    from reliability_core.gads.analysis import Analysis

FROZEN_ADVICE = " To bring that in, repeat this edit under [[late_changes]]"


class RatesFromRecords(Edit):
    """Only where the records have other ratings than the net maximum can it matter which derates are measured from."""

    rates: Edit
    has_other_ratings: bool

    def apply(self, draft: Draft) -> Draft:
        return self.rates.apply(draft)

    def describe(self) -> str:
        return self.rates.describe()


class GadsKeys(Choices):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    kind: Literal["gads"]
    events: Name = Field(description="The file of events.")
    units: Name | None = None
    performance: Name | None = None
    class_averages: Name | None = None
    layout: Name | None = None
    ratings: Name | None = None
    proxy: NameList | None = Field(None, description="Units that take their class's average, or flagged.")

    def edit(self, draft: Draft, find_file: Callable[[str], Source]) -> tuple[Edit, list[Problem]]:
        """With its warnings. A bad row is an error here, as its unit would otherwise keep last year's rates unseen."""
        from reliability_core.gads.into_case import other_ratings

        analysis = self._analysis(find_file, from_net_max=False)
        edit, warnings = self._edit_of(analysis, draft)
        return edit, [*warnings, *map(Problem, other_ratings(analysis, draft))]

    def _analysis(self, find_file: Callable[[str], Source], *, from_net_max: bool) -> Analysis:
        # Imported on use, as they load pandas.
        from reliability_core.gads.analysis import analysis_of
        from reliability_core.gads.reading import Files, read_records

        given = {role.name: getattr(self, role.name) for role in fields(Files)}
        sources = {key: find_file(path) for key, path in given.items() if path}
        for key in (key for key, source in sources.items() if not source.is_file()):
            raise mistake(key, f"{sources[key]}: no such file")
        records = read_records(Files(**sources), self, from_net_max=from_net_max)
        analysis = analysis_of(records, self, str(sources["events"]))
        if analysis.errors:
            raise InputError(analysis.errors)
        return analysis

    def _edit_of(self, analysis: Analysis, draft: Draft) -> tuple[Edit, list[Problem]]:
        from reliability_core.gads.into_case import new_outage_rates, unmatched

        rates = new_outage_rates(analysis, self.proxy or (), self.events)
        suspects = (
            f"{name} is suspect, and keeps its own record: {'; '.join(found.flags)}"
            for name, found in analysis.units.items()
            if found.flags and rates.cells[name]["outage_source"] == "own" and name not in rates.unrated
        )
        edit = RatesFromRecords(rates=rates, has_other_ratings=analysis.has_other_ratings)
        return edit, [*analysis.warnings, *map(Problem, (*unmatched(analysis, draft), *suspects))]


class FrozenGadsKeys(GadsKeys):
    """The same keys in a study that the first release locked. It measured every derate from the net maximum."""

    def edit(self, draft: Draft, find_file: Callable[[str], Source]) -> tuple[Edit, list[Problem]]:
        if self.ratings:  # that release had no such key, so this is not what it locked
            return super().edit(draft, find_file)
        frozen = self._analysis(find_file, from_net_max=True)
        edit, warnings = self._edit_of(frozen, draft)
        right = self._analysis(find_file, from_net_max=False) if frozen.has_other_ratings else frozen
        if moved := _moved_efords(frozen, right):
            message = (
                "the study was locked down with derates measured from net_max_mw, and goes on from its frozen case."
                f" Measured from the dependable rating, the EFORd would differ for {listed(moved)}."
            )
            warnings.insert(0, Problem(message + FROZEN_ADVICE))
        return edit, warnings


def _moved_efords(frozen: Analysis, right: Analysis) -> list[str]:
    """The most MW first."""
    pairs = [(found, right.units[name]) for name, found in frozen.units.items()]
    pairs.sort(key=lambda pair: -abs(pair[0].matrix.eford - pair[1].matrix.eford) * pair[0].unit.net_max_mw)
    return [
        f"{was.unit.unit} ({now.matrix.eford:.2%} in place of {was.matrix.eford:.2%})"
        for was, now in pairs
        if was.matrix != now.matrix
    ]
