"""Gives different names to signals that have the same J2735 id in different regions."""

import csv
from collections.abc import Collection

from spat.warehouse import Warehouse
from spat.warehouse.durable import sync
from spat.warehouse.settings import read_settings

_COLUMNS = ("region", "j2735_id", "intersection_id")


class Regions:
    """The first region to use an id keeps it, and the others get REGION-ID.

    settings/regions.csv remembers which is which from load to load.
    """

    def __init__(self, warehouse: Warehouse) -> None:
        self._warehouse = warehouse
        rows = read_settings(warehouse, "regions")
        self._saved = {(row["region"], row["j2735_id"]): row["intersection_id"] for row in rows}
        self._names: dict[tuple[int, str], str] = dict(self._saved)
        self._taken = set(self._names.values())

    def name(self, region: int, j2735_id: str) -> str:
        if (region, j2735_id) not in self._names:
            name = f"{region}-{j2735_id}" if j2735_id in self._taken else j2735_id
            self._names[region, j2735_id] = name
            self._taken.add(name)
        return self._names[region, j2735_id]

    def remember(self, landed: Collection[str]) -> None:
        """Save the new names of the intersections that landed."""
        self._save(self._saved | {key: i for key, i in self._names.items() if i in landed})

    def forget(self, gone: Collection[str]) -> None:
        self._save({key: name for key, name in self._saved.items() if name not in gone})

    def _save(self, names: dict[tuple[int, str], str]) -> None:
        if names == self._saved:
            return
        draft = self._warehouse.work / "regions.csv"
        with draft.open("w", encoding="utf-8", newline="") as out:
            rows = [_COLUMNS, *((*key, name) for key, name in names.items())]
            csv.writer(out, lineterminator="\n").writerows(rows)
        sync(draft)
        self._warehouse.settings.mkdir(exist_ok=True)
        draft.replace(self._warehouse.settings / draft.name)
        sync(self._warehouse.settings)
