"""The fields and keys of a result, without their values, and what a later result lacks of them."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import reduce
from numbers import Real

from pydantic import BaseModel

from reliability_core.model.case import Case

_ITEMS = "[]"


def shape(value):
    """A tree with a field as `.name`, a key as it is, and a list's items merged under `[]`. None says nothing."""
    if isinstance(value, Case):
        return "case"  # its fields are among the signatures
    if names := _field_names(value):
        return {f".{name}": shape(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {str(key): shape(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return {_ITEMS: reduce(_merged, map(shape, value), None)}
    kinds = {"boolean": bool, "number": Real, "text": str}
    name = next((name for name, kind in kinds.items() if isinstance(value, kind)), None)
    return name or (None if value is None else type(value).__name__.removeprefix("Posix"))


def _field_names(value):
    if is_dataclass(value):
        names = [field.name for field in fields(value)]
    else:
        names = type(value).model_fields if isinstance(value, BaseModel) else getattr(value, "_fields", ())
    return [name for name in names if not name.startswith("_")]


def _merged(first, second):
    if isinstance(first, dict) and isinstance(second, dict):
        return {key: _merged(first.get(key), second.get(key)) for key in first | second}
    kinds = [kind for kind in (first, second) if kind is not None]
    return min(kinds, key=str, default=None)


def lost(released, now, path=""):
    """Each field or key that has gone, or holds another kind of thing. Additions are free."""
    if isinstance(released, dict) and isinstance(now, dict):
        for key, part in released.items():
            yield from lost(part, now[key], f"{path}/{key}") if key in now else [f"{path}/{key} is gone"]
    elif released not in (None, now):
        yield f"{path} was {'a container' if isinstance(released, dict) else released}, and is {now}"
