"""Analysts' SQL, run so that it can change nothing."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import duckdb
import sqlglot
from sqlglot import exp

from spat.errors import SpatError
from spat.warehouse import Warehouse
from spat.warehouse.connections import Database

_READS = (exp.Query, exp.Describe, exp.Summarize, exp.Show, exp.Pivot, exp.Values)
_WRITES = (exp.DML, exp.DDL, exp.Into, exp.Command)


@contextmanager
def run_query(
    warehouse: Warehouse, query: str, dialect: str = "duckdb", parameters: Sequence[object] = ()
) -> Iterator[Database]:
    """A cursor on the rows of one read-only query."""
    statement = _checked(query, dialect)
    with warehouse.connect() as db:
        # `_checked` only gives a helpful error. These settings and the read-only file are what
        # prevent writes.
        db.execute("set timezone = 'UTC'")
        db.execute("set enable_external_access = false; set lock_configuration = true")
        try:
            yield db.execute(statement, parameters)
        except duckdb.CatalogException as error:
            public = db.sql(
                "select table_name from duckdb_tables() where table_name similar to '(fct|dim)_.*'"
            )
            names = ", ".join(sorted(name for (name,) in public.fetchall()))
            raise SpatError(f"{error}\nThe tables are: {names}.") from None
        except duckdb.PermissionException:
            raise SpatError(
                "A query reads the built tables only, not files, and so not the stg_ views. "
                "Open raw/*/*.parquet with DuckDB itself for those."
            ) from None
        except duckdb.Error as error:
            raise SpatError(str(error)) from None


def _checked(query: str, dialect: str) -> str:
    """The query in DuckDB's SQL, if it is one statement that only reads."""
    try:
        sqlglot.Dialect.get_or_raise(dialect)
    except ValueError as error:
        raise SpatError(f"{error} Try duckdb, postgres, tsql, bigquery or spark.") from None
    try:
        parsed = sqlglot.parse(query, read=dialect)
    except sqlglot.ParseError as error:
        first = error.errors[0] if error.errors else {}
        raise SpatError(
            f"The query does not parse as {dialect} SQL at line {first.get('line', 1)}, near "
            f'"{first.get("highlight", "")}". Correct it, or name its dialect with --dialect.'
        ) from None
    except (sqlglot.errors.SqlglotError, RecursionError) as error:
        raise SpatError(f"The query does not parse as {dialect} SQL: {error}") from None
    statements = [s for s in parsed if s is not None and not isinstance(s, exp.Semicolon)]
    if len(statements) != 1:
        raise SpatError(f"Give exactly one query; this has {len(statements)}.")
    statement = statements[0]
    if not isinstance(statement, _READS) or statement.find(*_WRITES):
        raise SpatError("Queries are read-only. Give a SELECT, DESCRIBE, SUMMARIZE or SHOW.")
    return query if dialect == "duckdb" else statement.sql(dialect="duckdb")
