"""Hands a large, regular CSV file straight to DuckDB."""

from pathlib import Path

import duckdb

from spat.ingest.formats import midnight
from spat.ingest.formats.batch import Batch, joined, layout_cells, raise_if_machine, tick_cell
from spat.ingest.formats.delimited import Dialect
from spat.ingest.formats.unpack import CHUNK_BYTES
from spat.ingest.limits import MAX_LINE_CHARS
from spat.ingest.logfile import LogFile
from spat.ingest.options import IngestOptions
from spat.ingest.sql import Cell, path_list
from spat.warehouse import Database, sql_text

# A smaller file is faster to read in Python than with DuckDB queries of its own.
LARGE_BYTES = 2 * 2**20


def large_csv_batch(
    db: Database, path: Path, file: LogFile, dialect: Dialect, options: IngestOptions
) -> Batch | None:
    """A batch for this one file, if it is large and each line is one complete row. Else None."""
    if path.stat().st_size < LARGE_BYTES or dialect.layout.lights:
        return None
    layout, separator = dialect.layout, sql_text(dialect.separator)
    names = [f"c{at}" for at in range(layout.width)]
    table = f"""
        read_csv({path_list([path])}, columns = {dict.fromkeys(names, "varchar")},
            delim = {separator}, quote = '"', escape = '"', skip = {dialect.n_lines_above},
            header = false, auto_detect = false, strict_mode = true, compression = 'none',
            hive_partitioning = false, max_line_size = {MAX_LINE_CHARS}, buffer_size = {2**23})"""
    time = names[layout.positions["timestamp"]]
    try:
        counted = db.execute(f"select count(*), count(nullif(trim({time}), '')) from {table}")
        n_rows, n_timed = counted.fetchall()[0]
    except duckdb.Error as error:
        raise_if_machine(error)
        return None
    # Only if these agree is no row empty, and each row's position its line number.
    if not n_rows == n_timed == _count_lines(path) - dialect.n_lines_above:
        return None
    query = f"""
        select *, {file.number} as file_no, null::bigint as line, null::varchar as problem
        from {table}"""
    columns = [Cell(name) for name in names]
    given = Cell(sql_text(options.intersection or ""))
    cells, text = layout_cells(layout, columns, given, options), joined(columns, dialect.separator)
    if layout.is_in_ms and "date" in layout.positions:
        at = midnight.time_cell(columns[layout.positions["date"]], Cell(time))
        cells = (cells[0], at, *cells[2:])
    tick, first_line = tick_cell(layout, columns), dialect.n_lines_above + 1
    return Batch(layout.kind, [file], lambda _: query, cells, text, tick, first_line)


def _count_lines(path: Path) -> int:
    """The number of the last line that is not empty."""
    n_ends = n_lines = 0
    with path.open("rb") as stream:
        while chunk := stream.read(CHUNK_BYTES):
            n_ends += chunk.count(b"\n")
            if filled := len(chunk.rstrip(b"\r\n")):
                n_lines = n_ends - chunk.count(b"\n", filled) + 1
    return n_lines
