"""One run of a study's stages: what they share, and the document that says what came of it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from time import monotonic
from typing import Any, Protocol

from infra.journal import Entry, Journal
from infra.settings import load_settings
from infra.store import Store
from reliability_core.identifier.engine import ENGINE_FINGERPRINT
from reliability_core.methods.convergence import DEFAULT_MAXIMUM, ReplicationRule
from reliability_core.model.study import Study
from reliability_core.simulation.compiling.ahead import kernels_for
from reliability_core.simulation.evaluator import DEFAULT_SEED
from tasks.documents import as_json, to_json, without_keys
from tasks.runs.integrity import altered_among
from tasks.runs.run import Run
from tasks.snapshots import keep_case, keep_file
from tasks.study.frozen_rates import as_locked
from tasks.study.gates import AwaitingDecision
from tasks.study.ledger import Ledger, MissingStageError
from tasks.study.loading import EXAMPLE_STUDY, LoadedStudy, load_study
from tasks.study.neighbours import NeighbourSearches
from tasks.study.records import RECORDS, STAGE_OF, Adoption, Aligned, Final, Sensitivities
from tasks.study.solver import Solver
from tasks.study.timeline import gates_before, with_earlier

_FORMAT = 1  # of a run's folder
_BULK = "irm_deviations", "linear_deviations", "next_start", "trials"  # kept in the journal alone


class Display(Protocol):
    def say(self, message: str) -> None: ...
    def begin(self, stage: str) -> None: ...
    def count(self, done: int, total: int, what: str) -> None: ...


@dataclass(frozen=True)
class Request:
    study: str = EXAMPLE_STUDY
    seed: int | None = None
    replications: int | None = None
    max_replications: int = DEFAULT_MAXIMUM
    workers: int | None = None
    scheduler: str | None = None
    shard_size: int | None = None
    store: str | None = None
    started_by: str | None = None


@dataclass
class Session:
    """`records` are those of the stages that this run has been through. A replay publishes nothing in Prefect."""

    request: Request
    loaded: LoadedStudy
    ledger: Ledger
    run: Run
    display: Display
    is_replay: bool = False
    early_notes: list[tuple[str, dict[str, Any]]] = field(default_factory=list)  # made before the record could start
    records: list[Any] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    waiting: AwaitingDecision | None = None
    uses_starts: bool = True  # false in the replay of a stage whose record has none
    _started: float = 0.0
    _noted: set[int] = field(default_factory=set)

    @property
    def study(self) -> Study:
        return self.ledger.study

    @property
    def solver(self) -> Solver:
        return Solver(self.run.answers, self.study.srm_percent, uses_starts=self.uses_starts)

    @contextmanager
    def recorded(self, heading: dict[str, Any]) -> Iterator[None]:
        self._started, store, study = monotonic(), self.run.store, self.study
        cases = {"last year's case": study.last_year.case, "preliminary case": study.preliminary_case}
        cases |= {"locked case": study.locked_case, "special case": study.special_case}
        digests = {case: keep_case(store, case) for case in dict.fromkeys(cases.values())}
        inputs = {
            "files": {name: keep_file(store, data) for name, data in self.loaded.files.items()},
            "cases": {role: digests[case] for role, case in cases.items()},
        }
        heading |= {"subject": study.name, "study_folder": self.ledger.folder, "request": asdict(self.request)}
        with self.run.recorded(heading | {"inputs": inputs}):
            for kind, content in self.early_notes:
                self.run.note(kind, content)
            yield

    def keep(self, record: object) -> None:
        heading = {"run_id": self.run.id, "engine": ENGINE_FINGERPRINT, "package_version": version("tan45")}
        self.ledger.keep(record, heading)
        self._take(record)

    def take_if_done(self, stage: str) -> bool:
        """Takes the stage's record if it is up to date and left nothing to try again.

        One that another engine made is taken only once it is decided on, since a new figure would undo the decision.
        """
        with suppress(MissingStageError):
            if stage not in RECORDS:
                return False
            engine = self.ledger.entry(stage).content["engine"]
            record: Any = self.ledger.record(RECORDS[stage])
            has_failed = isinstance(record, Sensitivities) and any(one.status == "failed" for one in record.cases)
            if has_failed or (isinstance(record, Aligned) and altered_among(self.run.store, record.files)):
                return False
            if engine != ENGINE_FINGERPRINT:
                if not self.ledger.is_settled(stage):
                    return False
                self.display.say(f"The stage {stage} is kept, though another engine ({engine}) made it.")
            self._take(record)
            return True
        return False

    def _take(self, record: object) -> None:
        self.records.append(record)
        self.note_grounds(STAGE_OF[type(record)])

    def note_grounds(self, *stages: str) -> None:
        """Puts in the run's record the stages and decisions that these rest on, whichever run made them."""
        ledger, needed = self.ledger, with_earlier(set(stages))
        for stage in (stage for stage in RECORDS if stage in needed):
            for gate in gates_before(stage, self.study):
                self.note_entry(ledger.approval_entry(gate), "approval")
            if stage == "lock_down":
                self.note_entry(ledger.journal.latest("lock"), "case_digest")
            entry = ledger.entry(stage)
            if entry.number not in self._noted:
                for path, sha256 in entry.content["record"].get("files", {}).items():
                    self.run.note("file", {"path": path, "sha256": sha256})
            self.note_entry(entry, "stage", "engine")

    def note_entry(self, entry: Entry | None, *keys: str) -> None:
        if entry and entry.number not in self._noted:
            self._noted.add(entry.number)
            place = {"path": self.ledger.journal.path(entry.number), "sha256": entry.sha256, "time": entry.time}
            self.run.note(entry.kind, {key: entry.content[key] for key in (*keys, "run_id")} | place)

    def finish(self) -> dict[str, Any]:
        document, run = self._document(), self.run
        run.add_file("result.json", to_json(document).encode())
        steps = self.ledger.record_if_any(RECORDS["parametric"])
        run.outcome = "waiting" if self.waiting else "finished"
        run.summary |= {"irm_percent": document["irm_percent"], "replications": steps and steps.replications}
        return document

    def _document(self) -> dict[str, Any]:
        ledger, bench = self.ledger, self.run.bench
        final, adoption = ledger.record_if_any(Final), ledger.record_if_any(Adoption)
        aligned = ledger.record_if_any(Aligned)
        # The figures at the top are the study's, whichever stages this run went through.
        self.note_grounds(*(STAGE_OF[type(record)] for record in (final, adoption, aligned) if record))
        stages = {str(STAGE_OF[type(record)]): without_keys(as_json(record), *_BULK) for record in self.records}
        cases = {"final_case": aligned.final_case, "aligned_case": aligned.aligned_case} if aligned else {}
        return {
            "format": _FORMAT,
            "run_id": self.run.id,
            "study": self.study.name,
            "waiting_for": self.waiting and {"gate": self.waiting.gate, "lines": self.waiting.lines},
            "irm_percent": adoption and adoption.irm_percent,
            "icr_mw": adoption and adoption.icr_mw,
            "base_case_irm_percent": final and final.requirement.irm_percent,
            "lcr_percent": final and final.requirement.lcr_percent,
            "report": self.files.get("report"),
            "files": self.files | {role: ledger.store.location(path) for role, path in cases.items()},
            "stages": stages | ({"report": self.files} if self.files else {}),
            "seed": ledger.seed,
            "warnings": [asdict(warning) for warning in self.loaded.warnings],
            "evaluations": dict(self.run.answers.counts),
            "simulation_cpu_seconds": bench.cpu_seconds,
            "wall_seconds": {
                "start_up": bench.start_up_seconds,
                "simulating": bench.simulating.seconds,
                "whole": monotonic() - self._started,
            },
            "request": asdict(self.request),
        }


