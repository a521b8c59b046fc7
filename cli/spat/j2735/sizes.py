"""How many movement events fit in one datagram, counted without encoding them."""

from spat.j2735.identity import Identity

# This leaves room for the IP and UDP headers, and a tunnel's, in an Ethernet frame.
MOST_DATAGRAM_BYTES = 1400
# An Immediate Forward datagram has at most this much text, and then the MessageFrame in hex.
_FORWARD_TEXT_BYTES = 170
# What comes before the SPAT in a MessageFrame, and in a SPATEM.
_FRAME_HEADER_BYTES, _SPATEM_HEADER_BYTES = 4, 6
# The UPER bits of the fields that spat writes: those before the first movement; a movement's own;
# and an event's, with five TimeMarks and a confidence.
_HEAD_BITS, _MOVEMENT_BITS, _EVENT_BITS = 136, 16, 97
# A roadAuthorityID takes this much, and at most a byte for each character of its identifier.
_ROAD_AUTHORITY_BYTES = 4


def most_events(identity: Identity, n_groups: int, is_spatem: bool) -> int:
    """The most events, of all groups together, that are sure to fit."""
    if is_spatem:
        n_bytes = MOST_DATAGRAM_BYTES - _SPATEM_HEADER_BYTES
    else:
        n_bytes = (MOST_DATAGRAM_BYTES - _FORWARD_TEXT_BYTES) // 2 - _FRAME_HEADER_BYTES
        for identifier in (identity.road_authority or {}).values():
            n_bytes -= _ROAD_AUTHORITY_BYTES + len(str(identifier))
    return (8 * n_bytes - _HEAD_BITS - n_groups * _MOVEMENT_BITS) // _EVENT_BITS
