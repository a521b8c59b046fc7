"""What a station says, on a driven clock."""

import random

import pytest

from roadside.rig import ALL_RED, MAIN, MAIN_ENDS, SIDE, SIDE_ENDS, Rig, datagram, write_bundle
from spat.roadside.exports import Exports

GREEN, YELLOW, RED = "protected-Movement-Allowed", "protected-clearance", "stop-And-Remain"
ARROW, ARROW_ENDS = "permissive-Movement-Allowed", "permissive-clearance"


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    return write_bundle(tmp_path_factory.mktemp("bundle"))


def left(said):
    return [None if at is None else at - said.now for at in (said.min, said.likely, said.max)]


@pytest.mark.parametrize("ends", [(100, 900), (30, 60), (1500, 1600)])
def test_the_controllers_times_are_the_bounds_and_the_likely_time_lies_between(tables, ends):
    rig = Rig(tables).warm_up()
    rig.show(11, {2: ends}, **MAIN)
    low, likely, high = left(rig.said()[2])
    assert (low, high) == (ends[0] - 10, ends[1] - 10)
    assert low <= likely <= high
    assert rig.faults() == {}


@pytest.mark.parametrize(
    ("manifest", "warning"),
    [(None, None), ({"verdict": "retimed"}, "retimed"), ({"expires_on": "2024-10-28"}, "expired")],
)
def test_without_good_tables_colours_and_bounds_go_out_but_no_likely_time(
    tmp_path, manifest, warning
):
    rig = Rig(manifest and write_bundle(tmp_path, **manifest)).warm_up()
    rig.show(1, {2: (100, 300), 4: (50, 50)}, **MAIN)
    assert (rig.said()[2].state, left(rig.said()[2])) == (GREEN, [100, None, 300])
    assert {said.likely for said in rig.said().values()} == {None}
    assert sum(warning in line for line in rig.told if warning) == bool(warning)


def test_tables_that_expire_while_serving_break_no_promise(tmp_path):
    rig = Rig(write_bundle(tmp_path, expires_on="2024-10-29"))
    rig.now_ms += 12 * 3_600_000 - 30_000
    rig.warm_up().show(10, **MAIN)
    assert rig.said()[2].likely
    rig.show(30, **MAIN)
    assert (rig.said()[2].state, rig.said()[2].likely, rig.faults()) == (GREEN, None, {})


def test_a_colour_whose_start_was_not_seen_is_sent_untimed(tables):
    rig = Rig(tables)
    rig.show(5, **MAIN)
    said = rig.said()[2]
    assert (said.state, said.start, left(said)) == (GREEN, None, [None, None, None])


def test_a_silent_second_makes_the_groups_unavailable_until_the_feed_returns(tables):
    rig = Rig(tables).warm_up()
    rig.show(10, **MAIN)
    rig.wait(9)
    assert rig.said()[2].state == GREEN
    rig.wait(1)
    assert ({s.state for s in rig.said().values()}, rig.status) == ({"unavailable"}, "0004")
    rig.show(1, **SIDE)
    assert (rig.said()[4].state, rig.said()[4].start, rig.faults()) == (GREEN, None, {})
    assert len(rig.sent) == 301


def test_a_green_may_rest_for_as_long_as_the_feed_shows_it(tables):
    rig = Rig(tables).warm_up()
    for _ in range(2000):
        rig.now_ms, rig.clock_ms = rig.now_ms + 800, rig.clock_ms + 800
        rig.show(1, **MAIN)
    assert (rig.states(2), rig.faults()) == ([GREEN, YELLOW, RED, GREEN], {})


def test_bad_datagrams_are_counted_and_skipped():
    rig = Rig()
    rig.show(10, **MAIN)
    last, old = datagram(rig.clock_ms - 100, **MAIN), datagram(rig.clock_ms - 300, **SIDE)
    rig.step(last, old, b"x", b"", bytes(241))
    rig.station.report(rig.now_ms)
    assert rig.states(2) == [GREEN]
    assert "dropped 2 short, 1 garbled, 1 repeated, 1 reordered" in rig.told[-1]


def test_after_a_silence_a_late_datagram_is_skipped_and_a_clock_set_back_is_followed():
    rig = Rig()
    rig.show(10, **MAIN)
    rig.wait(15)
    rig.step(datagram(rig.clock_ms - 5500, **SIDE))
    rig.show(5, **MAIN)
    assert rig.states(4) == [RED, "unavailable", RED]
    rig.wait(15)
    rig.clock_ms -= 3_600_000
    rig.show(3, **SIDE)
    assert [rig.said(back)[4].state for back in (2, 1)] == ["unavailable", GREEN]


