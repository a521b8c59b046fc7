"""The loads that a warehouse holds: their numbers, their list, and taking one back."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from spat.errors import SpatError
from spat.ingest.logfile import listed
from spat.ingest.regions import Regions
from spat.ingest.sql import connect, read_parquet
from spat.ingest.times.zones import plan_zones, remembered_by, settle_zones
from spat.warehouse import Database, Warehouse
from spat.warehouse.durable import sync
from spat.warehouse.settings import read_timezones

_UNDONE = "undone"
# The file with the highest load number, so that none is reused after `undone` is emptied.
_LAST_NUMBER = "last_load"
_HAS_ZONE = "utc_offset_s is not null"


@dataclass(frozen=True)
class Load:
    """What one run of `spat ingest` landed. The times are those of the log."""

    load_id: int
    n_files: int
    first_file: str
    n_landed: int
    n_duplicate: int
    n_rejected: int
    n_intersections: int
    first_minute_at: datetime | None
    last_minute_at: datetime | None


@dataclass(frozen=True)
class Undone:
    load: Load
    folder: Path
    forgotten_zones: dict[str, str] = field(default_factory=dict)


def load_folders(parent: Path) -> dict[int, Path]:
    folders = parent.iterdir() if parent.is_dir() else ()
    return dict(sorted((int(path.name), path) for path in folders if path.name.isdecimal()))


def next_load_id(warehouse: Warehouse) -> int:
    note = warehouse.folder / _LAST_NUMBER
    noted = note.read_text(errors="replace").strip() if note.exists() else ""
    used = (*load_folders(warehouse.raw), *load_folders(warehouse.folder / _UNDONE))
    return 1 + max((*used, int(noted) if noted.isdecimal() else 0))


def list_loads(warehouse: Warehouse) -> list[Load]:
    """The loads that have not been undone, oldest first."""
    warehouse.check_format()
    with connect() as db:
        return _describe(db, list(load_folders(warehouse.raw).values()))


def undo_load(warehouse: Warehouse, load_id: int | None = None) -> Undone:
    """Move a load, by default the latest, from `raw` to `undone`."""
    _choose(warehouse, load_id)  # Before the lock, which would create a warehouse.
    with warehouse.writing(), connect(warehouse.work / "spill") as db:
        settle_zones(warehouse)
        folder = _choose(warehouse, load_id)
        target = warehouse.folder / _UNDONE / folder.name
        (load,) = _describe(db, [folder])
        known = read_timezones(warehouse)
        forgotten = _orphaned_zones(db, warehouse, folder, known)
        regions = Regions(warehouse)
        others = [path for path in load_folders(warehouse.raw).values() if path != folder]
        gone = _ids(db, [folder]) - _ids(db, others)
        note = warehouse.work / _LAST_NUMBER
        note.write_text(f"{next_load_id(warehouse) - 1}\n")
        sync(note)
        note.replace(warehouse.folder / _LAST_NUMBER)
        target.parent.mkdir(exist_ok=True)
        if forgotten:
            plan_zones(warehouse, {i: z for i, z in known.items() if i not in forgotten}, target)
        folder.rename(target)
        for changed in (target.parent, warehouse.raw, warehouse.folder):
            sync(changed)
        settle_zones(warehouse)
        regions.forget(gone)
    return Undone(load, target, forgotten)


def _choose(warehouse: Warehouse, load_id: int | None) -> Path:
    folders = load_folders(warehouse.raw)
    if not folders:
        raise SpatError(f"{warehouse.folder}: there is no load to take back. Check --warehouse.")
    if load_id is not None and load_id not in folders:
        latest = listed([str(number) for number in reversed(folders)])
        raise SpatError(f"There is no load {load_id}, only {latest}. See `spat undo --list`.")
    return folders[max(folders) if load_id is None else load_id]


def _describe(db: Database, folders: list[Path]) -> list[Load]:
    if not folders:
        return []
    rows = db.execute(f"""
        select * from (
            select load_id, count(*), min(file), sum(n_landed), sum(n_duplicate), sum(n_rejected)
            from {read_parquet(folder / "files.parquet" for folder in folders)}
            where not is_skipped group by all
        ) join (
            select load_id, count(distinct intersection_id), min(minute_at), max(minute_at)
            from {read_parquet(folder / "minutes.parquet" for folder in folders)} group by all
        ) using (load_id) order by load_id""").fetchall()
    return [Load(*row) for row in rows]


def _orphaned_zones(
    db: Database, warehouse: Warehouse, folder: Path, known: dict[str, str]
) -> dict[str, str]:
    """The zones to forget with this load: ingest added them, and no other load uses them."""
    standing = load_folders(warehouse.raw)
    orphans: dict[str, str] = {}
    for number, source in (load_folders(warehouse.folder / _UNDONE) | standing).items():
        if source != folder and number in standing:
            continue
        remembered = {i: z for i, z in remembered_by(source).items() if known.get(i) == z}
        if remembered and number <= int(folder.name):
            others = [path for n, path in standing.items() if n > number and path != folder]
            ours = _ids(db, [folder], _HAS_ZONE) - _ids(db, others, _HAS_ZONE)
            orphans |= {i: zone for i, zone in remembered.items() if i in ours}
    return orphans


def _ids(db: Database, folders: list[Path], condition: str = "true") -> set[str]:
    if not folders:
        return set()
    minutes = read_parquet(folder / "minutes.parquet" for folder in folders)
    query = f"select distinct intersection_id from {minutes} where {condition}"
    return {intersection for (intersection,) in db.execute(query).fetchall()}
