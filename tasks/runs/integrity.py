"""Whether every file that a run read or wrote is still as its record says."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import PurePosixPath

from infra.journal import Journal
from infra.sealed import DamagedError, damaged, unseal
from infra.store import Store
from reliability_core.model.problems import Problem
from tasks.runs.history import RunRecord, audit_folder
from tasks.snapshots import kept_case, kept_file, required_file

_ALTERED = "has been altered: it does not have the hash in the run's record"
_STRAY = "is not in the run's record"


def altered_files(store: Store, record: RunRecord) -> list[Problem]:
    noted = {note["path"]: note["sha256"] for note in record.of_kind("file")}
    # A record that is broken or cut short may have lost the entries of files that are in order.
    strays = _strays(store, noted, record.run_id) if record.end else []
    found = _problems([*_checks(store, record), *_plain_checks(store, noted)])
    return list(dict.fromkeys([*record.damage, *found, *strays]))


def altered_among(store: Store, hashes: Mapping[str, str]) -> list[Problem]:
    """`hashes` are by path."""
    return _problems(_plain_checks(store, hashes))


def _problems(checks: Iterable[Callable[[], object]]) -> list[Problem]:
    problems: list[Problem] = []
    for check in checks:
        try:
            check()
        except DamagedError as error:
            problems += error.problems
    return problems


def _plain_checks(store: Store, hashes: Mapping[str, str]) -> Iterator[Callable[[], object]]:
    return (partial(_check_plain, store, path, sha256) for path, sha256 in hashes.items())


def _strays(store: Store, noted: Mapping[str, str], run_id: str) -> list[Problem]:
    """A table put into a written case's folder would change the case."""
    folders = {str(PurePosixPath(path).parent) for path in noted} - {run_id}
    paths = (f"{folder}/{name}" for folder in sorted(folders) for name in store.names(folder))
    return [Problem(_STRAY, store.location(path)) for path in paths if path not in noted and path not in folders]


def _checks(store: Store, record: RunRecord) -> Iterator[Callable[[], object]]:
    inputs = record.start.get("inputs", {})
    yield from (partial(kept_case, store, digest) for digest in inputs.get("cases", {}).values())
    yield from (partial(kept_file, store, sha256) for sha256 in inputs.get("files", {}).values())
    for kind in ("evaluation", "stage", "approval", "lock", "neighbours"):
        yield from (partial(_check_sealed, store, note["path"], note["sha256"]) for note in record.of_kind(kind))
    yield from (partial(kept_case, store, note["case_digest"]) for note in record.of_kind("lock"))
    if folder := record.start.get("study_folder"):
        yield Journal(store, f"{folder}/journal").refresh
    if not record.damage:
        yield partial(_check_folder, store, record)


def _check_sealed(store: Store, path: str, sha256: str) -> None:
    if unseal(required_file(store, path), store.location(path))["sha256"] != sha256:
        raise damaged(store.location(path), _ALTERED)


def _check_plain(store: Store, path: str, sha256: str) -> None:
    if hashlib.sha256(required_file(store, path)).hexdigest() != sha256:
        raise damaged(store.location(path), _ALTERED)


def _check_folder(store: Store, record: RunRecord) -> None:
    """Cutting entries off a record's end breaks no link, but leaves results that it does not account for."""
    files = [PurePosixPath(note["path"]) for note in record.of_kind("file")]
    noted = {str(place) for file in files for place in (file, *file.parents)}
    paths = [f"{record.run_id}/{name}" for name in store.names(record.run_id)]
    problems = [Problem(_STRAY, store.location(path)) for path in paths if path not in noted]
    if not record.end and f"{record.run_id}/result.json" in paths:
        problems.append(
            Problem("has no last entry, though the run has a result", store.location(audit_folder(record.run_id)))
        )
    if problems:
        raise DamagedError(problems)
