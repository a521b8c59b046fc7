"""Logs with lost rows, long rests, modes and doubtful plans. Each is an intersection of its own."""

import random

from made_up.signals import DAY, HOUR, Service, cycle, events, random_cycles, serve

_rng = random.Random(11)
CYCLES = random_cycles(_rng, 60)
# Every tenth cycle is the same, so that faults can fall in it and holes can join two alike.
CYCLES[::10] = [cycle(1000, 300, 150)] * 6
SERVICES = serve(CYCLES)
PLAN = (-200, 132, 100)
EVENTS = [PLAN, *events(SERVICES)]
DETECTIONS = [(at, 81 + at // 10 % 2, 3) for at in range(0, 60_000, 10)]
# Instants of cycle 20 at which the side street, and both main phases, are green.
IN_GREEN = {"side": 20_100, "main": 20_800}


def without(rows, first, last):
    return [row for row in rows if not first <= row[0] < last]


# Each hole's first instant and the first after it. Whole cycles leave every phase in order.
HOLES = {
    f"hole_{street}_{length}{'_detected' * is_detected}": (first, first + 10 * length)
    for street, first in IN_GREEN.items()
    for length, is_detected in [
        (200, False),
        (500, False),
        (1000, False),
        (100, True),
        (2000, True),
    ]
}


def _lose(phase, n_kept):
    """In cycles 20 and 40, four of the phase's changes in a row, so that it carries on in order."""
    own = [row for row in events(SERVICES) if row[2] == phase]
    cycles = [s.cycle for s in SERVICES if s.phase == phase]
    firsts = [4 * cycles.index(number) + n_kept for number in (20, 40)]
    lost = {row for first in firsts for row in own[first : first + 4]}
    return [row for row in EVENTS if row not in lost]


# The phase, and the log.
LOST = {
    "lost_in_green": (4, _lose(4, 1)),
    "lost_in_yellow": (4, _lose(4, 2)),
    "lost_in_clearance": (4, _lose(4, 3)),
    "lost_in_main_green": (2, _lose(2, 1)),
}


def _held(n_held):
    """Three lights in turn. Light 2 is held so many times, and light 3 runs within that green."""
    services, at = [], 0
    for number in range(60):
        is_held = number % 10 == 5 and number // 10 < n_held
        services += [Service(number, 3, at + 200, at + 360)] * is_held
        for phase, split in [(2, 900 if is_held else 210), (3, 160), (4, 170)]:
            services.append(Service(number, phase, at, at := at + split))
    return services


HELD = {"held_thrice": _held(3), "held_often": _held(4)}


def _paused(services, since, by):
    """Everything after `since` happens `by` later."""
    return [
        s._replace(start=s.start + by * (s.start >= since), end=s.end + by * (s.end > since))
        for s in services
    ]


_NIGHT = _paused(SERVICES, IN_GREEN["main"], 7 * HOUR)
RESTS = {
    "rest_in_green": _NIGHT,
    "rest_in_red": _paused(SERVICES, 21_000, 7 * HOUR),
    "rest_without_rings": [s._replace(phase=s.phase + 20) for s in _NIGHT],
    "rest_in_phase_4": [
        s._replace(phase={2: 4, 4: 2, 6: 8, 8: 6}[s.phase]) for s in _NIGHT if s.phase % 2 == 0
    ],
}

# Each mode's first and last row. The phases cycle on through all but flash and stop time.
MODE_ROWS = {
    "flash": [(173, 4), (173, 2)],
    "stop_time": [(180, 1), (180, 0)],
    "manual_control": [(178, 1), (178, 0)],
    "preemption": [(105, 1), (111, 1)],
}
MODE_BEGINS, MODE_ENDS = IN_GREEN["main"], IN_GREEN["main"] + 6000


def _mode(mode, lost=None):
    is_halted = mode in ("flash", "stop_time")
    rows = without(EVENTS, MODE_BEGINS, MODE_ENDS) if is_halted else EVENTS
    edges = zip(("start", "end"), (MODE_BEGINS, MODE_ENDS), MODE_ROWS[mode], strict=True)
    return rows + [(at, *row) for edge, at, row in edges if edge != lost]


MODES = {
    **{f"{mode}_whole": _mode(mode) for mode in MODE_ROWS},
    **{f"{mode}_no_{edge}": _mode(mode, edge) for mode in MODE_ROWS for edge in ("start", "end")},
    "preemption_released": [*_mode("preemption", "end"), (MODE_ENDS, 104, 1)],
}


def _short_cycles(lengths):
    services, at = [], 0
    for number, length in enumerate(lengths):
        services += [Service(number, 4, at, at + 150), Service(number, 2, at + 150, at + length)]
        at += length
    return events(services)


PLANS = {
    "cycle_of_33_5": _short_cycles([335] * 300),
    "cycle_alternating": _short_cycles([330, 340] * 150),
    "cycle_jittered": _short_cycles(_rng.choices([330, 340], k=300)),
    "cycle_wavering": _short_cycles(_rng.choices(range(330, 341), k=600)),
    "plan_contradicted": [(-200, 132, 80), *events(SERVICES)],
}

# From 06:00 to 20:30 on two days. The log stops and starts in the side street's green.
_BY_DAY = [
    row
    for day in (0, DAY)
    for row in events(serve([cycle(2000, 600)] * 261, day))
    if 0 <= row[0] - day <= 522_000
]
YIELDS = {
    "by_day_only": _BY_DAY,
    "mostly_manual": [*EVENTS, (5000, 178, 1), (55_000, 178, 0)],
    "mostly_holes": [row for row in EVENTS + DETECTIONS if row[0] % 15_000 < 5100],
    "mostly_detectors": [*without(EVENTS, 10_000, DAY), *DETECTIONS],
}

LOGS = {
    **{
        name: without(EVENTS + DETECTIONS * name.endswith("detected"), *hole)
        for name, hole in HOLES.items()
    },
    **{name: rows for name, (_, rows) in LOST.items()},
    **{name: [PLAN, *events(services)] for name, services in RESTS.items()},
    **{name: events(services) for name, services in HELD.items()},
    **MODES,
    **PLANS,
    **YIELDS,
}
