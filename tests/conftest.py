import pytest
from hypothesis import HealthCheck, settings

from rating_engine import Project, demo
from tests.support import SPEC, project, synthetic_policies

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def motor(tmp_path):
    """A small synthetic project in tmp_path that has not been run."""
    return project(tmp_path, SPEC, migrated=False, policies=synthetic_policies())


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    """The whole demo, published and rerated. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("demo")
    Project.demo(folder)
    return folder


@pytest.fixture
def small_demo(tmp_path):
    """The demo's spec on fewer policies, in tmp_path, not yet run."""
    return Project(demo.create(tmp_path, policies=20_000))
