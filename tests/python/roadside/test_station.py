"""What a station says, on a driven clock."""

import random

import pytest

from roadside.rig import ALL_RED, MAIN, MAIN_ENDS, SIDE, SIDE_ENDS, Rig, datagram, write_bundle
from spat.j2735 import Edition
from spat.messages.options import MessageOptions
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
    [
        (None, None),
        ({"verdict": "retimed"}, "retimed"),
        ({"verdict": "thin", "is_fit_to_broadcast": False, "unfit_reason": "untested"}, "untested"),
        ({"expires_on": "2024-10-28"}, "expired"),
    ],
)
def test_without_good_tables_colours_and_bounds_go_out_but_no_likely_time(
    tmp_path, manifest, warning
):
    rig = Rig(manifest and write_bundle(tmp_path, **manifest)).warm_up()
    rig.show(1, {2: (100, 300), 4: (50, 50)}, **MAIN)
    assert (rig.said()[2].state, left(rig.said()[2])) == (GREEN, [100, None, 300])
    assert {said.likely for said in rig.said().values()} == {None}
    assert sum(warning in line for line in rig.told if warning) == bool(warning)


def test_tables_that_expire_while_serving_give_no_more_times(tmp_path):
    rig = Rig(write_bundle(tmp_path, expires_on="2024-10-29"))
    rig.now_ms += 12 * 3_600_000 - 30_000
    rig.warm_up().show(10, **MAIN)
    assert rig.said()[2].likely
    rig.show(30, **MAIN)
    assert (rig.said()[2].state, left(rig.said()[2])) == (GREEN, [None, None, None])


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
    assert rig.states(2) == [GREEN, YELLOW, RED, GREEN]


def test_bad_datagrams_are_counted_and_skipped():
    rig = Rig()
    rig.show(10, **MAIN)
    last, old = datagram(rig.clock_ms - 100, **MAIN), datagram(rig.clock_ms - 300, **SIDE)
    rig.step(last, old, b"x", b"", bytes(241))
    rig.station.report(rig.now_ms)
    assert rig.states(2) == [GREEN]
    assert "dropped 2 short, 1 garbled, 1 repeated, 1 reordered" in rig.told[-1]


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


def test_a_change_goes_out_at_once_in_place_of_the_next_tick():
    rig = Rig()
    rig.show(10, **MAIN)
    rig.receive(datagram(rig.clock_ms, **MAIN_ENDS), early_ms=63)
    assert (rig.said()[2].state, rig.sent[-1]["intersections"][0]["timeStamp"]) == (YELLOW, 937)
    rig.wait(2)
    assert len(rig.sent) == 12


def test_with_a_strict_beat_a_change_waits_for_the_next_tick():
    rig = Rig(is_beat_strict=True)
    rig.show(10, **MAIN)
    rig.receive(datagram(rig.clock_ms, **MAIN_ENDS), early_ms=63)
    rig.wait(2)
    stamps = [spat["intersections"][0]["timeStamp"] for spat in rig.sent]
    assert (stamps, rig.said(2)[2].state) == (list(range(0, 1200, 100)), YELLOW)


@pytest.mark.parametrize(
    ("bit", "status"),
    [(0, "8200"), (1, "4200"), (2, "2004"), (3, "1200"), (4, "0A00"), (5, "0200"), (7, "0104")],
)
def test_the_status_has_j2735s_bits_and_only_a_flash_hides_a_colour(tables, bit, status):
    rig = Rig(tables).warm_up()
    rig.show(20, **MAIN)
    rig.show(20, status=1 << bit, **MAIN)
    assert rig.status == status
    rig.show(20, **MAIN)
    assert (rig.status, rig.said()[2].state) == ("0200", GREEN)
    assert ("unavailable" in rig.states(2)) == (bit in (2, 7))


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
    assert rig.states(2)[-3:] == [RED, states[0], RED]


@pytest.mark.parametrize("has_tables", [False, True])
def test_the_controllers_bounds_are_passed_on_also_when_they_move(tables, has_tables):
    rig = Rig(tables if has_tables else None).warm_up()
    for low, high in [(50, 300), (50, 300), (20, 900), (400, 0xFFFF), (5, 10)]:
        rig.show(1, {2: (low, high)}, **MAIN)
        assert left(rig.said()[2])[::2] == [low, None if high == 0xFFFF else high]
    assert rig.states(2) == [GREEN, YELLOW, RED, GREEN]


