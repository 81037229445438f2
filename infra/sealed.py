"""JSON that carries its format's version and its own hash, so that damage is never read as a result."""

import hashlib
import json
from typing import Any

from reliability_core.model.problems import InputError, Problem

FORMAT = 1


class DamagedError(InputError):
    """A file in the store is not as it was written."""


def damaged(file: str, how: str) -> DamagedError:
    return DamagedError([Problem(how, file)])


def hash_of(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, allow_nan=False).encode()).hexdigest()


def seal(content: dict[str, Any]) -> tuple[bytes, str]:
    """The file, and its hash."""
    document = {"format": FORMAT} | content
    sha256 = hash_of(document)
    return (json.dumps(document | {"sha256": sha256}, allow_nan=False) + "\n").encode(), sha256


def unseal(data: bytes, file: str) -> dict[str, Any]:
    """The content, with its `sha256`."""
    try:
        document = json.loads(data)
        sha256, version = document.pop("sha256"), document["format"]
        is_whole = sha256 == hash_of(document)
    except (ValueError, KeyError, AttributeError, TypeError) as error:
        raise damaged(file, "is cut short, or is not one of the store's files") from error
    if not is_whole:
        raise damaged(file, "has been altered: its content does not match its hash")
    if version != FORMAT:
        raise InputError([Problem(f"has format {version}, and this version reads {FORMAT}; upgrade Tan45", file)])
    return dict(document, sha256=sha256)
