"""The Parquet or CSV file that a command's --out names."""

import os
from collections.abc import Sequence
from pathlib import Path

from spat.errors import SpatError
from spat.warehouse import Database, sql_text


def is_csv(out: Path) -> bool:
    return out.suffix.lower() == ".csv"


def check_out(out: Path, logs: Sequence[Path]) -> None:
    """Refuse a name that cannot be written, before any work is done."""
    if out.suffix.lower() not in (".parquet", ".csv"):
        raise SpatError(f"{out}: the name must end in .parquet or .csv.")
    if not out.absolute().parent.is_dir():
        raise SpatError(f"{out}: there is no folder {out.parent}. Create it first.")
    if not os.access(out.absolute().parent, os.W_OK):
        raise SpatError(f"{out}: its folder cannot be written to. Give --out another place.")
    if out.is_dir():
        raise SpatError(f"{out} is a folder. Give --out the name of a file.")
    if out.exists() and any(log.exists() and out.samefile(log) for log in logs):
        raise SpatError(f"{out} is the log itself. Give --out another name.")


def copy_whole(db: Database, query: str, out: Path, rows_in_a_group: int | None = None) -> int:
    """Write a query's rows to `out`, whole or not at all, and return how many."""
    parquet = "format parquet, compression zstd"
    parquet += f", row_group_size {rows_in_a_group:d}" if rows_in_a_group else ""
    form = "format csv, header" if is_csv(out) else parquet
    draft = out.absolute().with_name(f".{out.name}.{os.getpid()}.part")
    try:
        [(n_rows,)] = db.execute(f"copy ({query}) to {sql_text(draft)} ({form})").fetchall()
        draft.replace(out)
    finally:
        draft.unlink(missing_ok=True)
    return int(n_rows)
