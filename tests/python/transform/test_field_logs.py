"""Real logs, against a plain pairing of their events."""

from datetime import timedelta

import duckdb
import pytest

from harness import field_data
from spat.ingest import IngestOptions, land_logs
from spat.warehouse import Warehouse


def complete_greens(log):
    """(intersection, phase, start, seconds) wherever a phase's next change after 1 is 8."""
    query = """select distinct * from read_parquet(?) as log(id, logged_at, code, phase)
        where code in (1, 8, 10, 11) order by logged_at, code = 1, code"""
    with duckdb.connect() as db:
        rows = db.execute(query, [str(log)]).fetchall()
    greens, began = set(), {}
    for intersection, at, code, phase in rows:
        start = began.pop((intersection, phase), None)
        if code == 1:
            began[intersection, phase] = at
        elif code == 8 and start:
            greens.add((str(intersection), phase, start, (at - start) / timedelta(seconds=1)))
    return greens


@pytest.mark.parametrize("name", ["oregon", "tampa"])
def test_nearly_all_complete_greens_are_valid_and_none_is_invented(request, name):
    built = request.getfixturevalue(name)
    truth = complete_greens(built.logs / "train.parquet")
    found = built.rows("""select intersection_id, phase, started_at, duration_s from fct_intervals
        where state = 'green' and is_valid and phase <= 255""")
    assert set(found) <= truth
    assert len(found) >= 0.98 * len(truth) > 0


def test_oregon_runs_130_second_cycles_though_no_event_says_so(oregon):
    plans = oregon.rows("select distinct intersection_id, cycle_length_s, source from fct_plans")
    assert sorted(plans) == [("227", 130, "inferred"), ("454", 130, "inferred")]


def test_tampa_runs_free_at_night_and_on_long_cycles_by_day(tampa):
    def lengths_at(hour):
        query = """select cycle_length_s from fct_plans
            where log_date + to_hours(?) between started_at and ended_at"""
        return {length for (length,) in tampa.rows(query, hour)}

    assert lengths_at(3) == {0}
    assert 120 <= min(lengths_at(13)) <= max(lengths_at(13)) <= 220


@pytest.fixture(scope="module")
def formats(shared_build):
    """Each file under an id of its own, as several are from one signal."""
    folder = field_data("formats")

    def make(built):
        for path in sorted(folder.iterdir()):
            if path.name.startswith("utah"):
                renamed = path.read_bytes().replace(b"7115,", path.stem.encode() + b",")
                path = built.logs / path.name
                path.write_bytes(renamed)
            is_antwerp = path.name.startswith("antwerp")
            states = {"5": "green", "0": "yellow", "3": "red"} if is_antwerp else {}
            land_logs([path], Warehouse(built.warehouse), IngestOptions(states=states))
        built.spat("build")

    return shared_build("formats", make)


# Begin-green events, by the data's README.
N_GREENS = {
    "7191": 914,
    "utah_timestamp_last": 99,
    "utah_one_phase": 72,
    "utah_no_header_no_yellow": 366,
    "10.205.17.215": 46,
    "10.204.9.227": 42,
    "10.204.7.239": 6,
    "1210": 12,
    "1015": 93,
}


@pytest.mark.parametrize(("intersection", "n_greens"), N_GREENS.items())
def test_each_format_gives_its_greens(formats, intersection, n_greens):
    query = """select count(*), count_if(is_valid), count_if(ended_at is null)
        from fct_intervals where intersection_id = ? and state = 'green' and phase <= 255"""
    ((n, n_valid, n_open),) = formats.rows(query, intersection)
    assert n == n_greens
    # The file with no header has lost a minute of events here and there.
    assert n_valid >= (0.97 if "no_header" in intersection else 1) * (n - n_open) > 0


def test_each_format_gives_durations_that_a_signal_could_run(formats):
    query = """select intersection_id, state, min(duration_s), max(duration_s) from fct_intervals
        where is_valid and state in ('green', 'yellow') and phase <= 255 group by all"""
    limits = {"green": (3, 300), "yellow": (3, 6)}
    found = formats.rows(query)
    assert {row[0] for row in found} == {*N_GREENS, "K648"}
    for intersection, state, shortest, longest in found:
        # That file has codes 7 and 11 only, so its yellows run to the end of red clearance.
        clearance = 3 * (intersection == "utah_no_header_no_yellow" and state == "yellow")
        assert limits[state][0] <= shortest <= longest <= limits[state][1] + clearance, intersection


def test_antwerps_samples_give_their_greens_and_no_stay_across_a_hole(formats):
    query = """select count_if(state = 'green' and is_valid), count_if(invalid_reason = 'hole')
        from fct_intervals where intersection_id = 'K648'"""
    ((n_greens, n_holes),) = formats.rows(query)
    assert 0.99 * 1574 <= n_greens <= 1574
    assert n_holes > 0


def test_logs_too_short_or_bare_to_teach_are_covered_and_teach_nothing(formats):
    query = (
        "select intersection_id from fct_coverage except select intersection_id from fct_histograms"
    )
    assert sorted(formats.rows(query)) == [("12109",), ("12110",), ("utah_detectors_only",)]
