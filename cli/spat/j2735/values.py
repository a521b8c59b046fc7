"""A SPAT as plain dicts in the shape of its JSON encoding (JER). Absent fields are left out."""

from typing import NotRequired, TypedDict


class TimeChangeDetails(TypedDict):
    """TimeMarks, and the confidence code of `likelyTime`."""

    startTime: NotRequired[int]
    minEndTime: int
    maxEndTime: NotRequired[int]
    likelyTime: NotRequired[int]
    confidence: NotRequired[int]
    nextTime: NotRequired[int]


class MovementEvent(TypedDict):
    eventState: str  # An EventState, or its text.
    timing: NotRequired[TimeChangeDetails]


MovementState = TypedDict(
    "MovementState",
    {"movementName": NotRequired[str], "signalGroup": int, "state-time-speed": list[MovementEvent]},
)


class IntersectionReferenceId(TypedDict):
    region: NotRequired[int]
    id: int


class RoadAuthorityId(TypedDict):
    """One of the two: an object identifier in full, or relative to the road authorities' root."""

    fullRdAuthID: NotRequired[str]
    relRdAuthID: NotRequired[str]


class IntersectionState(TypedDict):
    name: NotRequired[str]
    id: IntersectionReferenceId
    revision: int
    status: str  # Four hex digits.
    moy: NotRequired[int]  # Minute of the year.
    timeStamp: NotRequired[int]  # Millisecond of the minute.
    enabledLanes: NotRequired[list[int]]
    states: list[MovementState]
    roadAuthorityID: NotRequired[RoadAuthorityId]  # Only in the 2024 edition.


class Spat(TypedDict):
    timeStamp: NotRequired[int]  # Minute of the year.
    name: NotRequired[str]
    intersections: list[IntersectionState]
