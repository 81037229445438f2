"""Reading the audit records in a store. Nothing here writes."""

import re
from dataclasses import asdict, dataclass
from typing import Any

from infra.journal import Entry, Journal
from infra.sealed import DamagedError
from infra.store import Store
from reliability_core.model.problems import InputError, Problem

_AUDIT = "audit"


def audit_folder(run_id: str) -> str:
    return f"{_AUDIT}/{run_id}"


@dataclass(frozen=True)
class RunRecord:
    """`entries` stop before the first break in the chain, which `damage` names."""

    run_id: str
    entries: tuple[Entry, ...]
    damage: tuple[Problem, ...]

    def of_kind(self, kind: str) -> list[dict[str, Any]]:
        return [entry.content for entry in self.entries if entry.kind == kind]

    @property
    def start(self) -> dict[str, Any]:
        return next(iter(self.of_kind("start")), {})

    @property
    def end(self) -> dict[str, Any]:
        return next(iter(self.of_kind("end")), {})

    @property
    def outcome(self) -> str:
        return "damaged" if self.damage else str(self.end.get("outcome", "unfinished"))

    def summary(self) -> dict[str, Any]:
        return {
            "run_id": self.run_id,
            "started": self.entries[0].time if self.entries else None,
            **{key: self.start.get(key) for key in ("flow", "subject", "started_by", "prefect_run_id", "seed")},
            "outcome": self.outcome,
            **{key: self.end.get(key) for key in ("replications", "irm_percent")},
        }

    def as_document(self) -> dict[str, Any]:
        parts = {
            "evaluations": "evaluation",
            "retries": "retry",
            "approvals": "approval",
            "stages": "stage",
            "files": "file",
        }
        return {
            **self.start,
            **self.end,
            **self.summary(),
            **{name: self.of_kind(kind) for name, kind in parts.items()},
            "damage": list(map(asdict, self.damage)),
            "entries": [{"number": e.number, "time": e.time, "kind": e.kind, "sha256": e.sha256} for e in self.entries],
            "head": self.entries[-1].sha256 if self.entries else None,
        }


def run_ids(store: Store) -> list[str]:
    """Oldest first. A file manager may have left files of its own among them."""
    names = (name for name in store.names(_AUDIT) if re.match(r"\w+-\d{8}T", name))
    return sorted(names, key=lambda name: name.partition("-")[2])


def read_run(store: Store, name: str) -> RunRecord:
    """`name` is a run's id, enough of its end to tell it from the others, or latest for the last finished."""
    found = [run_id for run_id in run_ids(store) if name and run_id.endswith(name)]
    if name == "latest":
        found = [run["run_id"] for run in list_runs(store) if run["outcome"] == "finished"][-1:]
    if len(found) != 1:
        fault = f"has several runs whose ids end in {name!r}" if found else f"has no run {name!r}"
        raise InputError(f"the store {store} {fault}; tan45 runs lists them, and --store names another store")
    return _read(store, found[0])


def _read(store: Store, run_id: str, *, ends_only: bool = False) -> RunRecord:
    journal = Journal(store, audit_folder(run_id))
    try:
        entries = journal.ends() if ends_only else journal.refresh()
    except DamagedError as error:
        return RunRecord(run_id, tuple(journal.entries), error.problems)
    if entries and entries[0].content.get("run_id") != run_id:
        return RunRecord(
            run_id, (), (Problem("holds the record of another run", store.location(audit_folder(run_id))),)
        )
    return RunRecord(run_id, tuple(entries), ())


def list_runs(store: Store) -> list[dict[str, Any]]:
    """From each record's first and last entries. The chain between them is not checked."""
    return [_read(store, run_id, ends_only=True).summary() for run_id in run_ids(store)]
