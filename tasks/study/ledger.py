"""Where a study stands: which stages and decisions in its journal hold for the study file as it is now.

A stage's record is kept with the hash of its inputs, among them the records before it. So an edit to the file puts
exactly those stages out of date that it reaches, and a decision holds only for the thing that was decided on.
"""

from dataclasses import asdict
from functools import cached_property
from typing import Any, TypeVar

from infra.journal import Entry, Journal
from infra.sealed import hash_of
from infra.store import Store
from reliability_core.model.decisions import GATE_TITLES, Gate
from reliability_core.model.problems import InputError
from reliability_core.model.study import Study
from tasks.documents import as_json, from_json
from tasks.snapshots import keep_case
from tasks.study.assumptions import assumptions_matrix, refuse_edits
from tasks.study.records import STAGE_OF, Approval, Assumption, Lock, Stage
from tasks.study.timeline import NEEDS, gates_before, with_earlier

T = TypeVar("T")
MEASURES_FROM_DEPENDABLE = "derates_from_dependable_rating"  # a key that the first release's locks lack
_DECIDED_ON: dict[Gate, Stage] = {
    "preliminary": "preliminary",
    "lock_down": "preliminary",
    "promotion": "lock_down",
    "base_case_irm": "final",
    "adoption": "final",
}


class MissingStageError(InputError):
    """An earlier stage has not been run on the study as it now is."""


