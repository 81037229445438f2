"""The boxes of a gate's form, and the decision that their text amounts to.

Every box is text that is checked here, so that a mistake brings the form back and never fails the run.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from pydantic import ValidationError

from reliability_core.inputs.declarations import complaint
from reliability_core.model.decisions import Decision, Gate
from reliability_core.model.problems import InputError, Problem


@dataclass(frozen=True)
class Box:
    title: str
    hint: str
    is_required: bool = False
    choices: tuple[str, ...] = ()  # the first approves


_VERDICT = Box("Decision", "A refusal is recorded, and the gate stays closed.", True, ("Approve", "Refuse"))
_PROMOTION = Box(
    "Decision", "Which becomes the final base case.", True, ("Promote the special sensitivity", "Keep the locked case")
)
_SIGNATURE = {
    "by": Box("Who decided", "A person or a committee. It is recorded as declared.", True),
    "why": Box("Why", "The reason, or where it is minuted.", True),
    "on": Box("Day of the decision", "As 2026-11-12, if it was not today."),
}
_BALLOT = {
    "irm_percent": Box("IRM adopted", "A whole or half point, or base. Leave it empty to enter the tallies instead."),
    "straw_poll": Box("Straw poll", "Each value's support, as 17=7, base=6. Alone, it gives the order of votes."),
    "second_poll": Box("Second poll", "The same, in a poll to break a tie."),
    "chair": Box("Chair's order", "For values that are still tied, as 17, 18."),
    "in_favour": Box("Votes in favour", "For each value voted on so far, as 17=10. Nine adopt it."),
}
_TALLIES = ("straw_poll", "second_poll", "in_favour")


def boxes(gate: Gate, flagged_steps: Sequence[str]) -> dict[str, Box]:
    if gate == "adoption":
        return _BALLOT | _SIGNATURE
    explanations = {
        f"step_{number}": Box(f"Explanation of {name}", "This step was flagged. Approval needs an explanation.")
        for number, name in enumerate(flagged_steps)
    }
    return {"verdict": _PROMOTION if gate == "promotion" else _VERDICT} | explanations | _SIGNATURE


def decision_from(gate: Gate, flagged_steps: Sequence[str], answer: Mapping[str, str]) -> Decision:
    form = boxes(gate, flagged_steps)
    given = {key: text for key in form if (text := answer.get(key, "").strip())}
    if empty := [box.title for key, box in form.items() if box.is_required and key not in given]:
        raise InputError(Problem(f"{title} is empty") for title in empty)
    ballot: dict[str, Any] = {key: _tally(key, given[key]) for key in _TALLIES if key in given}
    if "irm_percent" in given:
        ballot["irm_percent"] = given["irm_percent"]
    if "chair" in given:
        ballot["chair"] = given["chair"].split(",")
    explanations = {name: given.get(f"step_{number}") for number, name in enumerate(flagged_steps)}
    fields = {
        "approved": "verdict" not in form or given["verdict"] == form["verdict"].choices[0],
        "by": given["by"],
        "why": " ".join(given["why"].split()),
        "on": _day(given["on"]) if "on" in given else None,
        "explanations": {name: " ".join(text.split()) for name, text in explanations.items() if text},
        "ballot": ballot or None,
    }
    try:
        return Decision.model_validate(fields)
    except ValidationError as invalid:
        raise InputError(
            Problem(f"{_titled(error['loc'], form)} {_with_titles(complaint(error))}") for error in invalid.errors()
        ) from invalid


def _titled(location: Sequence[object], form: Mapping[str, Box]) -> str:
    return next((form[str(part)].title for part in location if part in form), f"The {location[0]}")


def _with_titles(message: str) -> str:
    return re.sub(r"\b[a-z]+_[a-z]+\b", lambda key: _BALLOT[key[0]].title if key[0] in _BALLOT else key[0], message)


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{_SIGNATURE['on'].title} should be a date such as 2026-11-12, not {text!r}") from None


def _tally(key: str, text: str) -> dict[str, int]:
    counts: dict[str, int] = {}
    for entry in re.split(r"[,\n]+", text):
        found = re.fullmatch(r"\s*([^=\s]+)\s*=\s*(\d{1,4})\s*", entry)
        if not found or found[1] in counts:
            raise InputError(f"{_BALLOT[key].title} takes each value once with its count, such as 17=5, base=8")
        counts[found[1]] = int(found[2])
    return counts
