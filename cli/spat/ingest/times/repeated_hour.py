"""Resolves the hour that repeats when the clocks go back, by the order of a log's rows.

The local times of that hour occur twice, here called the first and the second pass. A log in its
original order steps back exactly once, inside the hour, and that step separates the passes. Rows in
any other order stay ambiguous.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from spat.ingest.formats.batch import Batch
from spat.ingest.sql import literal_rows, union
from spat.ingest.times.clock import Change, changes
from spat.warehouse import Database

# Rows up to this far before and after the hour are used to check that the file is in order.
_MARGIN = timedelta(hours=1)
# Smaller steps back are clock corrections and late rows.
_JITTER = timedelta(minutes=2)
_LAST_LINE = 2**62
_HOURS = {
    "intersection_id": "varchar",
    "hour_no": "integer",
    "starts_at": "timestamp",
    "ends_at": "timestamp",
}
_PASSES = {
    "pass_file_no": "integer",
    "pass_id": "varchar",
    "starts_at": "timestamp",
    "ends_at": "timestamp",
    "second_offset_s": "integer",
    "second_from_line": "bigint",
    "second_to_line": "bigint",
}


class _Stretch(NamedTuple):
    """One file's rows of one intersection around the hour, taken oldest first."""

    file_no: int
    is_newest_first: bool
    first_at: datetime
    last_at: datetime
    n_steps_back: int
    # The line and the two times of its step back, if it has exactly one.
    step_line: int
    step_from: datetime
    step_to: datetime


def resolve_repeated_hours(
    db: Database, batches: list[Batch], zones: Mapping[str, str]
) -> set[Batch]:
    """Fill the table `passes`. Returns the batches whose rows need `with_passes`."""
    span = db.execute("select min(written_at), max(written_at) from survey where not is_rejected")
    first_at, last_at = span.fetchall()[0]
    by_zone = {zone: changes(zone, first_at, last_at) for zone in set(zones.values())}
    hours = [(i, c) for i, zone in zones.items() for c in by_zone[zone] if c.after_s < c.before_s]
    if not hours:
        return set()
    rows = [(i, number, c.starts_at, c.ends_at) for number, (i, c) in enumerate(hours)]
    db.execute(f"create table hours as {literal_rows(_HOURS, rows)}")
    numbers = db.execute("""
        select distinct batch_no from survey join hours using (intersection_id)
        where written_at >= starts_at and written_at < ends_at and stated_offset_s is null
            and not is_rejected""").fetchall()
    touched = [batch for batch in batches if (batch.number,) in numbers]
    stretches = defaultdict(list)
    for kind, number, *stretch in db.execute(_stretches(touched)).fetchall() if touched else ():
        stretches[kind, number].append(_Stretch(*stretch))
    passes = []
    for (_, number), group in stretches.items():
        intersection, c = hours[number]
        for file_no, first, last in _second_passes(group, c):
            passes.append((file_no, intersection, c.starts_at, c.ends_at, c.after_s, first, last))
    db.execute(f"create table passes as {literal_rows(_PASSES, passes)}")
    return set(touched)


def with_passes(local_rows: str) -> str:
    """The rows, with `is_ambiguous` cleared and the offset set wherever the pass is known."""
    return f"""
        select log.* replace (
            is_ambiguous and pass_id is null as is_ambiguous,
            if(is_ambiguous and line between second_from_line and second_to_line,
                second_offset_s, utc_offset_s) as utc_offset_s
        )
        from ({local_rows}) as log left join passes
            on file_no = pass_file_no and intersection_id = pass_id
            and written_at >= starts_at and written_at < ends_at"""


def _stretches(batches: list[Batch]) -> str:
    rows = union(f"select '{b.kind}' as kind, * from ({b.parsed})" for b in batches)
    margin, jitter = (f"to_seconds({span.seconds})" for span in (_MARGIN, _JITTER))
    return f"""
        with near as (
            select kind, hour_no, file_no, line, written_at,
                lag(written_at) over (partition by hour_no, file_no order by line) as previous_at
            from (
                select kind, file_no, line, intersection_id, written_at from ({rows})
                where not is_faulty and stated_offset_s is null
            ) join hours using (intersection_id)
            where written_at between starts_at - {margin} and ends_at + {margin}
        ),
        directed as (
            select *,
                coalesce(sum(sign(epoch(written_at - previous_at)))
                    over (partition by hour_no, file_no), 0) < 0 as is_newest_first,
                if(is_newest_first, written_at, previous_at) as step_from,
                if(is_newest_first, previous_at, written_at) as step_to,
                step_to < step_from - {jitter} as is_back
            from near
        )
        select kind, hour_no, file_no, is_newest_first, min(written_at), max(written_at),
            count(*) filter (is_back), max(line) filter (is_back),
            max(step_from) filter (is_back), max(step_to) filter (is_back)
        from directed group by all order by all"""


def _second_passes(stretches: list[_Stretch], change: Change) -> Iterator[tuple[int, int, int]]:
    """For each file whose passes are known: its number, and the line range of its second pass."""
    for one in stretches:
        if one.n_steps_back == 1 and _is_the_change(one.step_from, one.step_to, change):
            if one.is_newest_first:
                yield one.file_no, 0, one.step_line - 1
            else:
                yield one.file_no, one.step_line, _LAST_LINE
    # The hour may also span consecutive files. The step back is then in one or between two.
    chain = [s for s in stretches if s.first_at < change.ends_at and s.last_at >= change.starts_at]
    turns = [at for at, s in enumerate(chain) if s.n_steps_back]
    if any(
        chain[at].n_steps_back > 1
        or not _is_the_change(chain[at].step_from, chain[at].step_to, change)
        for at in turns
    ):
        return
    for at, (earlier, later) in enumerate(pairwise(chain), start=1):
        if not (earlier.n_steps_back or later.n_steps_back):
            if _is_the_change(earlier.last_at, later.first_at, change):
                turns.append(at)
            elif later.first_at < earlier.last_at - _JITTER:
                return
    if len(turns) != 1:
        return
    for at, one in enumerate(chain):
        is_second = at >= turns[0]
        fits = one.first_at >= change.starts_at if is_second else one.last_at < change.ends_at
        if fits and not one.n_steps_back:
            yield one.file_no, 0, _LAST_LINE if is_second else -1


def _is_the_change(step_from: datetime, step_to: datetime, change: Change) -> bool:
    is_inside = change.starts_at <= step_to and step_from < change.ends_at
    return is_inside and step_from - step_to > (change.ends_at - change.starts_at) / 2
