from contextlib import closing

import pytest

from tests.flows.serve.serving import CREDENTIALS, Serve


@pytest.fixture(scope="package")
def _shared(tmp_path_factory):
    # Serve's own choice of cluster, and the user's database, must not reach its server or its runs.
    environment = {"TAN45_WORKERS": "1", "PREFECT_SERVER_DATABASE_CONNECTION_URL": "sqlite+aiosqlite:////absent/db"}
    folder = tmp_path_factory.mktemp("serve")
    with closing(Serve(folder, PREFECT_SERVER_API_AUTH_STRING=CREDENTIALS, **environment)) as shared:
        yield shared


@pytest.fixture
def serve(_shared):
    """One for all the tests, since a start takes a quarter of a minute. A test may leave it stopped."""
    return _shared.start()
