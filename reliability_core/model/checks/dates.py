"""Dates in the wrong order, and dates that the period never meets."""

from datetime import date

from reliability_core.model.draft import Draft, Finding, Findings

_SPANS = ("planned_outages", "contracts")
# The tables with service dates: what a row is, and what it does.
_IN_SERVICE = {"units": ("unit", "gives"), "demands": ("demand", "draws")}


def _retired_before_in_service(draft: Draft) -> Findings:
    for table, (noun, _) in _IN_SERVICE.items():
        for index, row in enumerate(getattr(draft, table)):
            if row.in_service and row.retired and row.retired <= row.in_service:
                fault = f"retires on {row.retired}, which is not after it enters service on {row.in_service}"
                yield Finding(table, index, "retired", f"the {noun} {fault}")


def _last_day_before_first(draft: Draft) -> Findings:
    for table in _SPANS:
        for index, row in enumerate(getattr(draft, table)):
            if row.first_day and row.last_day and row.last_day < row.first_day:
                yield Finding(table, index, "last_day", f"{row.last_day} is before first_day, {row.first_day}")


def _outside_the_period(draft: Draft) -> Findings:
    if draft.dates is None:
        return
    first, last = draft.dates[[0, -1]].tolist()
    period = f"the period, {first} to {last}"
    for table, (noun, verb) in _IN_SERVICE.items():
        for index, row in enumerate(getattr(draft, table)):
            if (row.in_service or date.min) > last:
                yield Finding(table, index, "in_service", f"is after {period}, so the {noun} {verb} nothing")
            elif (row.retired or date.max) <= first:
                yield Finding(table, index, "retired", f"the {noun} is gone before {period}, so it {verb} nothing")
    for table in _SPANS:
        for index, row in enumerate(getattr(draft, table)):
            if (row.first_day or date.min) > last:
                yield Finding(table, index, "first_day", f"is after {period}, so the row has no effect")
            elif (row.last_day or date.max) < first:
                yield Finding(table, index, "last_day", f"is before {period}, so the row has no effect")


CHECKS = (_retired_before_in_service, _last_day_before_first)
DOUBTS = (_outside_the_period,)
