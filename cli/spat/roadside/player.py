"""Plays events as a controller's broadcast, to try the service with no hardware."""

import socket
import time
from collections import deque
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import groupby

from spat.messages.arrows import ARROW_BEGINS, ARROW_ENDS, N_EVENTS, find_heads
from spat.messages.display import Display
from spat.messages.pacing import Row
from spat.messages.samples import colour_of
from spat.roadside.addresses import Address
from spat.roadside.datagram import encode
from spat.roadside.reading import Reading
from spat.spat_reader import CALL_EVENTS, COLOURS, LAST_PHASE, LIGHT_EVENTS, Modes

# Datagrams leave this far into each tenth of a second, so that jitter does not move one to another.
_INTO_TENTH_S = 0.03


def displays(rows: Iterable[Row]) -> Iterator[tuple[int, Display]]:
    """What the controller shows in each tenth of a second, from the first row to the last."""
    lights, display, next_ds = _Lights(), Display(), None
    for at_ds, instant in groupby(rows, key=lambda row: row.at_ds):
        for now_ds in range(at_ds if next_ds is None else next_ds, at_ds):
            yield now_ds, lights.display(now_ds) if display.modes else display
        lights.take(at_ds, list(instant))
        display, next_ds = lights.display(at_ds), at_ds + 1
        yield at_ds, display


def play(shown: Iterable[Display], to: Address) -> int:
    """Send a display every tenth of a second, stamped by the host's clock. Returns how many."""
    family, place = to.resolve()
    n_sent, first_s = 0, time.monotonic() + (_INTO_TENTH_S - time.time()) % 0.1
    with socket.socket(family, socket.SOCK_DGRAM) as out:
        for n_sent, display in enumerate(shown, 1):
            time.sleep(max(first_s + (n_sent - 1) / 10 - time.monotonic(), 0))
            now = datetime.now()
            ms = 1000 * (3600 * now.hour + 60 * now.minute + now.second) + now.microsecond // 1000
            out.sendto(encode(Reading(display, {}, ms, counter=n_sent)), place)
    return n_sent


class _Lights:
    """The lights' state as rows are played. A light is dark until the log gives it a colour."""

    def __init__(self) -> None:
        self._colours: dict[int, str] = {}
        self._calls: set[int] = set()
        self._modes = Modes()
        # The latest events of lights and arrows, and the overlap of each arrow that is flashing.
        self._events: deque[tuple[int, int, int]] = deque(maxlen=N_EVENTS)
        self._arrows: dict[int, int] = {}

    def take(self, at_ds: int, rows: list[Row]) -> None:
        events = [(row.what, row.number) for row in rows if isinstance(row.what, int)]
        samples = [(row.number, row.what) for row in rows if isinstance(row.what, str)]
        said = [(light, colour_of(state)) for light, state in samples]
        for code, number in events:
            if code in LIGHT_EVENTS and 1 <= number <= LAST_PHASE:
                said.append((LIGHT_EVENTS[code][0] + number, LIGHT_EVENTS[code][1]))
            if code in CALL_EVENTS:
                base, is_placed = CALL_EVENTS[code]
                (self._calls.add if is_placed else self._calls.discard)(base + number)
        for light, colour in sorted(said, key=lambda pair: COLOURS.index(pair[1])):
            self._colours[light] = colour.replace("cleared", "red")
        self._follow_arrows(at_ds, events)
        has_green = any(colour == "green" and light <= LAST_PHASE for light, colour in said)
        self._modes.take(at_ds, events, has_green)

    def _follow_arrows(self, at_ds: int, events: list[tuple[int, int]]) -> None:
        arrows = [(code, n) for code, n in events if code in (ARROW_BEGINS, ARROW_ENDS)]
        lights = [(code, n) for code, n in events if code in LIGHT_EVENTS]
        self._events.extend((at_ds, *event) for event in arrows + lights)
        for code, number in sorted(arrows, reverse=True):
            if code == ARROW_ENDS:
                self._arrows.pop(number, None)
            else:
                self._arrows[number] = find_heads(self._events)[number].overlap

    def display(self, now_ds: int) -> Display:
        flashing = frozenset(i for i in self._arrows.values() if self._colours.get(i) == "green")
        colours = {
            light: "yellow" if light in flashing else colour
            for light, colour in self._colours.items()
            if colour != "dark"
        }
        return Display(colours, flashing, frozenset(self._calls), self._modes.at(now_ds))
