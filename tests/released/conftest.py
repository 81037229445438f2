import json
import os
from pathlib import Path

import pytest

from tests.flows.command import Command
from tests.infra.services import BIN
from tests.released.kept_files import unpacked


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """The folder as the release left it. No test writes to it."""
    return unpacked(tmp_path_factory.mktemp("written"))


@pytest.fixture(scope="session")
def runs(written):
    return json.loads((written / "runs.json").read_text())


@pytest.fixture(scope="session")
def used(tmp_path_factory, prefect_api):
    """Another copy, after the frozen script and program have run in it."""
    folder = unpacked(tmp_path_factory.mktemp("used"))
    path = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
    Command(folder, BIN / "python").run("-m", "tests.released.observe", PREFECT_API_URL=prefect_api, PYTHONPATH=path)
    return folder


@pytest.fixture(scope="session")
def observed(used):
    """What one command, or one part of the program, gave."""
    everything = json.loads((used / "observed.json").read_text())

    def part(section, name):
        found = everything[section].get(name, everything[section])
        if "failure" in found:
            pytest.fail(found["failure"], pytrace=False)
        return found

    return part
