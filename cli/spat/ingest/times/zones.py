"""Chooses each intersection's time zone, and remembers it in settings/timezones.csv."""

import csv
from collections.abc import Mapping
from pathlib import Path

from spat.ingest.logfile import LogFile
from spat.spat_reader import csv_text
from spat.warehouse import Warehouse
from spat.warehouse.cells import unescaped
from spat.warehouse.durable import sync
from spat.warehouse.settings import EVERY_INTERSECTION

# The name of the settings file, and of the file in which a load lists the zones that it added.
ZONES_FILE = "timezones.csv"
_PENDING = ".timezones.pending."


def choose_zones(
    files: list[LogFile], given: str | None, known: Mapping[str, str]
) -> dict[str, str]:
    """The zone of each intersection that has one. Refuses files where two zones disagree."""
    for file in files:
        for intersection in file.intersections:
            if given and known.get(intersection, given) != given:
                file.refuse(
                    f"--timezone is {given}, but settings/{ZONES_FILE} puts intersection "
                    f"{intersection} in {known[intersection]}. Leave the option out, or undo the "
                    "loads that used the wrong zone and correct that file."
                )
    default = given or known.get(EVERY_INTERSECTION)
    zones = {i: known.get(i, default) for file in files for i in file.intersections}
    return {intersection: zone for intersection, zone in zones.items() if zone}


def new_zones(zones: Mapping[str, str], known: Mapping[str, str]) -> dict[str, str]:
    """The zones that the settings would not give."""
    default = known.get(EVERY_INTERSECTION)
    return {
        intersection: zone
        for intersection, zone in zones.items()
        if known.get(intersection, default) != zone and intersection != EVERY_INTERSECTION
    }


def write_zones(path: Path, zones: Mapping[str, str]) -> None:
    with path.open("w", encoding="utf-8", newline="") as out:
        rows = [("intersection_id", "timezone"), *((csv_text(i), z) for i, z in zones.items())]
        csv.writer(out, lineterminator="\n").writerows(rows)
    sync(path)


def remembered_by(load: Path) -> dict[str, str]:
    """The zones that a load added to the settings."""
    if not (load / ZONES_FILE).exists():
        return {}
    with (load / ZONES_FILE).open(encoding="utf-8", newline="") as stream:
        return {
            unescaped(row["intersection_id"]): row["timezone"] for row in csv.DictReader(stream)
        }


def plan_zones(warehouse: Warehouse, zones: Mapping[str, str], once: Path) -> None:
    """Save the zone settings that will apply once the load folder `once` exists.

    Moving a load and rewriting the settings are two steps. If the process is killed between them,
    `settle_zones` uses this pending file to finish the second step. If the move never happened, it
    drops the file.
    """
    warehouse.settings.mkdir(exist_ok=True)
    write_zones(warehouse.work / ZONES_FILE, zones)
    note = warehouse.settings / f"{_PENDING}{once.parent.name}.{once.name}"
    (warehouse.work / ZONES_FILE).replace(note)
    sync(warehouse.settings)


def settle_zones(warehouse: Warehouse) -> None:
    """Apply the pending zone settings if their load was moved, and otherwise delete them."""
    for note in warehouse.settings.glob(f"{_PENDING}*"):
        if warehouse.folder.joinpath(*note.name.removeprefix(_PENDING).split(".")).exists():
            note.replace(warehouse.settings / ZONES_FILE)
            sync(warehouse.settings)
        else:
            note.unlink()
