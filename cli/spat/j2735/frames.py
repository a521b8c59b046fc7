"""A SPAT in its MessageFrame or in Europe's SPATEM, as it is sent."""

import json
from typing import Literal

from spat.errors import SpatError
from spat.j2735.codes import SPAT_MESSAGE_ID, Edition
from spat.j2735.uper import encode_spat
from spat.j2735.values import Spat

# UPER splits longer values into fragments. No radio carries a SPaT near this size.
MAX_FRAMED_BYTES = 16_383
LAST_STATION_ID = 2**32 - 1
# Protocol version 2, and message 4.
_SPATEM_HEADER = bytes([2, 4])

Style = Literal["json", "uper", "spatem"]


def uper_frame(spat: Spat, edition: Edition) -> bytes:
    body = encode_spat(spat, edition)
    if len(body) > MAX_FRAMED_BYTES:
        raise SpatError(
            f"The SPAT takes {len(body)} bytes, and a frame holds {MAX_FRAMED_BYTES}. "
            "Put fewer intersections or movements in one message."
        )
    length = bytes([len(body)]) if len(body) < 128 else (0x8000 + len(body)).to_bytes(2)
    return SPAT_MESSAGE_ID.to_bytes(2) + length + body


def json_frame(spat: Spat, edition: Edition) -> str:
    """One line of JER."""
    encode_spat(spat, edition)  # Only to check the ranges, which also hold in JSON.
    frame = {"messageId": SPAT_MESSAGE_ID, "value": {"SPAT": spat}}
    return json.dumps(frame, separators=(",", ":"))


def spatem_frame(spat: Spat, station_id: int | None = None) -> bytes:
    """The SPAT must be of the 2016 edition. The default station id is 65536 * region + id."""
    body = encode_spat(spat, Edition.Y2016)
    if station_id is None:
        reference = spat["intersections"][0]["id"]
        station_id = reference.get("region", 0) << 16 | reference["id"]
    if not 0 <= station_id <= LAST_STATION_ID:
        raise SpatError(f"The station id is {station_id}. Give 0 to {LAST_STATION_ID}.")
    return _SPATEM_HEADER + station_id.to_bytes(4) + body


def edition_for(style: Style, asked: Edition) -> Edition:
    """SPATEM has only the TimeMarks of 2016."""
    return Edition.Y2016 if style == "spatem" else asked


def frame_line(spat: Spat, style: Style, edition: Edition, station_id: int | None = None) -> str:
    """A message as a line of text: JSON, or hex."""
    if style == "json":
        return json_frame(spat, edition)
    return (uper_frame(spat, edition) if style == "uper" else spatem_frame(spat, station_id)).hex()
