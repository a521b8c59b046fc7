"""The checkout as a plain dbt project."""

import json
import os
import re
import subprocess
import sys

import duckdb
import pytest
import yaml

from harness import ROOT
from spat import spat_reader

MOST_COMPILED_LINES = 400
PREDICTOR_FOLDERS = ("schedule", "running_plans", "samples", "contexts")


@pytest.fixture(scope="module")
def target(shared_build):
    """dbt's output folder after a plain `dbt build` of an empty warehouse, with its unit tests."""

    def make(built):
        built.warehouse.mkdir()
        done = subprocess.run(
            [
                *(sys.executable, "-c", "from dbt.cli.main import cli; cli()", "build"),
                *("--target-path", built.home / "target", "--log-path", built.logs),
            ],
            cwd=ROOT,
            env=os.environ | {"SPAT_WAREHOUSE": str(built.warehouse)},
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        assert done.returncode == 0, done.stdout.partition("Finished running")[2] or done.stdout

    return shared_build("plain-dbt", make).home / "target"


@pytest.fixture(scope="module")
def manifest(target):
    return json.loads((target / "manifest.json").read_text())


@pytest.fixture(scope="module")
def models(manifest):
    return [node for node in manifest["nodes"].values() if node["resource_type"] == "model"]


def test_plain_dbt_builds_an_empty_warehouse_and_passes_its_unit_tests(target):
    results = json.loads((target / "run_results.json").read_text())["results"]
    assert {result["status"] for result in results} == {"success", "pass", "no-op"}
    written = sum(path.read_text().count("\n  - name: ") for path in ROOT.glob("models/**/_unit*"))
    assert sum(result["unique_id"].startswith("unit_test") for result in results) == written > 0


def test_no_model_compiles_to_more_than_an_analyst_can_follow(models):
    lengths = {model["name"]: len(model["compiled_code"].splitlines()) for model in models}
    assert {name: n for name, n in lengths.items() if n > MOST_COMPILED_LINES} == {}


def test_each_step_of_the_predictor_has_a_grain_described_columns_and_a_unit_test(
    manifest, models, target
):
    tested = {test["model"] for test in manifest["unit_tests"].values()}
    steps = [
        m for m in models if m["fqn"][1] == "intermediate" and m["fqn"][2] in PREDICTOR_FOLDERS
    ]
    assert len(steps) > 10
    for step in steps:
        assert "One row per" in step["description"] and step["name"] in tested, step["name"]
        is_scratch = step["database"] == "scratch"
        file = target.with_name("warehouse") / ("spat.duckdb" + ".scratch" * is_scratch)
        with duckdb.connect() as db:
            db.execute(f"attach '{file}' as {step['database']} (type duckdb, read_only)")
            columns = db.sql(f"from {step['relation_name']}").columns
        described = {name for name, column in step["columns"].items() if column["description"]}
        assert described == set(columns), step["name"]


def test_lineage_begins_at_the_files(manifest, models):
    staged = [model["depends_on"]["nodes"] for model in models if model["fqn"][1] == "staging"]
    assert sorted(source for (source,) in staged) == sorted(manifest["sources"])
    assert manifest["sources"]["source.spat.raw.minutes"]["freshness"]["error_after"]["count"]


def test_every_var_is_used_and_the_reader_has_the_same_numbers():
    numbers = yaml.safe_load((ROOT / "dbt_project.yml").read_text())["vars"]
    paths = [
        path for part in ("models", "macros", "tests") for path in (ROOT / part).rglob("*.sql")
    ]
    used = {name for path in paths for name in re.findall(r"var\('(\w+)'", path.read_text())}
    assert numbers.keys() <= used
    shared = {name: n for name, n in numbers.items() if hasattr(spat_reader, name.upper())}
    assert shared == {name: getattr(spat_reader, name.upper()) for name in shared}
    assert len(shared) > 30
