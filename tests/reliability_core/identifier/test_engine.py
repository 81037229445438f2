import ast
import gc
import shutil
import subprocess
import sys
import tomllib

import pytest

from reliability_core.identifier import engine
from reliability_core.simulation import jit, scan
from reliability_core.simulation.compiling.fingerprint import fingerprint as kernel_fingerprint
from tasks import answers, whole_cases

COUNTED = [
    *(f"reliability_core/{name}.py" for name in ("methods/fits", "gads/matrices", "inputs/stamps", "examples/rts79")),
    *("tasks/study/solver.py", "tasks/valuation/questions.py", "flows/parametric.py", "flows/cli/lole.py"),
]
NOT_COUNTED = ["tasks/report/html.py", "infra/store.py", "tasks/.#steps.py", "tasks/.ipynb_checkpoints/steps.py"]


@pytest.fixture
def project(tmp_path):
    for name in (*COUNTED, *NOT_COUNTED):
        (file := tmp_path / "project" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text("x = 1\n")
    return tmp_path / "project"


def of(project):
    return engine.fingerprint(*engine.PACKAGES, root=project, cache=project.parent / "cache")


@pytest.mark.parametrize("name", [*COUNTED, *NOT_COUNTED, "reliability_core/new.py"])
def test_an_edit_counts_wherever_a_result_is_computed(project, name):
    before = of(project)
    (project / name).write_text("x = 2\n")
    assert (of(project) == before) == (name in NOT_COUNTED)


def test_a_copy_elsewhere_with_a_comment_is_the_same_engine(project, tmp_path):
    copy = shutil.copytree(project, tmp_path / "else" / "where")
    (copy / COUNTED[0]).write_bytes(b"# Why.\r\nx = 1\r\n")
    assert of(copy) == of(project)


def test_unchanged_files_are_not_parsed_again(project, monkeypatch):
    expected = of(project)
    monkeypatch.setattr(engine, "_parsed", lambda _: pytest.fail("parsed again"))
    assert of(project) == expected


@pytest.mark.parametrize("content", [b"", b"0123abc", b"\xff" * 16])
def test_a_damaged_cache_is_not_believed(project, tmp_path, content):
    expected = of(project)
    (kept,) = (tmp_path / "cache").iterdir()
    kept.write_bytes(content)
    assert of(project) == expected


def test_it_needs_neither_a_cache_nor_a_child_process(project, tmp_path, monkeypatch):
    expected = of(project)
    shutil.rmtree(tmp_path / "cache")
    (tmp_path / "cache").write_text("not a folder")
    monkeypatch.setattr(sys, "executable", None)
    assert of(project) == expected


def test_it_survives_python_being_parsed_meanwhile(project, tmp_path):
    """As another thread may, whenever garbage is collected. In Python 3.11.5 to 3.11.7 that breaks `ast.parse`."""
    (project / COUNTED[0]).write_text("x = [f(1)]\n" * 500)
    expected, thresholds = of(project), gc.get_threshold()
    shutil.rmtree(tmp_path / "cache")
    gc.callbacks.append(lambda *_: ast.parse("1"))
    gc.set_threshold(100)
    try:
        assert of(project) == expected
    finally:
        gc.set_threshold(*thresholds)
        gc.callbacks.pop()


def test_another_process_has_the_same_value_without_numba():
    code = f"import sys, {engine.__name__} as e; print(e.ENGINE_FINGERPRINT, 'numba' in sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=engine.ROOT, text=True)
    assert printed.split() == [engine.ENGINE_FINGERPRINT, "False"]


def test_the_first_releases_names_have_the_one_value():
    values = {jit.ENGINE_FINGERPRINT, whole_cases.METHODS_FINGERPRINT, answers.METHODS_FINGERPRINT}
    assert values == {engine.ENGINE_FINGERPRINT}
    assert jit.source_fingerprint("identifier") != jit.source_fingerprint("methods/controls")


def test_a_new_engine_does_not_compile_unchanged_kernels_again(monkeypatch):
    before = kernel_fingerprint(scan.scan.py_func, ())
    monkeypatch.setattr(engine, "ENGINE_FINGERPRINT", "newer")
    assert kernel_fingerprint(scan.scan.py_func, ()) == before


def test_no_data_file_is_shipped_where_it_could_change_a_result_unseen():
    data = tomllib.loads((engine.ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["package-data"]
    assert [name for name in data if not f"{name.replace('.', '/')}/".startswith(engine.LEFT_OUT)] == []
