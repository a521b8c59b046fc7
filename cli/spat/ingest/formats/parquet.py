"""Groups Parquet files by their columns, so that small ones are read many at a time."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import duckdb

from spat.ingest.formats.batch import Batch, joined, layout_cells, refuse_as_damaged
from spat.ingest.formats.columns import header_layout
from spat.ingest.logfile import LogFile, UnreadableError
from spat.ingest.options import IngestOptions
from spat.ingest.sql import Cell, path_list, read_parquet
from spat.warehouse import Database

_BATCH_BYTES = 16 * 2**20
_BATCH_FILES = 2_000


def parquet_batches(
    db: Database, paths: dict[LogFile, Path], options: IngestOptions
) -> Iterator[Batch]:
    for chunk in _chunks(paths):
        shapes: dict[str, list[LogFile]] = defaultdict(list)
        for file, shape in _shapes(db, chunk, paths):
            shapes[shape].append(file)
        for files in shapes.values():
            try:
                yield _batch(db, files, paths, options)
            except UnreadableError as error:
                for file in files:
                    file.refuse(str(error))
            except (duckdb.Error, UnicodeDecodeError) as error:
                for file in files:
                    refuse_as_damaged(file, error)


def _chunks(paths: dict[LogFile, Path]) -> Iterator[list[LogFile]]:
    chunk: list[LogFile] = []
    n_bytes = 0
    for file, path in paths.items():
        size = path.stat().st_size
        if chunk and (n_bytes + size > _BATCH_BYTES or len(chunk) == _BATCH_FILES):
            yield chunk
            chunk, n_bytes = [], 0
        chunk.append(file)
        n_bytes += size
    if chunk:
        yield chunk


def _shapes(
    db: Database, files: list[LogFile], paths: dict[LogFile, Path]
) -> list[tuple[LogFile, str]]:
    """Each readable file with a text that is equal for equal columns."""
    query = f"""
        select file_name, list((name, type, converted_type, logical_type, scale, precision)
            order by column_id)::varchar
        from parquet_schema({path_list(paths[file] for file in files)}) group by all"""
    try:
        shapes = {Path(name): shape for name, shape in db.execute(query).fetchall()}
    except (duckdb.Error, UnicodeDecodeError) as error:
        if len(files) == 1:
            refuse_as_damaged(files[0], error)
            return []
        half = len(files) // 2
        return _shapes(db, files[:half], paths) + _shapes(db, files[half:], paths)
    return [(file, shapes.get(paths[file].absolute(), file.name)) for file in files]


def _batch(
    db: Database, files: list[LogFile], paths: dict[LogFile, Path], options: IngestOptions
) -> Batch:
    described = db.execute(f"describe from {read_parquet([paths[files[0]]])}").fetchall()
    layout = header_layout([row[0] for row in described], options)
    columns = [Cell(f"c{at}", row[1]) for at, row in enumerate(described)]
    used = [columns[at] for at in sorted(set(layout.positions.values()))]
    for file in files:
        layout.describe(file)

    def source(live: list[LogFile]) -> str:
        numbers = [file.number for file in live]
        file_no = f"{numbers}[file_index::integer + 1]" if len(live) > 1 else numbers[0]
        # Renaming by place keeps the file's own names out of the SQL, and off the virtual columns.
        return f"""
            select {", ".join(cell.sql for cell in used)}, {file_no} as file_no,
                file_row_number + 1 as line, null::varchar as problem
            from {read_parquet(paths[file] for file in live)}
                as log({", ".join(cell.sql for cell in columns)})"""

    return Batch(
        layout.kind, files, source, layout_cells(layout, columns, options), joined(used, ",")
    )
