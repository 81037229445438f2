import ast
import gc
import sys

import numba
import pytest

from reliability_core.simulation import lanes, scan
from reliability_core.simulation.compiling import fingerprint as module
from reliability_core.simulation.compiling.fingerprint import fingerprint


def of(kernels):
    return fingerprint(kernels.double.py_func, (numba.typeof(kernels.Pair(1, 2)),))


@pytest.mark.parametrize(
    "edit",
    [
        ("values.py", "FACTOR = 2", "FACTOR = 2.0"),
        ("values.py", "[0, 0]", "[0, 1]"),
        ("steps.py", "+ more", "- more"),
        ("steps.py", "% 2", "% 1"),
        ("steps.py", "more=0", "more=1"),
        ("steps.py", "@compiled", "@inlined"),
        ("kernels.py", "left: int; right: int", "right: int; left: int"),
    ],
)
def test_an_edit_to_what_a_kernel_is_made_from_changes_it(tiny, edit):
    before = of(tiny.load())
    tiny.edit(*edit)
    assert of(tiny.load()) != before


def test_an_edit_to_plain_python_or_to_another_kernel_does_not(tiny):
    before = of(tiny.load())
    tiny.edit("steps.py", '"Python"', '"edited"')
    tiny.edit("steps.py", "@compiled", "# moved down\n@compiled")
    tiny.edit("kernels.py", "-number", "-2 * number")
    assert of(tiny.load()) == before


def test_a_value_that_it_cannot_follow_is_refused(tiny):
    tiny.edit("values.py", "FACTOR = 2", "FACTOR = object()")
    with pytest.raises(TypeError, match="would go unnoticed"):
        of(tiny.load())


def test_a_real_kernel_counts_the_models_constants_and_what_extends_numba(monkeypatch):
    found = [fingerprint(scan.scan.py_func, ())]
    for name, loaded in list(sys.modules.items()):  # as if model/series.py had been edited
        if name.startswith("reliability_core") and hasattr(loaded, "HOURS_PER_DAY"):
            monkeypatch.setattr(loaded, "HOURS_PER_DAY", 25)
    found.append(fingerprint(scan.scan.py_func, ()))
    monkeypatch.setitem(module._EXTENSIONS, lanes.__name__, module._EXTENSIONS[lanes.__name__].replace("fadd", "fsub"))
    found.append(fingerprint(scan.scan.py_func, ()))
    assert len(set(found)) == 3


def test_it_survives_python_being_parsed_meanwhile():
    """As another thread may, whenever garbage is collected. In Python 3.11.5 to 3.11.7 that breaks `ast.parse`."""
    expected, thresholds = fingerprint(scan.scan.py_func, ()), gc.get_threshold()
    gc.callbacks.append(lambda *_: ast.parse("1"))
    gc.set_threshold(100)
    try:
        assert fingerprint(scan.scan.py_func, ()) == expected
    finally:
        gc.set_threshold(*thresholds)
        gc.callbacks.pop()


@pytest.mark.parametrize("line", ["from ..model.series import", "from reliability_core.model.series import"])
def test_a_value_that_an_extension_imports_counts(line):
    text = f"import numba\ndef late():\n    {line} HOURS_PER_DAY\n"
    assert list(module._imported(lanes.__name__, text)) == [24]
