import pytest

from ingest.landed import Site


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)
