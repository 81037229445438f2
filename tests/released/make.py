"""Makes all of kept/ but locked.tar.xz with a release's code. Never run it to make a failing test pass.

With RELEASE a checkout of the release (628597f), CHECKOUT this one, and SHARED the reference cases' folder:

    cd RELEASE
    PYTHONPATH=RELEASE:CHECKOUT/tests python -m released.make SHARED

Nothing is sent to Dask's worker processes, so all is computed by the code that this one imports. A later release
gets a folder of its own beside this one.
"""

import ast
import getpass
import json
import os
import re
import shlex
import socket
import subprocess
import sys
import tarfile
import zipfile
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from infra.prefect_server import prefect_server
from infra.settings import load_settings
from infra.store import Store
from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import write_case, write_new_folder
from reliability_core.model.changes import Edit
from reliability_core.model.draft import SERIES_FOLDERS, TABLES

from . import commands, interfaces, made_up, pins
from .kept_files import ARCHIVE, KEPT, unpacked
from .shapes import shape

_HERE = Path(__file__).parent
_EXPLANATION = "--explain " + shlex.quote("Load and the network=The expectation was mistaken.")


def _write_inputs(folder):
    write_new_folder(made_up.loose_tables() | {"study.toml": (_HERE / "study.toml").read_text()}, folder)
    write_new_folder(made_up.case_files(), draft := folder.with_name("draft"))
    case = read_case(draft)
    write_case(case, folder / "case")
    first_days = {
        name: tuple(replace(series, values=series.values[:48]) for series in getattr(case, name))
        for name in SERIES_FOLDERS
    }
    write_case(replace(case, period=replace(case.period, hours=48), **first_days), folder / "two-days.xlsx")
    write_case(case.with_perfect_mw({"A": -1500}), folder / "tight")


def _finished(line):
    found = commands.answer(line)
    assert found["status"] == 0, found
    return found["document"]


def relative_places():
    """A record holds its files' places and cannot be edited afterwards, so they are made relative as it is written."""

    def place(_, *parts):
        return "/".join(["store", *parts])

    return patch.multiple(Store, location=place, __str__=place)


def _write_store():
    with relative_places():
        _finished(commands.APPROVE.format("assumptions"))
        while waiting := (study := commands.answer(commands.STUDY)["document"])["waiting_for"]:
            gate = waiting["gate"]
            _finished(f"{commands.APPROVE.format(gate)} {_EXPLANATION * (gate == 'preliminary')}")
        runs = {"study": study, "irm": _finished(commands.IRM), "elcc": _finished(commands.ELCC)}
    Path("runs.json").write_text(json.dumps({name: run["run_id"] for name, run in runs.items()}))


def pack(folder, archive_path, release):
    places = map(str, (release, _HERE.parents[1], folder.parent, sys.prefix, Path.home()))
    private = [*places, socket.gethostname(), f'"{getpass.getuser()}"']

    def anonymous(member):
        return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)

    for file in filter(Path.is_file, folder.rglob("*")):
        contents = [file.read_bytes()]
        if file.suffix == ".xlsx":
            with zipfile.ZipFile(file) as workbook:
                contents = list(map(workbook.read, workbook.namelist()))
        text = "".join(content.decode() for content in contents if file.suffix not in (".png", ".parquet"))
        leaks = [name for name in private if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text)]
        assert not leaks, f"{file} names {leaks}"
    with tarfile.open(archive_path, "w:xz") as archive:
        archive.add(folder, ".", filter=anonymous)


def _public_names(release):
    table = (release / "docs" / "python.md").read_text().partition("## The code")[0]
    cells = re.findall(r"^\| (`(?!flows)[^|]+)\| ([^.|]+)", table, re.MULTILINE)
    names = [
        f"{module}:{name}"
        for modules, listed in cells
        for module in re.findall("`(.+?)`", modules)
        for name in re.findall("`(.+?)`", listed)
        if hasattr(import_module(module), name)
    ]
    names += ["reliability_core.model.case:Case.with_perfect_mw", "reliability_core.model.changes:Change.apply"]
    names += [f"reliability_core.model.rows:{table.row_type.__name__}" for table in TABLES.values()]
    edits = vars(import_module("reliability_core.model.changes")).items()
    edits = [name for name, kind in edits if isinstance(kind, type) and issubclass(kind, Edit) and kind is not Edit]
    names += [f"reliability_core.model.changes:{name}" for name in edits]
    flows = import_module("flows.serving.deployments").DEPLOYED.values()
    names += [f"{flow.fn.__module__}:{flow.fn.__name__}" for flow in flows]
    program = ast.walk(ast.parse((_HERE / "program.py").read_text()))
    used = {getattr(node, key, None) for node in program for key in ("name", "attr")}
    assert not (unused := [name for name in names if re.split("[:.]", name)[-1] not in used]), unused
    return names


def _keep(name, sections):
    """An entry a line."""

    def lines(entries):
        return ",\n".join(f"  {json.dumps(key)}: {json.dumps(entry)}" for key, entry in entries.items())

    text = ",\n".join(f" {json.dumps(title)}: {{\n{lines(entries)}\n }}" for title, entries in sections.items())
    (KEPT / f"{name}.json").write_text(f"{{\n{text}\n}}\n")


def _keep_shapes(folder, release):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (release, _HERE.parent)))}
    subprocess.run([sys.executable, "-m", f"{__package__}.observe"], cwd=folder, env=environment, check=True)
    observed = json.loads((folder / "observed.json").read_text())
    parts = [observed["program"], *observed["program"].values(), *observed["commands"].values()]
    assert not (failures := [part["failure"] for part in parts if "failure" in part]), "\n".join(failures)
    answers = {
        name: {"status": found["status"], "shape": shape(found["document"])}
        for name, found in observed["commands"].items()
    }
    _keep("shapes", {"commands": answers, "program": observed["program"]})


def _keep_results(folder, shared):
    cases = {name: pins.pinned_case(name, folder, lambda: shared) for name in pins.SIZES}
    results = {name: {str(seed): pins.measure(name, case, seed) for seed in pins.SEEDS} for name, case in cases.items()}
    cases["two-days.xlsx"] = read_case(folder / "two-days.xlsx")
    _keep("results", {"digests": {name: case.digest for name, case in cases.items()}} | results)


def release_folder():
    release = Path.cwd()
    for package in ("flows", "tasks", "infra", "reliability_core"):
        assert Path(import_module(package).__file__).parents[1] == release, f"{package} is not the release's"
    assert release != _HERE.parents[1], "run this in a checkout of the release"
    return release


def main(shared):
    release = release_folder()
    KEPT.mkdir(exist_ok=True)
    with TemporaryDirectory() as scratch, prefect_server(load_settings()):
        _write_inputs(folder := Path(scratch) / "written")
        os.chdir(folder)
        _write_store()
        os.chdir(release)
        pack(folder, ARCHIVE, release)
        _keep_results(folder, Path(shared))
        _keep_shapes(unpacked(Path(scratch) / "again"), release)
        names = {name: interfaces.of_name(name) for name in _public_names(release)}
        others = {"commands": interfaces.of_commands(), "deployments": interfaces.of_deployments()}
        _keep("interfaces", {"names": names} | others)


if __name__ == "__main__":
    main(*sys.argv[1:])
