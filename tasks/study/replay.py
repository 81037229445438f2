"""A study as one of its runs saw it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from infra.store import Store
from reliability_core.model.decisions import GATES, Decision, Gate
from tasks.documents import from_json
from tasks.runs.history import RunRecord
from tasks.snapshots import kept_case, kept_file
from tasks.study.loading import LoadedStudy, read_again
from tasks.study.records import Approval


def study_of(store: Store, record: RunRecord, stages: dict[str, Any] | None = None) -> LoadedStudy:
    """From the run's snapshot, with the decisions that it went by. `stages` are those of its result."""
    start = record.start
    files = {name: kept_file(store, sha256) for name, sha256 in start["inputs"]["files"].items()}
    last_year = kept_case(store, start["inputs"]["cases"]["last year's case"])
    study, _ = read_again(files, start["request"]["study"], last_year)
    approvals = (from_json(note["approval"], Approval) for note in record.of_kind("approval"))
    made = study.decisions | {approval.gate: approval.decision for approval in approvals}
    # Only two decisions shape a result. The other gates may have closed since, or another engine flag other steps.
    passed = Decision(by="A replay", why="A replay", explanations={s.change.name: "A replay" for s in study.steps})
    decisions: dict[Gate, Decision] = {gate: passed for gate in GATES if gate != "adoption"}
    decisions |= {gate: decision for gate, decision in made.items() if gate in ("promotion", "adoption")}
    replications = start["request"]["replications"] or study.replications or _by_an_older_rule(stages or {})
    study = replace(study, name=start["subject"], seed=start["seed"], replications=replications, decisions=decisions)
    return LoadedStudy(study, (), start["study_folder"], files)


def _by_an_older_rule(stages: dict[str, Any]) -> int | None:
    """An engine without smooth anchors applied the convergence rule to the anchor alone. Its number stands."""
    steps = stages.get("parametric")
    return steps["replications"] if steps and "smooth" not in steps["start"] else None


def used_starts(name: str, stages: dict[str, Any]) -> bool:
    """Whether a recorded stage's searches were given starts. Two stages can take one that their records do not show.

    A Tan 45 that gave way to a shift leaves none, and nor does the base case that sensitivities are measured from.
    """
    if name not in ("parametric", "sensitivities"):
        return has_starts(stages[name])
    is_by_an_engine_with_starts = bool(list(_starts(stages[name])))
    return is_by_an_engine_with_starts or (name == "sensitivities" and has_starts(stages["preliminary"]))


def has_starts(stage: Any) -> bool:
    """Whether any of a stage's searches started from another. None does where that was kept from an older engine."""
    return any(_starts(stage))


def _starts(document: Any) -> Iterator[Any]:
    if isinstance(document, dict) and "started_from" in document:
        yield document["started_from"]
    for part in document.values() if isinstance(document, dict) else document if isinstance(document, list) else ():
        yield from _starts(part)
