import pytest

from tests.flows.command import Command
from tests.flows.study.small import write_study


@pytest.fixture(autouse=True)
def _one_server(prefect_api, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", prefect_api)


@pytest.fixture(scope="session")
def unattended(tmp_path_factory, prefect_api):
    """The small study, undisturbed: the command in its folder, and what it printed."""
    command = Command(tmp_path_factory.mktemp("study"))
    study = write_study(command.folder).name
    return command, command.json("study", study, "--workers=2", "--by=An operator", PREFECT_API_URL=prefect_api)


@pytest.fixture
def stages(unattended):
    return unattended[1]["stages"]
