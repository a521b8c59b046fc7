"""Reads Parquet. Files are grouped by their columns, so that small ones are read many at a time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import duckdb

from spat.ingest.formats.batch import Batch, joined, layout_cells, refuse_as_damaged, tick_cell
from spat.ingest.formats.columns import Layout, header_layout, is_log_header
from spat.ingest.formats.source import Source
from spat.ingest.limits import MAX_TITLE_ROWS
from spat.ingest.logfile import LogFile, UnreadableError
from spat.ingest.options import IngestOptions
from spat.ingest.sql import Cell, path_list, read_parquet
from spat.warehouse import Database, sql_text

NAME = "parquet"
_BATCH_BYTES = 16 * 2**20
_BATCH_FILES = 2_000


def recognises(source: Source) -> bool:
    return source.head.startswith(b"PAR1")


def read(source: Source) -> Source:
    return replace(source, path=source.for_duckdb(source.path))


def batches(db: Database, sources: list[Source]) -> Iterator[Batch]:
    paths = {source.file: source.path for source in sources}
    options = {source.file: source.options for source in sources}
    for chunk in _chunks(paths):
        shapes: dict[tuple[str, bool], list[LogFile]] = defaultdict(list)
        for file, shape in _shapes(db, chunk, paths):
            shapes[shape, options[file].intersection is None].append(file)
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
    """Each readable file with a description of its schema, by which files are grouped."""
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
    db: Database,
    files: list[LogFile],
    paths: dict[LogFile, Path],
    options: dict[LogFile, IngestOptions],
) -> Batch:
    layout, columns = _layout(db, paths[files[0]], options[files[0]])
    used = [columns[at] for at in sorted({*layout.positions.values(), *layout.lights})]
    for file in files:
        layout.describe(file)

    def source(live: list[LogFile]) -> str:
        picked = [cell.sql for cell in used]
        picked.append(f"{_by_file([str(file.number) for file in live])} as file_no")
        if "intersection_id" not in layout.positions:
            ids = [sql_text(options[file].intersection) for file in live]
            picked.append(f"{_by_file(ids)} as given_id")
        # Rename the columns by position. The file's own names then never appear in the SQL, and
        # cannot clash with DuckDB's virtual columns.
        rows = f"""
            select {", ".join(picked)}, file_row_number + 1 as line, null::varchar as problem
            from {read_parquet(paths[file] for file in live)}
                as log({", ".join(cell.sql for cell in columns)})"""
        return _by_light(rows, layout, columns) if layout.lights else rows

    if layout.lights:
        places = {"phase": len(columns), "state": len(columns) + 1}
        layout = replace(layout, positions=layout.positions | places)
    named = [*columns, Cell("light", "INTEGER"), Cell("state")]
    cells = layout_cells(layout, named, Cell("given_id"), options[files[0]])
    return Batch(layout.kind, files, source, cells, joined(used, ","), tick_cell(layout, columns))


def _layout(db: Database, path: Path, options: IngestOptions) -> tuple[Layout, list[Cell]]:
    described = db.execute(f"describe from {read_parquet([path])}").fetchall()
    header, below = [row[0] for row in described], []
    if not is_log_header(header, options):
        top = f"select columns(*)::varchar from {read_parquet([path])} limit {MAX_TITLE_ROWS}"
        below = [[cell or "" for cell in row] for row in db.execute(top).fetchall()]
    columns = [Cell(f"c{at}", row[1]) for at, row in enumerate(described)]
    return header_layout(header, options, below=below), columns


def _by_file(values: list[str]) -> str:
    return f"[{', '.join(values)}][file_index::integer + 1]" if len(set(values)) > 1 else values[0]


def _by_light(rows: str, layout: Layout, columns: list[Cell]) -> str:
    """Unpivot a column for each light into a row for each cell that is not empty.

    A row whose cells are all empty is kept once, so that it is counted as rejected.
    """
    states = ", ".join(f"nullif(trim({columns[at].text}), '')" for at in layout.lights)
    numbers = list(layout.lights.values())
    return f"""
        from (select *, unnest({numbers}) as light, unnest([{states}]) as state from ({rows}))
        where state is not null or (light = {numbers[0]} and coalesce({states}) is null)"""
