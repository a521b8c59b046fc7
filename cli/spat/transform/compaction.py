"""Gives back the room that dropped days took. DuckDB reuses it, but never shrinks a file."""

from pathlib import Path

from spat.warehouse import memory_limit, scratch_connection, sql_text


def compact(database: Path, *, may_be_loose: bool) -> None:
    """Write the file anew, unless the build dropped only what the next night will fill again.

    `may_be_loose` says that an earlier build, such as plain dbt's, may have left its room unused.
    """
    packed = database.with_name("packed.duckdb")
    with scratch_connection(database.with_name("spill")) as db:
        db.execute(f"set memory_limit = {sql_text(memory_limit())}")
        db.execute(f"attach {sql_text(database)} as loose (read_only)")
        [(n_dropped, n_gone, n_kept)] = db.sql("""
            select count(*) filter (is_dropped), count(*) filter (not is_kept),
                count(*) filter (is_kept)
            from loose.int_work""").fetchall()
        is_first_drop = n_dropped == n_gone or may_be_loose
        if not n_gone or not (is_first_drop or 10 * n_dropped > n_kept):
            return
        db.execute(f"attach {sql_text(packed)} as packed")
        db.execute("copy from database loose to packed; checkpoint packed")
    packed.replace(database)
