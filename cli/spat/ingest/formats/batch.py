"""Files that DuckDB reads with one query."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import duckdb

from spat.ingest.formats.columns import Layout
from spat.ingest.logfile import LogFile
from spat.ingest.options import KINDS, IngestOptions
from spat.ingest.sql import Cell
from spat.warehouse import Database, sql_text

# Errors that are the machine's fault, such as a full disk, and not the file's.
_MACHINE = re.compile(r"^(Out of Memory|INTERRUPT)|Could not (write|fsync|truncate)|No space left")


@dataclass(eq=False)
class Batch:
    """Files of the same kind and with the same columns.

    `source(files)` gives a query for their rows, with the columns file_no, line and problem. It may
    also return rows of files that have been refused.

    `cells`, `row_text` and `tick` are SQL expressions over that query. The four cells are the
    intersection, the time and the kind's two values. `tick` is the tenths of a second, if those
    have a column of their own.

    If the query's `line` is null, its rows are in file order, starting at `first_line`.
    """

    kind: str
    files: list[LogFile]
    source: Callable[[list[LogFile]], str]
    cells: tuple[Cell, ...]
    row_text: str
    tick: Cell | None = None
    first_line: int | None = None
    # Its rows follow from those of another batch, which gives the files their counts and checks.
    is_derived: bool = False
    # Set by `survey_batch`: the batch's number, and a query for its parsed rows.
    number: int = field(default=0, init=False)
    parsed: str = field(default="", init=False)

    @property
    def live(self) -> list[LogFile]:
        return [file for file in self.files if not file.error]

    def attempt(self, db: Database, step: Callable[["Batch"], None]) -> None:
        """Run a step that reads the files. If it fails, refuse the damaged ones and retry."""
        if not self.live:
            return
        try:
            step(self)
        except (duckdb.Error, UnicodeDecodeError) as error:
            raise_if_machine(error)
            if not [file for file in self.live if self._is_damaged(db, file)]:
                raise
            self.attempt(db, step)

    def _is_damaged(self, db: Database, file: LogFile) -> bool:
        try:
            db.execute(f"select max(hash(columns(*))) from ({self.source([file])})").fetchall()
        except (duckdb.Error, UnicodeDecodeError) as error:
            refuse_as_damaged(file, error)
        return bool(file.error)


def raise_if_machine(error: Exception) -> None:
    if _MACHINE.search(str(error)):
        raise error


def refuse_as_damaged(file: LogFile, error: Exception) -> None:
    raise_if_machine(error)
    cause = str(error).partition("\n")[0][:200]
    file.refuse(f"the file is damaged or cut short ({cause}). Fetch it again.")


def joined(cells: list[Cell], separator: str) -> str:
    """An expression for a row's text."""
    texts = ", ".join(f"coalesce({cell.text}, '')" for cell in cells)
    return f"concat_ws({sql_text(separator)}, {texts})"


def tick_cell(layout: Layout, columns: list[Cell]) -> Cell | None:
    at = layout.positions.get("tick")
    return None if at is None else Cell(f"coalesce({columns[at].text}, '')")


def layout_cells(
    layout: Layout, columns: list[Cell], given_id: Cell, options: IngestOptions
) -> tuple[Cell, ...]:
    """A batch's four cells, from a table's columns and what the options supply."""
    cells = {name: columns[at] for name, at in layout.positions.items()}
    cells.setdefault("intersection_id", given_id)
    cells.setdefault("phase", Cell(str(options.phase), "INTEGER"))
    if "date" in cells:
        cells["timestamp"] = Cell(f"concat({cells['date'].text}, ' ', {cells['timestamp'].text})")
    return tuple(cells[name] for name in ("intersection_id", "timestamp", *KINDS[layout.kind]))
