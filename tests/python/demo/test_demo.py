"""`spat demo`, as a newcomer runs it."""

import json
import re
import shlex

import pytest


def figures(text, opening):
    [paragraph] = [part for part in text.split("\n\n") if part.startswith(opening)]
    return [float(number) for number in re.findall(r"([\d.]+)\ss\b", paragraph)]


@pytest.mark.dbt
def test_the_demo_shows_the_findings_and_keeps_to_its_folder(spat, tmp_path):
    folder = tmp_path / "spat-demo"
    (folder / "logs").mkdir(parents=True)
    (folder / "SIMULATED.txt").write_text("`spat demo` made this.")
    (folder / "logs" / "left-by-an-earlier-demo.csv").touch()
    (folder / "notes.txt").write_text("mine")

    done = spat("demo", cwd=tmp_path, env={"SPAT_WAREHOUSE": tmp_path / "real"})

    assert list(tmp_path.iterdir()) == [folder]
    assert (folder / "notes.txt").read_text() == "mine"
    assert len(list((folder / "logs").iterdir())) == 2
    assert (folder / "bundle" / "simulated-site-2" / "manifest.json").exists()
    assert "Simulated data" in (folder / "report.html").read_text(encoding="utf-8")
    assert "simulated logs" in done.stdout
    assert "Step 5 of 5" in done.stderr

    groups = spat("groups", warehouse=folder / "warehouse").stdout.splitlines()
    lights = {"OA,1,false", "P2,22,true", "P8,28,true", "OB,42,true"}
    assert {f"simulated-site-1,{light}" for light in lights} <= set(groups)

    _, blind, informed = figures(done.stdout, "1.")
    assert informed < blind
    elapsed, before, after = figures(done.stdout, "2.")
    # The residual rises as the 36 s pedestrian minimum passes.
    assert elapsed == 35 and after > before
    early, late = figures(done.stdout, "3.")
    assert early == 36 < late

    suggestion = shlex.split(done.stdout.partition("Try:")[2].replace("\\\n", ""))
    answer = json.loads(spat(*suggestion[1:], "--format", "json", cwd=tmp_path).stdout)
    assert answer["residual_s"] > 0


@pytest.mark.parametrize("name", ["spat-demo", "spat-demo/logs/real.csv"])
def test_what_is_not_a_demo_is_left_alone(spat, tmp_path, name):
    mine = tmp_path / name
    mine.parent.mkdir(parents=True, exist_ok=True)
    mine.write_text("mine")
    done = spat("demo", cwd=tmp_path, check=False)
    assert (done.returncode, mine.read_text()) == (1, "mine")
    assert "not a demo's folder" in done.stderr
