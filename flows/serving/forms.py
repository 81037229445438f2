"""The form that starts a run, made from the flow's own parameters."""

from typing import Any

Schema = dict[str, Any]
# These are the server's to choose. A form could otherwise send a case to any address, or leave its report unserved.
_NOT_ASKED = ("workers", "scheduler", "shard_size", "store")
_TITLES = {
    "srm_percent": "Reserve margins (%)",
    "max_replications": "Maximum replications",
    "run_id": "Run",
    "unit_class": "Class",
    "irm_percent": "IRM (%)",
    "tolerance_mw": "Tolerance (MW)",
    "increment_mw": "Increment (MW)",
}
_LEAST = {"seed": 0, "replications": 1, "max_replications": 1}


def in_words(name: str) -> str:
    return _TITLES.get(name) or name.replace("_", " ").capitalize()


def run_form(parameters: Schema) -> Schema:
    fields = {name: _field(name, field) for name, field in parameters["properties"].items() if name not in _NOT_ASKED}
    return parameters | {"properties": fields, "additionalProperties": False}


def _field(name: str, field: Schema) -> Schema:
    """An optional value becomes a box that may be left empty. The UI would show a choice between a type and None."""
    kinds = [kind for kind in field.get("anyOf", ()) if kind != {"type": "null"}]
    if len(kinds) == 1 and field.get("default") is None:
        field = kinds[0] | {key: value for key, value in field.items() if key not in ("anyOf", "default")}
    return field | {"title": in_words(name)} | ({"minimum": _LEAST[name]} if name in _LEAST else {})
