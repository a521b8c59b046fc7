"""Finds a log that was exported again with another clock: the same changes at a constant shift.

The counts by minute choose what to compare, so a normal night reads no rows. A change of colour is
then recognised by its pattern: what changed, and the last three gaps between such changes. Some
changes of the new file are sought in the older rows, and each match is a vote for a shift.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from spat.ingest.landing.duplicates import numbered_rows
from spat.ingest.landing.raw import Part
from spat.ingest.logfile import LogFile
from spat.warehouse import Database

# Where a file contradicts older rows, the shift may be as large as a time zone's offset. Elsewhere
# it is sought only up to a little over an hour, so that most of a night's files need no comparing.
_FAR_MINUTES, _NEAR_MINUTES = 15 * 60, 70
# A shift needs votes from this many different minutes, and from this share of the changes sought.
_FEWEST_MINUTES, _LEAST_SHARE = 5, 0.5
# A fixed-time signal matches its own past. So a shift of a cycle or more counts only if this share
# of its votes comes from irregular changes that match nowhere else.
_LEAST_IRREGULAR_SHARE = 0.2
# The most changes sought for one comparison, and the most files of a signal compared with one load.
_MOST_SOUGHT, _MOST_FILES = 60, 8
# The codes that begin a green or a yellow, of a phase, a pedestrian signal or an overlap.
_COLOUR_CODES = (1, 8, 21, 22, 61, 63)
# For each kind of log, the condition that a row is a change of colour.
_IS_CHANGE = {
    "events": f"where value1 in {_COLOUR_CODES}",
    "samples": """qualify value2 != lag(value2) over (
        partition by file_no, intersection_id, value1 order by at_us)""",
    "rings": """qualify (value1, value2) is distinct from lag((value1, value2)) over (
        partition by file_no, intersection_id order by at_us)""",
}


class Shifted(NamedTuple):
    """A file whose changes of one intersection are `shift_s` later than those of an older source.

    That source is an earlier load's number, or another file of this load.
    """

    file: LogFile
    intersection: str
    older: int | LogFile
    shift_s: float


def find_shifted(db: Database, parts: list[Part], loads: dict[int, Path]) -> Iterator[Shifted]:
    """Call after `count_duplicates`."""
    files = {file.number: file for part in parts for file in part.batch.files}
    _choose_pairs(db)
    for (kind,) in db.execute("select distinct kind from pairs order by 1").fetchall():
        _read_changes(db, kind, parts, loads)
        for file_no, intersection, older_no, shift_us in _shifts(db, kind):
            older = -older_no if older_no < 0 else files[older_no]
            yield Shifted(files[file_no], intersection, older, shift_us / 1e6)


def _choose_pairs(db: Database) -> None:
    """Fill the table `pairs`: a span of a new file, and the older file or load to seek it in."""
    signal = "kind, intersection_id"
    db.execute(f"""
        create table pairs as
        with fresh as not materialized (
            select file_no, {signal}, minute_at from counted
            anti join (from compared where is_copy) using (file_no, {signal}, minute_at)
            where n_rows > n_detector_rows
        ),
        contradicting as (
            select fresh.file_no, older.file_no as older_no, {signal}, min(minute_at) as first_at,
                max(minute_at) as last_at, count(*) as n_minutes, {_FAR_MINUTES} as reach
            from fresh join compared as older using ({signal}, minute_at)
            where older.file_no < fresh.file_no group by all
        ),
        spans as (
            select file_no, {signal}, min(minute_at) as first_at, max(minute_at) as last_at,
                count(*) as n_minutes
            from fresh group by all
        ),
        nearby as (
            select file_no, older_no, {signal}, first_at, last_at, n_minutes, {_NEAR_MINUTES}
            from spans join (
                select -load_id as older_no, {signal}, min(minute_at) as from_at,
                    max(minute_at) as to_at
                from history group by all
            ) using ({signal})
            where first_at + (last_at - first_at) / 2 between
                from_at - to_minutes({_NEAR_MINUTES}) and to_at + to_minutes({_NEAR_MINUTES})
        )
        select row_number() over () as pair_no, *
        from (from contradicting union all from nearby) where n_minutes >= {_FEWEST_MINUTES}
        qualify row_number() over (
            partition by {signal}, older_no, reach order by n_minutes desc, file_no
        ) <= {_MOST_FILES}""")


def _read_changes(db: Database, kind: str, parts: list[Part], loads: dict[int, Path]) -> None:
    """Fill the table `changes` with those that the pairs need, each with its pattern."""
    db.execute(f"""
        create or replace table wanted as
        select file_no, intersection_id, min(first_at) as from_at,
            max(last_at) + interval 1 minute as to_at
        from (
            select file_no, intersection_id, first_at, last_at from pairs where kind = '{kind}'
            union all
            select older_no, intersection_id, first_at - to_minutes(reach),
                last_at + to_minutes(reach)
            from pairs where kind = '{kind}'
        ) group by all""")
    query = "select list(distinct file_no), min(from_at), max(to_at) from wanted"
    numbers, from_at, to_at = db.execute(query).fetchall()[0]
    db.execute(f"""
        create or replace table changes as
        with timed as (
            select file_no, intersection_id, logged_at, utc_offset_s is null as is_unzoned, value1,
                value2, epoch_us(logged_at) - 1000000::bigint * coalesce(utc_offset_s, 0) as at_us
            from ({numbered_rows(kind, set(numbers), parts, loads)})
            join wanted using (file_no, intersection_id)
            where logged_at >= '{from_at}' and logged_at < '{to_at}'
                and logged_at >= from_at and logged_at < to_at and not is_ambiguous
        ),
        gaps as (
            select *, at_us - lag(at_us) over earlier as gap1,
                lag(at_us) over earlier - lag(at_us, 2) over earlier as gap2,
                lag(at_us, 2) over earlier - lag(at_us, 3) over earlier as gap3
            from (select distinct * from timed {_IS_CHANGE[kind]})
            window earlier as (partition by file_no, intersection_id, value1, value2 order by at_us)
        )
        select file_no, intersection_id, logged_at, at_us, gap1 as gap_us,
            hash(is_unzoned, value1, value2) as what, hash(gap1, hash(gap2), -gap3) as pattern,
            gap1 != gap2 and gap2 != gap3 and gap1 != gap3 as is_irregular
        from gaps""")


def _shifts(db: Database, kind: str) -> list[tuple[int, str, int, int]]:
    """The file, intersection, older source and shift in microseconds of each pair that has one."""
    return db.execute(f"""
        with unseen as (
            select pair_no, older_no, reach, changes.*
            from pairs join changes using (file_no, intersection_id)
            where kind = '{kind}' and is_irregular is not null
                and logged_at >= first_at and logged_at < last_at + interval 1 minute
                and not exists (
                    from changes as older
                    where older.file_no = older_no and older.what = changes.what
                        and older.intersection_id = changes.intersection_id
                        and older.at_us = changes.at_us
                )
        ),
        sought as (
            select *, count(*) over (partition by pair_no) as n_sought from (
                from unseen qualify row_number() over (
                    partition by pair_no order by hash(at_us, what)) <= {_MOST_SOUGHT}
            )
        ),
        votes as (
            select sought.*, sought.at_us - older.at_us as shift_us,
                count(*) over (partition by pair_no, sought.at_us, what) as n_matches
            from sought join changes as older using (intersection_id, what, pattern)
            where older.file_no = older_no and abs(shift_us) <= 60000000::bigint * reach
        ),
        shifts as (
            select file_no, intersection_id, older_no, shift_us, count(*) / n_sought as share
            from votes group by pair_no, file_no, intersection_id, older_no, shift_us, n_sought
            having share >= {_LEAST_SHARE}
                and count(distinct date_trunc('minute', logged_at)) >= {_FEWEST_MINUTES}
                and (abs(shift_us) < min(gap_us)
                    or avg((is_irregular and n_matches = 1)::integer) >= {_LEAST_IRREGULAR_SHARE})
        )
        select file_no, intersection_id, older_no,
            first(shift_us order by share desc, abs(shift_us), shift_us)
        from shifts group by all order by all""").fetchall()
