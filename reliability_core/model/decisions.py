"""What people decide in a study. Each decision opens one gate."""

from contextlib import suppress
from datetime import date
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from reliability_core.model.rows import Name, Row

Gate = Literal["assumptions", "preliminary", "lock_down", "promotion", "base_case_irm", "adoption"]
GATES: tuple[Gate, ...] = get_args(Gate)
GATE_TITLES: dict[Gate, str] = {
    "assumptions": "the assumptions matrix and the list of sensitivities",
    "preliminary": "the preliminary base case",
    "lock_down": "the lock-down",
    "promotion": "the promotion of the special sensitivity",
    "base_case_irm": "the base case IRM",
    "adoption": "the final IRM",
}
BASE = "base"
VOTES_TO_ADOPT = 9


def _choice(given: Any) -> str:
    """Policy 5, 5.2, item 2."""
    if str(given).strip().casefold() == BASE:
        return BASE
    with suppress(ValueError):
        if (2 * (value := float(str(given).removesuffix("%")))).is_integer() and -100 < value <= 1000:
            return f"{value + 0.0:g}"
    raise ValueError(f'should be a whole or half point, such as 17 or 17.5, or "{BASE}" for the base case IRM')


def _once_each(tally: Any) -> Any:
    if not isinstance(tally, dict):
        return tally
    if any(isinstance(count, dict) for count in tally.values()):
        raise ValueError('needs quotation marks around a value with a point in it, as in "17.5" = 4')
    try:
        choices = set(map(_choice, tally))
    except ValueError:
        return tally  # the key's own check names it
    if len(choices) < len(tally):
        raise ValueError("lists one value twice")
    return tally


Choice = Annotated[str, PlainValidator(_choice, json_schema_input_type=str)]
Tally = Annotated[dict[Choice, Annotated[int, Field(ge=0, strict=True)]], BeforeValidator(_once_each)]


class Ballot(Row):
    """Counts by value. There is no place for who voted which way."""

    irm_percent: Choice | None = Field(None, description="The IRM adopted, where no poll is to be recorded.")
    straw_poll: Tally = Field({}, description="How many members support each value.")
    second_poll: Tally = Field({}, description="The same, in a poll to break a tie.")
    chair: tuple[Choice, ...] = Field((), description="The chair's order for values that are still tied.")
    in_favour: Tally = Field({}, description="The votes for each value that has been voted on.")

    @model_validator(mode="after")
    def _is_one_procedure(self) -> Self:
        supported = {choice for choice, count in self.straw_poll.items() if count}
        if (self.irm_percent is None) == (not supported):
            raise ValueError("needs either irm_percent, or a straw_poll with some support")
        for key in ("second_poll", "chair", "in_favour"):
            if strays := [choice for choice in getattr(self, key) if choice not in supported]:
                raise ValueError(f"has {strays[0]} under {key}, but nobody supported that in the straw_poll")
        return self


class Decision(Row):
    approved: bool = Field(True, strict=True, description="false refuses. At promotion it keeps the locked case.")
    by: Name = Field(description="Who decided.")
    on: date | None = Field(None, description="The day. Absent: that on which it is recorded.")
    why: Name = Field(description="The reason, or where it is minuted.")
    explanations: dict[Name, Name] = Field({}, description="At preliminary: what explains each flagged step.")
    ballot: Ballot | None = Field(None, description="At adoption: the IRM, or the tallies.")

    def misfit(self, gate: Gate) -> str | None:
        """What makes it unfit for this gate, if anything."""
        if self.explanations and gate != "preliminary":
            return "explanations belong to the decision on the preliminary base case"
        if self.ballot and gate != "adoption":
            return "a ballot belongs to the decision on adoption"
        if gate == "adoption" and not (self.ballot and self.approved):
            return "adoption needs the IRM adopted, or the tallies. If no value has nine votes, the current IRM stands"
        return None
