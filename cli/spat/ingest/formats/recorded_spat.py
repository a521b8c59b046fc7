"""Reads recorded SPaT messages as phase samples: a row for each message and signal group."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import Any

from spat.ingest.formats.json_stream import is_json, json_messages, json_text
from spat.ingest.formats.source import Source
from spat.ingest.lights import J2735_STATES
from spat.ingest.limits import MAX_TITLE_ROWS
from spat.ingest.logfile import Reading, Row, UnreadableError, rejected

NAME = "spat_json"
# J2735's value for an unknown minute of the year, and the end of a minute with a leap second.
_NO_MINUTE = 527_040
_MOST_MS = 61_000
# A message this near to the previous one is dated from it, also across New Year.
_NEAR = timedelta(days=31)
# The fields that identify each form: ODE, ProcessedSpat, a MessageFrame and a bare SPAT.
_MARKS = ({"metadata", "payload"}, {"utcTimeStamp", "states"}, {"messageId", "value"}, {"SPAT"})
# Region, intersection, time, signal group, state.
_Sample = tuple[object, object, object, object, object]


def recognises(source: Source) -> bool:
    if not is_json(source.start):
        return False
    for _, message, _ in islice(json_messages(source.text), MAX_TITLE_ROWS):
        if isinstance(message, dict) and _is_marked(message):
            return True
    return False


def read(source: Source) -> Reading:
    return Reading("samples", _rows(source))


def _is_marked(message: dict[str, Any]) -> bool:
    first = (
        next(iter(items), None) if isinstance(items := message.get("intersections"), list) else None
    )
    return any(message.keys() >= mark for mark in _MARKS) or (
        isinstance(first, dict) and "states" in first
    )


def _rows(source: Source) -> Iterator[Row]:
    calendar, given = _Calendar(source.options.year), source.options.intersection or ""
    names: dict[tuple[str, str], str] = {}
    for line, message, text in json_messages(source.text):
        try:
            samples = list(_samples(message, calendar))
        except (LookupError, TypeError, AttributeError, ValueError, OverflowError):
            samples = []
        if not samples:
            yield rejected(line, "bad_json" if message is None else "not_spat", text)
        for sample in samples:
            region, number, at, group, state = map(json_text, sample)
            if (region, number) not in names:
                names[region, number] = _name(region, number.strip(), source) or given
            if state.isdecimal() and len(state) == 1:
                state = list(J2735_STATES)[int(state)]
            name = names[region, number]
            yield (line, name, at, group, state, "", f"{name},{at},{group},{state}", "")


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


def _samples(message: Any, calendar: _Calendar) -> Iterator[_Sample]:
    if "utcTimeStamp" in message:  # ProcessedSpat
        where = message.get("region"), message.get("intersectionId")
        for movement in message["states"]:
            yield *where, message["utcTimeStamp"], *_movement(movement)
        return
    received_at, spat = None, message
    if "payload" in message:  # ODE
        received_at = datetime.fromisoformat(message["metadata"]["odeReceivedAt"].strip())
        received_at = received_at.replace(tzinfo=received_at.tzinfo or UTC).astimezone(UTC)
        spat = message["payload"]["data"]
    spat = spat.get("value", spat)
    spat = spat.get("SPAT", spat)
    for intersection in _items(spat.get("intersections") or spat["intersectionStateList"]):
        minute, ms = intersection.get("moy"), intersection.get("timeStamp")
        minute = spat.get("timeStamp") if minute in (None, _NO_MINUTE) else minute
        movements, reference = _items(intersection["states"]), intersection["id"]
        at = _sent_at(received_at, minute, ms) if received_at else calendar.sent_at(minute, ms)
        for movement in movements:
            yield reference.get("region"), reference.get("id"), at.isoformat(), *_movement(movement)


def _items(value: Any) -> Any:
    """A list, which older ODE output wraps in an object of one key."""
    if isinstance(value, dict):
        return next((item for item in value.values() if isinstance(item, list)), [])
    return value


def _movement(movement: Any) -> tuple[object, object]:
    spellings = ("state_time_speed", "state-time-speed", "stateTimeSpeed")
    events = next((_items(movement[key]) for key in spellings if key in movement), None)
    return movement.get("signalGroup"), events[0].get("eventState") if events else None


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