def open_ledger(request: Request, store: Store, loaded: LoadedStudy) -> Ledger:
    """Refuses a study that has been edited since its lock-down."""
    _check_request(request, store)
    return _ledger(request, store, loaded)


def stored_study(request: Request, store: Store) -> LoadedStudy:
    """With the outage rates that it was locked down with."""
    loaded = load_study(request.study, request.seed, request.replications)
    return as_locked(loaded, store, lambda read: _ledger(request, store, read))


def _ledger(request: Request, store: Store, loaded: LoadedStudy) -> Ledger:
    loaded = NeighbourSearches(store, _seed_of(loaded)).completed(loaded)
    return Ledger(store, loaded.folder, loaded.study, _seed_of(loaded), request.max_replications)


def _check_request(request: Request, store: Store) -> None:
    ReplicationRule(request.replications, request.max_replications)
    store.check_writable()


def _seed_of(loaded: LoadedStudy) -> int:
    return DEFAULT_SEED if loaded.study.seed is None else loaded.study.seed


def _kernels_of(study: Study) -> list[str]:
    """In the order of their first use. The final stage's costs a third as much with the others as it would alone."""
    searching = [kernel for case in study.cases for kernel in kernels_for(case, "search")]
    return [*searching, *kernels_for(study.special_case, "explain")]


@contextmanager
def open_session(
    request: Request, display: Display, replaying: tuple[LoadedStudy, str] | None = None
) -> Iterator[Session]:
    """Checks the whole study file first. A replay brings its own study, and a scratch store."""
    settings = load_settings(request.store, request.workers, request.scheduler)
    run = Run("study", settings, display.say, replaying and replaying[1])
    loaded = replaying[0] if replaying else run.reading(lambda: stored_study(request, run.store))
    _check_request(request, run.store)
    with run.simulating(seed := _seed_of(loaded), request.shard_size):
        if not Journal(run.store, f"{loaded.folder}/journal").ends():  # a later run may have nothing to simulate
            run.bench.begin_compiling(_kernels_of(loaded.study))
        searches = NeighbourSearches(run.store, seed, run, display.say)
        loaded = searches.completed(loaded)
        ledger = Ledger(run.store, loaded.folder, loaded.study, seed, request.max_replications)
        yield Session(request, loaded, ledger, run, display, replaying is not None, searches.notes)
