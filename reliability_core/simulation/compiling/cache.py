"""Compiled kernels on disk, a file each.

Numba's own cache notices a change only in a kernel's own file, goes by the path of the source, and trusts what it
reads. Here a file is named for all that it was made from, processor included, and begins with its checksum.
"""

import hashlib
import pickle
import tempfile
from pathlib import Path
from types import FunctionType
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.serialize import dumps

from reliability_core.cache_folder import CACHE_ROOT
from reliability_core.simulation.compiling.fingerprint import fingerprint

Signature = tuple[Any, ...]  # numba's types of a kernel's arguments
CACHE_FOLDER = CACHE_ROOT / "kernels"
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):  # type: ignore[misc]
    def __init__(self, function: FunctionType) -> None:
        self._function = function
        self._paths: dict[Signature, Path] = {}
        self._unsaved: dict[Signature, bytes] = {}

    def path(self, signature: Signature) -> Path:
        if signature not in self._paths:
            processor = hashlib.sha256(repr(cpu_target.target_context.codegen().magic_tuple()).encode()).hexdigest()
            name = f"{self._function.__name__}-{fingerprint(self._function, signature)}-{processor[:12]}.kernel"
            self._paths[signature] = CACHE_FOLDER / name
        return self._paths[signature]

    def read(self, signature: Signature) -> bytes | None:
        """None if the file is missing or damaged."""
        try:
            whole = self.path(signature).read_bytes()
        except OSError:
            whole = b""
        checksum, content = whole[:_CHECKSUM_BYTES], whole[_CHECKSUM_BYTES:]
        return content if hashlib.sha256(content).digest() == checksum else self._unsaved.get(signature)

    def write(self, signature: Signature, content: bytes) -> None:
        """What cannot go to disk is kept for this process."""
        path = self.path(signature)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=path.parent) as folder:
                (draft := Path(folder) / path.name).write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(path)
        except OSError:
            self._unsaved[signature] = content

    def load_overload(self, signature: Signature, context: Any) -> Any:
        context.refresh()
        content = self.read(signature)
        return CompileResult._rebuild(context, *pickle.loads(content)) if content else None

    def save_overload(self, signature: Signature, result: Any) -> None:
        if content := content_of(result):
            self.write(signature, content)


def content_of(result: Any) -> bytes | None:
    """None for a kernel that holds addresses in the process that compiled it."""
    return None if result.library.has_dynamic_globals else bytes(dumps(result._reduce()))


def is_writable() -> bool:
    try:
        CACHE_FOLDER.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=CACHE_FOLDER).close()
    except OSError:
        return False
    return True
