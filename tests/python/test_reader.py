"""The bundle's reader alone, on stored tables. `test_conformance.py` holds it equal to replay."""

import json
import tracemalloc
from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comparing import run_reader
from sample_bundle import SAMPLE_ID, sample_log, write_sample_tables
from spat import spat_reader as reader


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    return reader.Tables(write_sample_tables(tmp_path_factory.mktemp("tables")))


def fed(tables):
    """A signal that has seen the sample log, and the time of its last event."""
    signal = reader.Signal(tables)
    for at_ds, code, parameter in reader.read_log(sample_log().splitlines(), tables):
        signal.event(at_ds, code, parameter)
    return signal, at_ds


def test_a_pool_gives_the_answer_worked_out_by_hand():
    # Weights: 3 has 2 (a point that has passed); 10 to 40 have 200 each; 100 to 500 have 100.
    near = (2, [5, 20, 30, 40, 50], 18, 400)
    far = (1, [100, 200, 300, 400, 500], None, None)
    answer = reader.Answer("green", 0)
    assert reader.blend(answer, [(near, 1, 10), (far, 1, 0)], 20) == (0, 4)
    assert (answer.likely_ds, answer.bound_ds, answer.min_ds, answer.max_ds) == (40, 20, 8, 390)


def test_nothing_is_known_at_first_in_flash_or_after_a_silence(tables):
    signal, now = fed(tables)
    assert reader.Signal(tables).answers(now) == {}
    assert {2, 4, 6, 8} <= signal.answers(now).keys()
    assert signal.answers(now + tables.longest_silence_ds + 1) == {}
    signal.event(now + 1, 173, 5)
    assert signal.answers(now + 1) == {}
    signal.event(now + 2, 173, 2)
    signal.event(now + 3, 1, 2)
    assert list(signal.answers(now + 3)) == [2]


@pytest.mark.parametrize(
    ("events", "mode", "last_ds"),
    [
        ([(0, 105, 1), (6000, 111, 7)], "preemption", 5999),
        ([(0, 105, 1), (300, 104, 1)], "preemption", 449),
        ([(0, 105, 1), (300, 104, 1), (449, 102, 1), (900, 104, 1)], "preemption", 1049),
        ([(0, 105, 1), (300, 104, 1), (450, 102, 1)], "preemption", 449),
        ([(0, 104, 1), (600, 105, 1)], "preemption", 749),
        ([(0, 105, 1), (300, 104, 2)], "preemption", 17_999),
        ([(0, 178, 1), (9000, 1, 2)], "manual_control", 35_999),
        ([(0, 180, 1), (299, 1, 2), (300, 1, 4)], "stop_time", 299),
        ([(0, 173, 4), (2999, 1, 2), (3000, 21, 2), (7000, 1, 4)], "flash", 6999),
        ([(0, 131, 255)], "flash", 359_999),
    ],
)
def test_a_mode_lasts_until_its_end_or_the_evidence_or_its_limit(tables, events, mode, last_ds):
    signal, start = fed(tables)
    for now in (last_ds, last_ds + 1):
        while events and events[0][0] <= now:
            (at, code, parameter), *events = events
            signal.event(start + at, code, parameter)
        assert list(signal.modes(start + now)) == [mode] * (now == last_ds)


def test_in_a_mode_no_time_has_a_confidence_or_a_bound(tables):
    signal, now = fed(tables)
    assert any(answer.confidence and answer.max_ds for answer in signal.answers(now).values())
    signal.event(now, 178, 1)
    said = {(a.confidence, a.min_ds or 0, a.max_ds) for a in signal.answers(now).values()}
    assert said == {(None, 0, None)}


def test_past_ten_minutes_only_the_elapsed_time_answers(tables):
    contexts = {context.name: context for context in tables.contexts}
    resting = {"elapsed_ds": 107_900, "long_ds": 107_900, "stage_ds": 107_900}
    places = {name: context.locate(resting) for name, context in contexts.items()}
    assert {name: place for name, place in places.items() if place} == {"long": (105_000, 2900)}


