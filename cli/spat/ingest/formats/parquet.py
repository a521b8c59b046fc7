"""Reads Parquet. Files are grouped by their columns, so that small ones are read many at a time."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import duckdb

from spat.ingest.formats import midnight
from spat.ingest.formats.batch import Batch, joined, layout_cells, refuse_as_damaged, tick_cell
from spat.ingest.formats.columns import Layout, header_layout, is_log_header
from spat.ingest.formats.source import Source
from spat.ingest.formats.wide import MOST_VALUES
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
        for alike in shapes.values():
            with _refusing(alike):
                described = db.execute(
                    f"describe from {read_parquet([paths[alike[0]]])}"
                ).fetchall()
                header = [row[0] for row in described]
                columns = [Cell(f"c{at}", row[1]) for at, row in enumerate(described)]
                for layout, files in _layouts(db, header, alike, paths, options[alike[0]]):
                    yield _batch(layout, columns, files, paths, options)


@contextmanager
def _refusing(files: list[LogFile]) -> Iterator[None]:
    try:
        yield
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
    layout: Layout,
    columns: list[Cell],
    files: list[LogFile],
    paths: dict[LogFile, Path],
    options: dict[LogFile, IngestOptions],
) -> Batch:
    used = [columns[at] for at in layout.used]
    time = columns[layout.positions["timestamp"]]
    date = columns[layout.positions["date"]] if "date" in layout.positions else None
    days = {file: midnight.folder_day(file.path) for file in files if layout.is_in_ms}
    for file in files:
        layout.describe(file)

    def source(live: list[LogFile]) -> str:
        picked = [cell.sql for cell in used]
        picked.append(f"{_by_file([str(file.number) for file in live])} as file_no")
        if "intersection_id" not in layout.positions:
            ids = [sql_text(options[file].intersection) for file in live]
            picked.append(f"{_by_file(ids)} as given_id")
        if any(days.values()):
            folders = [f"'{days[file]}'" if days[file] else "null" for file in live]
            picked.append(f"cast({_by_file(folders)} as date) as folder_day")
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
    if any(days.values()):
        date = midnight.day_cell(date, Cell("folder_day", "DATE"))
    if layout.is_in_ms and date:
        cells = (
            cells[0],
            time if time.is_timestamp else midnight.time_cell(date, time),
            *cells[2:],
        )
    return Batch(layout.kind, files, source, cells, joined(used, ","), tick_cell(layout, columns))


def _layouts(
    db: Database,
    header: list[str],
    files: list[LogFile],
    paths: dict[LogFile, Path],
    options: IngestOptions,
) -> list[tuple[Layout, list[LogFile]]]:
    """Groups files with equal columns by layout. A light may be empty in some and not in others."""
    if is_log_header(header, options):
        return [(header_layout(header, options), files)]
    groups: dict[str, tuple[Layout, list[LogFile]]] = {}
    for file in files:
        with _refusing([file]):
            layout = _wide_layout(db, header, paths[file], options)
            groups.setdefault(repr(layout), (layout, []))[1].append(file)
    return list(groups.values())


def _wide_layout(db: Database, header: list[str], path: Path, options: IngestOptions) -> Layout:
    table = read_parquet([path])

    def scan(positions: list[int]) -> Iterator[list[str]]:
        for at in positions:
            query = f"select distinct #{at + 1}::varchar from {table} limit {MOST_VALUES}"
            yield from ([""] * at + [value or ""] for (value,) in db.execute(query).fetchall())

    top = db.execute(f"select columns(*)::varchar from {table} limit {MAX_TITLE_ROWS}").fetchall()
    return header_layout(header, options, None, [[c or "" for c in row] for row in top], scan)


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
