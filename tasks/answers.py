"""Finished evaluations, kept under the hash of their inputs, seed and engine, so that none is repeated."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from threading import Lock
from typing import Any, TypeVar

from pydantic import TypeAdapter

from infra.sealed import DamagedError, hash_of, seal, unseal
from infra.store import Store
from reliability_core.methods.fits import NoKneeError
from reliability_core.methods.single_shift import OutOfReachError
from reliability_core.model.case import Case
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.jit import source_fingerprint
from tasks.workbench import Workbench

T = TypeVar("T")
METHODS_FINGERPRINT = source_fingerprint("model", "simulation", "methods")
# These are findings about a case, and would be found again.
_REFUSALS = {"no_knee": NoKneeError, "out_of_reach": OutOfReachError}


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def as_json(value: Any, kind: Any = None) -> Any:
    kind = kind or type(value)
    return _adapter(kind).dump_python(value, mode="json")


def from_json(document: Any, kind: type[T]) -> T:
    value: T = _adapter(kind).validate_python(document)  # type: ignore[arg-type]
    return value


class Answers:
    """`computed` and `reused` count the different evaluations that this run has asked for."""

    def __init__(self, store: Store, bench: Workbench) -> None:
        self.computed = self.reused = 0
        self._store, self._bench, self._lock = store, bench, Lock()
        self._asked: defaultdict[str, Lock] = defaultdict(Lock)

    def answer(self, ask: str, case: Case, terms: dict[str, Any], kind: type[T], work: Callable[[Evaluator], T]) -> T:
        """`terms` must hold everything besides the case that `work` depends on."""
        question = {"ask": ask, "case": case.digest, "seed": self._bench.seed, "engine": METHODS_FINGERPRINT} | terms
        key = hash_of(question)
        with self._lock:
            is_new, turn = key not in self._asked, self._asked[key]
        with turn:  # two threads with one question wait for one answer
            kept = self._kept(key)
            found = kept or self._work_out(key, question, case, kind, work)
            with self._lock:
                self.computed, self.reused = self.computed + (not kept), self.reused + bool(kept and is_new)
        if "refusal" in found:
            raise _REFUSALS[found["refusal"]](found["reason"])
        return from_json(found["answer"], kind)

    def _kept(self, key: str) -> dict[str, Any] | None:
        """A damaged answer is worked out again."""
        with suppress(DamagedError):
            found = unseal(self._store.read(_path(key)) or b"", key)
            return found if hash_of(found.get("question")) == key else None
        return None

    def _work_out(
        self, key: str, question: dict[str, Any], case: Case, kind: type[T], work: Callable[[Evaluator], T]
    ) -> dict[str, Any]:
        found: dict[str, Any] = {"question": question}
        with self._bench.evaluator(case) as evaluator:
            try:
                found["answer"] = as_json(work(evaluator), kind)
            except tuple(_REFUSALS.values()) as error:
                found["refusal"] = next(name for name, refusal in _REFUSALS.items() if isinstance(error, refusal))
                found["reason"] = str(error)
        self._store.overwrite(_path(key), seal(found)[0])
        return found


def _path(key: str) -> str:
    return f"evaluations/{key}.json"
