import pytest

from harness import Built
from promises.release import RELEASES


@pytest.fixture(scope="session", params=RELEASES)
def release(request):
    return RELEASES[request.param]


@pytest.fixture(scope="session")
def stored(release, tmp_path_factory):
    """The release's warehouse as it left it. Do not change it."""
    return Built(release.unpack("warehouse", tmp_path_factory.mktemp("stored")))


@pytest.fixture(scope="session")
def roadside(release, tmp_path_factory):
    """The release's `bundle`, a simulated `today.csv`, and its reader's `answers.csv` to that."""
    return release.unpack("bundle", tmp_path_factory.mktemp("roadside"))


@pytest.fixture(scope="session")
def rebuilt(release, shared_build):
    """The release's warehouse after today's `spat build`."""

    def make(built):
        release.unpack("warehouse", built.home)
        built.spat("build")

    return shared_build(f"rebuilt-{release.commit}", make)