def test_a_phase_that_the_tables_lack_is_warned_of_once_and_its_darkness_harms_no_other(tables):
    rig = Rig(tables).warm_up()
    for _ in range(2):
        rig.show(10, green=[2, 6, 11], red=MAIN["red"])
        rig.show(10, **MAIN)
    assert rig.said()[2].likely
    assert ["its tables lack phase 11," in line for line in rig.told if "warning" in line] == [True]


def test_tables_with_no_j2735_id_take_the_feeds(tmp_path):
    write_bundle(tmp_path, "", intersection_id="elm")
    [(_, tables)] = Exports(tmp_path, {"elm": {"region": 3, "id": 77}}).updates(["elm"])
    assert tables.reference == {"region": 3, "id": 77}


def test_a_controller_stuck_on_one_datagram_counts_as_silent():
    rig = Rig()
    for _ in range(50):
        rig.step(datagram(**MAIN))
    assert rig.states(2) == [GREEN, "unavailable"]


def test_a_flood_of_changes_raises_neither_the_rate_nor_the_log(tmp_path):
    rig = Rig(record=tmp_path)
    for n in range(20):
        rig.step(*(datagram(100 * n + i, **(MAIN, SIDE)[i % 2]) for i in range(100)))
    assert len(rig.sent) <= 21
    assert (rig.station.health.counts["heard"], rig.station.health.counts["excess"]) == (100, 1900)


def test_a_change_goes_out_at_once_in_place_of_the_next_tick():
    rig = Rig()
    rig.show(10, **MAIN)
    rig.station.receive(datagram(rig.clock_ms, **MAIN_ENDS), rig.now_ms - 63)
    assert (rig.said()[2].state, rig.sent[-1]["intersections"][0]["timeStamp"]) == (YELLOW, 937)
    rig.wait(2)
    assert len(rig.sent) == 12


@pytest.mark.parametrize(
    ("bit", "status"),
    [(0, "8200"), (1, "4200"), (2, "2004"), (3, "1200"), (4, "0A00"), (5, "0200"), (7, "0104")],
)
def test_the_status_has_j2735s_bits_and_no_promise_is_broken(tables, bit, status):
    rig = Rig(tables).warm_up()
    rig.show(20, **MAIN)
    rig.show(20, status=1 << bit, **MAIN)
    assert rig.status == status
    rig.show(20, **MAIN)
    assert (rig.status, rig.said()[2].state, rig.faults()) == ("0200", GREEN, {})


def test_a_mode_lasts_as_long_as_the_feed_shows_it(tables):
    rig = Rig(tables).warm_up()
    for _ in range(2100):
        rig.now_ms, rig.clock_ms = rig.now_ms + 800, rig.clock_ms + 800
        rig.show(1, status=8, **MAIN)
    rig.show(1, status=8, **MAIN_ENDS)
    rig.show(1, status=8, **SIDE)
    rig.show(2, status=8, **SIDE)
    assert (rig.status, rig.said()[4].confidence, rig.said()[4].max) == ("1200", None, None)


@pytest.mark.parametrize(
    ("status", "states"),
    [(128, ("caution-Conflicting-Traffic", "stop-Then-Proceed")), (4, ("unavailable",) * 2)],
)
def test_flashing_heads_are_sent_unless_the_cabinet_flashes_them(tables, status, states):
    rig = Rig(tables).warm_up()
    rig.show(5, status=status, flashing=range(1, 9), **MAIN_ENDS)
    assert (rig.said()[2].state, rig.said()[4].state) == states
    rig.show(5, **ALL_RED)
    assert (rig.said()[2].state, rig.faults()) == (RED, {})


def test_a_bound_that_the_controller_takes_back_is_not_repeated():
    rig = Rig()
    for _ in range(30):
        rig.show(1, {2: (50, 300)}, **MAIN)
    assert rig.states(2) == [GREEN, "unavailable", GREEN]
    assert (left(rig.said()[2]), rig.faults()) == ([50, None, None], {})


def test_a_tenth_of_jitter_in_the_bounds_changes_nothing():
    rig = Rig()
    for n in range(30):
        rig.show(1, {2: (40 - n + n % 2,) * 2, 4: (60 - n + n % 2, 90 - n + n % 2)}, **MAIN_ENDS)
    assert (rig.states(2), rig.states(4), rig.faults()) == ([YELLOW], [RED], {})
    assert left(rig.said()[2]) == [11, None, 11]


@pytest.mark.parametrize("seed", range(3))
def test_no_feed_makes_the_stream_break_a_consumers_check(tables, seed):
    rig, draw = Rig(tables if seed else None), random.Random(seed)
    stages = [MAIN, MAIN_ENDS, ALL_RED, SIDE, SIDE_ENDS]
    stage = 0
    for _ in range(150):
        stage = (stage + draw.choice([0, 0, 1, 1, 2])) % 5
        lows = {phase: draw.randrange(80) for phase in draw.sample(range(1, 9), 6)}
        ends = {p: (t, draw.choice([t, t + draw.randrange(99), 0xFFFF])) for p, t in lows.items()}
        status, flashing = draw.choice([0] * 12 + [1, 2, 4, 8, 128]), draw.choice([[]] * 9 + [[2]])
        rig.show(draw.randrange(1, 25), ends, status=status, flashing=flashing, **stages[stage])
        rig.wait(draw.choice([0] * 9 + [5, 15]))
        if seed and draw.random() < 0.03:
            rig.take_up(tables)
    assert len(rig.sent) > 1500
    assert rig.faults() == {}


