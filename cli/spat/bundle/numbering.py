"""The numbers by which messages name an intersection and its movements."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from spat.errors import SpatError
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

    def region(self, intersection_id: str) -> int:
        own = self._given(intersection_id, "region")
        return (self._given(EVERY_INTERSECTION, "region") or 0) if own is None else own

    def signal_groups(
        self, intersection_id: str, phases: Iterable[int]
    ) -> list[tuple[int, int, int]]:
        """Sorted (signal group, light, is protected).

        By default each vehicle phase is its own group. Other lights have no usual number, and 255
        would mean a permanent green.
        """
        given = self._groups.get(intersection_id) or self._groups.get(EVERY_INTERSECTION)
        return sorted(given or ((phase, phase, 1) for phase in phases if phase < LAST_PHASE))

    def _given(self, intersection_id: str, column: str) -> int | None:
        value: int | None = self._ids.get(intersection_id, {}).get(column)
        return value

    def _claim(self, intersection_id: str) -> tuple[int, int | None]:
        number = self._given(intersection_id, "j2735_id")
        if number is None and re.fullmatch("[0-9]+", intersection_id):
            number = int(intersection_id)
        return self.region(intersection_id), number
