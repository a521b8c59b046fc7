"""What a live feed says of a signal at one instant."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from spat.spat_reader import FAULT_FLASHES, LAST_PHASE, OVERLAPS


class Bounds(NamedTuple):
    """The controller's own minimum and maximum time until a light changes. None is unknown."""

    min_ds: int
    max_ds: int | None


@dataclass(frozen=True)
class Display:
    """The colours, calls and modes. Lights are numbered as in the reader; dark ones are absent.

    A light that is given two colours at once has the colour "unknown".
    """

    colours: Mapping[int, str] = field(default_factory=dict)
    flashing: frozenset[int] = frozenset()
    calls: frozenset[int] = frozenset()
    # Each mode that is on, with the parameter of the event that begins it.
    modes: Mapping[str, int] = field(default_factory=dict)
    has_priority: bool = False
    # The coordination pattern that is running, as event 131 numbers it, if the feed tells it.
    pattern: int | None = None

    @property
    def is_fault(self) -> bool:
        """Whether this is a fault flash, in which the cabinet drives the heads by itself."""
        return self.modes.get("flash") in FAULT_FLASHES

    @cached_property
    def arrows(self) -> frozenset[int]:
        """The overlaps that show a flashing yellow arrow."""
        return frozenset(
            light
            for light in self.flashing
            if light > OVERLAPS and self.colours.get(light) in ("green", "yellow")
            if "flash" not in self.modes
        )

    @cached_property
    def timed(self) -> dict[int, str]:
        """The colours as an event log would record them.

        A flashing yellow arrow counts as green. Any other flashing red or yellow is left out, and
        so is every light while the signal is in flash.
        """
        return {
            light: "green" if light in self.arrows else colour
            for light, colour in self.colours.items()
            if light not in self.flashing or light in self.arrows or colour == "green"
            if "flash" not in self.modes and colour != "unknown"
        }

    @property
    def has_phases(self) -> bool:
        """Whether any vehicle phase has a timed colour."""
        return any(light <= LAST_PHASE for light in self.timed)

    @cached_property
    def states(self) -> dict[int, str]:
        """The timed colours, the heads that the controller itself flashes, and the unknown rest."""
        flashing = {
            light: f"flashing_{colour}"
            for light, colour in self.colours.items()
            if light in self.flashing and colour in ("red", "yellow") and not self.is_fault
        }
        return dict.fromkeys(self.colours, "unknown") | flashing | self.timed
