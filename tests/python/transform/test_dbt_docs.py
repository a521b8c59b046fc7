"""What analysts get from dbt itself: the documentation site and the example queries."""

import json
import re

import pytest

from harness import ROOT
from spat import SpatError
from spat.simulate import SITE_1
from spat.transform.building import dbt_environment
from spat.transform.dbt_runner import lean_project, run_dbt
from spat.warehouse import Warehouse

READERS = {
    "lookup": [
        "answers/paper.py",
        "answers/contexts.py",
        "answers/cells.py",
        "answers/schedule.py",
        "answers/logged.py",
        "answers/following.py",
        "answers/cautions.py",
    ],
    "forecast": [f"answers/{name}.py" for name in ("following", "cautions", "heads", "sources")],
    "export": ["bundle/*.py"],
    "status": ["answers/status.py"],
    "report": ["report/*.py", "answers/status.py"],
}
# Look-ups and forecasts read these through the export's code.
READER_TABLES = {
    *("dim_holidays", "fct_confidences", "fct_context_cells", "fct_context_trusts"),
    *("fct_forecast_cells", "fct_forecast_chances", "fct_patterns", "fct_schedule"),
    *("fct_phases", "fct_timing_plans", "fct_tunings"),
}


@pytest.fixture(scope="module")
def target(simulated, tmp_path_factory):
    """dbt's output folder after `dbt docs generate`, which also compiles the analyses."""
    work = tmp_path_factory.mktemp("docs")
    warehouse = Warehouse(simulated.copy(work / "copy").warehouse)
    run_dbt(
        ["docs", "generate", "--write-json"],
        variables={},
        environment=dbt_environment(warehouse, work) | {"SPAT_DATABASE": warehouse.database},
        work=work,
        progress=print,
    )
    return work / "target"


@pytest.fixture(scope="module")
def answer(simulated, target):
    def rows(name):
        query = (target / "compiled" / "spat" / "analyses" / f"{name}.sql").read_text()
        return simulated.json("sql", f"\n{query}")

    return rows


def test_the_freshness_check_finds_the_last_logged_minute(simulated, tmp_path):
    environment = dbt_environment(Warehouse(simulated.warehouse), tmp_path)
    with pytest.raises(SpatError):  # The simulated log ended long ago.
        run_dbt(
            ["source", "freshness", "--write-json"],
            variables={},
            environment=environment,
            work=tmp_path,
            progress=print,
            project=lean_project(tmp_path),
        )
    [result] = json.loads((tmp_path / "target" / "sources.json").read_text())["results"]
    [(last,)] = simulated.rows("select max(last_minute_at) from int_days")
    assert (result["status"], result["max_loaded_at"][:19]) == ("error", last.isoformat())


def test_the_site_has_every_public_table(target):
    assert (target / "index.html").exists()
    catalog = json.loads((target / "catalog.json").read_text())
    public = {f"model.spat.{path.stem}" for path in ROOT.glob("models/marts/*/*.sql")}
    assert public <= set(catalog["nodes"])


@pytest.mark.parametrize("name", READERS)
def test_an_exposure_lists_the_tables_that_its_command_reads(target, name):
    exposure = json.loads((target / "manifest.json").read_text())["exposures"][
        f"exposure.spat.{name}"
    ]
    paths = [path for pattern in READERS[name] for path in (ROOT / "cli" / "spat").glob(pattern)]
    read = {table for path in paths for table in re.findall(r"\b(?:fct|dim)_\w+", path.read_text())}
    read |= READER_TABLES if name in ("lookup", "forecast") else set()
    assert {node.removeprefix("model.spat.") for node in exposure["depends_on"]["nodes"]} == read


@pytest.mark.parametrize("name", sorted(path.stem for path in ROOT.glob("analyses/*.sql")))
def test_an_analysis_has_an_answer(answer, name):
    assert answer(name)


def test_the_plan_changes_found_are_those_that_were_programmed(answer):
    found = {
        row["from_hour"]: row["cycle_length_s"]
        for row in answer("when_do_the_plans_change")
        if (row["intersection_id"], row["day_name"]) == (SITE_1.intersection_id, "Tue")
    }
    assert found == {hour: SITE_1.plans[n].cycle_length_s for hour, n in SITE_1.weekday.items()}


def test_only_the_turns_are_ever_skipped(answer):
    rows = answer("how_often_is_each_phase_skipped")
    assert {row["phase"] for row in rows if row["skipped_share"]} == {1, 5}
