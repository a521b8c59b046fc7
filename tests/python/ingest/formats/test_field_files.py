"""Real files give the counts that their own README states."""

from pathlib import Path

import pytest

FORMATS = Path(__file__).parents[5] / "shared" / "data" / "formats"
pytestmark = pytest.mark.skipif(
    not FORMATS.is_dir(), reason="the field logs in ../shared are absent"
)


@pytest.mark.parametrize(
    ("name", "intersection", "n_greens", "n_events"),
    [
        ("utah_day_no_red_clearance_begin.csv", "7191", 914, None),
        ("utah_timestamp_last.csv", "7115", 99, None),
        ("utah_one_phase.csv", "7115", 72, None),
        ("utah_no_header_no_yellow.csv", "7115", 366, None),
        ("ECON_10.205.17.215_2024_02_21_1115.dat", "10.205.17.215", 46, 1168),
        ("ECON_10.204.9.227_2024_07_22_1332.dat", "10.204.9.227", 42, 765),
        ("ECON_10.204.7.239_2021_08_09_1841.dat", "10.204.7.239", 6, 157),
        ("1210_ECON_10.204.7.239_2021_08_09_1841.datZ", "1210", 12, 275),
        ("maxtime.xml", "1015", 93, 3001),
    ],
)
def test_event_logs_land_whole(site, name, intersection, n_greens, n_events):
    (file,) = site.land(FORMATS / name).files
    assert (file.error, file.n_rejected) == (None, 0)
    assert n_events in (None, file.n_landed)
    greens = site.select("intersection_id, count(*)", "events", "where event_code = 1 group by 1")
    assert greens == [(intersection, n_greens)]


def test_the_two_econolite_files_of_one_controller_overlap(site):
    result = site.land(*sorted(FORMATS.glob("*10.204.7.239*")), intersection="1210")
    assert [file.n_duplicate for file in result.files] == [0, 157]


def test_a_log_of_detectors_is_warned_of_and_one_without_dates_refused(site):
    result = site.land(
        FORMATS / "utah_detectors_only.csv", FORMATS / "utah_dates_lost_in_excel.csv"
    )
    assert "nothing can be learned" in result.warnings[0]
    assert ["has no date" in error for error in result.errors] == [True]


def test_recorded_spat_lands_as_samples(site):
    assert site.land(*FORMATS.glob("ode_*")).errors == []
    figures = "count(*), count(distinct logged_at)"
    assert site.select(figures, "samples", "where intersection_id = '12109' and phase = 2") == [
        (100, 22)
    ]


def test_antwerp_lands_with_its_own_state_numbers(site):
    site.land(FORMATS / "antwerp_samples.csv.gz", states={"5": "green", "0": "yellow", "3": "red"})
    before = "lag(state) over (partition by phase order by logged_at)"
    changes = site.select(
        "intersection_id", "samples", f"qualify state = 'green' and {before} <> state"
    )
    assert changes == [("K648",)] * 1574
