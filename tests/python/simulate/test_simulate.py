"""The simulator is judged by its written log alone, as the warehouse will see it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise
from statistics import mean, pstdev, quantiles

import duckdb
import pytest

from spat.errors import SpatError
from spat.simulate import SITE_1, SITE_2, Phase, Plan, Retiming, Ring, Scenario, write_log

HOUR = 36_000
DAY = 24 * HOUR
MONDAY = datetime(2024, 1, 1)


class Log:
    """A log with its times in tenths since MONDAY."""

    def __init__(self, path):
        self.rows = duckdb.execute(
            f"select datediff('ms', ?, Timestamp) // 100, EventCode, EventParam from '{path}'",
            [MONDAY],
        ).fetchall()
        self.times = defaultdict(list)
        for at, code, parameter in self.rows:
            self.times[code, parameter].append(at)

    def spans(self, parameter, first_code=1, last_code=11):
        """By default, the complete splits."""
        starts, ends = self.times[first_code, parameter], self.times[last_code, parameter]
        return list(zip(starts, ends, strict=False))

    def durations(self, *which):
        return [end - start for start, end in self.spans(*which)]

    def values(self, wanted):
        return [(at, parameter) for at, code, parameter in self.rows if code == wanted]

    def cycles(self, first, last):
        """The start and length of each cycle that begins between two times."""
        return [(a, b - a) for a, b in pairwise(self.times[1, 4]) if first <= a < last]


@pytest.fixture(scope="module")
def simulate(tmp_path_factory):
    def run(site=SITE_1, suffix=".parquet", **options):
        path = tmp_path_factory.mktemp("simulated") / f"log{suffix}"
        n_events = write_log(path, site, Scenario(**options))
        log = Log(path)
        assert n_events == len(log.rows)
        return log

    return run


@pytest.fixture(scope="module")
def week(simulate):
    return simulate(days=7)


@pytest.fixture(scope="module")
def detailed(simulate):
    return simulate(days=2, free_hours=range(1, 5), is_detection_logged=True)


@pytest.fixture(params=["week", "detailed"])
def log(request):
    return request.getfixturevalue(request.param)


def test_each_ring_always_runs_exactly_one_phase(log):
    for ring in ((4, 1, 2), (8, 5, 6)):
        splits = sorted((*span, phase) for phase in ring for span in log.spans(phase))
        assert all(a[1] == b[0] for a, b in pairwise(splits))
        side, turn, main = ring
        orders = {(a[2], b[2]) for a, b in pairwise(splits)}
        assert orders == {(side, turn), (side, main), (turn, main), (main, side)}


def test_rings_cross_both_barriers_together(log):
    assert log.spans(4) == log.spans(8)
    assert log.times[11, 2] == log.times[11, 6]


def test_conflicting_phases_never_run_together(log):
    running, seen = set(), set()
    for _, code, phase in sorted(log.rows, key=lambda row: (row[0], -row[1])):
        if code == 1:
            running.add(phase)
            seen.add(tuple(sorted(running)))
        elif code == 11:
            running.remove(phase)
    assert {pair for pair in seen if len(pair) > 1} == {(4, 8), (1, 5), (1, 6), (2, 5), (2, 6)}


def test_minimums_and_clearances_hold(log):
    assert min(log.durations(4)) == 360
    for phase, min_green, red in ((4, 300, 20), (1, 50, 15), (5, 50, 15), (2, 200, 20)):
        assert min(log.durations(phase, 1, 8)) >= min_green
        assert set(log.durations(phase, 8, 10)) == {40}
        assert set(log.durations(phase, 10, 11)) == {red}


@pytest.mark.parametrize(
    ("day", "first_hour", "last_hour", "length", "offset", "force_off"),
    [
        (0, 0, 5.9, 1000, 120, 460),
        (1, 6.25, 9.9, 1200, 580, 560),
        (2, 10.25, 14.9, 1100, 350, 510),
        (5, 9.25, 19.9, 1100, 350, 510),
    ],
)
def test_cycles_keep_to_the_clock(week, day, first_hour, last_hour, length, offset, force_off):
    cycles = dict(week.cycles(day * DAY + first_hour * HOUR, day * DAY + last_hour * HOUR))
    assert {(start % DAY % length, actual) for start, actual in cycles.items()} == {
        (offset, length)
    }
    assert max(end - start for start, end in week.spans(4) if start in cycles) <= force_off


def test_a_change_of_plan_takes_a_few_cycles(week):
    counts = []
    for at, length_s in week.values(132)[1:]:
        lengths = [length for _, length in week.cycles(at, at + HOUR)]
        counts.append(sum(length != 10 * length_s for length in lengths))
        assert all(7.5 * length_s <= length <= 12.5 * length_s for length in lengths)
    assert 2 <= max(counts) <= 4


def test_plans_are_logged_when_they_change(week):
    monday = [(at // HOUR, length_s) for at, length_s in week.values(132) if at < DAY]
    assert monday == [(0, 100), (6, 120), (10, 110), (15, 120), (19, 110), (22, 100)]


def test_turns_are_served_more_in_the_peaks_than_at_night(week):
    hours = [at % DAY // HOUR for at in week.times[1, 1]]
    assert min(hours.count(8), hours.count(17)) > 3 * hours.count(3) > 0


def test_a_turn_is_served_if_and_only_if_it_was_called(detailed):
    served, calls, drops = (detailed.times[code, 1] for code in (1, 43, 44))
    assert drops == served
    for yellow, barrier in detailed.spans(4, 8, 11):
        is_called = bisect_left(calls, yellow) > bisect_left(drops, yellow)
        assert is_called == (barrier in served)


def test_a_turn_gaps_out_a_passage_time_after_its_detector_goes_off(detailed):
    ons, offs = detailed.times[82, 1], detailed.times[81, 1]
    assert len(detailed.times[4, 1]) > 100
    for at in detailed.times[4, 1]:
        n_offs = bisect_right(offs, at)
        assert (at - offs[n_offs - 1], bisect_left(ons, at)) == (50, n_offs)


def test_free_running_rests_in_green_until_a_call(detailed):
    assert [length_s for _, length_s in detailed.values(132)[:3]] == [100, 0, 100]
    assert detailed.values(131)[1][1] == 254
    calls = [at for at, _ in detailed.values(43)]
    greens = [(a, b) for a, b in detailed.spans(2, 1, 8) if a > 1.1 * HOUR and b < 5 * HOUR]
    rests = [(start, end) for start, end in greens if end - start > 600]
    assert len(rests) > 10
    assert all(calls[bisect_left(calls, start)] == end for start, end in rests)


def test_a_retiming_applies_from_its_day(simulate):
    plan = Plan(cycle_length_s=90, offset_s=7, splits_s={4: 20})
    log = simulate(SITE_2, days=2, retiming=Retiming(1, {2: plan}))
    assert {length for _, length in log.cycles(7 * HOUR, 19 * HOUR)} == {1200}
    after = dict(log.cycles(DAY + 7 * HOUR, DAY + 19 * HOUR))
    assert {(start % DAY % 900, length) for start, length in after.items()} == {(70, 900)}
    assert max(end - start for start, end in log.spans(4) if start in after) == 200


def test_the_ready_made_retiming_lengthens_every_plan(simulate):
    log = simulate(days=1, retiming=Retiming.longer(SITE_1, from_day=0))
    assert {length_s for _, length_s in log.values(132)} == {115, 125, 135}


def test_site_2_serves_its_turn_and_then_both_main_phases(simulate, week):
    log = simulate(SITE_2, days=2)
    assert {phase for _, phase in log.values(1)} == {2, 4, 6}
    assert log.times[11, 4] == log.times[1, 2] == log.times[1, 6]
    assert pstdev(log.durations(4)) > 2 * pstdev(week.durations(4))


def test_the_papers_three_findings_show(week):
    starts = {start for start, length in week.cycles(0, 7 * DAY) if length == 1200}
    splits = [end - start for start, end in week.spans(4) if start in starts]
    at_35, at_36, at_40 = ([d for d in splits if d > t] for t in (350, 360, 400))
    history, informed = mean(splits), mean(at_40)
    assert mean(abs(d - informed) for d in at_40) < 0.7 * mean(abs(d - history) for d in at_40)
    assert mean(at_36) - 360 > mean(at_35) - 350 + 5
    cautious, *_, patient = quantiles(splits, n=5)
    assert patient - cautious > 30


def test_the_seed_alone_decides_the_traffic(simulate):
    rows = simulate(hours=9, seed=3).rows
    assert rows == sorted(rows)
    assert simulate(hours=9, seed=3, suffix=".csv").rows == rows
    assert simulate(days=2, seed=3).rows[: len(rows)] == rows
    assert simulate(hours=9, seed=4).rows != rows


def test_what_is_logged_does_not_change_the_signal(simulate):
    bare = simulate(hours=9, is_plan_logged=False)
    full = simulate(hours=9, is_detection_logged=True, n_count_detectors=2)
    assert bare.rows == [row for row in full.rows if row[1] in (1, 8, 10, 11)]
    assert {row[1] for row in full.rows} == {*range(13), 43, 44, 81, 82, 131, 132, 133} - {5}
    for channel in (1, 4, 17, 18):
        changes = [c for _, c, parameter in full.rows if c in (81, 82) and parameter == channel]
        assert (set(changes[::2]), set(changes[1::2])) == ({82}, {81})


def test_a_log_covers_the_time_asked_for(simulate):
    rows = simulate(start=datetime(2024, 1, 2, 23, 30), hours=1, n_count_detectors=1).rows
    assert 47.5 * HOUR <= rows[0][0] < 47.55 * HOUR
    assert 48.45 * HOUR < rows[-1][0] < 48.5 * HOUR


def test_count_detectors_make_a_day_as_busy_as_a_field_log(tmp_path):
    scenario = Scenario(days=1, is_detection_logged=True, n_count_detectors=36)
    n_events = write_log(tmp_path / "it's a.parquet", replace(SITE_1, drift=0), scenario)
    assert n_events == pytest.approx(700_000, rel=0.1)
    assert [path.name for path in tmp_path.iterdir()] == ["it's a.parquet"]


def test_a_jammed_phase_with_no_red_clearance_maxes_out(simulate):
    side = Phase(4, 5, peak_vehicles_per_hour=5000, max_green_s=12, red_clearance_s=0)
    site = replace(SITE_2, rings=(Ring(side, None, SITE_2.rings[0].coordinated),))
    log = simulate(site, start=datetime(2024, 1, 1, 8), hours=1, is_detection_logged=True)
    assert set(log.durations(4, 1, 5)) == {120}
    assert log.times[9, 4] == log.times[1, 2]
    assert not log.times[10, 4]


def test_an_empty_street_running_free_rests_for_good(simulate):
    ring = Ring(Phase(4, 5, peak_vehicles_per_hour=0), None, SITE_2.rings[0].coordinated)
    site = replace(SITE_2, rings=(ring,))
    log = simulate(site, days=2, free_hours=range(24), is_detection_logged=True)
    assert (len(log.times[1, 2]), log.times[8, 2], log.values(82)) == (1, [], [])


def test_the_ready_made_sites_say_that_they_are_simulated(tmp_path):
    write_log(tmp_path / "log.csv", SITE_2, Scenario(hours=0.1))
    assert (tmp_path / "log.csv").read_text().splitlines()[:2] == [
        "SignalID,Timestamp,EventCode,EventParam",
        "simulated-site-2,2024-01-01 00:00:40.000,1,4",
    ]
    assert SITE_1.intersection_id.startswith("simulated-")


@pytest.mark.parametrize(
    ("make", "fix"),
    [
        (lambda: Scenario(), "days or hours"),
        (lambda: Scenario(days=1, seed=-1), "0 or more"),
        (lambda: Scenario(days=1, free_hours=[24]), "0 to 23"),
        (lambda: Scenario(days=1, start=MONDAY.replace(tzinfo=UTC)), "no zone"),
        (lambda: replace(SITE_2, weekday={6: 1}), "hour 0"),
        (lambda: replace(SITE_2, plans={1: Plan(90, 0, {}), 2: Plan(90, 0, {})}), "13.5 s"),
        (lambda: SITE_2.check_plan(1, Plan(60, 0, {4: 40})), "Lengthen the cycle"),
        (lambda: SITE_2.check_plan(1, Plan(300, 0, {4: 40})), "<= 255"),
        (lambda: write_log("log.txt", SITE_1, Scenario(days=1)), ".parquet or .csv"),
    ],
)
def test_what_cannot_run_is_refused_with_the_fix(make, fix):
    with pytest.raises(SpatError, match=fix):
        make()
