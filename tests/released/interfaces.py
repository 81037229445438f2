"""What a function, class, command or deployment accepts, and whether a later one still accepts it all.

An interface has an entry for each parameter, with those of `position`, `required`, `default`, `column`, `is_flag`
and `accepts` that apply. `accepts` is a list of alternatives in the words of JSON Schema.
"""

import inspect
import json
from importlib import import_module
from math import inf
from typing import get_type_hints

import typer
from pydantic import BaseModel, PydanticUserError, TypeAdapter

_LOWER = "minimum", "exclusiveMinimum", "minLength", "minItems"
_UPPER = "maximum", "exclusiveMaximum", "maxLength", "maxItems"
_ANYTHING = [{}]


def _alternatives(schema, definitions):
    if "$ref" in schema:
        return _alternatives(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    if "anyOf" in schema:
        return [one for part in schema["anyOf"] for one in _alternatives(part, definitions)]
    found = {key: schema[key] for key in ("type", "enum", "format", *_LOWER, *_UPPER) if key in schema}
    found |= {"enum": [schema["const"]]} if "const" in schema else {}
    return [found | ({"items": _alternatives(schema["items"], definitions)} if "items" in schema else {})]


def _accepted(annotation):
    try:
        schema = TypeAdapter(annotation).json_schema()
    except PydanticUserError:  # such as an array
        return _ANYTHING
    return _alternatives(schema, schema.get("$defs", {}))


def _default(value):
    """Which built-in example a flow runs when it is given none is not promised."""
    if isinstance(value, str) and value.startswith("example:"):
        return {"default": "an example"}
    return {} if callable(value) else {"default": json.loads(json.dumps(value, default=str))}


def _of_model(model):
    return {
        name: ({"required": True} if field.is_required() else _default(field.get_default(call_default_factory=True)))
        | {"column": field.alias or name, "accepts": _accepted(field.rebuild_annotation())}
        for name, field in model.model_fields.items()
    }


def of_name(dotted):
    """Of `module:name`, or of `module:class.method`."""
    module, _, path = dotted.partition(":")
    found = import_module(module)
    for name in path.split("."):
        found = getattr(found, name)
    if isinstance(found, type) and issubclass(found, BaseModel):
        return _of_model(found)
    parameters = inspect.signature(getattr(found, "fn", found)).parameters.values()
    return {
        one.name: ({"required": True} if one.default is one.empty else _default(one.default))
        | ({"position": position} if one.kind is one.POSITIONAL_OR_KEYWORD else {})
        for position, one in enumerate(parameters)
        if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    }


def _of_command(command):
    hints, found = get_type_hints(inspect.unwrap(command.callback)), {}
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    for one in command.params:
        bounds = {key: bound for key, bound in (("minimum", one.min), ("maximum", one.max)) if bound is not None}
        entry = {"required": True} if one.required else _default(one.default)
        entry["accepts"] = [kind | bounds for kind in _accepted(hints[one.name]) if kind.get("type") != "null"]
        if one in arguments:
            found[f"argument {arguments.index(one) + 1}"] = entry
        else:
            found |= dict.fromkeys([*one.opts, *one.secondary_opts], entry | {"is_flag": one.is_flag})
    return found


def of_commands():
    from flows.cli import _app

    group = typer.main.get_command(_app)
    return {"tan45": _of_command(group)} | {name: _of_command(command) for name, command in group.commands.items()}


def of_deployments():
    """By the name that Prefect's API knows each by."""
    from flows.serving.deployments import DEPLOYED
    from flows.serving.forms import run_form

    forms = {f"{f.name}/{title}": run_form(f.parameters.model_dump_for_openapi()) for title, f in DEPLOYED.items()}
    return {
        deployment: {
            name: ({"required": True} if name in form.get("required", ()) else _default(field.get("default")))
            | {"accepts": _alternatives(field, form.get("definitions", {}))}
            for name, field in form["properties"].items()
        }
        for deployment, form in forms.items()
    }


def _covers(now, released):
    return all(any(_is_as_wide(new, old) for new in now) for old in released)


def _is_as_wide(new, old):
    return (
        (new.get("type") in (None, old.get("type")) or (old.get("type"), new["type"]) == ("integer", "number"))
        and new.get("format") in (None, old.get("format"))
        and ("enum" not in new or ("enum" in old and set(old["enum"]) <= set(new["enum"])))
        and all(new.get(bound, -inf) <= old.get(bound, -inf) for bound in _LOWER)
        and all(new.get(bound, inf) >= old.get(bound, inf) for bound in _UPPER)
        and ("items" not in new or _covers(new["items"], old.get("items", _ANYTHING)))
    )


def breaks(released, now):
    """Each way in which a call that suited `released` would fail, or mean something else."""
    for name, new in now.items():
        if new.get("required") and not released.get(name, {}).get("required"):
            yield f"{name} is now required"
    for name, old in released.items():
        if (new := now.get(name)) is None:
            yield f"{name} is gone"
            continue
        for key in ("position", "default", "column", "is_flag"):
            if key in old and new.get(key) != old[key]:
                yield f"the {key} of {name} was {old[key]}, and is {new.get(key)}"
        if not _covers(new.get("accepts", _ANYTHING), old.get("accepts", _ANYTHING)):
            yield f"{name} accepted {old.get('accepts')}, and accepts {new['accepts']}"
