"""Logs with walks, overlaps, flashing arrows, many lights, and lights with no yellow."""

import random
from datetime import datetime
from itertools import pairwise

from made_up.signals import Interval, Service, colour_samples, events, random_cycles, serve
from spat.simulate import SITE_1, Scenario, write_log

SERVICES = serve(random_cycles(random.Random(13), 40))
EVENTS = [(-200, 132, 100), *events(SERVICES)]


def _of(phase):
    return [s for s in SERVICES if s.phase == phase]


# Each light's services, as the instants of its green, yellow (or None) and red.
LIGHTS = {
    # A walk that leads its phase, and one that is served three times.
    1002: [(s.start - 20, s.start + 70, s.start + 190) for s in _of(2)[1:]],
    1004: [(s.start, s.start + 70, s.start + 170) for s in _of(4)[5:30:10]],
    2001: [(s.start, s.yellow, s.red) for s in _of(4)],
    2002: [(s.start + 1, None, s.yellow + 1) for s in _of(8)],
    3001: [(s.start, s.start + 50, s.start + 150) for s in _of(8)],
}
_CODES = {1: (21, 22, 23), 2: (61, 63, 64), 3: (67, 68, 69)}


def light_intervals(light):
    found, served = set(), LIGHTS[light]
    for green, yellow, red in served:
        found.add(Interval(light, "green", green, yellow or red))
        if yellow:
            found.add(Interval(light, "yellow", yellow, red))
    reds = pairwise(served)
    return found | {Interval(light, "red", one[2], after[0]) for one, after in reds}


def _light_rows():
    for light, served in LIGHTS.items():
        kind, number = divmod(light, 1000)
        for instants in served:
            changes = zip(instants, _CODES[kind], strict=True)
            yield from ((at, code, number) for at, code in changes if at is not None)
            # Controllers repeat the red.
            yield instants[2] + 20, _CODES[kind][2], number


# The head of phase 5, which flashes with phase 6. Its arrow and its overlap have other numbers.
ARROW, OVERLAP = 2, 7
HEAD = sorted(
    [
        *((s.start, "protected-Movement-Allowed", [(66, OVERLAP)]) for s in _of(5)),
        *((s.yellow, "protected-clearance", [(63, OVERLAP)]) for s in _of(5)),
        *(
            (s.start + 30, "permissive-Movement-Allowed", [(32, ARROW), (61, OVERLAP)])
            for s in _of(6)
        ),
        *((s.yellow, "permissive-clearance", [(33, ARROW), (63, OVERLAP)]) for s in _of(6)),
        *((s.red, "stop-And-Remain", [(64, OVERLAP)]) for s in _of(5) + _of(6)),
    ]
)

# The same head where overlap C is all of it, and its second yellow is the flashing arrow.
YELLOW_HEAD = sorted(
    [
        *((s.start, "protected-Movement-Allowed", [(61, 3)]) for s in _of(5)),
        *((s.yellow, "protected-clearance", [(63, 3)]) for s in _of(5)),
        *((s.start + 29, "permissive-Movement-Allowed", [(63, 3)]) for s in _of(6)),
        *((s.yellow, "permissive-clearance", []) for s in _of(6)),
        *((s.red, "stop-And-Remain", [(65, 3)]) for s in _of(5) + _of(6)),
    ]
)

# Sixty lights in three stages of 20 s.
MANY_PHASES = [*range(1, 21), *range(101, 121), *range(236, 256)]
MANY = [
    Service(number, phase, start, start + 200)
    for number in range(12)
    for place, phase in enumerate(MANY_PHASES)
    for start in [600 * number + 200 * (place % 3)]
]

LOGS = {
    "lights": sorted([*EVENTS, *_light_rows()]),
    "arrow": sorted([*EVENTS, *((at, *row) for at, _, rows in HEAD for row in rows)]),
    "yellow_arrow": sorted([*EVENTS, *((at, *row) for at, _, rows in YELLOW_HEAD for row in rows)]),
    "sixty_lights": events(MANY),
    "no_yellows": events(SERVICES, [(1,), (), (10,), (11,)]),
}


def _sampled_state(at, phase, colour):
    """Phase 1 has no red lamp, and 5 only a green one. 8 is permissive. 2 and 6 lose one sample.

    Late in the log, phase 4 rests in flashing red.
    """
    if phase in (1, 5) and (colour == "red" or (phase, colour) == (5, "yellow")):
        return "dark"
    if (phase, colour) == (4, "red") and at > 30_000:
        return "flash"
    if (phase, at) in UNLIT:
        return UNLIT[phase, at]
    return f"permissive_{colour}" if phase == 8 and colour != "red" else colour


# In the main street's green of cycle 10.
UNLIT = {(2, 10_800): "unavailable", (6, 10_800): "dark"}
SAMPLED_HEADS = [
    (at, phase, _sampled_state(at, phase, colour))
    for at, phase, colour in colour_samples(SERVICES, 1)
]
# The same, but switched off for two minutes while phases 1 and 5 rest.
SWITCHED_OFF = [
    (at, p, "dark" if 20_700 <= at < 21_900 else state) for at, p, state in SAMPLED_HEADS
]


def write_twins(folder):
    """One simulated morning, logged with its phases alone and with all its lights."""
    for name in ("twin_phases", "twin_lights"):
        scenario = Scenario(
            start=datetime(2024, 3, 5, 6),
            hours=3,
            is_detection_logged=True,
            are_all_lights_logged=name == "twin_lights",
        )
        # The id seeds the traffic, so it is changed only afterwards.
        log = folder / f"{name}.csv"
        write_log(log, SITE_1, scenario)
        log.write_text(log.read_text().replace(SITE_1.intersection_id, name))
