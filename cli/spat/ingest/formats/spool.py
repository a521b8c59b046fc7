"""Collects the rows that Python reads, from any number of files, for DuckDB to read at once."""

from collections.abc import Iterator
from pathlib import Path

from spat.ingest.formats.batch import Batch
from spat.ingest.limits import MAX_CELL_CHARS
from spat.ingest.logfile import LogFile, Reading, Row
from spat.ingest.sql import Cell, path_list

_FULL_BYTES = 256 * 2**20
_CELLS = ("id_cell", "time_cell", "first_cell", "second_cell")
# Cells are joined by the ASCII unit separator with no quoting, so these characters are replaced.
_UNSAFE = str.maketrans({"\x1f": "\ufffd", "\0": "\ufffd", "\n": " ", "\r": " "})


class Spool:
    """One growing text file for each kind of log."""

    def __init__(self, folder: Path) -> None:
        self.batches: list[Batch] = []
        self._folder = folder
        self._open: dict[tuple[str, bool], tuple[Path, Batch]] = {}

    def add(self, file: LogFile, reading: Reading) -> None:
        """Append a file's rows: all of them or, if its reader fails, none."""
        self._append(file, reading.kind, reading.rows, is_derived=False)
        file.kind = reading.kind
        if reading.derived_events:
            self._append(file, "events", reading.derived_events, is_derived=True)

    def _append(self, file: LogFile, kind: str, rows: Iterator[Row], *, is_derived: bool) -> None:
        path, batch = self._open.get((kind, is_derived)) or self._start(kind, is_derived)
        with path.open("a", encoding="utf-8", errors="replace", newline="") as out:
            size = out.tell()
            try:
                out.writelines(_lines(file.number, rows))
            except Exception:
                out.truncate(size)
                raise
            if out.tell() > _FULL_BYTES:
                del self._open[kind, is_derived]
        batch.files.append(file)

    def _start(self, kind: str, is_derived: bool) -> tuple[Path, Batch]:
        path = self._folder / f"spool-{len(self.batches)}"
        texts = dict.fromkeys((*_CELLS, "problem", "text", "tick"), "varchar")
        columns = {"file_no": "integer", "line": "bigint", **texts}
        query = f"""
            from read_csv({path_list([path])}, columns = {columns}, delim = '\x1f', quote = '',
                escape = '', header = false, auto_detect = false, hive_partitioning = false)"""
        cells = tuple(map(Cell, _CELLS))
        batch = Batch(kind, [], lambda _: query, cells, "text", Cell("tick"), is_derived=is_derived)
        self.batches.append(batch)
        self._open[kind, is_derived] = path, batch
        return path, batch


def _lines(number: int, rows: Iterator[Row]) -> Iterator[str]:
    for line, intersection, at, first, second, problem, text, tick in rows:
        cells = (intersection, at, first, second, problem, text, tick)
        whole = "".join(cells)
        if len(whole) > MAX_CELL_CHARS or not whole.isprintable():
            body = "\x1f".join(c[:MAX_CELL_CHARS].rstrip("\0").translate(_UNSAFE) for c in cells)
        else:
            body = "\x1f".join(cells)
        yield f"{number}\x1f{line}\x1f{body}\n"
