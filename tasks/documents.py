"""The JSON that commands print and the store keeps."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from typing import Any, Protocol, TypeVar

from pydantic import TypeAdapter

from reliability_core.model.capacity import substituted_rates
from reliability_core.model.case import Case
from reliability_core.model.problems import Problem

T = TypeVar("T")


class Simulator(Protocol):
    seed: int
    cpu_seconds: float


def to_json(document: Mapping[str, Any]) -> str:
    """ASCII, so that any terminal can carry it, and never NaN, which is not JSON."""
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def as_json(value: Any, kind: Any = None) -> Any:
    """A result as plain data, with every digit. `from_json` gives back an equal one."""
    kind = kind or type(value)
    return _adapter(kind).dump_python(value, mode="json")


def from_json(document: Any, kind: type[T]) -> T:
    value: T = _adapter(kind).validate_python(document)  # type: ignore[arg-type]
    return value


def without_keys(document: Any, *keys: str) -> Any:
    """At any depth."""
    if isinstance(document, dict):
        return {key: without_keys(value, *keys) for key, value in document.items() if key not in keys}
    return [without_keys(item, *keys) for item in document] if isinstance(document, list) else document


def provenance(case: Case, warnings: Sequence[Problem], evaluator: Simulator) -> dict[str, Any]:
    """What produced a result, and what it cost."""
    from reliability_core.identifier.engine import ENGINE_FINGERPRINT  # it reads every source file

    return {
        "case": {"name": case.settings.name, "digest": case.digest},
        "seed": evaluator.seed,
        "engine_fingerprint": ENGINE_FINGERPRINT,
        "package_version": version("tan45"),
        "simulation_cpu_seconds": evaluator.cpu_seconds,
        "warnings": [asdict(warning) for warning in warnings],
    } | substitutions(case)


def substitutions(case: Case) -> dict[str, Any]:
    """The units whose outage rates are not their own, which Policy 5, 3.5.2 allows in two circumstances."""
    return {"substituted_rates": [asdict(rate) for rate in substituted_rates(case)]}
