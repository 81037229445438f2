"""Finished evaluations, kept under the hash of their inputs, seed and engine, so that none is repeated."""

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from threading import Lock
from typing import Any, TypeVar

from infra.sealed import DamagedError, hash_of, seal, unseal
from infra.store import Store
from reliability_core.identifier.engine import ENGINE_FINGERPRINT
from reliability_core.methods.fits import NoKneeError
from reliability_core.methods.single_shift import OutOfReachError
from reliability_core.methods.valuation.criterion import NoAnswerError
from reliability_core.model.case import Case
from tasks.checkpoints import Checkpoints
from tasks.documents import as_json, from_json
from tasks.whole_cases import METHODS_FINGERPRINT as METHODS_FINGERPRINT
from tasks.whole_cases import Work
from tasks.workbench import Workbench

T = TypeVar("T")
# These are findings about a case, and would be found again.
_REFUSALS = {"no_knee": NoKneeError, "out_of_reach": OutOfReachError, "no_answer": NoAnswerError}


class Answers:
    """`note` is told of each different evaluation that the run asks for, and `counts` has how many were reused."""

    def __init__(self, store: Store, bench: Workbench, note: Callable[[dict[str, Any]], None]) -> None:
        self.counts = Counter({"computed": 0, "reused": 0})
        self._store, self._bench, self._note, self._lock = store, bench, note, Lock()
        self._turns: defaultdict[str, Lock] = defaultdict(Lock)
        self._noted: set[str] = set()

    def answer(
        self, ask: str, case: Case, terms: dict[str, Any], kind: type[T], work: Work[T], *, whole: bool = False
    ) -> T:
        """`terms` must hold everything besides the case that `work` depends on. `whole` sends it to one worker."""
        if whole:
            work = partial(self._bench.run_whole, work, case)
        question = {"ask": ask, "case": case.digest, "seed": self._bench.seed, "engine": ENGINE_FINGERPRINT} | terms
        key = hash_of(question)
        path = f"evaluations/{key}.json"
        with self._lock:
            turn = self._turns[key]
        with turn:  # two threads with one question wait for one answer
            data = self._store.read(path)
            kept = _unsealed(data, key)
            found = kept or self._work_out(key, path, question, case, kind, work)
            if not kept or key not in self._noted:
                how = "reused" if kept else "computed"
                with self._lock:
                    self.counts[how] += 1
                    self._noted.add(key)
                damage = {"replaced_a_damaged_file": True} if data is not None and not kept else {}
                self._note({"question": question, "how": how, "path": path, "sha256": found["sha256"]} | damage)
        if "refusal" in found:
            raise _REFUSALS[found["refusal"]](found["reason"])
        return from_json(found["answer"], kind)

    def _work_out(
        self, key: str, path: str, question: dict[str, Any], case: Case, kind: type[T], work: Work[T]
    ) -> dict[str, Any]:
        found: dict[str, Any] = {"question": question}
        checkpoints = Checkpoints(self._store, key)
        with self._bench.evaluator(case, checkpoints) as evaluator:
            try:
                found["answer"] = as_json(work(evaluator), kind)
            except tuple(_REFUSALS.values()) as error:
                found["refusal"] = next(name for name, refusal in _REFUSALS.items() if isinstance(error, refusal))
                found["reason"] = str(error)
        data, found["sha256"] = seal(dict(found))
        self._store.overwrite(path, data)
        checkpoints.discard()
        return found


def _unsealed(data: bytes | None, key: str) -> dict[str, Any] | None:
    try:
        found = unseal(data or b"", key)
    except DamagedError:
        return None
    return found if hash_of(found.get("question")) == key else None
