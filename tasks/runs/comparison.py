"""Two results side by side, and the differences in input that explain them."""

import json
from collections.abc import Iterator, Mapping
from difflib import unified_diff
from typing import Any

from infra.sealed import DamagedError, unseal
from infra.store import Store
from reliability_core.inputs.code_pages import decode_any
from reliability_core.inputs.source import Log
from reliability_core.model.differences import differences
from reliability_core.model.problems import InputError
from tasks.runs.history import RunRecord
from tasks.runs.integrity import altered_files
from tasks.snapshots import kept_case, kept_file, required_file
from tasks.valuation.questions import sheet_of

_PACKAGES_THAT_COMPUTE = ("tan45", "numpy", "numba", "llvmlite")
_OPTIONS_THAT_COUNT = ("srm_percent", "replications", "max_replications", "choices", "proxy", "reading", "terms")
Figures = dict[str, float | str]


class NoResultError(InputError):
    """The run ended before it had anything to compare."""


def result_of(store: Store, record: RunRecord) -> dict[str, Any]:
    """A run's result, or every stage that a study's run made or rested on."""
    if "study_folder" in record.start:
        paths = {note["stage"]: note["path"] for note in record.of_kind("stage")}
        if not paths:
            raise NoResultError(f"the run {record.run_id} has no result: it is {record.outcome}, with no stage done")
        entries = {stage: unseal(required_file(store, path), store.location(path)) for stage, path in paths.items()}
        return {"stages": {stage: entry["content"]["record"] for stage, entry in entries.items()}}
    path = f"{record.run_id}/result.json"
    if not any(note["path"] == path for note in record.of_kind("file")):
        raise NoResultError(f"the run {record.run_id} has no result: it is {record.outcome}")
    document: dict[str, Any] = json.loads(required_file(store, path))
    return document


def figures(document: Mapping[str, Any]) -> Figures:
    """The numbers that a committee would compare (Policy 5, 3.2), from any run's result."""
    if "question" in document:
        return dict(sheet_of(document).figures())
    if "units" in document:
        rates = {"eford": "matrix", "market_eford": "market"}
        return {
            f"{name}: {by} EFORd": unit[key] for name, unit in document["units"].items() for key, by in rates.items()
        }
    return dict(_study_figures(document["stages"]) if "stages" in document else _irm_figures(document))


def _point(name: str, found: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
    yield f"{name}IRM, %", found["irm_percent"]
    yield from ((f"{name}LCR {locality}, %", lcr) for locality, lcr in found["lcr_percent"].items())


def _irm_figures(document: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
    yield "Replications", document["replications"]
    if document["irm_percent"] is not None:
        yield from _point("", document)
        yield from (("ICR, MW", document["icr_mw"]), ("LOLE, days a year", document["lole_days"]))
    for point in document["curve"]:
        yield from ((f"At {point['srm_percent']:g}%: LCR {name}, %", lcr) for name, lcr in point["lcr_percent"].items())


def _study_figures(stages: Mapping[str, Any]) -> Iterator[tuple[str, float | str]]:
    if steps := stages.get("parametric"):
        yield "Replications", steps["replications"]
        yield "Last year's case: IRM, %", steps["start"]["irm_percent"]
        yield from ((f"Step {step['name']}: IRM, %", step["requirement"]["irm_percent"]) for step in steps["steps"])
    if preliminary := stages.get("preliminary"):
        yield from _point("Preliminary base case: ", preliminary["requirement"])
    for case in stages.get("sensitivities", {}).get("cases", ()):
        found = case["requirement"]
        yield f"Sensitivity {case['name']}: IRM, %", found["irm_percent"] if found else case["status"]
    if special := stages.get("lock_down", {}).get("special"):
        yield from _point("Special sensitivity: ", special["requirement"])
    if final := stages.get("final"):
        yield from _point("Final base case: ", final["requirement"])
        yield "Final base case: LOLE, days a year", final["requirement"]["lole_days"]["mean"]
    if adoption := stages.get("adoption"):
        yield from (("Final IRM, %", adoption["irm_percent"]), ("ICR, MW", adoption["icr_mw"]))
    if aligned := stages.get("alignment"):
        yield "Alignment step, MW", aligned["alignment"]["added_mw"]


def side_by_side(first: Figures, second: Figures) -> list[dict[str, Any]]:
    def change(one: object, other: object) -> float | None:
        return other - one if isinstance(one, int | float) and isinstance(other, int | float) else None

    pairs = {name: (first.get(name), second.get(name)) for name in first | second}
    return [{"figure": name, "first": a, "second": b, "change": change(a, b)} for name, (a, b) in pairs.items()]


def diff_runs(store: Store, first: RunRecord, second: RunRecord) -> dict[str, Any]:
    if problems := [*altered_files(store, first), *altered_files(store, second)]:
        raise DamagedError(dict.fromkeys(problems))
    results = side_by_side(*(figures(result_of(store, record)) for record in (first, second)))
    inputs = list(_input_differences(store, first, second))
    return {
        "runs": [first.summary(), second.summary()],
        "same_inputs": not inputs,
        "same_results": all(row["first"] == row["second"] for row in results),
        "inputs": inputs,
        "results": results,
    }


def _conditions(record: RunRecord) -> dict[str, Any]:
    start = record.start
    decisions = {note["approval"]["gate"]: note["approval"]["decision"] for note in record.of_kind("approval")}
    return {
        **{key: start[key] for key in ("flow", "seed", "engine")},
        **{key: start["request"].get(key) for key in _OPTIONS_THAT_COUNT},
        **{f"the package {name}": start["packages"].get(name) for name in _PACKAGES_THAT_COMPUTE},
        "promotion": decisions.get("promotion", {}).get("approved"),
        "the ballot": decisions.get("adoption", {}).get("ballot"),
    }


def _input_differences(store: Store, first: RunRecord, second: RunRecord) -> Iterator[str]:
    old, new = _conditions(first), _conditions(second)
    yield from (f"{key}: {json.dumps(old[key])} -> {json.dumps(new[key])}" for key in old if old[key] != new[key])
    before, after = first.start["inputs"], second.start["inputs"]
    # A role is "case", "last year's case" and so on.
    for role in (role for role, digest in before["cases"].items() if after["cases"].get(role, digest) != digest):
        cases = (kept_case(store, inputs["cases"][role]) for inputs in (before, after))
        yield from (f"{role}: {line}" for line in differences(*cases))
    files = before.get("files", {}), after.get("files", {})
    for name in files[0] | files[1]:
        if (hashes := [held.get(name) for held in files]) != hashes[::-1]:
            yield from _file_differences(store, name, hashes)


def _file_differences(store: Store, name: str, hashes: list[str | None]) -> Iterator[str]:
    if None in hashes or name != "study file":
        yield f"{name}: changed" if all(hashes) else f"{name}: only in the {'first' if hashes[0] else 'second'} run"
        return
    old, new = (decode_any(kept_file(store, sha or ""), name, None, Log()).splitlines() for sha in hashes)
    edits = [line for line in list(unified_diff(old, new, n=0))[2:] if not line.startswith("@@")]
    yield from (f"{name}: {line}" for line in edits)
