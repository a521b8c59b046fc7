import pytest

from warehouse import dirty_logs, random_site


@pytest.fixture(scope="session")
def site(shared_build):
    return shared_build("random-site", random_site.make)


@pytest.fixture(scope="session")
def dirty(shared_build):
    return shared_build("dirty-logs", dirty_logs.make)
