"""How two cases differ, in words."""

from collections.abc import Iterator

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.changes.base import draft_of
from reliability_core.model.draft import SERIES_FOLDERS, TABLES
from reliability_core.model.rows import LoadLevel, Row
from reliability_core.model.series import Series


def differences(before: Case, after: Case) -> list[str]:
    """One line for each key, row and hourly table that differs."""
    lines = [f"case.toml: {change}" for change in _cell_changes(before.settings, after.settings)]
    if before.period != after.period:
        lines.append(f"the period: {_period(before)} -> {_period(after)}")
    for table in TABLES:
        lines += (f"{table}, {change}" for change in _row_changes(_by_key(before, table), _by_key(after, table)))
    for folder in SERIES_FOLDERS:
        old, new = ({series.name: series for series in getattr(case, folder)} for case in (before, after))
        changes = {name: _series_change(old.get(name), new.get(name)) for name in old | new}
        lines += (f"{folder}/{name}: {change}" for name, change in changes.items() if change)
    return lines


def _period(case: Case) -> str:
    return f"{case.period.hours:,} hours from {case.period.dates()[0]}"


def _by_key(case: Case, table: str) -> dict[str, Row]:
    draft = draft_of(case)
    return {
        draft.key_of(table, index) + (f" in {row.season}" if isinstance(row, LoadLevel) and row.season else ""): row
        for index, row in enumerate(getattr(case, table))
    }


def _row_changes(old: dict[str, Row], new: dict[str, Row]) -> Iterator[str]:
    for key in old | new:
        if key not in old or key not in new:
            yield f"{key}: {'added' if key in new else 'removed'}"
        elif old[key] != new[key] and (changes := _cell_changes(old[key], new[key])):
            yield f"{key}: {'; '.join(changes)}"


def _cell_changes(before: Row, after: Row) -> list[str]:
    old, new = before.model_dump(by_alias=True), after.model_dump(by_alias=True)
    if isinstance(before, LoadLevel) and isinstance(after, LoadLevel):
        for cells in (old, new):
            given = cells.pop("multipliers")
            cells |= {f"{zone} multiplier": given.get(zone, 1.0) for zone in before.multipliers | after.multipliers}
    return [f"{column} {_cell(old[column])} -> {_cell(new[column])}" for column in old if old[column] != new[column]]


def _cell(value: object) -> str:
    return "blank" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _series_change(old: Series | None, new: Series | None) -> str | None:
    if old is None or new is None:
        return "added" if new else "removed"
    if old.columns != new.columns or old.values.shape != new.values.shape:
        return f"now has {len(new.values):,} hours of {', '.join(new.columns)}"
    differs = old.values != new.values
    if not differs.any():
        return None
    columns = ", ".join(np.array(new.columns)[differs.any(axis=0)])
    hours = int(differs.any(axis=1).sum())
    return (
        f"{hours:,} hour{'s' * (hours > 1)} of {columns} changed, by up to {np.abs(old.values - new.values).max():.6g}"
    )