def test_a_phase_sees_which_conflicting_phases_are_due_and_which_is_green(tables):
    signal, start = reader.Signal(tables), fed(tables)[1]
    served = [(0, 1, 4), (200, 8, 4), (240, 10, 4), (260, 1, 1), (360, 8, 1), (400, 10, 1)]
    served += [(420, 1, 2), (920, 8, 2), (960, 10, 2), (980, 1, 4), (1000, 43, 1), (1010, 43, 2)]
    for at, code, phase in served:
        signal.event(start + at, code, phase)
    seen = {light: columns for light, _, columns in signal.situations(start + 1030)}
    # 4 has had 5 s of its usual 20. 1 waits, and was served before 2: for 10 s, which is band 2.
    wanted = {"rival": 4, "rival_ds": 750, "turn_ds": 50, "n_due": 1, "due": 2, "is_called": 1}
    assert {name: seen[2][name] for name in wanted} == wanted
    assert (seen[1]["n_due"], seen[4]["is_opposed"], seen[4]["usual_ds"]) == (0, 1, 750)


@pytest.mark.parametrize(
    ("name", "light"), [("2", 2), ("p2", 1002), ("OA", 2001), ("O27", 2027), ("POB", 3002)]
)
def test_a_light_is_typed_by_its_kind_or_its_number(name, light):
    assert reader.light_number(name) == reader.light_number(str(light)) == light


@pytest.mark.parametrize("name", ["", "0", "256", "1000", "4001", "P", "P1002", "A", "OAB"])
def test_other_names_are_no_lights(name):
    with pytest.raises(ValueError, match=name or None):
        reader.light_number(name)


def test_a_clock_set_back_forgets_everything(tables):
    signal, now = fed(tables)
    signal.event(now - 600, 1, 4)
    assert list(signal.answers(now - 600)) == [4]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(
            st.integers(-12, 300),
            st.sampled_from([1, 1, 8, 8, 10, 11, 21, 22, 43, 44, 45, 61, 66, 104, 105, 173, 619]),
            st.sampled_from([-1, 1, 2, 2, 4, 6, 8, 16, 255, 395]),
        ),
        max_size=60,
    )
)
def test_any_events_give_answers_in_order(tables, steps):
    signal, now = fed(tables)
    for step, code, parameter in steps:
        now += step
        signal.event(now, code, parameter)
        for answer in signal.answers(now + 13).values():
            times = [0, answer.min_ds, answer.bound_ds, answer.likely_ds, answer.max_ds]
            times = [time for time in times if time is not None]
            assert times == sorted(times)
            assert answer.confidence is None or 0 <= answer.confidence < 1


def test_memory_does_not_grow_with_the_events(tables):
    signal, now = fed(tables)
    sizes = []
    tracemalloc.start()
    for step in range(1, 12_001):
        signal.event(now + 50 * step, (1, 8, 10, 43)[step % 4], step % 7 + 1)
        if step % 6000 == 0:
            sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] < sizes[0] + 5000


def test_the_tables_expire_after_their_last_local_day(tables):
    assert tables.expires_on == date(2024, 1, 17)
    last = reader.instant(datetime(2024, 1, 17, 23, 59, 59, 900_000), tables.zone)
    assert (tables.is_expired(last), tables.is_expired(last + 1)) == (False, True)


def newer(folder):
    manifest = json.loads((folder / "manifest.json").read_text())
    (folder / "manifest.json").write_text(json.dumps(manifest | {"format_version": 99}))


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda folder: (folder / "cells.csv").write_text("key_id\n"), "cells.csv does not match"),
        (lambda folder: (folder / "schedule.csv").unlink(), "schedule.csv"),
        (lambda folder: (folder / "manifest.json").write_text("[]"), "Export it again"),
        (newer, "has format 99"),
    ],
)
def test_a_damaged_or_newer_bundle_is_refused(tmp_path, damage, complaint):
    damage(write_sample_tables(tmp_path / "tables"))
    (tmp_path / "log.csv").write_text(sample_log())
    done = run_reader(tmp_path / "tables", tmp_path / "log.csv")
    assert (done.returncode, done.stdout) == (1, "")
    assert complaint in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ([f"{SAMPLE_ID},2024-01-04 09:00:0{s},1,2" for s in (1, 0)], "line 3: the time goes"),
        ([f"{SAMPLE_ID},01/04/2024 09:00,1,2"], "times like 2024-05-13"),
        (["other,2024-01-04 09:00:01,1,2"], f"no row has the SignalID {SAMPLE_ID}"),
    ],
)
def test_a_log_that_it_cannot_follow_is_refused(tmp_path, rows, complaint):
    (tmp_path / "log.csv").write_text("\n".join([",".join(reader.LOG_COLUMNS), *rows]))
    done = run_reader(write_sample_tables(tmp_path / "tables"), tmp_path / "log.csv")
    assert done.returncode == 1
    assert complaint in done.stderr and "Traceback" not in done.stderr
