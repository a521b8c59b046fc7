"""The checkout as a plain dbt project."""

import json
import os
import subprocess
import sys

from harness import ROOT


def test_plain_dbt_builds_an_empty_warehouse_and_passes_its_unit_tests(tmp_path):
    (tmp_path / "warehouse").mkdir()
    done = subprocess.run(
        [
            *(sys.executable, "-c", "from dbt.cli.main import cli; cli()", "build"),
            *("--target-path", tmp_path / "target", "--log-path", tmp_path / "logs"),
        ],
        cwd=ROOT,
        env=os.environ | {"SPAT_WAREHOUSE": str(tmp_path / "warehouse")},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert done.returncode == 0, done.stdout.partition("Finished running")[2] or done.stdout
    results = json.loads((tmp_path / "target" / "run_results.json").read_text())["results"]
    assert {result["status"] for result in results} == {"success", "pass", "no-op"}
    written = sum(path.read_text().count("\n  - name: ") for path in ROOT.glob("models/**/_unit*"))
    assert sum(result["unique_id"].startswith("unit_test") for result in results) == written > 0
