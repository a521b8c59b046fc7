"""How messages name an intersection. Receivers join a SPaT to its MAP by these."""

import re
from typing import NamedTuple

from spat.j2735.values import IntersectionReferenceId, RoadAuthorityId

LAST_ID, LAST_REVISION = 65_535, 127
# The word that leaves the region out. That is not the same as region 0.
NO_REGION = "none"
ROAD_AUTHORITY_FORM = "an object identifier like 1.3.6.1.4.1.99999.5, or a relative one like 840.49"
# With these limits an identifier takes at most 100 bytes, so its length fits in one byte.
_ARCS = re.compile(r"[0-9]{1,10}(\.[0-9]{1,10}){0,19}")


class Identity(NamedTuple):
    reference: IntersectionReferenceId
    road_authority: RoadAuthorityId | None = None
    # The revision of the intersection's MAPEM, which a SPATEM must repeat.
    map_revision: int | None = None


def reference_id(j2735_id: int | None, region: int | None) -> IntersectionReferenceId:
    """Raises ValueError, with the reason, if J2735 cannot carry the two."""
    if j2735_id is None:
        raise ValueError(f"J2735 needs a number from 0 to {LAST_ID} that no other signal uses")
    for name, value in (("id", j2735_id), ("region", region or 0)):
        if not 0 <= value <= LAST_ID:
            raise ValueError(f"J2735 cannot carry the {name} {value}, only 0 to {LAST_ID}")
    return {"id": j2735_id} if region is None else {"region": region, "id": j2735_id}


def road_authority_id(text: str) -> RoadAuthorityId:
    """Parse an identifier, or raise ValueError with the form to use.

    One that can be a full identifier is taken as that, unless it begins with `relative:`.
    """
    digits = text.removeprefix("relative:")
    arcs = arcs_of(digits)
    plain = ".".join(map(str, arcs))
    return {"fullRdAuthID": plain} if digits == text and is_full(arcs) else {"relRdAuthID": plain}


def arcs_of(text: object) -> list[int]:
    """The numbers of an object identifier. Raises ValueError."""
    if not (isinstance(text, str) and _ARCS.fullmatch(text)):
        raise ValueError(ROAD_AUTHORITY_FORM)
    return [int(arc) for arc in text.split(".")]


def is_full(arcs: list[int]) -> bool:
    """Whether the numbers begin as ASN.1 requires of a full object identifier."""
    return len(arcs) >= 2 and (arcs[0] == 2 or (arcs[0] < 2 and arcs[1] < 40))
