"""Kernels that compile in a moment, in a package that a test may edit."""

import sys
from importlib import import_module, invalidate_caches

import pytest

from reliability_core.simulation.compiling import cache

_FILES = {
    "__init__.py": "",
    "values.py": """
import numpy as np
FACTOR = 2
TABLE = np.array([0, 0])
""",
    "steps.py": """
from reliability_core.simulation.jit import compiled, inlined
from tiny.values import FACTOR, TABLE

@compiled
def scaled(number, more=0):
    return FACTOR * number + more + TABLE[number % 2]

def plain():
    return "Python"
""",
    "kernels.py": """
from typing import NamedTuple
from reliability_core.simulation.jit import entry_point
from tiny.steps import scaled

class Pair(NamedTuple):
    left: int; right: int

@entry_point
def double(number: int):
    return scaled(number)

@entry_point
def negative(number: int):
    return -number
""",
}


class Tiny:
    def __init__(self, folder):
        self.source, self.cache = folder / "tiny-source", folder / "cache" / "kernels"
        (self.source / "tiny").mkdir(parents=True)
        for name, text in _FILES.items():
            (self.source / "tiny" / name).write_text(text)

    def edit(self, name, old, new):
        file = self.source / "tiny" / name
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))

    def load(self):
        """Afresh, as a new process would."""
        self.forget()
        return import_module("tiny.kernels")

    def forget(self):
        invalidate_caches()
        for name in [name for name in sys.modules if name.partition(".")[0] == "tiny"]:
            del sys.modules[name]


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    """With an empty cache."""
    package = Tiny(tmp_path)
    monkeypatch.syspath_prepend(package.source)
    monkeypatch.setattr(cache, "CACHE_FOLDER", package.cache)
    (package.source / "tiny" / "__pycache__").touch()  # Python would miss an edit made within the second
    yield package
    package.forget()
