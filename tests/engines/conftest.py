from functools import cache

import pytest

from tests.engines import servers
from tests.engines.cases import CASES, LARGE_CASES
from tests.engines.parity import perform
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


@pytest.fixture(scope="session")
def outcome(places):
    """What a case gives on an engine. Each is run once, so tests must leave it as it is."""
    return cache(lambda engine, name: perform(places, engine, (CASES | LARGE_CASES)[name]))


@pytest.fixture(scope="module", params=["postgres", "spark"])
def other(request):
    """The name of each engine that is compared with DuckDB."""
    return request.param
