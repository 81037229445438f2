"""A hash of modules' syntax trees, less what cannot change a result. It is the same in every version of Python.

This file also runs alone, as a child process, so it imports only from the standard library.
"""

import ast
import gc
import hashlib
import pickle
import sys
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

DIGITS = 16
_ONLY_TYPES = "typing", "collections.abc"
_READS_ANNOTATIONS = "flows/"  # Prefect and Typer convert arguments by them
# Any other decorator may read annotations, as pydantic's and singledispatch do.
_PLAIN_DECORATORS = {"cache", "cached_property", "classmethod", "contextmanager", "property", "staticmethod"}
_PLAIN_DECORATORS |= {"compiled", "entry_point", "inlined"}


def hash_of(sources: Mapping[str, bytes]) -> str:
    """`sources` are by their paths from the top of the project."""
    digest = hashlib.sha256()
    for name, source in sorted(sources.items()):
        try:
            outline = _outline(ast.parse(source), typed=name.startswith(_READS_ANNOTATIONS))
        except (SyntaxError, ValueError):  # importing it will say so, if anything does
            outline = repr(source)
        digest.update(ascii((name, outline)).encode())
    return digest.hexdigest()[:DIGITS]


def _outline(node: Any, *, typed: bool) -> str:
    """Unlike `ast.dump`, it leaves out empty fields, which is how a newer Python adds to the tree."""
    if isinstance(node, ast.Constant):
        return f"Constant({node.value!a})"  # repr goes by the version of Unicode
    if isinstance(node, list):
        items = _statements(node) if node and isinstance(node[0], ast.stmt) else node
        return f"[{','.join([_outline(item, typed=typed) for item in items])}]"
    if not isinstance(node, ast.AST):
        return ascii(node)
    if isinstance(node, ast.JoinedStr):
        node.values = list(_joined(node.values))
    elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and not typed:
        _drop_annotations(node)
    fields = ((name, getattr(node, name, None)) for name in node._fields if name != "ctx")
    parts = [f"{name}={_outline(value, typed=typed)}" for name, value in fields if value is not None and value != []]
    return f"{type(node).__name__}({','.join(parts)})"


def _statements(body: list[ast.stmt]) -> Iterator[ast.stmt]:
    """Neighbouring imports are sorted by the name that they bind. Of two that bind one name, the last stays last."""
    for are_imports, run in groupby((one for one in body if not _does_nothing(one)), _is_import):
        if are_imports:
            singles = (single for statement in run for single in _single_imports(statement))
            yield from sorted(singles, key=lambda one: one.names[0].asname or one.names[0].name.partition(".")[0])
        else:
            yield from run


def _does_nothing(statement: ast.stmt) -> bool:
    is_docstring = isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
    return is_docstring or isinstance(statement, ast.Pass)


def _is_import(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Import | ast.ImportFrom) and statement.names[0].name != "*"


def _single_imports(statement: Any) -> Iterator[ast.Import | ast.ImportFrom]:
    for alias in statement.names:
        if isinstance(statement, ast.Import):
            yield ast.Import([alias])
        elif statement.module not in _ONLY_TYPES or statement.level or alias.asname:
            yield ast.ImportFrom(statement.module, [alias], statement.level)


def _joined(parts: list[ast.expr]) -> Iterator[ast.expr]:
    """Versions of Python split an f-string's plain text differently."""
    for is_text, run in groupby(parts, lambda part: isinstance(part, ast.Constant)):
        if not is_text:
            yield from run
        elif text := "".join(str(part.value) for part in run if isinstance(part, ast.Constant)):
            yield ast.Constant(text)


def _drop_annotations(function: ast.FunctionDef | ast.AsyncFunctionDef) -> None:
    """A class's annotations always count, since they declare its fields."""
    if all(isinstance(one, ast.Name) and one.id in _PLAIN_DECORATORS for one in function.decorator_list):
        function.returns = None
        for argument in ast.iter_child_nodes(function.args):
            if isinstance(argument, ast.arg):
                argument.annotation = None


if __name__ == "__main__":
    gc.disable()  # the trees have no cycles to collect
    sys.stdout.write(hash_of(pickle.load(sys.stdin.buffer)))
