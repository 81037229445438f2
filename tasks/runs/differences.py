"""A recorded result against the same one computed again, value by value.

Every value is a figure unless it is known not to be, so that a change to a field which is added later is noticed.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf, isclose
from typing import Any, Literal

# Sums in another order, and the fits on them, differ by far less. The floor is for differences that cancel to zero.
RELATIVE_ROUNDING, ABSOLUTE_ROUNDING = 1e-9, 1e-10

Kind = Literal["figure", "added", "wording", "interval", "flag", "search", "hash"]
_KEYS_OF: dict[Kind, tuple[str, ...]] = {
    "wording": (
        *("notes", "notices", "cautions", "details", "warnings", "errors", "error", "message", "reason", "description"),
        *("differences", "expected", "flags", "missing", "pending", "tie_broken_by", "rating_notes"),
    ),
    "interval": ("irm_deviations", "linear_deviations"),  # and those whose names end so
    "flag": ("flagged", "flagged_steps"),
    "search": ("started_from", "next_start"),
    "hash": ("case_digest", "final_case", "aligned_case", "files"),  # the last bit of any MW changes these
}
_KIND_OF = {key: kind for kind, keys in _KEYS_OF.items() for key in keys}
_BY_NAME = "units", "zones", "lcr_percent", "by_level"  # their keys are the user's names, not fields
_NAMING_A_ROW = "name", "unit", "zone", "unit_class", "kind", "direction", "level", "step", "rank", "srm_percent"
_INTERVAL_OF = {
    "icr_mw": "icr_interval",
    "cost_per_year": "cost_interval",
    "percent": "interval",
    "removable_mw": "interval",
    "fall_per_mw": "intervals",
}
_SEARCHED = "elcc_mw", "mw_to_target", "added_mw", "variable_elcc_mw", "removable_mw", "locality_mw"


@dataclass(frozen=True)
class Difference:
    """`interval` and `tolerance` are the record's own for this figure. A value that one side lacks is None."""

    path: str
    key: str
    kind: Kind
    first: Any
    second: Any
    interval: Mapping[str, float] | None = None
    tolerance: float | None = None

    @property
    def change(self) -> float | None:
        return self.second - self.first if _is_number(self.first) and _is_number(self.second) else None

    @property
    def size(self) -> float:
        """Ranks figures in different units. The floor of 1 keeps a change from 0 to 0.001 from being the largest."""
        return inf if self.change is None else abs(self.change) / float(max(abs(self.first), abs(self.second), 1))

    @property
    def is_rounding(self) -> bool:
        close = {"rel_tol": RELATIVE_ROUNDING, "abs_tol": ABSOLUTE_ROUNDING}
        return self.change is not None and isclose(self.first, self.second, **close)


def differences_between(recorded: Mapping[str, Any], again: Mapping[str, Any]) -> list[Difference]:
    return list(_walk(recorded, again, _Place(), recorded.get("tolerance_mw")))


@dataclass(frozen=True)
class _Place:
    path: str = ""
    key: str = ""
    kind: Kind = "figure"
    interval: Any = None  # or one for each name, above the figures themselves
    is_searched: bool = False


def _walk(first: Any, second: Any, at: _Place, tolerance: float | None) -> Iterator[Difference]:
    shapes = {type(value) for value in (first, second) if value is not None}
    if at.kind in ("figure", "interval") and shapes in ({dict}, {list}):
        for old, new, place in (_fields if shapes == {dict} else _rows)(first, second, at):
            yield from _walk(old, new, place, tolerance)
    elif first != second or _is_number(first) != _is_number(second):  # True is not 1
        interval = at.interval if _is_number(first) and "low" in (at.interval or ()) else None
        yield Difference(at.path, at.key, at.kind, first, second, interval, tolerance if at.is_searched else None)


def _fields(
    first: dict[str, Any] | None, second: dict[str, Any] | None, at: _Place
) -> Iterator[tuple[Any, Any, _Place]]:
    old, new = first or {}, second or {}
    for key in old | new:
        kind = at.kind
        if kind == "figure" and at.key not in _BY_NAME:
            kind = "added" if _is_added(key, first) else _kind_of(key, old.get(key, new.get(key)))
        interval = at.interval.get(key) if at.interval else _interval_beside(key, old)
        place = _Place(f"{at.path}.{key}".lstrip("."), key, kind, interval, at.is_searched or key in _SEARCHED)
        yield old.get(key), new.get(key), place


def _is_added(key: str, recorded: dict[str, Any] | None) -> bool:
    """A stage that built on an older engine's has null for smooth effects, which a replay of both can measure."""
    return recorded is not None and (key not in recorded or (key.startswith("smooth") and recorded[key] is None))


def _kind_of(key: str, value: Any) -> Kind:
    if key == "replications_to_settle":  # it follows from an interval
        return "interval"
    if _is_number(value):  # whatever a zone or a locality is called
        return "figure"
    return "interval" if key.endswith(("interval", "intervals")) else _KIND_OF.get(key, "figure")


def _interval_beside(key: str, fields: dict[str, Any]) -> Any:
    stem, _, unit = key.rpartition("_")
    names = (f"{stem}_interval", f"{stem}_intervals") if unit in ("percent", "points") else ()
    return next((fields[name] for name in (_INTERVAL_OF.get(key), *names) if name and fields.get(name)), None)


def _rows(first: list[Any] | None, second: list[Any] | None, at: _Place) -> Iterator[tuple[Any, Any, _Place]]:
    """Paired by name where they have one, since rounding can reorder a ranking and a curve can lose a point."""
    sides = first or [], second or []
    naming = [key for key in _NAMING_A_ROW if all(isinstance(r, dict) and key in r for side in sides for r in side)]
    old, new = ({", ".join(_shown(row[key]) for key in naming): row for row in side} for side in sides)
    if not naming or (len(old), len(new)) != (len(sides[0]), len(sides[1])):
        old, new = ({str(number): row for number, row in enumerate(side)} for side in sides)
    for name in old | new:
        yield old.get(name), new.get(name), _Place(f"{at.path}[{name}]", f"{at.key}[]", at.kind)


def _shown(name: object) -> str:
    return f"{name:g}" if isinstance(name, float) else str(name)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
