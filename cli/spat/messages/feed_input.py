"""The pipeline's input from a live feed, which states the colours and perhaps the bounds too."""

from collections.abc import Iterable, Mapping

from spat.messages.display import Bounds, Display
from spat.messages.scene import Scene
from spat.messages.tables import MessageTables
from spat.messages.timing import UNKNOWN, Timing
from spat.spat_reader import Signal, Tables

_NOTHING = Scene({}, {})
# A feed carries this many lights of each kind.
_LAST_IN_FEED = 16


class FeedInput:
    """The reader follows the feed even while there are no tables, so it is ready when they come."""

    def __init__(self) -> None:
        self.signal = Signal(_blank_tables())
        self._lit: set[int] = set()
        self.lose()

    def take_up(self, tables: MessageTables) -> None:
        self.signal.tables = tables
        self._lit |= {light for light in tables.dark_at_rest if light % 1000 <= _LAST_IN_FEED}

    def lose(self) -> None:
        """The feed has stopped, so nothing is known."""
        self.signal = Signal(self.signal.tables)
        self.scene = _NOTHING
        self._display: Display | None = None

    def hear(
        self,
        at_ds: int,
        display: Display,
        bounds: Mapping[int, Bounds],
        events: Iterable[tuple[int, int, int]],
        is_prompt: bool,
    ) -> None:
        """Take what the feed shows now, and the events that lead to it from the last display.

        `is_prompt` is false if readings were missed, so that a change may have come earlier.
        """
        for event in events:
            self.signal.event(*event)
        before, self._display = self._display, display
        lights = self.scene.lights
        if display is not before:
            if before is None or "flash" in before.modes:
                # No event begins these colours, but the reader's keys need them all.
                for light, colour in display.timed.items():
                    self.signal.show(at_ds, light, colour)
                is_prompt = False
            lights = self._lights(display, at_ds if is_prompt else None)
        ends = {
            light: (at_ds + low, None if high is None else at_ds + high)
            for light, (low, high) in bounds.items()
            # A controller that gives no times leaves both at zero.
            if light in display.timed and (low or high or self._has_run_out(light, lights, at_ds))
        }
        self.scene = Scene(lights, display.modes, ends, display.arrows, display.has_priority)

    def _has_run_out(self, light: int, lights: Mapping[int, Timing], at_ds: int) -> bool:
        """Whether the controller has counted down to the end of the state that it still shows."""
        _, high = self.scene.bounds.get(light, (None, None))
        return high is not None and high <= at_ds + 1 and lights[light] is self.scene.lights[light]

    def _lights(self, display: Display, changed_ds: int | None) -> dict[int, Timing]:
        self._lit.update(display.states)
        # A light with no colour is dark, unless no phase has one or the signal is in flash.
        unlit = dict.fromkeys(self._lit, "dark" if display.has_phases else "unknown")
        lights = {}
        for light, state in (unlit | display.states).items():
            before = self.scene.lights.get(light, UNKNOWN)
            lights[light] = before if before.state == state else Timing(state, changed_ds)
        return lights


def _blank_tables() -> Tables:
    """Tables that have learned nothing: always free running, and with no cells."""
    names = ("holidays", "contexts", "phases", "confidences", "trusts", "keys", "cells")
    files = {f"{name}.csv": b"" for name in names}
    files["settings.csv"] = b"name,value\ntimezone,\nbound_percent,0\n"
    files["schedule.csv"] = b"header\n" + b"0,0,0,0,0,86400\n" * 8 * 96
    return Tables.from_files("", files)
