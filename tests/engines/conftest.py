import pytest

from tests.engines import servers
from tests.engines.places import Places


@pytest.fixture(scope="session")
def postgres():
    with servers.postgres_server() as server:
        yield server


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    with servers.spark_session(tmp_path_factory.mktemp("spark")) as session:
        yield session


@pytest.fixture(scope="session")
def places(request, tmp_path_factory):
    return Places(tmp_path_factory, request.getfixturevalue)


@pytest.fixture(scope="module", params=["postgres", "spark"])
def other(request):
    """The name of each engine that is compared with DuckDB."""
    return request.param
