"""Writes the movements of an intersection's signal groups as a series of SPATs."""

from collections.abc import Iterable, Mapping
from datetime import timedelta

from spat.j2735 import (
    HOUR_DS,
    Edition,
    EventState,
    IntersectionReferenceId,
    IntersectionState,
    MovementState,
    Spat,
    Status,
    TimeChangeDetails,
    confidence_code,
    d_second,
    last_readable_ds,
    minute_of_year,
    time_mark,
)
from spat.messages.groups import FORBIDDEN
from spat.messages.timing import UNKNOWN, Timing
from spat.spat_reader import EPOCH

Movement = tuple[EventState, Timing]
UNAVAILABLE: Movement = EventState.UNAVAILABLE, UNKNOWN

_MODE_BITS = {
    "flash": Status.STANDBY,
    "manual_control": Status.MANUAL,
    "preemption": Status.PREEMPT,
    "stop_time": Status.STOP_TIME,
}
_FLASHING = (EventState.FLASHING_RED, EventState.FLASHING_YELLOW)
# The USDOT conflict monitor reports most changes into and out of flashing as faults, so
# `unavailable` is always sent in between.
_NEVER_ADJACENT = FORBIDDEN | {
    pair
    for flashing in _FLASHING
    for other in set(EventState) - {flashing, EventState.UNAVAILABLE}
    for pair in ((flashing, other), (other, flashing))
}
# If two messages are this far apart or more, a whole yellow may have passed between them.
_SHORTEST_YELLOW_DS = 30
# J2735's revision number wraps around to 0 after 127.
_N_REVISIONS = 128


def status_of(modes: Iterable[str], is_fault: bool, is_known: bool) -> Status:
    status = Status.TRAFFIC_DEPENDENT if is_known else Status.NO_VALID_SPAT
    for mode in modes:
        status |= Status.FAILURE_FLASH if mode == "flash" and is_fault else _MODE_BITS[mode]
    return status


class Composer:
    """Remembers the last message, to number the revisions and to avoid forbidden changes."""

    def __init__(self, edition: Edition) -> None:
        self._edition = edition
        self._revision = _N_REVISIONS - 1
        self._content: object = None
        self._sent: dict[int, EventState] = {}
        self._sent_at = 0

    def in_order(self, group: int, movement: Movement, now_ds: int) -> Movement:
        """The movement, or `unavailable` if it may not directly follow the group's last state."""
        is_adjacent = now_ds - self._sent_at < _SHORTEST_YELLOW_DS
        is_forbidden = (self._sent.get(group), movement[0]) in _NEVER_ADJACENT
        return UNAVAILABLE if is_adjacent and is_forbidden else movement

    def compose(
        self,
        reference: IntersectionReferenceId,
        movements: Mapping[int, Movement],
        status: Status,
        now_ms: int,
    ) -> Spat:
        self._sent_at = now_ds = now_ms // 100
        self._sent = {group: state for group, (state, _) in movements.items()}
        states: list[MovementState] = [
            {
                "signalGroup": group,
                "state-time-speed": [
                    {"eventState": state.value, "timing": self._details(timing, now_ds)}
                ],
            }
            for group, (state, timing) in movements.items()
        ]
        if (status, states) != self._content:
            self._content, self._revision = (status, states), (self._revision + 1) % _N_REVISIONS
        now = EPOCH + timedelta(milliseconds=now_ms)
        minute = minute_of_year(now)
        intersection: IntersectionState = {
            "id": reference,
            "revision": self._revision,
            "status": status.text,
            "moy": minute,
            "timeStamp": d_second(now),
            "states": states,
        }
        return {"timeStamp": minute, "intersections": [intersection]}

    def _details(self, timing: Timing, now_ds: int) -> TimeChangeDetails:
        """The timing as TimeMarks. The fields that CTI 4501 requires are sent even if unknown."""
        edition = self._edition
        timing = _readable(timing, last_readable_ds(now_ds, edition))
        details: TimeChangeDetails = {
            "startTime": time_mark(timing.started_ds, now_ds, edition),
            "minEndTime": time_mark(timing.min_end_ds, now_ds, edition),
            "maxEndTime": time_mark(timing.max_end_ds, now_ds, edition),
            "likelyTime": time_mark(timing.likely_end_ds, now_ds, edition),
        }
        is_timed = details["likelyTime"] < HOUR_DS
        if is_timed and (code := confidence_code(timing.confidence or 0)) is not None:
            details["confidence"] = code
        details["nextTime"] = time_mark(timing.next_green_ds, now_ds, edition)
        return details


def _readable(timing: Timing, last_ds: int) -> Timing:
    """Limit a timing to `last_ds`, the latest time that receivers read correctly.

    A later minimum or likely end is brought forward to it. A later maximum or next green becomes
    unknown.
    """
    _, _, low, likely, high, confidence, next_green = timing
    if max(low or 0, likely or 0, high or 0, next_green or 0) <= last_ds:
        return timing
    return timing._replace(
        min_end_ds=low and min(low, last_ds),
        likely_end_ds=likely and min(likely, last_ds),
        max_end_ds=None if (high or 0) > last_ds else high,
        confidence=None if (likely or 0) > last_ds else confidence,
        next_green_ds=None if (next_green or 0) > last_ds else next_green,
    )
