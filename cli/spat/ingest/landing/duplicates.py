"""Counts a load's duplicate rows. Only the minutes that two files or loads share are compared."""

from pathlib import Path

from spat.ingest.landing.raw import Part
from spat.ingest.options import KINDS
from spat.ingest.sql import among, read_parquet, union
from spat.warehouse import Database

_MINUTE = "kind, intersection_id, minute_at"
_INSTANT = "intersection_id, logged_at, utc_offset_s"
_ROW = f"{_INSTANT}, value1, value2"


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
    """Set `n_duplicate` of each file: its rows that an earlier load or file has too.

    The view `counted` then has the minutes of these parts, and the table `compared` the shared
    minutes of each file and load, and which of them are copies.
    """
    db.execute(f"""
        create view counted as
        from file_minutes where {among("batch_no", (part.batch.number for part in parts))}""")
    db.execute(f"""
        create table compared as
        select file_no, {_MINUTE}, false as is_copy from file_minutes limit 0""")
    db.execute(f"""
        create table shared as
        select {_MINUTE} from counted group by all having min(file_no) < max(file_no)
        union
        select {_MINUTE} from counted semi join history using ({_MINUTE})""")
    files = {file.number: file for part in parts for file in part.batch.files}
    for (kind,) in db.execute("select distinct kind from shared").fetchall():
        numbers = _sharing(db, "counted", "file_no", kind)
        numbers |= _sharing(db, "history", "-load_id", kind)
        for number, n_duplicate in _repeats(db, numbered_rows(kind, numbers, parts, loads), kind):
            files[number].n_duplicate += n_duplicate
        db.execute(f"insert into compared select file_no, {_MINUTE}, is_copy from digests")


def numbered_rows(kind: str, numbers: set[int], parts: list[Part], loads: dict[int, Path]) -> str:
    """A query for at least the rows of the files with these numbers.

    An earlier load counts as one file. Its number is negative, to sort it before the new files.
    """
    sources = [
        f"select file_no, is_ambiguous, {_ROW} from ({part.rows})"
        for part in parts
        if part.batch.kind == kind and any(file.number in numbers for file in part.batch.files)
    ]
    values = ", ".join(KINDS[kind])
    for number in sorted(number for number in numbers if number < 0):
        landed = read_parquet(loads[-number].glob(f"{kind}-*.parquet"))
        sources.append(f"select {number}, is_ambiguous, {_INSTANT}, {values} from {landed}")
    return union(sources)


def _repeats(db: Database, rows: str, kind: str) -> list[tuple[int, int]]:
    """Files and their counts of repeated rows.

    Overlapping exports mostly repeat whole minutes, which a checksum shows. Only the other minutes
    are compared row by row.
    """
    db.execute(f"""
        create or replace table digests as
        with sums as (
            select file_no, {_MINUTE}, count(*) as n, sum(hash(hash({_ROW}))) as digest
            from ({_in_minutes(db, rows, kind, "shared")}) group by all
        ),
        ranked as (
            select *, file_no > min(file_no) over (partition by {_MINUTE}) as is_later,
                file_no > min(file_no) over (partition by {_MINUTE}, n, digest) as is_copy
            from sums
        )
        select *,
            bool_or(file_no >= 0 and is_later and not is_copy) over (partition by {_MINUTE})
                as is_open
        from ranked""")
    counts = "select file_no, n from digests where is_copy and not is_open"
    if open_rows := _in_minutes(db, rows, kind, "(from digests where is_open)"):
        counts += f"""
            union all (
                select file_no, 1 from ({open_rows})
                qualify file_no > min(file_no) over (partition by {_ROW})
            )"""
    query = f"select file_no, sum(n) from ({counts}) where file_no >= 0 group by all"
    return db.execute(query).fetchall()


def _in_minutes(db: Database, rows: str, kind: str, minutes: str) -> str | None:
    """A query for those of the rows that lie in the minutes; None if there are no minutes."""
    first_at, end_at = db.execute(f"""
        select min(minute_at), max(minute_at) + interval 1 minute from {minutes}
        where kind = '{kind}'""").fetchall()[0]
    if first_at is None:
        return None
    return f"""
        select * from (
            select *, '{kind}' as kind, date_trunc('minute', logged_at) as minute_at from ({rows})
            where logged_at >= '{first_at}' and logged_at < '{end_at}'
        ) semi join {minutes} using ({_MINUTE})"""


def _sharing(db: Database, table: str, column: str, kind: str) -> set[int]:
    query = f"select distinct {column} from {table} semi join shared using ({_MINUTE})"
    return {number for (number,) in db.execute(f"{query} where kind = '{kind}'").fetchall()}


def with_and_without_zone(db: Database) -> list[str]:
    """The load's intersections that have times both with and without a UTC offset.

    Earlier loads count too, within a day of this one.
    """
    rows = db.execute("""
        select intersection_id from (
            select intersection_id, utc_offset_s, true as is_new from file_minutes
            union all select intersection_id, utc_offset_s, false from history
        )
        group by all having bool_or(is_new) and count(utc_offset_s) between 1 and count(*) - 1
        order by all""").fetchall()
    return [intersection for (intersection,) in rows]
