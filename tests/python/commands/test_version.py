from importlib.metadata import version


def test_the_version_is_that_of_the_installed_package(spat):
    assert spat("--version", env={}).stdout == f"spat {version('spat')}\n"
