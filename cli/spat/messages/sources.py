"""Where the tables come from: a warehouse, or a bundle on a machine that has none."""

import json
from pathlib import Path
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from spat.errors import SpatError
from spat.messages.tables import MessageTables

if TYPE_CHECKING:
    from spat.warehouse import Warehouse


class WarehouseSource:
    """A warehouse. It exports each intersection on demand, so its messages equal a bundle's."""

    def __init__(self, warehouse: "Warehouse") -> None:
        from spat.bundle import Numbering

        self._warehouse = warehouse
        # The file that assigns recorded J2735 ids to regions. A bundle has no such file.
        self.regions: Path | None = warehouse.settings / "regions.csv"
        with warehouse.connect() as db:
            rows = db.sql(
                """select intersection_id, timezone,
                    intersection_id in (select intersection_id from fct_phases)
                from dim_intersections order by 1"""
            ).fetchall()
        # The time zone of every intersection that has tables, or None if it is not known.
        self.zones: dict[str, str | None] = {i: zone for i, zone, is_learned in rows if is_learned}
        self._numbering = Numbering(warehouse, [row[0] for row in rows])

    def tables(self, intersection_id: str) -> MessageTables:
        from spat.bundle.publish import exported_aside

        with (
            self._warehouse.connect() as db,
            exported_aside(db, intersection_id, self._numbering) as folder,
        ):
            return MessageTables(folder)


class BundleSource:
    """The folder that `spat export` wrote, or one intersection's folder from it."""

    def __init__(self, bundle: Path) -> None:
        self.regions: Path | None = None
        self.zones: dict[str, str | None] = {}
        self.folders: dict[str, Path] = {}
        for manifest in [*bundle.glob("manifest.json"), *sorted(bundle.glob("*/manifest.json"))]:
            folder = manifest.parent
            try:
                intersection_id = str(json.loads(manifest.read_bytes())["intersection_id"])
            except (ValueError, KeyError, TypeError):
                intersection_id = folder.name  # Loading it will say what is wrong.
            self.folders[intersection_id] = folder
            self.zones[intersection_id] = _stated_zone(folder)
        if not self.folders:
            raise SpatError(f"{bundle} is not a bundle. Give the folder that `spat export` wrote.")

    def tables(self, intersection_id: str) -> MessageTables:
        return MessageTables(self.folders[intersection_id])


def _stated_zone(folder: Path) -> str | None:
    """The time zone in a folder's settings.csv, read without verifying the checksum."""
    try:
        settings = dict(line.split(",") for line in (folder / "settings.csv").read_text().split())
        return ZoneInfo(settings["timezone"]).key
    except (OSError, ValueError, KeyError):
        return None


Source = WarehouseSource | BundleSource
