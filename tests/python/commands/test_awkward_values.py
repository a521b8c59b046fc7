"""Ids that a spreadsheet would run or a file's name cannot hold, and numbers beyond all use."""

import csv
from datetime import UTC

import duckdb
import pytest

from spat.ingest import IngestOptions, land_logs
from spat.roadside.recorder import Recorder
from spat.warehouse import Warehouse
from spat.warehouse.settings import read_settings


def test_csv_output_has_no_formula_and_keeps_its_numbers(dirty):
    query = "select '=1+1' as \"@a\", '+a' b, '-a' c, -1.5 d, -2 e, '-3' f, 'a=b' g"
    printed = dirty.spat("sql", query, "--format", "csv").stdout
    assert printed == "'@a,b,c,d,e,f,g\n'=1+1,'+a,'-a,-1.5,-2,-3,a=b\n"


def test_printed_groups_read_back_with_the_same_id(dirty, tmp_path):
    printed = dirty.spat("groups", "--intersection", "=1+1").stdout
    assert printed.splitlines()[1].startswith("'=1+1,")
    (tmp_path / "settings").mkdir()
    (tmp_path / "settings" / "signal_groups.csv").write_text(printed)
    rows = read_settings(Warehouse(tmp_path), "signal_groups")
    assert {row["intersection_id"] for row in rows} == {"=1+1"}


def test_any_id_is_recorded_in_its_own_file_and_lands_as_itself(tmp_path):
    ids = {"=1+1", '@a,"b"', "-5", "Ж" * 99 + "1", "Ж" * 99 + "2"}
    for name in ids:
        recorder = Recorder(tmp_path / "logs", name, pytest.fail)
        recorder.add([(17_000_000_000, 1, 2), (17_000_000_100, 8, 2)])
        recorder.flush(UTC)
    files = list((tmp_path / "logs").iterdir())
    cells = {list(csv.reader(file.read_text("utf-8").splitlines()))[1][0] for file in files}
    assert len(cells) == len(ids) and not any(cell[0] in "=@" for cell in cells)
    warehouse = Warehouse(tmp_path / "warehouse")
    assert land_logs(files, warehouse, IngestOptions(timezone="UTC")).errors == []
    landed = duckdb.sql(f"select intersection_id from '{warehouse.raw}/*/minutes.parquet'")
    assert {name for (name,) in landed.fetchall()} == ids


HUGE = "9" * 400
WHOLE = ("--cycles-ahead", "--target-phase", "--phase", "--cycle-length", "--recent-greens")
SECONDS = ("--elapsed", "--stage-elapsed", "--greens-elapsed", "--previous", "--anchor-elapsed")


@pytest.mark.parametrize("context", [(), ("--greens", "2,6", "--calls", "4")])
@pytest.mark.parametrize(
    "odd",
    [
        *((flag, sign + HUGE) for flag in WHOLE for sign in ("", "-")),
        *((flag, value) for flag in SECONDS for value in ("1e308", "1e9", "nan")),
        ("--greens", HUGE),
        ("--alpha", "1e-320"),
        ("--under-cost", "1e308", "--over-cost", "1e-308"),
        ("--at", "9999-12-31 23:59:59.99-23:00", "--intersection", "spring"),
        ("--at", "9999-12-31 23:59:59.99"),
        ("--at", "0001-01-01 00:00"),
    ],
    ids=lambda odd: " ".join(odd)[:30],
)
def test_a_huge_number_gets_an_answer_or_a_message(dirty, context, odd):
    asked = ("--intersection", "clean", "--phase", 2, "--elapsed", 5, *context, *odd)
    done = dirty.spat("lookup", *asked, check=False)  # A traceback would be raised here.
    assert done.stderr if done.returncode else "is_known" in done.stdout
