"""SAE J2735 SPaT: its values, its two encodings, and its ways to write time and confidence."""

from spat.j2735.codes import CONFIDENCE_PERCENTS, Edition, EventState, Status, confidence_code
from spat.j2735.frames import (
    LAST_STATION_ID,
    Style,
    edition_for,
    frame_line,
    json_frame,
    spatem_frame,
    uper_frame,
)
from spat.j2735.times import HOUR_DS, d_second, last_readable_ds, minute_of_year, time_mark
from spat.j2735.uper import encode_spat
from spat.j2735.values import (
    IntersectionReferenceId,
    IntersectionState,
    MovementEvent,
    MovementState,
    RoadAuthorityId,
    Spat,
    TimeChangeDetails,
)

__all__ = [
    "CONFIDENCE_PERCENTS",
    "HOUR_DS",
    "LAST_STATION_ID",
    "Edition",
    "EventState",
    "IntersectionReferenceId",
    "IntersectionState",
    "MovementEvent",
    "MovementState",
    "RoadAuthorityId",
    "Spat",
    "Status",
    "Style",
    "TimeChangeDetails",
    "confidence_code",
    "d_second",
    "edition_for",
    "encode_spat",
    "frame_line",
    "json_frame",
    "last_readable_ds",
    "minute_of_year",
    "spatem_frame",
    "time_mark",
    "uper_frame",
]
