"""Late, early and excess datagrams, and clocks that are set, on a driven clock."""

import pytest

from roadside.rig import MAIN, MAIN_ENDS, SIDE, Rig, datagram, recorded

GREEN, YELLOW, RED = "protected-Movement-Allowed", "protected-clearance", "stop-And-Remain"
HOUR_MS = 3_600_000


def held(rig, *stages):
    """The datagrams of some stages, while none of them arrives."""
    datagrams = []
    for tenths, shown in stages:
        for _ in range(tenths):
            datagrams.append(datagram(rig.clock_ms, **shown))
            rig.wait(1)
    return datagrams


def with_counter(data, counter):
    return data[:235] + bytes([counter % 256]) + data[236:]


@pytest.mark.parametrize("clock_ms", [12 * HOUR_MS, 24 * HOUR_MS - 500, 5 * HOUR_MS + 1234])
@pytest.mark.parametrize("at_a_time", [1, 3, 500])
def test_a_backlog_sends_no_old_colour_however_fast_it_drains(clock_ms, at_a_time):
    rig = Rig()
    rig.clock_ms = clock_ms
    rig.show(10, **MAIN)
    backlog = held(rig, (400, MAIN), (40, MAIN_ENDS), (5, SIDE))
    for _ in range(250):
        backlog.append(datagram(rig.clock_ms, **SIDE))
        rig.step(*backlog[:at_a_time])
        del backlog[:at_a_time]
    assert rig.states(2) == [GREEN, "unavailable", *[RED] * (at_a_time > 1)]


def test_a_stalled_process_sends_only_what_is_true_when_it_wakes():
    rig = Rig()
    rig.show(10, **MAIN)
    waiting = [datagram(rig.clock_ms + 100 * n, **(MAIN, SIDE)[n > 95]) for n in range(100)]
    rig.now_ms += 9900
    for data in waiting:
        rig.receive(data)
    rig.station.report(rig.now_ms)
    assert [rig.said(back)[2].state for back in (2, 1)] == [GREEN, RED]
    assert (len(rig.sent), "dropped 96 late" in rig.told[-1]) == (11, True)


def test_a_copy_of_a_late_datagram_is_late_too():
    rig = Rig()
    rig.show(10, **MAIN)
    backlog = held(rig, (50, MAIN), (50, SIDE))
    rig.step(backlog[0], *backlog[:40])
    assert rig.states(2) == [GREEN, "unavailable"]


def test_a_slightly_late_datagram_counts_from_when_it_was_sent():
    rig = Rig()
    rig.show(10, **MAIN)
    first_ds = rig.said()[2].now + 1
    data = datagram(rig.clock_ms, times={2: (40, 40)}, **MAIN_ENDS)
    rig.wait(2)
    rig.step(data)
    assert (rig.said()[2].start, rig.said()[2].min) == (first_ds, first_ds + 40)


@pytest.mark.parametrize("step_ms", [-HOUR_MS, -2000, 2000, HOUR_MS])
@pytest.mark.parametrize("silent_ds", [0, 5])
def test_a_clock_that_is_set_while_the_counter_runs_on_blanks_nothing(step_ms, silent_ds):
    rig = Rig()
    for n in range(60):
        rig.clock_ms += step_ms * (n == 20)
        data = with_counter(datagram(rig.clock_ms, **MAIN), n)
        rig.step(*[data] * (not 20 - silent_ds <= n < 20))
    assert rig.states(2) == [GREEN]


def test_after_a_silence_an_old_datagram_is_skipped_and_a_clock_set_back_is_followed():
    rig = Rig()
    rig.show(10, **MAIN)
    rig.wait(15)
    rig.step(datagram(rig.clock_ms - 5500, **SIDE))
    rig.show(5, **MAIN)
    assert rig.states(4) == [RED, "unavailable", RED]
    rig.wait(15)
    rig.clock_ms -= HOUR_MS
    rig.show(3, **SIDE)
    assert [rig.said(back)[4].state for back in (2, 1)] == ["unavailable", GREEN]


@pytest.mark.parametrize("step_ms", [500, HOUR_MS, -HOUR_MS])
def test_a_host_clock_that_is_set_makes_no_datagram_late(step_ms):
    rig = Rig()
    rig.show(10, **MAIN)
    rig.set_host_clock(step_ms)
    rig.show(20, **MAIN)
    assert rig.states(2) == [GREEN]


def test_datagrams_that_stay_equally_late_are_accepted_after_thirty_seconds():
    rig = Rig()
    rig.show(10, **MAIN)
    rig.now_ms += 5000
    rig.show(301, **MAIN)
    assert [rig.said(back)[2].state for back in (2, 1)] == ["unavailable", GREEN]


@pytest.mark.parametrize("tick_ms", [99, 101])
def test_a_clock_that_drifts_is_never_late(tick_ms):
    rig = Rig()
    for n in range(590):
        rig.step(with_counter(datagram(tick_ms * n, **MAIN), n))
    assert (rig.states(2), rig.station.health.counts["heard"]) == ([GREEN], 590)


@pytest.mark.parametrize("resolution_ms", [1000, 24 * HOUR_MS])
def test_a_coarse_or_stopped_clock_is_never_late(resolution_ms):
    rig = Rig()
    for n in range(50):
        rig.step(with_counter(datagram(100 * n // resolution_ms * resolution_ms, **MAIN), n))
    assert rig.station.health.counts["heard"] == 50


def test_a_controller_stuck_on_one_datagram_counts_as_silent():
    rig = Rig()
    for _ in range(50):
        rig.step(datagram(**MAIN))
    assert rig.states(2) == [GREEN, "unavailable"]


def test_in_a_flood_the_newest_is_sent_and_the_rate_stays():
    rig = Rig()
    for n in range(20):
        newest = (MAIN, SIDE)[n % 2]
        flood = [datagram(100 * n + i, **(MAIN, SIDE)[i % 2]) for i in range(99)]
        rig.step(*flood, datagram(100 * n + 99, **newest))
        assert rig.said()[newest["green"][0]].state == GREEN
    assert len(rig.sent) <= 21
    # Fifty readings in each of the two seconds, and one for each message.
    assert rig.station.health.counts["heard"] == 2 * 50 + 20


@pytest.mark.parametrize(("n_lost", "is_marked"), [(1, False), (2, True), (6, True)])
def test_a_change_among_lost_readings_is_recorded_as_a_gap(tmp_path, n_lost, is_marked):
    rig = Rig(record=tmp_path)
    rig.show(10, green=[2])
    rig.wait(n_lost)
    rig.show(10, yellow=[2])
    rig.flush()
    changed = f"12:00:01.{n_lost}"
    gap = [("12:00:00.9", 182, 0), (changed, 184, 0)] * is_marked
    assert recorded(tmp_path)[1:] == [*gap, (changed, 8, 2)]
    assert (rig.states(2), rig.said()[2].start is None) == ([GREEN, YELLOW], is_marked)
