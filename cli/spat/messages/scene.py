"""What the pipeline needs of its input, whether that is a log or a live feed."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from spat.messages.timing import Timing


class Scene(NamedTuple):
    """What the signal shows at one instant."""

    # Each light's state, with its start if that was seen. A light that has shown no colour yet is
    # missing, and one whose colour is not known now is UNKNOWN.
    lights: Mapping[int, Timing]
    # Each mode that is on, with the parameter of the event that begins it.
    modes: Mapping[str, int]
    # The controller's own earliest and latest end of each light's state, as instants.
    bounds: Mapping[int, tuple[int, int | None]] = {}
    # The lights that are permissive now: a feed's flashing arrows, and samples that say so.
    permissive: Collection[int] = ()
    has_priority: bool = False
    # False while a stream of events is quiet, and so may have died.
    is_confirmed: bool = True
