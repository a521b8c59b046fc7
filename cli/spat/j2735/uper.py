"""SPAT in ASN.1's unaligned packed encoding (UPER).

Bits are collected in one integer, most significant first. It starts as 1, so that leading zeros
are not lost. Each function takes the bits so far and returns them with its own part appended.
"""

import re
from collections.abc import Mapping, Sized

from spat.errors import SpatError
from spat.j2735.codes import EVENT_STATE_CODES, INVALID_MINUTE_OF_YEAR, Edition
from spat.j2735.identity import LAST_ID, LAST_REVISION, arcs_of, is_full
from spat.j2735.values import (
    IntersectionState,
    MovementEvent,
    MovementState,
    RoadAuthorityId,
    Spat,
    TimeChangeDetails,
)

_STATUS = re.compile("[0-9A-Fa-f]{4}")


class _Sequence:
    """The bits that open a SEQUENCE: one if it is extensible, then one for each optional field."""

    def __init__(
        self,
        name: str,
        required: str,
        optional: str,
        n_unused: int,
        is_extensible: bool = True,
        extensions: str = "",
    ) -> None:
        """`n_unused` counts the standard's last optional fields, which are never written."""
        self._name = name
        self._required = required.split()
        self._optional = optional.split()
        self._extensions = extensions.split()
        self._n_unused = n_unused
        self._width = is_extensible + len(self._optional) + n_unused
        # A stream repeats a few sets of fields, so each is checked only once.
        self._presences: dict[tuple[str, ...], int] = {}

    def open(self, bits: int, value: Mapping[str, object]) -> int:
        fields = tuple(value)
        if fields not in self._presences:
            self._presences[fields] = self._presence(fields)
        return bits << self._width | self._presences[fields]

    def _presence(self, fields: tuple[str, ...]) -> int:
        known = self._required + self._optional + self._extensions
        if missing := [field for field in self._required if field not in fields]:
            raise SpatError(f"{self._name} lacks {missing[0]}, which J2735 requires.")
        if unknown := [field for field in fields if field not in known]:
            raise SpatError(f"{self._name} cannot hold {unknown[0]}. Use {', '.join(known)}.")
        presence = int(any(field in fields for field in self._extensions))
        for field in self._optional:
            presence = presence << 1 | (field in fields)
        return presence << self._n_unused


_SPAT = _Sequence("SPAT", "intersections", "timeStamp name", 1)
_INTERSECTION = _Sequence(
    "IntersectionState",
    "id revision status states",
    "name moy timeStamp enabledLanes",
    2,
    extensions="roadAuthorityID",
)
_REFERENCE = _Sequence("IntersectionReferenceID", "id", "region", 0, is_extensible=False)
_MOVEMENT = _Sequence("MovementState", "signalGroup state-time-speed", "movementName", 2)
_EVENT = _Sequence("MovementEvent", "eventState", "timing", 2)
_TIMING = _Sequence(
    "TimeChangeDetails",
    "minEndTime",
    "startTime maxEndTime likelyTime confidence nextTime",
    0,
    is_extensible=False,
)


def encode_spat(spat: Spat, edition: Edition) -> bytes:
    """The SPAT with no frame, padded with zeros to whole bytes."""
    bits = _SPAT.open(1, spat)
    if "timeStamp" in spat:
        bits = _number(bits, "timeStamp", spat["timeStamp"], INVALID_MINUTE_OF_YEAR)
    if "name" in spat:
        bits = _name(bits, "name", spat["name"])
    bits = _count(bits, "intersections", spat["intersections"], 32)
    for intersection in spat["intersections"]:
        bits = _intersection(bits, intersection, edition.unknown_mark)
        if "roadAuthorityID" in intersection:
            if edition is Edition.Y2016:
                raise SpatError("The 2016 edition has no roadAuthorityID. Leave it out.")
            bits = _road_authority(bits, intersection["roadAuthorityID"])
    return _padded(bits)


