"""A SPAT in its MessageFrame, as it is sent."""

import json

from spat.errors import SpatError
from spat.j2735.codes import SPAT_MESSAGE_ID, Edition
from spat.j2735.uper import encode_spat
from spat.j2735.values import Spat

# UPER splits longer values into fragments. No radio carries a SPaT near this size.
MAX_FRAMED_BYTES = 16_383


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
    encode_spat(spat, edition)  # The same ranges hold in JSON.
    frame = {"messageId": SPAT_MESSAGE_ID, "value": {"SPAT": spat}}
    return json.dumps(frame, separators=(",", ":"))
