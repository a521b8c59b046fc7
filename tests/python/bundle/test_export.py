"""What `spat export` writes, and that it appears whole or not at all."""

import csv
import hashlib
import json
import re
import shutil
import subprocess
import sys

import pytest
from filelock import FileLock
from hypothesis import given, settings
from hypothesis import strategies as st

from field_logs import SIGNALS
from harness import ROOT
from spat.bundle import export, folder_name
from spat.errors import SpatError
from spat.warehouse import Warehouse

ONE, TWO = "simulated-site-1", "simulated-site-2"


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*.*") if p.is_file()}


def rows(path):
    return list(csv.reader(path.read_text("ascii").splitlines()))


@pytest.fixture
def earlier(simulated, exported, tmp_path):
    return shutil.copytree(exported(simulated), tmp_path / "it's a bundle")


def test_the_same_tables_give_the_same_bytes(simulated, earlier):
    before = contents(earlier)
    simulated.spat("export", "--out", earlier)
    assert contents(earlier) == before


def test_the_manifest_describes_its_folder(simulated, earlier):
    manifest = json.loads((earlier / ONE / "manifest.json").read_text())
    assert manifest["window"] == {"first_date": "2024-01-01", "last_date": "2024-01-03"}
    assert (manifest["expires_on"], manifest["verdict"]) == ("2024-01-17", "good")
    assert 0 < manifest["backtest"]["mae60_s"] < manifest["backtest"]["baseline_mae60_s"]
    assert manifest["sha256"] == {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest()
        for path in (earlier / ONE).glob("*.csv")
    }


def test_every_file_is_plain_sorted_and_as_the_specification_says(earlier):
    page = (ROOT / "docs" / "bundle.md").read_text("utf-8")
    for path in (earlier / ONE).glob("*.csv"):
        assert re.fullmatch(rb"[\w ,\n/-]*\n", path.read_bytes())
        header, *lines = rows(path)
        name = path.name if f"| `{path.name}`" in page else path.name.removeprefix("more_")
        stated = re.search(rf"^\| `{name}` \|(.*)", page, flags=re.M)[1]
        columns = ",".join(re.findall(r"`([\w,]+)`", stated)).split(",")
        header = [column for column in header if column != "elapsed_s"]
        assert columns[: len(header)] == header
        values = [[int(c) if c.isdigit() else c for c in line[:3]] for line in lines]
        if name not in ("keys.csv", "settings.csv"):
            assert values == sorted(values), path.name


def test_the_last_row_at_or_below_a_second_is_the_papers_answer(simulated, earlier):
    key = ["110", "4", "split"]
    steps = [line[3:] for line in rows(earlier / ONE / "residuals.csv") if line[:3] == key]
    splits = simulated.rows(
        """select round(10 * duration_s) from fct_intervals as splits
        inner join fct_plans as plans using (intersection_id)
        where intersection_id = ? and cycle_length_s = 110 and phase = 4 and state = 'split'
            and is_valid and splits.started_at >= plans.started_at
            and splits.started_at < plans.ended_at""",
        ONE,
    )
    for elapsed in range(70):
        found = [step[1:] for step in steps if int(step[0]) <= elapsed][-1]
        if left := [split for (split,) in splits if split > 10 * elapsed]:
            expected = [len(left), sum(left) / len(left), min(left), max(left)]
            assert list(map(int, found)) == pytest.approx(expected, abs=0.501)
        else:
            assert found == [""] * 4


def test_a_tampa_signal_fits_in_eight_megabytes(tampa, exported):
    for name in SIGNALS["tampa"]:
        assert 0 < sum(map(len, contents(exported(tampa) / name).values())) <= 8_000_000


@settings(max_examples=200, derandomize=True)
@given(st.text(min_size=1) | st.sampled_from(["..", "CON", "nul", "=1+1", "-1", "a/b", "x" * 300]))
def test_any_id_gives_a_safe_folder_name(intersection_id):
    name = folder_name(intersection_id)
    assert re.fullmatch(r"[A-Za-z0-9][\w~-]{0,63}", name, re.A)
    assert name.lower() not in ("con", "nul")
    assert name != folder_name(f"{intersection_id}.")


def test_ids_that_differ_only_in_case_get_different_folders():
    assert folder_name("Main", False).lower() != folder_name("main", False).lower()
    assert folder_name("007") == "007"


def test_a_killed_export_leaves_the_last_bundle_and_the_next_one_clears_up(simulated, earlier):
    before = contents(earlier)
    command = ["export", "--out", earlier, "--warehouse", simulated.warehouse]
    with subprocess.Popen([sys.executable, "-m", "spat", *command], stderr=subprocess.PIPE) as run:
        run.stderr.readline()
        run.kill()
    assert contents(earlier) == before
    simulated.spat("export", "--out", earlier, "--intersection", TWO)
    assert [path.name for path in earlier.glob("*/")] == [TWO]
    assert list(earlier.parent.glob(".*/")) == []


def test_a_full_disk_leaves_the_last_bundle(simulated, earlier):
    import resource

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    before = contents(earlier)
    done = simulated.spat("export", "--out", earlier, check=False, preexec_fn=no_room)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert contents(earlier) == before
    assert list(earlier.parent.glob(".*/")) == []


def test_a_second_export_is_told_to_wait(simulated, earlier):
    with FileLock(earlier.with_name(f".{earlier.name}.lock")):
        done = simulated.spat("export", "--out", earlier, check=False)
    assert "another export is writing" in done.stderr


def test_a_folder_with_other_files_is_not_replaced(simulated, earlier):
    (earlier / "notes.txt").write_text("mine")
    with pytest.raises(SpatError, match=r"holds notes\.txt"):
        export(Warehouse(simulated.warehouse), earlier)
    assert (earlier / "notes.txt").read_text() == "mine"
