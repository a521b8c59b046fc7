"""Settings are read as a spreadsheet saves them, by spat and by plain dbt alike."""

from datetime import date

import duckdb
import jinja2
import pytest

from harness import ROOT
from spat.errors import SpatError
from spat.warehouse import Warehouse
from spat.warehouse.settings import read_settings

CHRISTMAS, JULY_4, APRIL_7 = date(2024, 12, 25), date(2024, 7, 4), date(2024, 4, 7)


def read(folder, name, *lines):
    (folder / "settings").mkdir()
    (folder / "settings" / f"{name}.csv").write_text("\n".join(lines), "utf-8")
    return [tuple(row.values()) for row in read_settings(Warehouse(folder), name)]


def by_plain_dbt(cells, macro, *arguments):
    """The macro's SQL on a column of text, which saves starting dbt."""
    jinja = jinja2.Environment(extensions=["jinja2.ext.do"])
    macros = jinja.from_string((ROOT / "macros/engine/files.sql").read_text("utf-8")).module
    cell = getattr(macros, macro)("cell", *arguments)
    cell = f"cast({cell} as date)" if macro == "date_cell" else cell
    query = f"select {cell} from (select unnest(?) as cell)"
    return [value for (value,) in duckdb.connect().execute(query, [cells]).fetchall()]


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        *(
            ([text], [CHRISTMAS])
            for text in [
                *("2024-12-25", "2024/12/25", "20241225", "2024-12-25 00:00:00", "45651"),
                *("45651.0", "12/25/2024", "12/25/24", "25/12/2024", "25.12.2024", "25-Dec-24"),
                *("12/25/2024 0:00", "12/25/2024 12:00:00 AM", "Wednesday, December 25, 2024"),
            ]
        ),
        (["7/4/2024", "12/25/2024"], [JULY_4, CHRISTMAS]),
        (["7/4/24", "25/12/24"], [APRIL_7, CHRISTMAS]),
        (["04.07.2024"], [JULY_4]),
        (["1/1/2025"], [date(2025, 1, 1)]),
    ],
)
def test_a_spreadsheets_dates_are_read(tmp_path, cells, days):
    found = read(tmp_path, "holidays", "holiday_date", *(f'"{cell}"' for cell in cells))
    assert [day for (day,) in found] == by_plain_dbt(cells, "date_cell", "holidays") == days


@pytest.mark.parametrize("others", [[], ["2024-12-25"], ["12/25/2024", "26/12/2024"]])
def test_an_ambiguous_date_is_refused_with_both_readings(tmp_path, others):
    with pytest.raises(SpatError, match=r"line 2.*2024-07-04 \(month first\) or 2024-04-07"):
        read(tmp_path, "holidays", "holiday_date", "7/4/2024", *others)
    with pytest.raises(duckdb.Error, match="Write it like 2024-12-25"):
        by_plain_dbt(["7/4/2024", *others], "date_cell", "holidays")


def test_a_point_zero_is_dropped_from_numbers_lights_and_ids(tmp_path):
    lines = "intersection_id;phase;signal_group;is_protected", "227.0;2.0;12,0;TRUE"
    assert read(tmp_path, "signal_groups", *lines) == [("227", 2, 12, True)]


@pytest.mark.parametrize("text", ["2.5", "1.000", "1e400"])
def test_other_numbers_are_refused(tmp_path, text):
    with pytest.raises(SpatError, match="whole number"):
        read(tmp_path, "build", "window_days", text)


def test_ids_are_read_as_ingest_and_the_csv_output_write_them(tmp_path):
    ids = {"007.0": "007", "1.10": "1.10", "'=1+1": "=1+1", "''@a": "'@a", "'t Zand": "'t Zand"}
    ids["\uff12\uff17"] = "27"
    found = read(tmp_path, "timezones", "intersection_id,timezone", *(f"{i},UTC" for i in ids))
    assert [name for name, _ in found] == by_plain_dbt(list(ids), "id_cell") == list(ids.values())


def test_a_line_for_no_known_signal_is_reported_with_a_near_match(dirty, tmp_path):
    expected = 'j2735_ids.csv: no intersection has the id "Lost 08" (did you mean "lost_8"?), so'
    first = (dirty.home / "progress.txt").read_text()
    again = dirty.copy(tmp_path / "copy").spat("build").stderr
    export = dirty.spat("export", "--out", tmp_path / "bundle", "--intersection", "clean").stderr
    assert "Nothing is new" in again
    for said in (first, again, export):
        assert expected in said and said.count("no intersection has") == 1
