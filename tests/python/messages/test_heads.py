"""What each head is sent as, second by second, against the made-up logs' own truth."""

from bisect import bisect_right
from itertools import groupby

import pytest

from j2735.decoder import decode
from made_up import hard_logs, lit_logs
from made_up.hard_logs import MODE_BEGINS, MODE_ENDS
from made_up.signals import DAY, START
from messages.settings import with_settings
from monitor import FAULTS, check, movements
from roadside.rig import Rig
from spat.bundle import export
from spat.j2735 import Edition, uper_frame
from spat.messages import Broadcast, MessageTables
from spat.messages.timing import Timing
from spat.spat_reader import instant
from spat.warehouse import Warehouse

IDS = [
    "lights",
    "arrow",
    "yellow_arrow",
    "sampled_heads",
    "sixty_lights",
    "no_yellows",
    "flash_whole",
    "twin_lights",
]
HEADER = "intersection_id,phase,signal_group,is_protected"
TOMORROW = instant(START, None) + DAY
GO, CLEAR, STOP = "protected-Movement-Allowed", "protected-clearance", "stop-And-Remain"
STATES = {"green": GO, "yellow": CLEAR, "red": STOP}
NAMED = {"P2": (22, 1002), "P4": (24, 1004), "OA": (31, 2001), "POA": (41, 3001)}


def exported(dirty, folder, groups=None):
    ids = ["intersection_id,j2735_id", *(f"{name},{number}" for number, name in enumerate(IDS))]
    files = {"signal_groups": groups} if groups else {}
    warehouse = with_settings(dirty, folder / "warehouse", j2735_ids=ids, **files)
    folders = export(Warehouse(warehouse), folder / "bundle", IDS)
    return {name: MessageTables(path) for name, path in folders.items()}


@pytest.fixture(scope="module")
def plain(dirty, tmp_path_factory):
    return exported(dirty, tmp_path_factory.mktemp("plain"))


@pytest.fixture(scope="module")
def named(dirty, tmp_path_factory):
    groups = [HEADER, "arrow,5,5,true", "arrow,6,5,false", "sixty_lights,255,77,true"]
    groups += [f"lights,{name},{group},true" for name, (group, _) in NAMED.items()]
    return exported(dirty, tmp_path_factory.mktemp("named"), groups)


def stream(tables, rows, ticks):
    """The message at each tick, if the log comes again a day later."""
    broadcast, waiting, sent = Broadcast(tables, Edition.Y2016), sorted(rows, reverse=True), {}
    for tick in ticks:
        while waiting and waiting[-1][0] <= tick:
            at, *event = waiting.pop()
            broadcast.event(TOMORROW + at, *event)
        sent[tick] = broadcast.message(TOMORROW + tick)
    return sent


def said(spat):
    return movements(spat["intersections"][0])


def assert_consumers_are_content(sent, but=()):
    counts = check(sent.values())
    assert {fault for fault in FAULTS if counts[fault]} == {*but}
    for spat in list(sent.values())[::20]:
        frame = uper_frame(spat, Edition.Y2016)
        assert decode(frame[4 if frame[2] & 0x80 else 3 :]) == spat


@pytest.mark.parametrize(
    ("name", "settings"), [("arrow", "plain"), ("arrow", "named"), ("yellow_arrow", "plain")]
)
def test_a_flashing_arrows_group_shows_what_its_head_shows(plain, named, name, settings):
    tables = {"plain": plain, "named": named}[settings][name]
    head = lit_logs.HEAD if name == "arrow" else lit_logs.YELLOW_HEAD
    sent = stream(tables, lit_logs.LOGS[name], range(0, 12_000, 10))
    changes = [at for at, _, _ in head]
    shown = {tick: head[bisect_right(changes, tick) - 1][1] for tick in sent}
    assert len(set(shown.values())) == 5
    assert {tick: said(spat)[5].state for tick, spat in sent.items()} == shown
    assert_consumers_are_content(sent)


def test_a_red_is_expected_to_end_when_the_arrow_begins_to_flash(plain):
    group = plain["yellow_arrow"].groups[5]
    timings = {5: Timing("red", 0, 500, 900), 6: Timing("red", 0, 50, 100), 2003: Timing("red", 0)}
    assert group.movement(timings, ())[1][2:4] == (50, 129)
    assert group.movement(timings | {6: Timing("green", 100)}, ())[1][2:4] == (None, None)


def test_a_feed_shows_an_arrow_as_its_overlaps_yellow_once_the_tables_know_the_head(plain):
    rig = Rig()
    for tables in (None, plain["yellow_arrow"]):
        if tables:
            rig.station.take_up(tables, rig.now_ms)
        rig.show(5, green=[2, 6], red=[5], o_red=[3])
        rig.show(100, green=[2, 6], red=[5], o_yellow=[3])
        rig.show(40, yellow=[2, 6], red=[5], o_yellow=[3])
        rig.show(5, red=[2, 5, 6], o_red=[3])
    assert rig.states(5) == [STOP, "permissive-Movement-Allowed", "permissive-clearance", STOP]


