import pytest

from tests.reliability_core.inputs.format_2_sample import FORMAT_2_FILES
from tests.reliability_core.inputs.full_sample import FULL_FILES
from tests.reliability_core.inputs.sample import Sample


@pytest.fixture
def sample(tmp_path):
    return Sample(tmp_path / "case")


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    """The sample case, as read from its unedited files."""
    return Sample(tmp_path_factory.mktemp("clean")).case()


@pytest.fixture
def full(tmp_path):
    return Sample(tmp_path / "full", FULL_FILES)


@pytest.fixture(scope="session")
def full_case(tmp_path_factory):
    return Sample(tmp_path_factory.mktemp("full"), FULL_FILES).case()


@pytest.fixture
def newer(tmp_path):
    return Sample(tmp_path / "newer", FORMAT_2_FILES)


@pytest.fixture(scope="session")
def newer_case(tmp_path_factory):
    return Sample(tmp_path_factory.mktemp("newer"), FORMAT_2_FILES).case()
