"""SAE J2735 SPaT: its values, its two encodings, and its ways to write time and confidence."""

from spat.j2735.codes import CONFIDENCE_PERCENTS, Edition, EventState, Status, confidence_code
from spat.j2735.frames import json_frame, uper_frame
from spat.j2735.times import HOUR_DS, d_second, minute_of_year, time_mark
from spat.j2735.uper import encode_spat
from spat.j2735.values import (
    IntersectionReferenceId,
    IntersectionState,
    MovementEvent,
    MovementState,
    Spat,
    TimeChangeDetails,
)

__all__ = [
    "CONFIDENCE_PERCENTS",
    "HOUR_DS",
    "Edition",
    "EventState",
    "IntersectionReferenceId",
    "IntersectionState",
    "MovementEvent",
    "MovementState",
    "Spat",
    "Status",
    "TimeChangeDetails",
    "confidence_code",
    "d_second",
    "encode_spat",
    "json_frame",
    "minute_of_year",
    "time_mark",
    "uper_frame",
]
