"""The Makefile, the package and the README agree on which Pythons work."""

import re
import shutil
import subprocess
import sys
import tomllib

import pytest

from harness import ROOT

REQUIRED = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"]
FIRST, BEYOND = map(int, re.fullmatch(r">=3\.(\d+),<3\.(\d+)", REQUIRED).groups())
RANGE = f"Python 3.{FIRST} to 3.{BEYOND - 1}"
# Runs `-c` under a false version. Of anything else it keeps a note, and fails.
FAKE = """
import pathlib, sys
sys.version_info = (3, {minor}, 0, "final", 0)
if sys.argv[1] == "-c":
    exec(sys.argv[2])
else:
    pathlib.Path("asked").write_text(" ".join(sys.argv[1:]))
    sys.exit(1)
"""


def install(folder, minor):
    if not shutil.which("make"):
        pytest.skip("needs make")
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    shutil.copytree(ROOT / "requirements", folder / "requirements")
    (folder / "fake.py").write_text(FAKE.format(minor=minor))
    words = ["make", "install", f"PYTHON='{sys.executable}' fake.py"]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("minor", [FIRST - 1, BEYOND])
def test_make_refuses_another_python_before_it_installs(tmp_path, minor):
    done = install(tmp_path, minor)
    assert done.returncode != 0
    assert f"{RANGE}, and this is 3.{minor}" in done.stderr
    assert not (tmp_path / "asked").exists()
    assert not (tmp_path / ".venv").exists()


@pytest.mark.parametrize("minor", range(FIRST, BEYOND))
def test_make_takes_each_declared_python(tmp_path, minor):
    install(tmp_path, minor)
    assert (tmp_path / "asked").read_text() == "-m venv .venv"


def test_the_readme_gives_the_declared_range():
    assert RANGE in " ".join((ROOT / "README.md").read_text().split())
