"""Reads recorded SPaT messages as phase samples, and their status bits as events."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from spat.ingest.formats.json_stream import is_json, json_messages, json_text
from spat.ingest.formats.recorded_modes import RecordedModes, status_bits
from spat.ingest.formats.source import Source
from spat.ingest.lights import J2735_STATES, RUNNING_STATES, state_of
from spat.ingest.limits import MAX_TITLE_ROWS
from spat.ingest.logfile import Reading, Row, UnreadableError, listed, rejected

NAME = "spat_json"
# J2735's value for an unknown minute of the year, and the end of a minute with a leap second.
_NO_MINUTE = 527_040
_MOST_MS = 61_000
# A message this near to the previous one is dated from it, also across New Year.
_NEAR = timedelta(days=31)
# The fields that identify each form: ODE, ProcessedSpat, a MessageFrame and a bare SPAT.
_MARKS = ({"metadata", "payload"}, {"utcTimeStamp", "states"}, {"messageId", "value"}, {"SPAT"})
# The zones that the US pilots' archives write in brackets after a time.
_ZONES = {
    "ET": "America/New_York",
    "CT": "America/Chicago",
    "MT": "America/Denver",
    "PT": "America/Los_Angeles",
}
# A time since 1970 is in milliseconds if it is over this, and otherwise in seconds.
_MOST_EPOCH_S = 10**11
_EPOCH, _MICROSECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)


class _Report(NamedTuple):
    """What a message says of one intersection. A time that is still text is left to SQL."""

    region: str
    number: str
    at: datetime | str
    status: object
    # Each signal group and its state.
    movements: list[tuple[str, str]]


def recognises(source: Source) -> bool:
    if not is_json(source.start):
        return False
    for _, message, _ in islice(json_messages(source.text), MAX_TITLE_ROWS):
        if isinstance(message, dict) and _is_marked(message):
            return True
    return False


def read(source: Source) -> Reading:
    source.file.is_utc = True
    recording = _Recording(source)
    return Reading("samples", recording.samples(), recording.events())


def _is_marked(message: dict[str, Any]) -> bool:
    items = _items(message.get("intersections"), "states")
    first = next(iter(items), None) if isinstance(items, list) else None
    return any(message.keys() >= mark for mark in _MARKS) or (
        isinstance(first, dict) and "states" in first
    )


class _Recording:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._modes: dict[str, RecordedModes] = defaultdict(RecordedModes)
        self._has_unread_status = False
        mapped = {text.lower(): state for text, state in source.options.states.items()}
        self._is_running = lru_cache(
            lambda text: mapped.get(text.lower(), state_of(text)) in RUNNING_STATES
        )

    def samples(self) -> Iterator[Row]:
        """A row for each message and signal group."""
        source = self._source
        calendar, given = _Calendar(source.options.year), source.options.intersection or ""
        names: dict[tuple[str, str], str] = {}
        for line, message, text in json_messages(source.text):
            try:
                reports = [report for report in _reports(message, calendar) if report.movements]
            except (LookupError, TypeError, AttributeError, ValueError, OverflowError):
                reports = []
            if not reports:
                yield rejected(line, "bad_json" if message is None else "not_spat", text)
            for report in reports:
                if (key := (report.region, report.number)) not in names:
                    names[key] = _name(report.region, report.number.strip(), source) or given
                name = names[key]
                at = report.at if isinstance(report.at, str) else report.at.isoformat()
                for group, state in report.movements:
                    yield (line, name, at, group, state, "", f"{name},{at},{group},{state}", "")
                if report.status not in (None, ""):
                    self._take_status(name, report, line)

    def events(self) -> Iterator[Row]:
        """The starts and ends of modes. Call when the samples have been read."""
        stuck = defaultdict(list)
        for name, modes in self._modes.items():
            for at_us, code, parameter in modes.events():
                at = (_EPOCH + at_us * _MICROSECOND).isoformat()
                yield (0, name, at, str(code), str(parameter), "", "", "")
            for mode in sorted(modes.stuck):
                stuck[mode].append(name)
        for mode, names in stuck.items():
            self._source.file.warnings.append(
                f"the {mode} bit of intersection {listed(names)} is set all through the file, or "
                "for hours, so it is taken to be stuck and is not used. A mode that began in the "
                "file before still lasts. If there was none, check the sending unit."
            )

    def _take_status(self, name: str, report: _Report, line: int) -> None:
        bits = status_bits(report.status)
        if bits is not None and isinstance(report.at, datetime):
            states = tuple(state for _, state in sorted(report.movements))
            has_colour = any(map(self._is_running, states))
            at_us = (report.at - _EPOCH) // _MICROSECOND
            self._modes[name].add(at_us, bits, states, has_colour=has_colour)
        elif bits != 0 and not self._has_unread_status:
            self._has_unread_status = True
            self._source.file.warnings.append(
                f"the status at line {line} cannot be read, so preemption and other modes may be "
                "learned as normal running. Write it as four hex digits or 16 bits, in a message "
                "with an ISO time."
            )


def _name(region: str, number: str, source: Source) -> str:
    if not (number and number.isprintable()):
        return number
    # Recorders write a missing region as null, 0 or -1.
    known = int(region) if region.strip().isdecimal() and len(region) < 10 else 0
    name = source.regions.name(known, number)
    if name != number:
        source.file.warnings.append(
            f"the id {number} belongs to a signal of another region, so that of region {known} is "
            f"called {name}. If they are one signal, undo the load and give both one "
            "intersection_id in settings/regions.csv."
        )
    return name


class _Calendar:
    """Supplies the year for messages that have no time of receipt. J2735 carries no year."""

    def __init__(self, year: int | None) -> None:
        self._year = year
        self._last: datetime | None = None

    def sent_at(self, minute_of_year: Any, ms: Any) -> datetime:
        if not (0 <= float(minute_of_year) < _NO_MINUTE and 0 <= float(ms) < _MOST_MS):
            raise ValueError("the message has no time")
        if self._year is None:
            raise UnreadableError("J2735 messages have no year. Give the first one's with --year.")
        at = _sent_at(self._last, minute_of_year, ms) if self._last else None
        if not (at and self._last and abs(at - self._last) < _NEAR):
            year = self._last.year if self._last else self._year
            at = datetime(year, 1, 1, tzinfo=UTC) + timedelta(minutes=float(minute_of_year))
            if at.year != year:
                raise UnreadableError(f"a message is of day 366, which {year} lacks. Check --year.")
            at += timedelta(milliseconds=float(ms))
        self._last = at
        return at


def _reports(message: Any, calendar: _Calendar) -> Iterator[_Report]:
    if "utcTimeStamp" in message:  # ProcessedSpat
        where = json_text(message.get("region")), json_text(message.get("intersectionId"))
        stamp = _processed_time(json_text(message["utcTimeStamp"]))
        yield _Report(*where, stamp, message.get("status"), _movements(message))
        return
    received_at, spat = None, message
    if "payload" in message:  # ODE, and the pilots' archives
        metadata = message["metadata"]
        received_at = _utc(metadata.get("odeReceivedAt") or metadata["recordGeneratedAt"])
        spat = message["payload"]["data"]
    for wrapper in ("MessageFrame", "value", "SPAT"):
        spat = spat.get(wrapper, spat)
    for one in _items(spat.get("intersections") or spat["intersectionStateList"], "states"):
        minute, ms = _number(one.get("moy")), _number(one.get("timeStamp"))
        minute = _number(spat.get("timeStamp")) if minute in (None, _NO_MINUTE) else minute
        at = _sent_at(received_at, minute, ms) if received_at else calendar.sent_at(minute, ms)
        where = json_text(one["id"].get("region")), json_text(one["id"].get("id"))
        yield _Report(*where, at, one.get("status"), _movements(one))


def _number(value: Any) -> float | None:
    return None if value in (None, "") else float(value)


def _items(value: Any, field: str) -> Any:
    """A list of objects that have the field.

    JSON that was made from XML wraps it in an object of one key, and has one item in place of a
    list of one.
    """
    if not isinstance(value, dict):
        return value
    if field in value:
        return [value]
    inner = next((item for item in value.values() if isinstance(item, list | dict)), [])
    return [inner] if isinstance(inner, dict) else inner


def _movements(intersection: Any) -> list[tuple[str, str]]:
    movements = _items(intersection["states"], "signalGroup")
    return [(json_text(one.get("signalGroup")), _state(one)) for one in movements]


def _state(movement: Any) -> str:
    spellings = ("state_time_speed", "state-time-speed", "stateTimeSpeed")
    events = next((_items(movement[k], "eventState") for k in spellings if k in movement), None)
    state = events[0].get("eventState") if events else None
    if isinstance(state, dict) and len(state) == 1:  # XML's <name/>
        (state,) = state
    text = json_text(state)
    return list(J2735_STATES)[int(text)] if text.isdecimal() and len(text) == 1 else text


def _utc(text: str) -> datetime:
    """An ISO time. With no offset it is in the zone that follows in brackets, or else in UTC."""
    written, _, zone = text.strip().removesuffix("]").partition("[")
    at = datetime.fromisoformat(written.strip())
    if not at.tzinfo:
        at = at.replace(tzinfo=UTC if zone in ("", "UTC") else ZoneInfo(_ZONES[zone]))
    return at.astimezone(UTC)


def _processed_time(text: str) -> datetime | str:
    try:
        if re.fullmatch(r"\d{9,13}(\.\d+)?", text):
            since = float(text)
            return _EPOCH + timedelta(seconds=since / 1000 if since > _MOST_EPOCH_S else since)
        # Python would also take a time that has lost its seconds.
        return _utc(text) if text.count(":") > 1 else text
    except (LookupError, ValueError, OverflowError):
        return text


def _sent_at(received_at: datetime, minute_of_year: Any, ms: Any) -> datetime:
    """The message's own time. A missing year or minute is the one nearest to its receipt."""
    if ms is None or not 0 <= float(ms) < _MOST_MS:
        return received_at
    if minute_of_year is not None and 0 <= float(minute_of_year) < _NO_MINUTE:
        years = (datetime(received_at.year + step, 1, 1, tzinfo=UTC) for step in (-1, 0, 1))
        minutes = [year + timedelta(minutes=float(minute_of_year)) for year in years]
    else:
        minute = received_at.replace(second=0, microsecond=0)
        minutes = [minute + timedelta(minutes=step) for step in (-1, 0, 1)]
    times = (minute + timedelta(milliseconds=float(ms)) for minute in minutes)
    return min(times, key=lambda at: abs(at - received_at))
