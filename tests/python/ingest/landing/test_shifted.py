"""A log exported again with another clock is warned of, and logs that only look alike are not."""

import random
from datetime import datetime, timedelta

import pytest

from ingest.landed import HEADER
from spat.ingest import undo_load
from spat.ingest.landing import shifted

AT = datetime(2024, 3, 15, 6)
HOUR, DAY = 3600, 86_400
CODES = {"green": 1, "yellow": 8, "red": 10}


def signal(seconds, greens=range(12, 40), cycle=None):
    """(second, phase, colour) of two phases in turn. With a cycle, phase 2 gets what is left."""
    rng, at, changes = random.Random(3), 0, []
    while at < seconds:
        side = rng.choice(greens)
        for phase, green in ((4, side), (2, cycle - side - 10 if cycle else rng.choice(greens))):
            changes += [(at, phase, "green"), (at + green, phase, "yellow")]
            changes.append((at + green + 4, phase, "red"))
            at += green + 5
    return changes


ACTUATED, COORDINATED = signal(4 * HOUR), signal(4 * HOUR, cycle=90)
FIXED = signal(4 * HOUR, greens=[20], cycle=60)


def events(changes, start=0, end=DAY, shift=0, name="7"):
    rows = (
        f"{name},{AT + timedelta(seconds=at + shift)},{CODES[colour]},{phase}"
        for at, phase, colour in changes
        if start <= at < end
    )
    return "\n".join([HEADER, *rows])


def each_second(changes, start, end, shift):
    due, shown = {at: (phase, colour) for at, phase, colour in changes}, {2: "red", 4: "red"}
    for at in range(min(end, changes[-1][0])):
        shown.update([due[at]] if at in due else [])
        if at >= start:
            yield AT + timedelta(seconds=at + shift), shown


def samples(changes, start=0, end=DAY, shift=0):
    rows = (f"7,{at},{on[2]},{on[4]}" for at, on in each_second(changes, start, end, shift))
    return "\n".join(["intersection_id,timestamp,K2,K4", *rows])


def rings(changes, start=0, end=DAY, shift=0):
    rows = (
        f"7,{at},{next((phase for phase in on if on[phase] != 'red'), 0)},0"
        for at, on in each_second(changes, start, end, shift)
    )
    return "\n".join(["intersection_id,timestamp,ring1_phase,ring2_phase", *rows])


@pytest.mark.parametrize(
    ("form", "changes", "end", "shift", "words"),
    [
        (events, ACTUATED, DAY, -7, "7 s earlier"),
        (events, ACTUATED, DAY, 0.4, "0.4 s later"),
        (events, ACTUATED, DAY, 3 * HOUR, "10,800 s later"),
        (events, ACTUATED, 900, -HOUR - 7, "3,607 s earlier"),
        (events, COORDINATED, DAY, HOUR, "3,600 s later"),
        (events, COORDINATED, HOUR, HOUR, "3,600 s later"),
        (events, FIXED, DAY, 7, "7 s later"),
        (samples, ACTUATED, 900, 7, "7 s later"),
        (samples, COORDINATED, 1200, -HOUR, "3,600 s earlier"),
        (rings, ACTUATED, 900, -7, "7 s earlier"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_shifted_export_names_the_load_to_undo(site, form, changes, end, shift, words):
    site.land(events(ACTUATED, name="other"))
    site.land(form(changes, end=end))
    (warning,) = site.land(form(changes, end=end, shift=shift)).warnings
    assert f"intersection 7 has the same changes of colour as in load 2, but {words}" in warning
    assert "right, run `spat undo 2`," in warning


def test_the_advice_leaves_only_the_corrected_rows(site):
    site.write("a.csv", events(ACTUATED, end=HOUR, shift=7))
    site.write("b.csv", events(ACTUATED, end=HOUR, name="8"))
    site.land(site.logs, timezone="America/Denver")
    site.write("a.csv", events(ACTUATED))  # It has grown, too.
    assert "`spat undo 1`" in site.land(site.logs).warnings[0]
    undo_load(site.warehouse, 1)
    assert site.land(site.logs, timezone="America/Denver").warnings == []
    times = site.select("logged_at", "events", "where intersection_id = '7' order by 1")
    assert times == [(AT + timedelta(seconds=at),) for at, _, _ in ACTUATED]


def test_both_versions_may_come_in_one_load(site):
    (warning,) = site.land(events(ACTUATED, shift=7), events(ACTUATED)).warnings
    assert "000.log, but 7 s earlier" in warning
    assert "`spat undo 1`" in warning


@pytest.mark.parametrize("form", [events, samples])
@pytest.mark.parametrize("changes", [ACTUATED, COORDINATED, FIXED], ids=["free", "cycle", "fixed"])
def test_logs_that_follow_overlap_grow_or_fill_a_hole_are_not_warned_of(site, form, changes):
    for start, end in [(0, 900), (900, 1800), (1200, 2700), (1200, 3600), (4500, 5400), (0, 6000)]:
        assert site.land(form(changes, start, end)).warnings == []


def test_a_fixed_time_signal_may_change_its_offset(site):
    site.land(events(FIXED, end=HOUR))
    assert site.land(events(FIXED, HOUR, 2 * HOUR, shift=13)).warnings == []


def test_the_next_day_reads_no_earlier_rows_even_if_it_is_the_same(site, monkeypatch):
    monkeypatch.setattr(shifted, "_read_changes", None)
    day = signal(DAY)
    site.land(events(day))
    assert site.land(events(day, shift=DAY)).warnings == []
