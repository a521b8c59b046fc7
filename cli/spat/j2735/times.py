"""J2735's ways to write an instant. All are in UTC; a time with no zone is taken as written."""

from datetime import UTC, datetime, timedelta

from spat.j2735.codes import Edition

HOUR_DS = 36_000
# The USDOT conflict monitor's converter reads a TimeMark as being in the next hour only if it is
# sent after minute 50, and lies in the first ten minutes of that hour.
_LAST_MINUTES_DS, _NEXT_HOUR_DS = 5400, 5999
# The last TimeMark of an hour that does not stand for a leap second.
_LAST_MARK = 35_990


def minute_of_year(at: datetime) -> int:
    """Whole minutes since 1 January 00:00."""
    at = _utc(at)
    return (at - datetime(at.year, 1, 1, tzinfo=UTC)) // timedelta(minutes=1)


def d_second(at: datetime) -> int:
    """Whole milliseconds of the minute."""
    at = _utc(at)
    return at.second * 1000 + at.microsecond // 1000


def time_mark(at_ds: int | None, now_ds: int, edition: Edition) -> int:
    """The TimeMark of a time, or of an unknown one, in a message stamped `now_ds`.

    Both are tenths of a second since 1970. A TimeMark counts tenths past the hour, and does not
    say which hour. So a time an hour or more ahead is "beyond an hour", and a start an hour or
    more ago is unknown.
    """
    if at_ds is None:
        return edition.unknown_mark
    ahead_ds = at_ds - now_ds
    if ahead_ds >= HOUR_DS:
        return edition.beyond_hour_mark
    return at_ds % HOUR_DS if ahead_ds > -HOUR_DS else edition.unknown_mark


def _utc(at: datetime) -> datetime:
    # astimezone would read a time with no zone in the machine's own.
    return at.astimezone(UTC) if at.tzinfo else at.replace(tzinfo=UTC)


def last_readable_ds(now_ds: int, edition: Edition) -> int:
    """The latest end time that receivers of a message sent now will not mistake for a past one."""
    if edition is not Edition.Y2016:
        return now_ds + HOUR_DS - 1
    hour_ds = now_ds - now_ds % HOUR_DS
    is_late = now_ds - hour_ds >= HOUR_DS - _LAST_MINUTES_DS
    return hour_ds + (HOUR_DS + _NEXT_HOUR_DS if is_late else _LAST_MARK)


def last_spatem_ds(now_ds: int) -> int:
    """The same in Europe, where only a mark before the present minute lies in the next hour."""
    return now_ds - now_ds % 600 + HOUR_DS - 1
