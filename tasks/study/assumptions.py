"""The assumptions matrix, and what the lock-down freezes of it."""

from itertools import pairwise
from typing import Any

from infra.store import Store
from reliability_core.model.capacity import area_installed_mw
from reliability_core.model.changes import edits_in_words
from reliability_core.model.differences import differences
from reliability_core.model.loads import forecast_peak_mw
from reliability_core.model.problems import InputError
from reliability_core.model.study import Study
from tasks.snapshots import kept_case
from tasks.study.records import Assumption, Lock

_MOST_DIFFERENCES = 40


def assumptions_matrix(study: Study) -> tuple[Assumption, ...]:
    sizes: dict[Any, int] = {
        "parametric": len(study.steps),
        "fall_forecast": len(study.fall_forecast),
        "correction": len(study.corrections),
        "late": len(study.late_changes),
    }
    parts = [part for part, size in sizes.items() for _ in range(size)]
    figures = pairwise((area_installed_mw(case), forecast_peak_mw(case)) for case in study.cases)
    return tuple(
        Assumption(
            part=part,
            name=change.name,
            date=change.date,
            source=change.source,
            description=edits_in_words(change.edits),
            installed_change_mw=round(after[0] - before[0], 3),
            peak_change_mw=round(after[1] - before[1], 3),
            case_digest=case.digest,
        )
        for part, change, case, (before, after) in zip(parts, study.changes, study.cases[1:], figures, strict=True)
    )


def refuse_edits(locked: Lock, now: Lock, study: Study, store: Store) -> None:
    """Raises InputError with every way in which the study differs from what was locked down."""
    found = [
        f"{what} was {was}, and is now {given}"
        for what, was, given in (("lock_down", locked.date, now.date), ("the seed", locked.seed, now.seed))
        if was != given
    ]
    old, new = ({row.name: row for row in lock.assumptions} for lock in (locked, now))
    for name in old | new:
        if name not in old or name not in new:
            found.append(f"the change {name!r} was {'added' if name in new else 'removed'}")
        elif edited := [
            key for key in ("part", "date", "source") if getattr(old[name], key) != getattr(new[name], key)
        ]:
            found += (
                f"the change {name!r}: its {k} was {getattr(old[name], k)}, and is now {getattr(new[name], k)}"
                for k in edited
            )
    if locked.case_digest != now.case_digest:
        found += differences(kept_case(store, locked.case_digest), study.locked_case)
    elif not found and [(n, row.case_digest) for n, row in old.items()] != [
        (n, row.case_digest) for n, row in new.items()
    ]:
        found.append("the changes lead to the same case, but in another order or by other steps")
    if found:
        more = [f"and {len(found) - _MOST_DIFFERENCES:,} more"] * (len(found) > _MOST_DIFFERENCES)
        heading = (
            f"the study {study.name!r} is locked down, and has been edited since. Undo these differences, and enter"
            " anything new under [[late_changes]]; or give the study another name, to start a new one:"
        )
        raise InputError("\n  ".join([heading, *found[:_MOST_DIFFERENCES], *more]))
