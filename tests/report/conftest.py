import pytest

from tests.report.books import AWKWARD, full_project, policies


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """A finished project whose levels look like markup. Do not change it."""
    book = policies()
    return full_project(tmp_path_factory.mktemp("awkward"), book.replace({"area": AWKWARD}))
