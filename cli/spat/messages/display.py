"""What a live feed says of a signal at one instant."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from spat.spat_reader import OVERLAPS


class Bounds(NamedTuple):
    """The controller's own least and most tenths until a light changes. None is unknown."""

    min_ds: int
    max_ds: int | None


@dataclass(frozen=True)
class Display:
    """Lights are numbered as in the reader. One with no colour is dark."""

    colours: Mapping[int, str] = field(default_factory=dict)
    flashing: frozenset[int] = frozenset()
    calls: frozenset[int] = frozenset()
    # Each mode that is on, with the parameter of the event that begins it.
    modes: Mapping[str, int] = field(default_factory=dict)
    has_priority: bool = False

    @property
    def is_fault(self) -> bool:
        """Whether the cabinet's relays flash the heads, whatever the controller shows."""
        return self.modes.get("flash") in (5, 6)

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
        """The colours as a log has them: a flashing arrow is green, other flashing is none."""
        return {
            light: "green" if light in self.arrows else colour
            for light, colour in self.colours.items()
            if light not in self.flashing or light in self.arrows or colour == "green"
            if "flash" not in self.modes
        }
