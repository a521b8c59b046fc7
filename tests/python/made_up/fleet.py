"""Signals with faulty logs around four midnights, each of which arrives in its own way."""

import random
from itertools import groupby, pairwise

from made_up.signals import (
    DAY,
    HOUR,
    colour_samples,
    cycle,
    events,
    lines,
    random_cycles,
    ring_samples,
    serve,
)

N_ROUNDS = 4
FIRST_MIDNIGHT = 18 * HOUR


def day_of(row):
    return (row[0] - FIRST_MIDNIGHT) // DAY + 1


def _nights(rng):
    """Half an hour around each midnight. In the second night the main street rests across it."""
    for night in (0, 1, 2, 5):
        cycles = random_cycles(rng, 18)
        if night == 1:
            cycles[8] = cycle(3 * HOUR, 300)
        yield serve(cycles, FIRST_MIDNIGHT + night * DAY - 9000 + rng.randrange(500))


def _event_log(rng):
    rows = []
    for services in _nights(rng):
        first = services[0].start
        rows += [row for row in events(services) if rng.random() > 0.01]
        rows += [(first, 131, 3), (first, 132, 100)] * rng.randrange(2)
        rows += [(first + rng.randrange(18_000), rng.choice([43, 44]), 4) for _ in range(40)]
        rows += [(first + rng.randrange(18_000), rng.choice([105, 173, 181]), 5)]
    return sorted(set(rows))


def _busy_log(rng):
    """Five cycles are lost in the main street's green, which only the detectors give away."""
    services = serve(random_cycles(rng, 18), FIRST_MIDNIGHT - 9000)
    rows = events(services) + [(FIRST_MIDNIGHT + at, 82, 3) for at in range(-9000, 9000, 20)]
    return sorted(row for row in rows if not -1200 <= row[0] - FIRST_MIDNIGHT < 3800)


def _by_day(rng, rows):
    return [list(day) for _, day in groupby(rows, day_of)]


def _at_any_row(rng, rows):
    cuts = [0, *sorted(rng.sample(range(len(rows)), 5)), len(rows)]
    return [rows[first:last] for first, last in pairwise(cuts)]


def _overlapping(rng, rows):
    size = len(rows) // 5
    return [rows[max(first - 200, 0) : first + size] for first in range(0, len(rows), size)]


def _scattered(rng, rows):
    rows = rng.sample(rows, len(rows))
    return [rows[number::N_ROUNDS] for number in range(N_ROUNDS)]


def _stragglers(rng, rows):
    """All but the first and the last minutes of a day, which come later."""
    first, last = FIRST_MIDNIGHT, FIRST_MIDNIGHT + DAY
    return [
        [
            row
            for row in rows
            if not (first <= row[0] < first + 2000 or last - 2000 <= row[0] < last)
        ],
        [row for row in rows if first <= row[0] < first + 2000],
        [row for row in rows if last - 2000 <= row[0] < last],
    ]


def make_fleet(seed):
    """Each kind's whole log, and for each round each kind's lines that arrive in it."""
    rng = random.Random(seed)
    signals = [
        *(("events", _event_log(rng), _by_day) for _ in range(3)),
        *(("events", _event_log(rng), split) for split in (_at_any_row, _overlapping, _scattered)),
        ("events", _event_log(rng), _stragglers),
        ("events", _busy_log(rng), _scattered),
        ("samples", [r for s in _nights(rng) for r in colour_samples(s, None)], _at_any_row),
        ("rings", [r for s in _nights(rng) for r in ring_samples(s)[::10]], _by_day),
    ]
    whole, rounds = {}, [{} for _ in range(N_ROUNDS)]
    for number, (kind, rows, split) in enumerate(signals):
        name = f"{number}{split.__name__}"
        whole.setdefault(kind, []).extend(lines(name, rows))
        pieces = split(rng, rows)
        if split is not _stragglers:
            rng.shuffle(pieces)
        for place, piece in enumerate(pieces):
            # Later rounds get a piece each, so that most of a log is not redone in them.
            arrival = rounds[max(N_ROUNDS - len(pieces) + place, 0)]
            arrival.setdefault(kind, []).extend(lines(name, piece))
    return whole, rounds
