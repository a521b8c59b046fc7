"""The numbers by which messages name an intersection and its movements."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator
from typing import Any

from spat.errors import SpatError, listed
from spat.j2735.identity import NO_REGION, reference_id
from spat.spat_reader import LAST_PHASE
from spat.warehouse import Warehouse
from spat.warehouse.settings import EVERY_INTERSECTION, read_settings


class Numbering:
    """The agency's settings, and defaults where it has none.

    Ranges are not checked here: a number that J2735 cannot carry stops only its own messages.
    """

    def __init__(self, warehouse: Warehouse, intersection_ids: Iterable[str]) -> None:
        self._ids = {row["intersection_id"]: row for row in read_settings(warehouse, "j2735_ids")}
        if self._given(EVERY_INTERSECTION, "j2735_id") is not None:
            raise SpatError(
                f"{warehouse.settings / 'j2735_ids.csv'}: the line for * gives every intersection "
                "the same j2735_id. Leave that cell empty, to give only the region."
            )
        self._groups: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
        for row in read_settings(warehouse, "signal_groups"):
            if row["signal_group"] is not None:
                source = (row["signal_group"], row["phase"], int(row["is_protected"]))
                self._groups[row["intersection_id"]].append(source)
        self._claims = Counter(map(self._claim, {*intersection_ids, *self._ids}))

    def j2735_id(self, intersection_id: str) -> int | None:
        """The given one; else the id read as a number, unless another signal goes by that too."""
        region, number = self._claim(intersection_id)
        is_given = self._given(intersection_id, "j2735_id") is not None
        return number if is_given or self._claims[region, number] == 1 else None

    def region(self, intersection_id: str) -> int | None:
        """None if the region is left out of messages."""
        region = self._own_or_shared(intersection_id, "region")
        return None if region == NO_REGION else region or 0

    def settings(self, intersection_id: str) -> dict[str, object]:
        """The lines of the bundle's settings.csv that name the intersection."""
        return {
            "j2735_id": self.j2735_id(intersection_id),
            "j2735_region": self.region(intersection_id),
            "road_authority_id": self._own_or_shared(intersection_id, "road_authority_id"),
            "map_revision": self._own_or_shared(intersection_id, "map_revision"),
        }

    def warnings(self, intersection_ids: Iterable[str]) -> Iterator[str]:
        """A line for each reason why some of these intersections' ids cannot be sent."""
        unsendable = defaultdict(list)
        for name in intersection_ids:
            try:
                reference_id(self.j2735_id(name), self.region(name))
            except ValueError as error:
                unsendable[str(error)].append(name)
        for problem, names in unsendable.items():
            yield (
                f"no messages can be sent for {listed(names)}: {problem}. "
                "Set that in the warehouse's settings/j2735_ids.csv."
            )

    def signal_groups(
        self, intersection_id: str, phases: Iterable[int], permissive: Container[int] = ()
    ) -> list[tuple[int, int, int]]:
        """Sorted (signal group, light, is protected).

        By default each vehicle phase is its own group, protected unless it is in `permissive`.
        Other lights have no usual number, and 255 would mean a permanent green.
        """
        given = self._groups.get(intersection_id) or self._groups.get(EVERY_INTERSECTION)
        usual = ((p, p, int(p not in permissive)) for p in phases if p < LAST_PHASE)
        return sorted(given or usual)

    def _given(self, intersection_id: str, column: str) -> Any:
        return self._ids.get(intersection_id, {}).get(column)

    def _own_or_shared(self, intersection_id: str, column: str) -> Any:
        own = self._given(intersection_id, column)
        return self._given(EVERY_INTERSECTION, column) if own is None else own

    def _claim(self, intersection_id: str) -> tuple[int | None, int | None]:
        number = self._given(intersection_id, "j2735_id")
        if number is None and re.fullmatch("[0-9]+", intersection_id):
            number = int(intersection_id)
        return self.region(intersection_id), number
