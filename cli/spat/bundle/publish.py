"""Writes a bundle beside its place and swaps it in, so that it appears whole or not at all."""

import ctypes
import hashlib
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import FileLock, Timeout

from spat import spat_reader
from spat.answers.paper import check_intersection
from spat.bundle.files import intersection_files
from spat.bundle.numbering import Numbering
from spat.errors import SpatError
from spat.warehouse import Database, Warehouse

READER = "spat_reader.py"
_PLAIN_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)[a-z0-9][a-z0-9_-]{0,63}", re.I | re.A)


def folder_name(intersection_id: str, is_case_unique: bool = True) -> str:
    """The id itself where that is safe on every file system, else a plain form and a digest."""
    if is_case_unique and _PLAIN_NAME.fullmatch(intersection_id):
        return intersection_id
    plain = re.sub(r"[^A-Za-z0-9]+", "_", intersection_id).strip("_")[:48]
    return f"{plain}~{hashlib.sha256(intersection_id.encode()).hexdigest()[:12]}".lstrip("~")


def export(
    warehouse: Warehouse,
    out: Path,
    intersections: Sequence[str] = (),
    progress: Callable[[str], None] = lambda line: None,
) -> dict[str, Path]:
    """Replace `out` with a bundle of some intersections, or all. Returns each one's folder.

    `progress` also gets a warning for the ids that J2735 cannot carry.
    """
    out = out.resolve()
    with warehouse.connect() as db:
        for intersection_id in intersections:
            check_intersection(db, intersection_id)
        rows = db.sql(
            "select intersection_id, count(*) over (partition by lower(intersection_id)) = 1 "
            "from dim_intersections order by 1"
        ).fetchall()
        names = {
            i: folder_name(i, alone) for i, alone in rows if i in intersections or not intersections
        }
        if not names:
            raise SpatError("The tables are empty. Run `spat ingest LOG` and `spat build`.")
        numbering = Numbering(warehouse, [intersection_id for intersection_id, _ in rows])
        _check_replaceable(out)
        out.parent.mkdir(parents=True, exist_ok=True)
        draft, retired, lock = (
            out.with_name(f".{out.name}.{end}") for end in ("new", "old", "lock")
        )
        try:
            with FileLock(lock, timeout=0):
                _recover(out, draft, retired)
                try:
                    _write(draft, {READER: Path(spat_reader.__file__).read_bytes()})
                    for number, (intersection_id, name) in enumerate(names.items(), 1):
                        progress(f"[{number}/{len(names)}] {name}")
                        _write(draft / name, intersection_files(db, intersection_id, numbering))
                    _swap(draft, out, retired)
                finally:
                    _recover(out, draft, retired)
        except Timeout:
            raise SpatError(f"{out}: another export is writing it. Let that finish.") from None
    for warning in numbering.warnings(names):
        progress(f"warning: {warning}")
    return {intersection_id: out / name for intersection_id, name in names.items()}


@contextmanager
def exported_aside(db: Database, intersection_id: str, numbering: Numbering) -> Iterator[Path]:
    """One intersection's folder in a temporary place, for the reader to load."""
    with TemporaryDirectory(prefix="spat-") as folder:
        for name, data in intersection_files(db, intersection_id, numbering).items():
            Path(folder, name).write_bytes(data)
        yield Path(folder)


def _check_replaceable(out: Path) -> None:
    """An export replaces the whole folder, so it must hold nothing but an earlier bundle."""
    if out.exists() and not out.is_dir():
        raise SpatError(f"{out} is a file. Give --out a folder.")
    for entry in out.iterdir() if out.exists() else ():
        is_ours = entry.name in (READER, "__pycache__") or (entry / "manifest.json").exists()
        if not (is_ours and (out / READER).exists()):
            raise SpatError(
                f"{out} holds {entry.name}, which is no part of a bundle, and an export replaces "
                "the whole folder. Give --out a new or empty one."
            )


def _write(folder: Path, files: dict[str, bytes]) -> None:
    folder.mkdir()
    for name, data in files.items():
        with (folder / name).open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())


def _swap(draft: Path, out: Path, retired: Path) -> None:
    if out.exists():
        if _exchange(draft, out):
            return
        out.rename(retired)
    draft.rename(out)


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step, where the system can."""
    here, exchange = -100, 2  # AT_FDCWD and RENAME_EXCHANGE
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return bool(rename and rename(here, os.fsencode(one), here, os.fsencode(other), exchange) == 0)


def _recover(out: Path, draft: Path, retired: Path) -> None:
    """Put back a bundle whose replacement was cut short, and clear away what is left over."""
    if retired.exists() and not out.exists():
        retired.rename(out)
    for leftover in (draft, retired):
        shutil.rmtree(leftover, ignore_errors=True)
