"""Writes the movements of an intersection's signal groups as a series of SPATs."""

from collections.abc import Mapping, Sequence
from datetime import timedelta

from spat.j2735 import (
    HOUR_DS,
    Edition,
    EventState,
    IntersectionState,
    MovementEvent,
    MovementState,
    Spat,
    Status,
    TimeChangeDetails,
    confidence_code,
    d_second,
    minute_of_year,
    time_mark,
)
from spat.j2735.identity import LAST_REVISION, Identity
from spat.j2735.sizes import most_events
from spat.messages.groups import Movement
from spat.messages.options import MessageOptions
from spat.messages.scene import Scene
from spat.messages.timing import Timing
from spat.spat_reader import EPOCH, FAULT_FLASHES

_MODE_BITS = {
    "flash": Status.STANDBY,
    "manual_control": Status.MANUAL,
    "preemption": Status.PREEMPT,
    "stop_time": Status.STOP_TIME,
}


class Composer:
    """Remembers the last message, to number the revisions."""

    def __init__(self, options: MessageOptions) -> None:
        self._options = options
        self._revision = LAST_REVISION
        self._content: object = None

    def compose(
        self,
        identity: Identity,
        movements: Mapping[int, Movement],
        scene: Scene,
        now_ms: int,
        coming: Mapping[int, Sequence[Movement]] | None = None,
    ) -> Spat:
        """`movements` has each group's present state, and `coming` the states that follow it."""
        edition, now_ds = self._options.edition, now_ms // 100
        last_ds = self._options.last_readable_ds(now_ds)
        room = most_events(identity, len(movements), self._options.is_spatem) - len(movements)
        coming = _fitted(coming or {}, room, last_ds)
        states: list[MovementState] = []
        for group, movement in movements.items():
            events = [self._event(movement, now_ds, last_ds, is_coming=False)]
            for later in coming.get(group, ()):
                events.append(self._event(later, now_ds, last_ds, is_coming=True))
            states.append({"signalGroup": group, "state-time-speed": events})
        is_known = any(state != EventState.UNAVAILABLE for state, _ in movements.values())
        status = _status(scene, is_known)
        if self._options.is_spatem:
            status, self._revision = _spatem_status(status), identity.map_revision or 0
        elif (status, states) != self._content:
            self._content = status, states
            self._revision = (self._revision + 1) % (LAST_REVISION + 1)
        now = EPOCH + timedelta(milliseconds=now_ms)
        minute = minute_of_year(now)
        intersection: IntersectionState = {
            "id": identity.reference,
            "revision": self._revision,
            "status": status.text,
            "moy": minute,
            "timeStamp": d_second(now),
            "states": states,
        }
        if identity.road_authority and edition is not Edition.Y2016:
            intersection["roadAuthorityID"] = identity.road_authority
        return {"timeStamp": minute, "intersections": [intersection]}

    def _event(
        self, movement: Movement, now_ds: int, last_ds: int, is_coming: bool
    ) -> MovementEvent:
        state, timing = movement[0], _readable(movement[1], now_ds + 1, last_ds)
        if self._options.is_spatem:
            state = EventState.UNAVAILABLE if state is EventState.DARK else state
            details = _spatem_details(timing, now_ds, is_coming)
        else:
            details = _details(timing, now_ds, self._options.edition, is_coming)
        return {"eventState": state.value, "timing": details}


def _fitted(
    coming: Mapping[int, Sequence[Movement]], room: int, last_ds: int
) -> dict[int, Sequence[Movement]]:
    """The coming states that end by `last_ds`, and of those no more than `room`.

    Every group's third goes before any group's second, and so on; among equals, the latest first.
    """
    kept = [
        (place, timing.started_ds, group)
        for group, movements in coming.items()
        for place, (_, timing) in enumerate(movements)
        if (timing.likely_end_ds or 0) <= last_ds
    ]
    if len(kept) > room:
        kept = sorted(kept)[: max(room, 0)]
    counts = {group: place + 1 for place, _, group in kept}
    return {group: coming[group][:count] for group, count in counts.items()}


def _status(scene: Scene, is_known: bool) -> Status:
    status = Status.TRAFFIC_DEPENDENT if is_known else Status.NO_VALID_SPAT
    for mode, parameter in scene.modes.items():
        is_failure = mode == "flash" and parameter in FAULT_FLASHES
        status |= Status.FAILURE_FLASH if is_failure else _MODE_BITS[mode]
    return status | Status.PRIORITY if scene.has_priority else status


def _spatem_status(status: Status) -> Status:
    """The European profile allows exactly one bit, for how the controller is operating."""
    if Status.STANDBY in status:
        return Status.STANDBY
    return Status.TRAFFIC_DEPENDENT if Status.TRAFFIC_DEPENDENT in status else Status.FAILURE


def _readable(timing: Timing, first_ds: int, last_ds: int) -> Timing:
    """Limit the ends to the span that receivers read correctly. They take now for the next hour.

    A minimum or likely end beyond the span is brought forward to its end. A maximum or next green
    beyond it becomes unknown.
    """
    state, started, low, likely, high, confidence, next_green = timing
    return Timing(
        state,
        started,
        low and min(max(low, first_ds), last_ds),
        likely and min(max(likely, first_ds), last_ds),
        max(high, first_ds) if high and high <= last_ds else None,
        confidence if likely and likely <= last_ds else None,
        max(next_green, first_ds) if next_green and next_green <= last_ds else None,
    )


def _details(timing: Timing, now_ds: int, edition: Edition, is_coming: bool) -> TimeChangeDetails:
    """The timing as TimeMarks. The fields that CTI 4501 requires are sent even if unknown."""
    # After 2016, startTime is the start of a future state, and a past one is misread.
    started_ds = timing.started_ds if is_coming or edition is Edition.Y2016 else None
    # A receiver could not make sense of a coming state that may end before it starts.
    is_min_early = is_coming and (timing.min_end_ds or 0) <= (started_ds or 0)
    details: TimeChangeDetails = {
        "startTime": time_mark(started_ds, now_ds, edition),
        "minEndTime": time_mark(None if is_min_early else timing.min_end_ds, now_ds, edition),
        "maxEndTime": time_mark(timing.max_end_ds, now_ds, edition),
        "likelyTime": time_mark(timing.likely_end_ds, now_ds, edition),
    }
    if (code := confidence_code(timing.confidence or 0)) is not None:
        details["confidence"] = code
    details["nextTime"] = time_mark(timing.next_green_ds, now_ds, edition)
    return details


def _spatem_details(timing: Timing, now_ds: int, is_coming: bool) -> TimeChangeDetails:
    """The timing in the European profile, which has no past start and no mark for unknown."""
    details: TimeChangeDetails = {
        "minEndTime": (timing.min_end_ds or now_ds + 1) % HOUR_DS,
        "maxEndTime": timing.max_end_ds % HOUR_DS
        if timing.max_end_ds
        else Edition.Y2016.beyond_hour_mark,
    }
    if is_coming and timing.started_ds:
        details["startTime"] = timing.started_ds % HOUR_DS
    if timing.likely_end_ds and (is_coming or timing.confidence is not None):
        # A likely time must have a confidence, so the lowest code also stands for less than 21%.
        details["likelyTime"] = timing.likely_end_ds % HOUR_DS
        details["confidence"] = confidence_code(timing.confidence or 0) or 0
    if timing.next_green_ds:
        details["nextTime"] = timing.next_green_ds % HOUR_DS
    return details
