"""A hash of all that a kernel's machine code is made from, so that a stale kernel is never loaded.

Numba reads a function's bytecode, and freezes the globals that it names. The same walk is made here, through every
step that the kernel calls. What extends numba acts without being named, so each file that imports numba or llvmlite
counts whole, with the values that it imports. A value of a kind that is not known here is refused.
"""

import dis
import hashlib
import re
import sys
from collections.abc import Iterator
from enum import Enum
from functools import cache
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np

_PACKAGE, _HERE = __name__.partition(".")[0], Path(__file__).parent
_IMPORTS_NUMBA = re.compile(r"^\s*(from|import) (numba|llvmlite)\b", re.MULTILINE)


def _read_extensions() -> dict[str, str]:
    sources = {
        ".".join(path.relative_to(_HERE.parents[2]).with_suffix("").parts): path.read_text(encoding="utf-8")
        for path in sorted(_HERE.parent.rglob("*.py"))
        if path.parent != _HERE or path.name == "shortcuts.py"  # the rest of this folder shapes no code
    }
    return {module: text for module, text in sources.items() if _IMPORTS_NUMBA.search(text)}


_EXTENSIONS = _read_extensions()  # now, as the files may be edited while this process runs


def fingerprint(function: FunctionType, signature: tuple[Any, ...]) -> str:
    walk = _Walk({_PACKAGE, function.__module__.partition(".")[0]})
    settings = numba.config.OPT, numba.config.BOUNDSCHECK, numba.config.DEBUGINFO_DEFAULT
    tools = sys.version, numba.__version__, llvmlite.__version__, np.__version__, settings
    imported = [walk.describe(value) for module, text in _EXTENSIONS.items() for value in _imported(module, text)]
    parts = tools, _EXTENSIONS, imported, walk.describe(function), [_layout(kind) for kind in signature]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def _layout(kind: Any) -> object:
    """The name of a named tuple's type leaves out its fields, which a kernel finds by their places."""
    if isinstance(kind, numba.types.BaseTuple):
        owner = getattr(kind, "instance_class", tuple)
        return owner.__module__, owner.__name__, getattr(kind, "fields", ()), [_layout(part) for part in kind]
    return str(kind)


def _imported(module: str, text: str) -> Iterator[object]:
    """What an extension takes from the rest of the package."""
    for name, members in _imports_of(text):
        source = resolve_name(name, module.rpartition(".")[0])
        if source.startswith(_PACKAGE) and not source.startswith(str(__package__)):
            found = import_module(source)
            yield from (getattr(found, member) for member in members) if members else [found]


@cache
def _imports_of(text: str) -> list[tuple[str, tuple[str, ...] | None]]:
    """Each module, and the names taken from it. They are read from bytecode, as `ast.parse` is not safe in threads."""
    imports, bodies = [], [compile(text, "<extension>", "exec")]
    for code in bodies:
        bodies += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                imports.append(("." * level.argval + step.argval, members.argval))
    return imports


class _Walk:
    def __init__(self, packages: set[str]) -> None:
        self._packages = packages
        self._seen: dict[FunctionType, int] = {}
        self._in_extensions = {
            id(value): f"{module}.{name}"
            for module in _EXTENSIONS
            for name, value in vars(import_module(module)).items()
        }

    def describe(self, value: Any) -> object:
        """Nested lists of text and numbers, which are the same in any process and at any path."""
        if isinstance(value, Enum):
            return self.describe(type(value)), value.name
        if isinstance(value, np.ndarray | np.generic):
            return value.dtype.descr, value.shape, value.flags.c_contiguous, value.tobytes()
        if value is None or value is Ellipsis or isinstance(value, int | float | complex | str | bytes | np.dtype):
            return repr(value)
        if isinstance(value, tuple):
            return self.describe(type(value)), [self.describe(part) for part in value]
        if isinstance(value, frozenset):
            return sorted(repr(self.describe(part)) for part in value)
        if isinstance(value, CodeType):
            shape = value.co_argcount, value.co_kwonlyargcount, value.co_flags, value.co_varnames, value.co_names
            return shape, value.co_code, value.co_exceptiontable, self.describe(value.co_consts)
        if isinstance(value, numba.core.dispatcher.Dispatcher):
            return self.describe(value.py_func)
        if isinstance(value, FunctionType) and (self._is_ours(value.__module__) or hasattr(value, "jit_options")):
            return self._function(value)
        if isinstance(value, type):
            members = {member.name: member.value for member in value} if issubclass(value, Enum) else {}
            fields = getattr(value, "_fields", ()), *getattr(value, "_field_defaults", {}).items(), *members.items()
            return value.__module__, value.__qualname__, [self.describe(part) for part in fields if part]
        if isinstance(value, ModuleType) and not self._is_ours(value.__name__):
            return value.__name__
        if isinstance(value, FunctionType | BuiltinFunctionType | np.ufunc):
            return getattr(value, "__module__", None), value.__name__
        if id(value) in self._in_extensions and not isinstance(value, ModuleType):
            return self._in_extensions[id(value)]
        raise TypeError(f"a kernel names {value!r}, and a change to that would go unnoticed by the cache of kernels")

    def _is_ours(self, module: str) -> bool:
        return module.partition(".")[0] in self._packages

    def _function(self, function: FunctionType) -> object:
        if function in self._seen:
            return self._seen[function]
        self._seen[function] = len(self._seen)
        known = function.__globals__
        frozen = (
            function.__code__,
            function.__defaults__,
            tuple((function.__kwdefaults__ or {}).items()),
            tuple(cell.cell_contents for cell in function.__closure__ or ()),
            tuple((name, known[name]) for name in dict.fromkeys(_globals_in(function.__code__)) if name in known),
        )
        return function.__module__, function.__qualname__, getattr(function, "jit_options", ""), self.describe(frozen)


def _globals_in(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _globals_in(inner)