class Ledger:
    def __init__(self, store: Store, folder: str, study: Study, seed: int, max_replications: int) -> None:
        self.store, self.folder, self.study, self.seed = store, folder, study, seed
        self._max_replications = max_replications
        self.journal = Journal(store, f"{folder}/journal")
        self.journal.refresh()
        self._check_lock()

    @cached_property
    def assumptions(self) -> tuple[Assumption, ...]:
        return assumptions_matrix(self.study)

    @cached_property
    def lock(self) -> Lock:
        in_time = tuple(row for row in self.assumptions if row.part != "late")
        return Lock(self.study.lock_down, self.seed, self.study.locked_case.digest, in_time)

    def freeze(self, run_id: str) -> None:
        """Of two runs that lock different cases at once, the second is refused."""
        keep_case(self.store, self.study.locked_case)
        content = {"run_id": run_id, "case_digest": self.lock.case_digest, "lock": as_json(self.lock)}
        self.journal.append("lock", content | {MEASURES_FROM_DEPENDABLE: True}, unless=self._check_lock)

    def _check_lock(self) -> bool:
        if entry := self.journal.latest("lock"):
            refuse_edits(from_json(entry.content["lock"], Lock), self.lock, self.study, self.store)
        return entry is not None

    def keep(self, record: object, heading: dict[str, Any]) -> None:
        """A stage that is run again by the same engine, and finds the same, adds nothing."""
        stage, found = STAGE_OF[type(record)], as_json(record)
        inputs = self._inputs(stage)

        def is_kept() -> bool:
            self._check_lock()
            latest = self.journal.latest("stage", stage=stage, inputs=inputs)
            return latest is not None and all(latest.content[key] == content[key] for key in ("record", "engine"))

        content = {"stage": stage, "inputs": inputs, "digest": hash_of([inputs, found]), **heading}
        content |= {"max_replications": self._max_replications, "record": found}
        self.journal.append("stage", content, unless=is_kept)

    def record(self, kind: type[T]) -> T:
        return from_json(self.entry(STAGE_OF[kind]).content["record"], kind)

    def record_if_any(self, kind: type[T]) -> T | None:
        try:
            return self.record(kind)
        except MissingStageError:
            return None

    def entry(self, stage: Stage) -> Entry:
        """Raises MissingStageError for the earliest stage that is missing or out of date."""
        if found := self.journal.latest("stage", stage=stage, inputs=self._inputs(stage)):
            # An IRM is adopted only while every decision that led to it stands.
            if stage != "adoption" or not (closed := self._closed_gates(stage)):
                return found
            state = f"no longer holds: no approval of {GATE_TITLES[closed[0]]} is in force"
        elif earlier := self.journal.latest("stage", stage=stage):
            state = f"is out of date: what it depends on has changed since it ran at {earlier.time}"
            if (maximum := earlier.content["max_replications"]) != self._max_replications:
                state += f", with --max-replications {maximum}"
        else:
            state = f"is missing from {self.store.location(self.folder)}"
        raise MissingStageError(f"the stage {stage} {state}. Run it first, with --stage {stage}")

    def is_settled(self, stage: Stage) -> bool:
        """Whether a decision on record rests on the stage. One that no gate follows is settled with what it needs."""
        if stage not in with_earlier(set(_DECIDED_ON.values())):
            return all(self.is_settled(needed) for needed in NEEDS[stage])
        return any(stage in with_earlier({on}) and self._is_decided(gate) for gate, on in _DECIDED_ON.items())

    def _is_decided(self, gate: Gate) -> bool:
        try:
            return self._is_open(gate)
        except MissingStageError:
            return False

    def _is_open(self, gate: Gate) -> bool:
        entry = self.approval_entry(gate)
        return entry is not None and (gate == "promotion" or entry.content["approval"]["decision"]["approved"])

    def _closed_gates(self, stage: Stage) -> list[Gate]:
        return [gate for gate in gates_before(stage, self.study) if not self._is_open(gate)]

    def approval(self, gate: Gate) -> Approval | None:
        """A decision made apart from the study file outranks the file's. The file's may not be recorded yet."""
        subject = self.subject(gate)
        entries = (entry for entry in self.journal.entries if entry.kind == "approval")
        made = [from_json(e.content["approval"], Approval) for e in entries if e.content["key"] == f"{gate} {subject}"]
        supplied = (
            [Approval(gate, subject, self.study.decisions[gate], "study file")] if gate in self.study.decisions else []
        )
        return next(reversed([*made, *supplied, *(one for one in made if one.source != "study file")]), None)

    def approval_entry(self, gate: Gate) -> Entry | None:
        """The record of the decision that holds, if it has one."""
        approval = self.approval(gate)
        return self.journal.latest("approval", approval=as_json(approval)) if approval else None

    def keep_approval(self, approval: Approval, run_id: str | None) -> None:
        content = {"key": f"{approval.gate} {approval.subject}", "gate": approval.gate, "approval": as_json(approval)}

        def is_kept() -> bool:
            latest = self.journal.latest("approval", key=content["key"])
            return latest is not None and latest.content["approval"] == content["approval"]

        self.journal.append("approval", content | {"run_id": run_id}, unless=is_kept)

    def subject(self, gate: Gate) -> str:
        if gate == "assumptions":
            return hash_of([self._steps, self._sensitivities])
        # The IRM in effect breaks a tie, and stands if no value is adopted.
        besides = {"lock_down": as_json(self.lock), "adoption": self.study.last_year.irm_percent}
        return hash_of([self._digest(_DECIDED_ON[gate]), besides.get(gate)])

    def _digest(self, stage: Stage) -> str:
        return str(self.entry(stage).content["digest"])

    def _inputs(self, stage: Stage) -> str:
        study, earlier = self.study, [self._digest(needed) for needed in NEEDS[stage]]
        own: Any = None
        if stage == "parametric":
            rule = [study.replications, self._max_replications]  # the checks of convergence go on to the maximum
            own = [self._steps, self.seed, rule, study.srm_percent, study.last_year.replications]
        elif stage == "sensitivities":
            own = self._sensitivities
        elif stage == "lock_down":
            own = [str(study.lock_down), [as_json(row) for row in self.assumptions]]
        elif stage == "final" and study.late_changes:
            promotion = self.approval("promotion")
            own = promotion and promotion.decision.approved
        elif stage == "adoption":
            adoption = self.approval("adoption")
            own = [adoption and as_json(adoption.decision)["ballot"], study.last_year.irm_percent]
        return hash_of([stage, earlier, own])

    @cached_property
    def _steps(self) -> list[Any]:
        steps = zip(self.study.steps, self.assumptions, strict=False)
        rows = [
            [as_json(row), step.expectation and asdict(step.expectation), asdict(step.method)] for step, row in steps
        ]
        return [self.study.last_year.case.digest, rows]

    @cached_property
    def _sensitivities(self) -> list[Any]:
        return [
            [one.name, one.case_digest, asdict(one.method), one.group, one.pair] for one in self.study.sensitivities
        ]
