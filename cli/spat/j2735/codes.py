"""The numbers and names that J2735 gives a meaning to."""

from bisect import bisect_right
from enum import IntFlag, StrEnum

from spat.errors import SpatError

SPAT_MESSAGE_ID = 19
INVALID_MINUTE_OF_YEAR = 527_040


class Edition(StrEnum):
    """The editions share one layout and differ in their TimeMarks. 2020 is like 2024."""

    Y2016 = "2016"
    Y2024 = "2024"

    @property
    def unknown_mark(self) -> int:
        """The TimeMark of an unknown time. It is also the largest."""
        return 36_001 if self is Edition.Y2016 else 36_111

    @property
    def beyond_hour_mark(self) -> int:
        """The TimeMark of a time an hour or more away. After 2016 it is the same as unknown."""
        return 36_000 if self is Edition.Y2016 else self.unknown_mark


class EventState(StrEnum):
    """A movement's state. Its place in this list is its code."""

    UNAVAILABLE = "unavailable"
    DARK = "dark"
    FLASHING_RED = "stop-Then-Proceed"
    RED = "stop-And-Remain"
    RED_YELLOW = "pre-Movement"
    PERMISSIVE_GREEN = "permissive-Movement-Allowed"
    PROTECTED_GREEN = "protected-Movement-Allowed"
    PERMISSIVE_YELLOW = "permissive-clearance"
    PROTECTED_YELLOW = "protected-clearance"
    FLASHING_YELLOW = "caution-Conflicting-Traffic"


EVENT_STATE_CODES: dict[str, int] = {state: code for code, state in enumerate(EventState)}


class Status(IntFlag):
    """An intersection's status. The standard's bit 0 is the most significant."""

    MANUAL = 0x8000
    STOP_TIME = 0x4000
    FAILURE_FLASH = 0x2000
    PREEMPT = 0x1000
    PRIORITY = 0x0800
    FIXED_TIME = 0x0400
    TRAFFIC_DEPENDENT = 0x0200
    STANDBY = 0x0100
    FAILURE = 0x0080
    OFF = 0x0040
    MAP_UPDATED = 0x0020
    LANES_CHANGED = 0x0010
    NO_VALID_MAP = 0x0008
    NO_VALID_SPAT = 0x0004

    @property
    def text(self) -> str:
        """As the `status` field holds it."""
        return f"{self.value:04X}"


# By confidence code.
CONFIDENCE_PERCENTS = (21, 36, 47, 56, 62, 68, 73, 77, 81, 85, 88, 91, 94, 96, 98, 100)
# Compare as probabilities: 56 / 100 equals the float 0.56, but 0.56 * 100 is not exactly 56.
_CONFIDENCE_PROBABILITIES = [percent / 100 for percent in CONFIDENCE_PERCENTS]


def confidence_code(probability: float) -> int | None:
    """The highest code whose probability does not exceed `probability`.

    None if even the lowest code exceeds it. The field is then left out of the message.
    """
    if not 0 <= probability <= 1:
        raise SpatError(f"confidence is {probability}. Give a probability from 0 to 1.")
    n_allowed = bisect_right(_CONFIDENCE_PROBABILITIES, probability)
    return n_allowed - 1 if n_allowed else None
