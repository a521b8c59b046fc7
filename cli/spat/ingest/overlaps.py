"""Compares a load with itself and with earlier loads, only in the minutes that they share."""

from pathlib import Path

from spat.ingest.options import KINDS
from spat.ingest.raw import Part
from spat.ingest.sql import Database, read_parquet, union

_MINUTE = "kind, intersection_id, minute_at"


def read_history(db: Database, loads: dict[int, Path]) -> None:
    """Fill the table `history` with the earlier loads' minutes within a day of the new ones."""
    span = db.execute("select min(minute_at), max(minute_at) from file_minutes")
    first_at, last_at = span.fetchall()[0]
    minutes = "(select 0 as load_id, * from file_minutes limit 0)"
    if loads:
        minutes = read_parquet(folder / "minutes.parquet" for folder in loads.values())
    db.execute(f"""
        create table history as select load_id, {_MINUTE}, utc_offset_s from {minutes}
        where minute_at between timestamp '{first_at}' - interval 1 day
            and timestamp '{last_at}' + interval 1 day""")


def count_duplicates(db: Database, parts: list[Part], loads: dict[int, Path]) -> None:
    """Set `n_duplicate` of each file: its rows that an earlier load or file has too."""
    db.execute(f"""
        create table shared as
        select {_MINUTE} from file_minutes group by all having min(file_no) < max(file_no)
        union
        select {_MINUTE} from file_minutes semi join history using ({_MINUTE})""")
    files = {file.number: file for part in parts for file in part.batch.files}
    spans = db.execute("select kind, min(minute_at), max(minute_at) from shared group by all")
    for kind, first_at, last_at in spans.fetchall():
        batches = _sharing(db, "file_minutes", "batch_no", kind)
        key = "intersection_id, logged_at, utc_offset_s"
        sources = [
            f"select file_no, {key}, value1, value2 from ({part.rows})"
            for part in parts
            if part.batch.number in batches
        ]
        if earlier := _sharing(db, "history", "load_id", kind):
            paths = (path for number in earlier for path in loads[number].glob(f"{kind}-*.parquet"))
            sources.append(f"select -1, {key}, {', '.join(KINDS[kind])} from {read_parquet(paths)}")
        for number, n_duplicate in db.execute(f"""
            with candidates as (
                select *, '{kind}' as kind, date_trunc('minute', logged_at) as minute_at
                from ({union(sources)})
                where logged_at >= '{first_at}'
                    and logged_at < timestamp '{last_at}' + interval 1 minute
            ),
            ranked as (
                select file_no, min(file_no) over (partition by {key}, value1, value2) as first_no
                from candidates semi join shared using ({_MINUTE})
            )
            select file_no, count(*) from ranked where file_no > first_no group by all
        """).fetchall():
            files[number].n_duplicate = n_duplicate


def _sharing(db: Database, table: str, column: str, kind: str) -> set[int]:
    query = f"select distinct {column} from {table} semi join shared using ({_MINUTE})"
    return {number for (number,) in db.execute(f"{query} where kind = '{kind}'").fetchall()}


def with_and_without_zone(db: Database) -> list[str]:
    """The load's intersections whose times have an offset here and none nearby, or the reverse."""
    rows = db.execute("""
        select intersection_id from (
            select intersection_id, utc_offset_s, true as is_new from file_minutes
            union all select intersection_id, utc_offset_s, false from history
        )
        group by all having bool_or(is_new) and count(utc_offset_s) between 1 and count(*) - 1
        order by all""").fetchall()
    return [intersection for (intersection,) in rows]
