"""Real logs, against a plain pairing of their events and a plain scoring of the answers."""

from datetime import timedelta

import duckdb
import pytest

from field_logs import SIGNALS
from scoring import score
from spat import spat_reader as reader

# Tampa's four held-out days are slow to replay, so only 24 hours of a Friday and Saturday are used.
SCORED = {"tampa": "Timestamp between '2024-02-02 12:00' and '2024-02-03 12:00'"}
# The mean error of release 7c40aa1 on what is scored. On all four days of Tampa it is 4.23 s.
RELEASED_MAE60_S = {"tampa": 4.505, "oregon": 3.157, "n201": 7.650}
# The reader is asked at every so many seconds. No cycle is a multiple of these.
READER_STEP_S = {"tampa": 59, "oregon": 3, "n201": 29}


def of(site):
    """A SQL condition for the rows of a site's signals."""
    return f"intersection_id in {SIGNALS[site]}"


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


@pytest.mark.parametrize("site", ["oregon", "tampa"])
def test_nearly_all_complete_greens_are_valid_and_none_is_invented(field, site):
    truth = complete_greens(field.home / site / "logs" / "train.parquet")
    found = field.rows(f"""select intersection_id, phase, started_at, duration_s from fct_intervals
        where state = 'green' and is_valid and phase <= 255 and {of(site)}""")
    assert set(found) <= truth
    assert len(found) >= 0.98 * len(truth) > 0


def test_oregon_runs_130_second_cycles_though_no_event_says_so(oregon):
    query = "select distinct intersection_id, cycle_length_s, source from fct_plans"
    plans = oregon.rows(f"{query} where {of('oregon')}")
    assert sorted(plans) == [("227", 130, "inferred"), ("454", 130, "inferred")]


def test_tampa_runs_free_at_night_and_on_long_cycles_by_day(tampa):
    def lengths_at(hour):
        query = f"""select cycle_length_s from fct_plans
            where log_date + to_hours(?) between started_at and ended_at and {of("tampa")}"""
        return {length for (length,) in tampa.rows(query, hour)}

    assert lengths_at(3) == {0}
    assert 120 <= min(lengths_at(13)) <= max(lengths_at(13)) <= 220


def test_fully_actuated_signals_have_no_plan(field):
    assert field.rows(f"select distinct cycle_length_s from fct_plans where {of('n201')}") == [(0,)]


@pytest.mark.parametrize("site", SIGNALS)
def test_the_field_signals_are_fit_to_broadcast(field, site):
    assert field.rows(f"select distinct unfit_reason from fct_status where {of(site)}") == [(None,)]


@pytest.fixture(scope="module")
def replayed(field, tmp_path_factory):
    """A folder of each site's held-out log, `SITE.parquet`, and `answers.parquet` to them all."""
    folder = tmp_path_factory.mktemp("replayed")
    logs = {site: folder / f"{site}.parquet" for site in SIGNALS}
    for site, log in logs.items():
        whole = duckdb.read_parquet(str(field.home / site / "logs" / "test.parquet"))
        whole.filter(SCORED.get(site, "true")).write_parquet(str(log))
    field.spat("replay", *logs.values(), "--out", folder / "answers.parquet")
    return folder


@pytest.mark.parametrize("site", SIGNALS)
def test_a_held_out_log_is_predicted_as_well_as_by_the_release(replayed, site):
    found = score(replayed / f"{site}.parquet", replayed / "answers.parquet")
    assert found["n_seconds"] > 30_000
    assert found["mae60_s"] <= 1.02 * RELEASED_MAE60_S[site], found
    assert found["answered"] >= 0.995, found
    assert found["bound_held"] >= 0.78, found
    assert min(found["min_held"], found["max_held"]) >= (0.999 if site == "tampa" else 0.995), found


def readers_answers(folder, log, step_s):
    """Rows like replay's, from a reader that follows the whole log but is asked only at steps."""

    class Sampled(reader.Signal):
        def answers(self, now_ds):
            return {} if now_ds % (10 * step_s) else super().answers(now_ds)

    tables = reader.Tables(folder)
    events = duckdb.sql(f"""
        select (epoch_ms(Timestamp) + 50) // 100, EventCode, EventParam from '{log}'
        where SignalID = {folder.name} order by Timestamp""").fetchall()
    for now_ds, answers in reader.each_second(Sampled(tables), events):
        for light, said in answers.items():
            times = (said.likely_ds, said.bound_ds, said.min_ds, said.max_ds)
            seconds = [None if time is None else time / 10 for time in times]
            yield (
                folder.name,
                tables.local_time(now_ds),
                light,
                said.state,
                *seconds,
                said.confidence,
            )


@pytest.mark.parametrize("site", SIGNALS)
def test_the_reader_equals_replay_throughout_a_held_out_log(field, exported, replayed, site):
    log, step_s = replayed / f"{site}.parquet", READER_STEP_S[site]
    said = {
        row
        for name in SIGNALS[site]
        for row in readers_answers(exported(field) / name, log, step_s)
    }
    expected = duckdb.sql(f"""
        select intersection_id, observed_at, phase, state, likely_residual_s, bound_residual_s,
            min_residual_s, max_residual_s, confidence
        from '{replayed / "answers.parquet"}'
        where {of(site)} and epoch(observed_at) % {step_s} = 0""").fetchall()
    assert len(said) == len(expected) > 15_000
    assert sorted(said.symmetric_difference(expected), key=str)[:4] == []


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
def test_each_format_gives_its_greens(field, intersection, n_greens):
    query = """select count(*), count_if(is_valid), count_if(ended_at is null)
        from fct_intervals where intersection_id = ? and state = 'green' and phase <= 255"""
    ((n, n_valid, n_open),) = field.rows(query, intersection)
    assert n == n_greens
    # The file with no header has lost a minute of events here and there.
    assert n_valid >= (0.97 if "no_header" in intersection else 1) * (n - n_open) > 0


def test_each_format_gives_durations_that_a_signal_could_run(field):
    query = """select intersection_id, state, min(duration_s), max(duration_s) from fct_intervals
        where is_valid and state in ('green', 'yellow') and phase <= 255 group by all"""
    limits = {"green": (3, 300), "yellow": (3, 6)}
    sites = {name for names in SIGNALS.values() for name in names}
    found = [row for row in field.rows(query) if row[0] not in sites]
    assert {row[0] for row in found} == {*N_GREENS, "K648"}
    for intersection, state, shortest, longest in found:
        # That file has codes 7 and 11 only, so its yellows run to the end of red clearance.
        clearance = 3 * (intersection == "utah_no_header_no_yellow" and state == "yellow")
        assert limits[state][0] <= shortest <= longest <= limits[state][1] + clearance, intersection


def test_antwerps_samples_give_their_greens_and_no_interval_across_a_hole(field):
    query = """select count_if(state = 'green' and is_valid), count_if(invalid_reason = 'hole')
        from fct_intervals where intersection_id = 'K648'"""
    ((n_greens, n_holes),) = field.rows(query)
    assert 0.99 * 1574 <= n_greens <= 1574
    assert n_holes > 0


def test_logs_too_short_or_bare_for_training_are_covered_but_have_no_histogram(field):
    query = (
        "select intersection_id from fct_coverage except select intersection_id from fct_histograms"
    )
    assert sorted(field.rows(query)) == [("12109",), ("12110",), ("utah_detectors_only",)]
