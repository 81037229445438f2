"""What a user says about tables that cannot speak for themselves. None of it is part of a case."""

from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BaseModel, ConfigDict, Field


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError("is not a time zone, such as America/New_York") from None
    return name


def _known_code_page(name: str) -> str:
    try:
        is_known = b"Zone 1,\\u0041+-".decode(name) == "Zone 1,\\u0041+-"
    except (LookupError, ValueError):
        is_known = False
    if not is_known:
        raise ValueError("is not a code page, such as cp1252")
    return name


TimeZone = Annotated[str, AfterValidator(_known_zone)]
DateOrder = Literal["month_first", "day_first"]


class Reading(BaseModel):
    """Each settles only what a table leaves in doubt."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    encoding: Annotated[str, AfterValidator(_known_code_page)] | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: DateOrder | None = None
    two_digit_years_from: Annotated[int, Field(ge=1800, le=2100)] | None = None
    hour: Literal["beginning", "ending"] | None = None
    clock: Literal["standard", "prevailing", "utc"] | None = None
    timezone: TimeZone | None = None
    fill_gaps: bool = False


UNSTATED = Reading()


def remedy(key: str, *values: Any, in_series: bool = False) -> str:
    """The end of a message, naming the setting. Only cases and studies have series, so those have no option."""
    choices = " or ".join(f'"{value}"' if isinstance(value, str) else str(value).lower() for value in values)
    return f"set {key} = {choices} under [reading]" + (
        "" if in_series else " in a case or study, and otherwise with --reading"
    )