def test_sampled_heads_are_sent_dark_at_rest_permissive_and_unavailable(plain):
    tables, samples = plain["sampled_heads"], lit_logs.SAMPLED_HEADS
    assert (tables.dark_at_rest, tables.groups[8][:2]) == ({1, 5}, (None, 8))
    words = STATES | {"dark": "dark", "unavailable": "unavailable"}
    words |= {"permissive_green": "permissive-Movement-Allowed"}
    words |= {"permissive_yellow": "permissive-clearance"}
    broadcast, n_timed_rests = Broadcast(tables, Edition.Y2016), 0
    for at, instant_samples in groupby(samples[:90_000], key=lambda sample: sample[0]):
        shown = {phase: state for _, phase, state in instant_samples}
        for phase, state in shown.items():
            broadcast.sample(TOMORROW + at, phase, state)
        if at % 20 == 0:
            now = said(broadcast.message(TOMORROW + at))
            assert {p: m.state for p, m in now.items()} == {p: words[s] for p, s in shown.items()}
            n_timed_rests += now[1].state == "dark" and now[1].likely is not None
    assert n_timed_rests > 300


def test_walks_and_overlaps_are_sent_only_when_named(plain, named):
    assert list(plain["lights"].groups) == [1, 2, 4, 5, 6, 8]
    sent = stream(named["lights"], lit_logs.LOGS["lights"], range(0, 17_000, 10))
    for group, light in NAMED.values():
        truth = {
            tick: STATES[interval.state]
            for interval in lit_logs.light_intervals(light)
            for tick in range(interval.start, interval.end)
            if tick in sent
        }
        assert {tick: said(sent[tick])[group].state for tick in truth} == truth != {}
    # No event has yet said what this walk shows.
    assert said(sent[1000])[24].state == "unavailable"
    flashing = [m for spat in sent.values() if (m := said(spat)[22]).state == CLEAR]
    assert {(m.min - m.start, m.max - m.start) for m in flashing} == {(120, 120)}
    assert_consumers_are_content(sent)


def test_sixty_lights_are_sent_with_their_true_ends(plain, named):
    sent = stream(plain["sixty_lights"], lit_logs.LOGS["sixty_lights"], range(1200, 1900, 10))
    now = said(sent[1850])
    # Group 255 would mean a permanent green, so that light needs a line in the settings.
    assert list(now) == lit_logs.MANY_PHASES[:-1]
    for place, phase in enumerate(now):
        expected = [(GO, 90), (STOP, 150), (STOP, 350)][place % 3]
        assert (now[phase].state, now[phase].likely - now[phase].now) == expected
    assert_consumers_are_content(sent)
    [spat] = stream(named["sixty_lights"], lit_logs.LOGS["sixty_lights"], [1650]).values()
    assert said(spat)[77].state == GO


def test_a_signal_with_no_yellows_is_timed_and_goes_straight_to_red(plain):
    sent = stream(plain["no_yellows"], lit_logs.LOGS["no_yellows"], range(1000, 5000, 10))
    greens = [s for s in lit_logs.SERVICES if s.phase == 4]
    found = {tick for tick, spat in sent.items() if said(spat)[4].state == GO}
    assert found == {tick for tick in sent if any(s.start <= tick < s.red for s in greens)}
    assert all(said(sent[tick])[4].likely for tick in found)
    assert {said(spat)[4].state for spat in sent.values()} == {GO, STOP}
    assert_consumers_are_content(sent, but=["wrong_sequences"])


# The made-up flash comes from the police switch, which makes it a failure flash.
BITS = {"flash": 0x2000, "stop_time": 0x4000, "manual_control": 0x8000, "preemption": 0x1000}


@pytest.mark.parametrize(
    ("name", "mode", "ended"),
    [
        *((f"{mode}_whole", mode, MODE_ENDS) for mode in BITS),
        *((f"{mode}_no_start", mode, 0) for mode in BITS),
        ("flash_no_end", "flash", 27_000),
        ("stop_time_no_end", "stop_time", 27_000),
        ("manual_control_no_end", "manual_control", MODE_BEGINS + 36_000),
        ("preemption_no_end", "preemption", MODE_BEGINS + 18_000),
        ("preemption_released", "preemption", MODE_ENDS + 150),
    ],
)
def test_a_mode_sets_its_bit_and_gives_no_confidence_while_it_lasts(plain, name, mode, ended):
    ticks = range(20_025, 59_000, 100)
    sent = stream(plain["flash_whole"], hard_logs.LOGS[name], ticks)
    statuses = {tick: int(spat["intersections"][0]["status"], 16) for tick, spat in sent.items()}
    inside = [tick for tick in ticks if MODE_BEGINS <= tick < ended]
    assert [tick for tick in ticks if statuses[tick] & BITS[mode]] == inside
    timed = [m for tick in inside for m in said(sent[tick]).values() if m.colour != "yellow"]
    assert [m for m in timed if m.confidence is not None] == []
    assert said(sent[ticks[-1]])[4].likely is not None


def test_the_printed_groups_are_a_settings_file_that_changes_nothing(spat, dirty, plain, tmp_path):
    printed = dirty.spat("groups", *(word for name in IDS for word in ("--intersection", name)))
    lines = printed.stdout.splitlines()
    assert {HEADER, "lights,P2,,false", "arrow,5,5,true", "arrow,OG,5,false"} <= set(lines)
    assert {"yellow_arrow,OC,5,false", "sampled_heads,8,8,false"} <= set(lines)
    assert (
        "overlap OC are taken for phase 5's flashing yellow arrow, against phase 6"
        in printed.stderr
    )
    again = exported(dirty, tmp_path, lines)
    assert {name: again[name].groups for name in IDS} == {name: plain[name].groups for name in IDS}
    twice = spat("groups", "--intersection", "arrow", warehouse=tmp_path / "warehouse").stdout
    assert twice.splitlines()[1:] == [line for line in lines if line.startswith("arrow,")]
