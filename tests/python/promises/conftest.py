import pytest

from harness import Built
from promises.release import unpack


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    """The release's warehouse as it left it. Do not change it."""
    return Built(unpack("warehouse", tmp_path_factory.mktemp("stored")))


@pytest.fixture(scope="session")
def roadside(tmp_path_factory):
    """The release's `bundle`, a simulated `today.csv`, and its reader's `answers.csv` to that."""
    return unpack("bundle", tmp_path_factory.mktemp("roadside"))


@pytest.fixture(scope="session")
def rebuilt(shared_build):
    """The release's warehouse after today's `spat build`."""

    def make(built):
        unpack("warehouse", built.home)
        built.spat("build")

    return shared_build("rebuilt", make)
