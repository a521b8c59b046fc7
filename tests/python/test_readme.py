"""The README's examples, run from a wheel with no checkout, on the real logs that they show."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile

import duckdb
import pytest

from harness import ROOT, field_data, run_spat

pytestmark = pytest.mark.dbt

README = (ROOT / "README.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", README, flags=re.M | re.S)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """How to run in a folder of logs, with the unpacked wheel ahead of the checkout."""
    home, dist = tmp_path_factory.mktemp("newcomer"), tmp_path_factory.mktemp("dist")
    (home / "logs").mkdir()
    shutil.copy(field_data("oregon/train.parquet"), home / "logs")
    later = duckdb.read_parquet(str(field_data("oregon/test.parquet")))
    later.order("Timestamp").write_csv(str(home / "today.csv"))
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", dist]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(dist.glob("*.whl"))) as wheel:
        wheel.extractall(dist / "site")
    return {
        "cwd": home,
        "env": os.environ | {"PYTHONPATH": str(dist / "site"), "SPAT_WAREHOUSE": ""},
    }


@pytest.fixture(scope="module")
def transcript(installed):
    """Each command of the README, with the lines that it shows and those that were printed."""
    steps = []
    for step in "".join(blocks("console")).replace("\\\n", "").split("$ spat ")[1:]:
        command, *shown = step.splitlines()
        done = run_spat(*shlex.split(command, comments=True), check=False, **installed)
        # Two hours of log are too thin for a good verdict.
        assert done.returncode == (3 if command.startswith("status") else 0), done.stderr
        steps.append((command, shown, done.stdout.splitlines()))
    return steps


def test_each_command_prints_the_lines_that_the_readme_shows(transcript):
    assert sum(len(shown) for _, shown, _ in transcript) > 5
    for command, shown, printed in transcript:
        expected = [line.partition("  #")[0].split() for line in shown if line != "..."]
        assert [line for line in map(str.split, printed) if line in expected] == expected, command


@pytest.mark.usefixtures("transcript")
def test_the_python_example_runs_on_the_wheel(installed):
    [example] = blocks("python")
    check = "assert answer['is_known'] and len(cycles) and 'site' in spat.__file__"
    subprocess.run([sys.executable, "-c", f"{example}\n{check}"], check=True, **installed)
