"""Small helpers for the SQL that ingest writes."""

import glob
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from spat.warehouse import Database, memory_limit, scratch_connection, sql_text

# Parquet version 2 delta-encodes timestamps, which halves a log's size.
_PARQUET = "format parquet, compression snappy, parquet_version v2, write_bloom_filter false"


class Cell(NamedTuple):
    """A SQL expression and its DuckDB type."""

    sql: str
    type: str = "VARCHAR"

    @property
    def is_integer(self) -> bool:
        return self.type.endswith(("INT", "INTEGER"))

    @property
    def is_timestamp(self) -> bool:
        return self.type.startswith("TIMESTAMP")

    @property
    def text(self) -> str:
        return f"cast({self.sql} as varchar)"


@contextmanager
def connect(spill: Path | None = None) -> Iterator[Database]:
    """A scratch database that keeps to SPAT_MEMORY_LIMIT and ignores the machine's zone."""
    with scratch_connection(spill) as db:
        db.execute(f"set memory_limit = {sql_text(memory_limit())}")
        # DuckDB's file cache would only duplicate the operating system's, and use up the limit.
        db.execute("set enable_external_file_cache = false")
        db.execute("set timezone = 'UTC'")
        try:
            yield db
        except RuntimeError as error:
            if str(error) == "Query interrupted":  # DuckDB's way to pass on Ctrl-C.
                raise KeyboardInterrupt from None
            raise


def path_list(paths: Iterable[Path]) -> str:
    """Paths for a DuckDB reader, which would otherwise take * ? and [ as patterns."""
    return "[" + ", ".join(sql_text(glob.escape(str(path.absolute()))) for path in paths) + "]"


def read_parquet(paths: Iterable[Path]) -> str:
    return f"read_parquet({path_list(paths)}, hive_partitioning = false)"


def write_parquet(
    db: Database, query: str, path: Path, *, keep_order: bool = True, dictionary_size: int = 2048
) -> int:
    """Write a query's rows and return their number.

    The dictionary is small so that DuckDB soon stops trying to dictionary-encode timestamps.
    """
    options = f"{_PARQUET}, dictionary_size_limit {dictionary_size}"
    db.execute(f"set preserve_insertion_order = {keep_order}")
    return int(db.execute(f"copy ({query}) to {sql_text(path)} ({options})").fetchall()[0][0])


def among(column: str, values: Iterable[int | str]) -> str:
    """A condition: the column holds one of the values."""
    texts = [str(value) if isinstance(value, int) else sql_text(value) for value in values]
    return f"{column} in ({', '.join(texts)})" if texts else "false"


def literal_rows(types: Mapping[str, str], rows: Iterable[Sequence[object]]) -> str:
    """A query that returns the rows. One JSON text is far quicker to parse than a VALUES list."""
    data = json.dumps([dict(zip(types, row, strict=True)) for row in rows], default=str)
    shape = json.dumps([dict(types)])
    return f"select unnest(from_json({sql_text(data)}, '{shape}'), recursive := true)"


def union(queries: Iterable[str]) -> str:
    """All the queries' rows, nested as a tree so that thousands stay within the parser's depth."""
    parts = list(queries)
    if len(parts) == 1:
        return parts[0]
    half = len(parts) // 2
    return f"({union(parts[:half])}) union all ({union(parts[half:])})"
