"""One run of a study's stages: what they share, and the document that says what came of it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from time import monotonic
from typing import Any, Protocol

from infra.settings import load_settings
from infra.store import Store, new_run_id
from reliability_core.methods.convergence import DEFAULT_MAXIMUM, ReplicationRule
from reliability_core.model.study import Study
from reliability_core.simulation.evaluator import DEFAULT_SEED
from tasks.answers import METHODS_FINGERPRINT, Answers, as_json
from tasks.study.gates import AwaitingDecision
from tasks.study.ledger import Ledger
from tasks.study.loading import EXAMPLE_STUDY, LoadedStudy, load_study
from tasks.study.records import STAGE_OF, Adoption, Aligned, Final
from tasks.study.solver import Solver
from tasks.workbench import Workbench

_FORMAT = 1  # of a run's folder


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


@dataclass
class Session:
    """`records` are those of the stages that this run has been through."""

    request: Request
    loaded: LoadedStudy
    ledger: Ledger
    bench: Workbench
    solver: Solver
    display: Display
    run_id: str = field(default_factory=lambda: new_run_id("study"))
    records: list[Any] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    waiting: AwaitingDecision | None = None
    started: float = field(default_factory=monotonic)  # reset as its flow starts

    @property
    def study(self) -> Study:
        return self.ledger.study

    def keep(self, record: object) -> None:
        heading = {"run_id": self.run_id, "engine": METHODS_FINGERPRINT, "package_version": version("tan45")}
        self.ledger.keep(record, heading)
        self.records.append(record)

    def add_file(self, role: str, name: str, content: bytes) -> None:
        self.ledger.store.create(f"{self.run_id}/{name}", content)
        self.files[role] = self.ledger.store.location(self.run_id, name)

    def document(self) -> dict[str, Any]:
        ledger, bench, answers = self.ledger, self.bench, self.solver.answers
        final, adoption = ledger.record_if_any(Final), ledger.record_if_any(Adoption)
        aligned = ledger.record_if_any(Aligned)
        stages = {str(STAGE_OF[type(record)]): _without_resamples(as_json(record)) for record in self.records}
        cases = {"final_case": aligned.final_case, "aligned_case": aligned.aligned_case} if aligned else {}
        return {
            "format": _FORMAT,
            "run_id": self.run_id,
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
            "evaluations": {"computed": answers.computed, "reused": answers.reused},
            "simulation_cpu_seconds": bench.cpu_seconds,
            "wall_seconds": {
                "start_up": bench.start_up_seconds,
                "simulating": bench.simulating_seconds,
                "whole": monotonic() - self.started,
            },
            "request": asdict(self.request),
        }


def _without_resamples(document: Any) -> Any:
    if isinstance(document, dict):
        return {key: _without_resamples(value) for key, value in document.items() if key != "irm_deviations"}
    return list(map(_without_resamples, document)) if isinstance(document, list) else document


def open_ledger(request: Request) -> tuple[LoadedStudy, Ledger]:
    """Checks the whole study file, and refuses one that has been edited since its lock-down."""
    ReplicationRule(request.replications, request.max_replications)
    store = Store(load_settings(request.store).store)
    loaded = load_study(request.study, request.seed, request.replications)
    store.check_writable()
    seed = DEFAULT_SEED if loaded.study.seed is None else loaded.study.seed
    return loaded, Ledger(store, loaded.folder, loaded.study, seed, request.max_replications)


@contextmanager
def open_session(request: Request, display: Display) -> Iterator[Session]:
    settings = load_settings(request.store, request.workers, request.scheduler)
    loaded, ledger = open_ledger(request)
    with closing(Workbench(settings, ledger.seed, request.shard_size, display.say)) as bench:
        solver = Solver(Answers(ledger.store, bench), loaded.study.srm_percent)
        yield Session(request, loaded, ledger, bench, solver, display)
