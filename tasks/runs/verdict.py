"""What the differences between a recorded result and its replay amount to."""

import json
from collections.abc import Mapping
from typing import Any

from tasks.documents import to_json
from tasks.runs.differences import ABSOLUTE_ROUNDING, RELATIVE_ROUNDING, Difference, differences_between

Document = dict[str, Any]
NOT_COMPARED: Document = {"same_result": None, "comparison": None}


def compare(recorded: Document, again: Document, *, is_same_engine: bool) -> Document:
    """The keys `same_result` and `comparison` of docs/audit.md."""
    found = differences_between(recorded, json.loads(to_json(again)))  # as it would be stored, with lists for tuples
    figures = sorted((one for one in found if one.kind == "figure"), key=lambda one: one.size, reverse=True)
    real, rounded = [one for one in figures if not one.is_rounding], [one for one in figures if one.is_rounding]
    besides = [one for one in found if one.kind != "figure" and not one.is_rounding]
    comparison = {
        "figures": "different" if real else "rounding" if rounded else "identical",
        "rounding": {
            "relative_tolerance": RELATIVE_ROUNDING,
            "absolute_tolerance": ABSOLUTE_ROUNDING,
            "count": len(rounded),
            "largest": _row(rounded[0]) if rounded else None,
        },
        "differences": [_row(one) | _allowances(one) for one in real],
        # The resamples behind an interval are too many to list.
        "intervals": [_row(one) for one in besides if one.kind == "interval" and "_deviations[]" not in one.key],
        "flags": [_row(one) for one in besides if one.kind == "flag"],
        **{
            name: sorted({one.key for one in besides if one.kind in kinds})
            for name, kinds in {"added": ["added"], "reworded": ["wording"], "workings": ["search", "hash"]}.items()
        },
    }
    is_same = all(one.kind in ("added", "wording") for one in found)
    return {"same_result": to_json(recorded) == to_json(again) if is_same_engine else is_same, "comparison": comparison}


def _row(found: Difference) -> Document:
    return {"figure": found.path, "first": found.first, "second": found.second, "change": found.change}


def _allowances(found: Difference) -> Document:
    change, interval, tolerance = found.change, found.interval, found.tolerance
    return {
        "interval": interval,
        "within_interval": interval and change is not None and interval["low"] <= found.second <= interval["high"],
        "tolerance_mw": tolerance,
        "within_tolerance": None if tolerance is None else change is not None and abs(change) <= tolerance,
    }


def is_verified(verdict: Mapping[str, Any]) -> bool:
    """The engine that made a result must give every bit of it again. Another must give its figures."""
    if verdict["altered"] or not verdict["comparison"]:
        return False
    return bool(verdict["same_result"] if verdict["engine"]["same"] else not verdict["comparison"]["differences"])


def in_a_phrase(verdict: Mapping[str, Any]) -> str:
    if verdict["identical"]:
        return "identical"
    if verdict["altered"]:
        return "NOT identical: files are altered"
    if not verdict["comparison"]:
        return "NOT compared"
    phrase = {
        "identical": "the same figures",
        "rounding": "the same figures but for rounding",
        "different": "the figures really differ",
    }[verdict["comparison"]["figures"]]
    return phrase if verdict["verified"] else f"NOT identical: {phrase}"
