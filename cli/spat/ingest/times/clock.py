"""SQL that puts written times on each intersection's local clock."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from spat.ingest.sql import among

_DAY = timedelta(days=1)


class Change(NamedTuple):
    """A change of a zone's clocks at the UTC time `at`."""

    at: datetime
    before_s: int
    after_s: int

    @property
    def starts_at(self) -> datetime:
        """The start of the local times that it repeats or skips."""
        return self.at + timedelta(seconds=min(self.before_s, self.after_s))

    @property
    def ends_at(self) -> datetime:
        return self.at + timedelta(seconds=max(self.before_s, self.after_s))


def changes(zone: str, first_at: datetime, last_at: datetime) -> list[Change]:
    """The zone's clock changes that can affect times written from `first_at` to `last_at`."""
    first_at, last_at = first_at - 2 * _DAY, last_at + 2 * _DAY
    years = range(first_at.year, last_at.year + 1)
    return [c for year in years for c in _changes_in(zone, year) if first_at <= c.at <= last_at]


def on_local_clock(
    source: str, zones: Mapping[str, str], first_at: datetime, last_at: datetime, *, is_whole: bool
) -> str:
    """The source's rows with logged_at, utc_offset_s and is_ambiguous.

    `zones` has the zone of each intersection that has one; `is_whole` says that all do. A time in a
    repeated or skipped hour is flagged, and gets the offset from before the change.
    """
    ids = defaultdict(list)
    for intersection, zone in zones.items():
        ids[zone].append(intersection)
    offset, flag = "stated_offset_s", "false"
    for number, (zone, members) in enumerate(ids.items()):
        is_member = "true" if is_whole and number == 0 else among("intersection_id", members)
        near = changes(zone, first_at, last_at)
        steady_s = near[-1].after_s if near else _offset_s(zone, first_at)
        offset = f"if({is_member}, {_offset(near, steady_s)}, {offset})"
        hours = [f"written_at >= '{c.starts_at}' and written_at < '{c.ends_at}'" for c in near]
        flag = f"if({is_member}, {' or '.join(hours) or 'false'}, {flag})"
    return f"""
        select *, cast({offset} as integer) as utc_offset_s,
            stated_offset_s is null and {flag} as is_ambiguous,
            if(stated_offset_s is null, written_at,
                written_at + to_seconds(utc_offset_s - stated_offset_s)) as logged_at
        from ({source})"""


def _offset(near: list[Change], last_s: int) -> str:
    steps = " ".join(
        f"""when if(stated_offset_s is null, written_at < '{change.ends_at}',
            written_at - to_seconds(stated_offset_s) < '{change.at}') then {change.before_s}"""
        for change in near
    )
    return f"case {steps} else {last_s} end" if near else str(last_s)


def _offset_s(zone: str, utc: datetime) -> int:
    offset = utc.replace(tzinfo=UTC).astimezone(ZoneInfo(zone)).utcoffset()
    return round(offset.total_seconds()) if offset else 0


@cache
def _changes_in(zone: str, year: int) -> list[Change]:
    found = []
    day = datetime(year, 1, 1)
    while day.year == year:
        before_s, after_s = _offset_s(zone, day), _offset_s(zone, day + _DAY)
        if before_s != after_s:
            minutes = (day + timedelta(minutes=minute) for minute in range(24 * 60 + 1))
            at = next(at for at in minutes if _offset_s(zone, at) != before_s)
            found.append(Change(at, before_s, after_s))
        day += _DAY
    return found
