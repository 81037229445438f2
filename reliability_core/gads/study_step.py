"""Outage records as an edit in a study file."""

from collections.abc import Callable
from typing import Literal

from pydantic import ConfigDict, Field

from reliability_core.gads.choices import Choices
from reliability_core.inputs.source import Source
from reliability_core.model.changes import Edit
from reliability_core.model.changes.base import NameList, mistake
from reliability_core.model.draft import Draft
from reliability_core.model.problems import InputError, Problem
from reliability_core.model.rows import Name


class GadsKeys(Choices):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    kind: Literal["gads"]
    events: Name = Field(description="The file of events.")
    units: Name | None = None
    performance: Name | None = None
    class_averages: Name | None = None
    layout: Name | None = None
    proxy: NameList | None = Field(None, description="Units that take their class's average, or flagged.")

    def edit(self, draft: Draft, find_file: Callable[[str], Source]) -> tuple[Edit, list[Problem]]:
        """With its warnings. A bad row is an error here, as its unit would otherwise keep last year's rates unseen."""
        # Imported on use, as they load pandas.
        from reliability_core.gads.analysis import analyse
        from reliability_core.gads.into_case import new_outage_rates, unmatched
        from reliability_core.gads.reading import Files

        given = {key: getattr(self, key) for key in ("events", "units", "performance", "class_averages", "layout")}
        sources = {key: find_file(path) for key, path in given.items() if path}
        for key in (key for key, source in sources.items() if not source.is_file()):
            raise mistake(key, f"{sources[key]}: no such file")
        analysis = analyse(Files(**sources), self)
        if analysis.errors:
            raise InputError(analysis.errors)
        rates = new_outage_rates(analysis, self.proxy or (), self.events)
        suspects = (
            f"{name} is suspect, and keeps its own record: {'; '.join(found.flags)}"
            for name, found in analysis.units.items()
            if found.flags and rates.cells[name]["outage_source"] == "own" and name not in rates.unrated
        )
        return rates, [*analysis.warnings, *map(Problem, (*unmatched(analysis, draft), *suspects))]