def test_walks_and_overlaps_are_sent_only_where_a_group_names_them(tmp_path):
    named, plain = Rig(write_bundle(tmp_path, groups=["2,2,1", "9,1002,1", "20,2003,0"])), Rig()
    for rig in (named, plain):
        rig.show(1, green=[2], walk=[2, 4], o_green=[3])
    assert {g: said.state for g, said in named.said().items()} == {2: GREEN, 9: GREEN, 20: ARROW}
    assert plain.said().keys() == {2}


@pytest.mark.parametrize(("overlap", "n_known"), [(5, 2), (3, 1), (14, 1)])
def test_a_flashing_arrow_joins_its_phase_with_no_bundle(overlap, n_known):
    rig, own = Rig(), [overlap]
    for _ in range(2):
        rig.show(20, red=[2, 3, 5, 6], o_red=own)
        rig.show(50, green=[2, 6], red=[3, 5], o_yellow=own, o_flashing=own)
        rig.show(20, green=[2], yellow=[6], red=[3, 5], o_yellow=own, o_flashing=own)
        rig.show(30, green=[2, 5], red=[3, 6])
        rig.show(20, yellow=[2, 5], red=[3, 6], o_yellow=own)
    assert rig.states(5).count(ARROW) == n_known
    assert rig.states(5)[-4:] == [RED, ARROW, GREEN, YELLOW]
    assert (rig.states(3), rig.faults()) == ([RED], {})


def test_new_tables_are_taken_up_with_no_gap_and_no_broken_promise(tables):
    rig = Rig(tables).warm_up()
    for _ in range(8):
        rig.show(25, **MAIN)
        rig.take_up(tables)
        rig.show(1, **MAIN)
        assert rig.said()[2].likely
        assert rig.said()[2].start == rig.said(2)[2].start
    assert (rig.states(2), rig.faults()) == ([GREEN, YELLOW, RED, GREEN], {})


def test_a_first_export_is_taken_up_while_serving(tables):
    rig = Rig().warm_up()
    rig.take_up(tables)
    rig.show(10, **MAIN)
    assert (rig.said()[4].state, rig.said()[4].likely) == (RED, None)
    assert rig.said()[2].likely
    assert rig.faults() == {}


def test_only_a_new_and_whole_export_is_offered(tmp_path):
    exports = Exports(tmp_path, {})

    def news():
        return [getattr(new, "manifest", new) for _, new in exports.updates(["7"])]

    assert "is not a bundle" in news()[0]
    write_bundle(tmp_path, "8")
    assert "has no tables for it" in news()[0]
    write_bundle(tmp_path, verdict="good")
    assert (news()[0]["verdict"], news()) == ("good", [])
    (write_bundle(tmp_path, verdict="thin") / "cells.csv").write_text("cut")
    assert "cells.csv does not match its checksum" in news()[0]
    assert news() == []
    write_bundle(tmp_path, verdict="thin")
    assert news()[0]["verdict"] == "thin"


@pytest.mark.parametrize(("off_ms", "words"), [(1500, None), (-7000, "7.0 s behind the host's")])
def test_a_controllers_clock_that_is_off_is_warned_of_once(off_ms, words):
    rig = Rig()
    rig.clock_ms += off_ms
    rig.show(1300, **MAIN)
    assert [words in line for line in rig.told if "warning" in line] == [True] * bool(words)


def test_the_host_clock_going_back_does_not_pause_the_messages():
    rig = Rig()
    rig.show(10, **MAIN)
    rig.now_ms -= 3_600_000
    rig.show(10, **MAIN)
    assert len(rig.sent) == 20
    assert "the host's clock went back 3599.9 s" in rig.told[0]


def test_each_minute_has_a_line_with_the_error_and_the_bounds_held(tables):
    rig = Rig(tables)
    rig.show(10, yellow=[2])
    # One second is told the true end, and ten an end that is 3 s late.
    rig.show(10, {2: (10, 10)}, red=[2])
    rig.show(100, {2: (130, 130)}, green=[2])
    rig.show(30, yellow=[2])
    rig.show(1051, red=[2])
    assert rig.told[1:] == [
        "intersection 7: heard 10.0/s; sent 10.0/s; dropped 0; error 2.7 s; bounds held 9.1%",
        "intersection 7: heard 10.0/s; sent 10.0/s; dropped 0",
    ]