def test_two_zeros_are_no_bounds_unless_a_countdown_has_reached_them():
    rig = Rig()
    rig.show(5, {2: (3, 3), 6: (0, 0)}, **MAIN_ENDS)
    assert (left(rig.said()[2]), left(rig.said()[6])) == ([1, None, 1], [None, None, None])
    rig.show(1, {2: (0xFFFF, 0xFFFF)}, **MAIN_ENDS)
    assert left(rig.said()[2]) == [None, None, None]
    rig.show(2, {2: (1, 1)}, **MAIN_ENDS)
    rig.show(1, **ALL_RED)
    assert left(rig.said()[2]) == [None, None, None]


def test_a_head_that_goes_unlit_is_dark_unless_all_do_or_the_message_is_a_spatem():
    rig, european = Rig(), Rig(options=MessageOptions(Edition.Y2016, is_spatem=True))
    for shown in [{"green": [1, 2]}, {"green": [2]}]:
        european.show(1, **shown)
        rig.show(1, **shown)
    rig.show(1)
    assert rig.states(1) == [GREEN, "dark", "unavailable"]
    [event] = european.sent[-1]["intersections"][0]["states"][0]["state-time-speed"]
    assert event["eventState"] == "unavailable"


def test_phases_that_conflict_in_the_tables_are_both_green_if_the_feed_says_so(tables):
    rig = Rig(tables).warm_up()
    rig.show(100, **MAIN)
    rig.show(10, green=[2, 4, 6], red=[1, 5, 8])
    assert (rig.said()[2].state, rig.said()[4].state) == (GREEN, GREEN)


@pytest.mark.parametrize("seed", range(3))
def test_whatever_a_feed_shows_is_sent_with_its_bounds_and_in_order(tables, seed):
    rig, draw = Rig(tables if seed else None), random.Random(seed)
    stages = [MAIN, MAIN_ENDS, ALL_RED, SIDE, SIDE_ENDS]
    stage = 0
    for _ in range(150):
        stage = (stage + draw.choice([0, 0, 1, 1, 2])) % 5
        lows = {phase: draw.randrange(30, 99) for phase in draw.sample([2, 4, 5, 6, 8], 4)}
        ends = {p: (t, draw.choice([t, t + draw.randrange(99), 0xFFFF])) for p, t in lows.items()}
        n = draw.randrange(1, 25)
        rig.show(n, ends, status=draw.choice([0] * 9 + [1, 2, 8]), **stages[stage])
        shown = {phase: colour for colour, phases in stages[stage].items() for phase in phases}
        # The tables give phase 1 a flashing arrow, which this feed does not show.
        assert all(rig.said()[phase].colour == shown[phase] for phase in shown.keys() - {1})
        assert {p: left(rig.said()[p])[::2] for p in ends} == {
            p: [None if t == 0xFFFF else t - n + 1 for t in pair] for p, pair in ends.items()
        }
        rig.wait(draw.choice([0] * 9 + [5, 15]))
        if seed and draw.random() < 0.03:
            rig.take_up(tables)
    assert not rig.faults().keys() & {"out_of_order", "ends_at_now", "wrong_revisions"}


def test_with_a_bundle_nothing_is_sent_until_its_tables_give_the_numbering(tmp_path):
    rig = Rig(bundle=tmp_path)
    rig.show(10, **MAIN)
    assert rig.sent == []
    rig.take_up(write_bundle(tmp_path, groups=["2,4,1"]))
    rig.show(1, **MAIN)
    assert {group: said.state for group, said in rig.said().items()} == {2: RED}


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


def test_new_tables_are_taken_up_with_no_gap_and_no_wider_bounds(tables):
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
    assert rig.said()[2].likely and rig.said()[4].likely
    # Phase 5 has been red since before the feed began.
    assert (rig.said()[5].state, rig.said()[5].likely) == (RED, None)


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
    rig.set_host_clock(-3_600_000)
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