def _padded(bits: int) -> bytes:
    n_bits = bits.bit_length() - 1
    return (bits << -n_bits % 8).to_bytes((n_bits + 7) // 8 + 1)[1:]


def _intersection(bits: int, state: IntersectionState, max_mark: int) -> int:
    bits = _INTERSECTION.open(bits, state)
    if "name" in state:
        bits = _name(bits, "name", state["name"])
    bits = _REFERENCE.open(bits, state["id"])
    if "region" in state["id"]:
        bits = _number(bits, "region", state["id"]["region"], LAST_ID)
    bits = _number(bits, "id", state["id"]["id"], LAST_ID)
    bits = _number(bits, "revision", state["revision"], LAST_REVISION)
    if not (isinstance(state["status"], str) and _STATUS.fullmatch(state["status"])):
        raise SpatError(f"status is {state['status']!r}. J2735 carries four hex digits there.")
    bits = bits << 16 | int(state["status"], 16)
    if "moy" in state:
        bits = _number(bits, "moy", state["moy"], INVALID_MINUTE_OF_YEAR)
    if "timeStamp" in state:
        bits = _number(bits, "timeStamp", state["timeStamp"], 65_535)
    if "enabledLanes" in state:
        bits = _count(bits, "enabledLanes", state["enabledLanes"], 16)
        for lane in state["enabledLanes"]:
            bits = _number(bits, "enabledLanes", lane, 255)
    bits = _count(bits, "states", state["states"], 255)
    for movement in state["states"]:
        bits = _movement(bits, movement, max_mark)
    return bits


def _road_authority(bits: int, authority: RoadAuthorityId) -> int:
    """IntersectionState's one extension. An extension is written as whole bytes, with a length."""
    is_relative = "relRdAuthID" in authority
    try:
        [text] = authority.values()
        arcs = arcs_of(text)
        if not (is_relative or ("fullRdAuthID" in authority and is_full(arcs))):
            raise ValueError(text)
    except ValueError:
        raise SpatError(
            f"roadAuthorityID is {authority!r}. Give one of fullRdAuthID and relRdAuthID, as an "
            "object identifier."
        ) from None
    content = b"".join(map(_arc, arcs if is_relative else [40 * arcs[0] + arcs[1], *arcs[2:]]))
    # The choice's extension bit and its index come before the identifier.
    extension = _padded(_octets(0b100 | is_relative, content))
    # Seven zeros say that there is one extension, and the 1 that it is present.
    return _octets(bits << 8 | 1, extension)


def _arc(number: int) -> bytes:
    """Seven bits to a byte. Every byte but the last has its top bit set."""
    n_bytes = max((number.bit_length() + 6) // 7, 1)
    return bytes(number >> 7 * n & 0x7F | 0x80 * (n > 0) for n in reversed(range(n_bytes)))


def _octets(bits: int, data: bytes) -> int:
    return (bits << 8 | len(data)) << 8 * len(data) | int.from_bytes(data)


def _movement(bits: int, movement: MovementState, max_mark: int) -> int:
    bits = _MOVEMENT.open(bits, movement)
    if "movementName" in movement:
        bits = _name(bits, "movementName", movement["movementName"])
    bits = _number(bits, "signalGroup", movement["signalGroup"], 255)
    bits = _count(bits, "state-time-speed", movement["state-time-speed"], 16)
    for event in movement["state-time-speed"]:
        bits = _event(bits, event, max_mark)
    return bits


def _event(bits: int, event: MovementEvent, max_mark: int) -> int:
    bits = _EVENT.open(bits, event)
    code = EVENT_STATE_CODES.get(event["eventState"])
    if code is None:
        raise SpatError(
            f"eventState is {event['eventState']!r}. Use one of {', '.join(EVENT_STATE_CODES)}."
        )
    bits = bits << 4 | code
    return _timing(bits, event["timing"], max_mark) if "timing" in event else bits


def _timing(bits: int, timing: TimeChangeDetails, max_mark: int) -> int:
    bits = _TIMING.open(bits, timing)
    for field in ("startTime", "minEndTime", "maxEndTime", "likelyTime", "confidence", "nextTime"):
        if field in timing:
            bits = _number(bits, field, timing[field], 15 if field == "confidence" else max_mark)
    return bits


def _number(bits: int, field: str, value: int, largest: int) -> int:
    if type(value) is not int or not 0 <= value <= largest:
        raise SpatError(
            f"{field} is {value!r}. J2735 carries a whole number in 0..{largest} there."
        )
    return bits << largest.bit_length() | value


def _count(bits: int, field: str, items: Sized, most: int) -> int:
    if not 1 <= len(items) <= most:
        raise SpatError(f"{field} has a length of {len(items)}. J2735 carries 1..{most} there.")
    return bits << (most - 1).bit_length() | len(items) - 1


def _name(bits: int, field: str, text: str) -> int:
    if not (isinstance(text, str) and text.isascii()):
        raise SpatError(f"{field} is {text!r}. J2735 carries only ASCII text there.")
    bits = _count(bits, field, text, 63)
    for character in text.encode():
        bits = bits << 7 | character
    return bits
