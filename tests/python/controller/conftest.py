import pytest


@pytest.fixture(scope="session")
def exported(shared_build):
    """`exported(built)` is the folder of that warehouse's bundle. Do not change it."""

    def bundle(built):
        def make(export):
            built.spat("export", "--out", export.home / "bundle")

        return shared_build(f"bundle-{built.home.name}", make).home / "bundle"

    return bundle
