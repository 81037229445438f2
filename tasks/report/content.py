"""Everything that a report says, gathered from the study's journal."""

from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version

from reliability_core.model.decisions import Gate
from tasks.documents import from_json
from tasks.study.ledger import Ledger
from tasks.study.records import (
    RECORDS,
    Adoption,
    Aligned,
    Approval,
    Assumption,
    Final,
    LockDown,
    Parametric,
    Preliminary,
    Sensitivities,
    Stage,
)

_PACKAGES = ("tan45", "numpy", "numba", "prefect", "dask")


@dataclass(frozen=True)
class StageOrigin:
    """When and by what a stage's record was made. `sha256` is that of its entry in the journal."""

    stage: Stage
    time: str
    run_id: str
    engine: str
    package_version: str
    sha256: str


@dataclass(frozen=True)
class RecordedApproval:
    """One that is not `in_force` was replaced, or was on something that has changed since."""

    time: str
    approval: Approval
    in_force: bool


@dataclass(frozen=True)
class StudyReport:
    """Before adoption it is a draft, with neither `adoption` nor `aligned`."""

    name: str
    last_year_case: str
    last_year_irm_percent: float | None
    assumptions: tuple[Assumption, ...]
    parametric: Parametric
    preliminary: Preliminary
    sensitivities: Sensitivities
    lock_down: LockDown
    final: Final
    adoption: Adoption | None
    aligned: Aligned | None
    approvals: tuple[RecordedApproval, ...]
    origins: tuple[StageOrigin, ...]
    seed: int
    run_id: str
    made_at: str
    store: str
    packages: dict[str, str]

    def approval_in_force(self, gate: Gate) -> Approval | None:
        return next((one.approval for one in self.approvals if one.in_force and one.approval.gate == gate), None)


def gather(ledger: Ledger, run_id: str) -> StudyReport:
    """Raises MissingStageError unless the sensitivities and the final base case are there."""
    sensitivities, final = ledger.record(Sensitivities), ledger.record(Final)
    entries = {stage: ledger.entry(stage) for stage, kind in RECORDS.items() if ledger.record_if_any(kind)}
    approvals = [
        (e.time, from_json(e.content["approval"], Approval)) for e in ledger.journal.entries if e.kind == "approval"
    ]
    in_force = {one.gate: index for index, (_, one) in enumerate(approvals) if one == ledger.approval(one.gate)}
    return StudyReport(
        name=ledger.study.name,
        last_year_case=ledger.study.last_year.case.settings.name,
        last_year_irm_percent=ledger.study.last_year.irm_percent,
        assumptions=ledger.assumptions,
        parametric=ledger.record(Parametric),
        preliminary=ledger.record(Preliminary),
        sensitivities=sensitivities,
        lock_down=ledger.record(LockDown),
        final=final,
        adoption=ledger.record_if_any(Adoption),
        aligned=ledger.record_if_any(Aligned),
        approvals=tuple(RecordedApproval(*pair, index in in_force.values()) for index, pair in enumerate(approvals)),
        origins=tuple(
            StageOrigin(stage, e.time, e.content["run_id"], e.content["engine"], e.content["package_version"], e.sha256)
            for stage, e in entries.items()
        ),
        seed=ledger.seed,
        run_id=run_id,
        made_at=datetime.now(UTC).isoformat(timespec="seconds"),
        store=str(ledger.store),
        packages={name: version(name) for name in _PACKAGES},
    )
