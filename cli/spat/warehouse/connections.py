"""Opens private DuckDB connections, and quotes text for their SQL."""

import os
import re
from pathlib import Path

import duckdb

from spat.errors import SpatError

Database = duckdb.DuckDBPyConnection


_USUAL_LIMIT_MB = 1500
_SIZE = re.compile(r"(\d+(?:\.\d+)?) *([KMGT])i?B", re.IGNORECASE)


def memory_limit() -> str:
    """How much memory DuckDB may use before it spills to disk."""
    limit = os.environ.get("SPAT_MEMORY_LIMIT", "").strip() or f"{_USUAL_LIMIT_MB}MB"
    if not _SIZE.fullmatch(limit):
        raise SpatError(f'SPAT_MEMORY_LIMIT is "{limit}". Write a size such as 800MB or 4GB.')
    return limit


def memory_share() -> float:
    """The memory limit as a share of the default limit, and at most 1."""
    [(number, unit)] = _SIZE.findall(memory_limit())
    return min(float(number) * 1e3 ** ("KMGT".index(unit.upper()) - 1) / _USUAL_LIMIT_MB, 1.0)


def scratch_connection(spill: Path | None = None) -> duckdb.DuckDBPyConnection:
    """An in-memory DuckDB that downloads nothing, prints nothing and writes only to `spill`."""
    db = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "temp_directory": str(spill or ""),
        }
    )
    # A slow query would draw the bar on stdout, among the results.
    db.execute("set enable_progress_bar = false")
    return db


def sql_text(value: object) -> str:
    """A SQL string literal, for the few places that take no parameter."""
    return "'" + str(value).replace("'", "''") + "'"
