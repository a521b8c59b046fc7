"""Reads recorded SPaT messages as phase samples: a row for each message and signal group."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from spat.ingest.formats.json_stream import json_messages
from spat.ingest.landing.values import J2735_STATES
from spat.ingest.logfile import LogFile, Reading, Row, rejected
from spat.ingest.options import IngestOptions

_NO_MINUTE = 527_040
_MOST_MS = 61_000
# Intersection, time, signal group, state.
_Sample = tuple[object, object, object, object]


def read_recorded_spat(path: Path, file: LogFile, options: IngestOptions) -> Reading:
    return Reading("samples", _rows(path, options.intersection or ""))


def _rows(path: Path, given: str) -> Iterator[Row]:
    for line, message, text in json_messages(path):
        try:
            samples = list(_samples(message))
        except (LookupError, TypeError, AttributeError, ValueError, OverflowError):
            samples = []
        if not samples:
            yield rejected(line, "bad_json" if message is None else "not_spat", text)
        for sample in samples:
            intersection, at, group, state = (_text(value) for value in sample)
            if state.isdecimal() and len(state) == 1:
                state = list(J2735_STATES)[int(state)]
            cells = f"{intersection},{at},{group},{state}"
            yield (line, intersection or given, at, group, state, "", cells)


def _text(value: object) -> str:
    return str(value) if isinstance(value, str | int | float) else ""


def _samples(message: Any) -> Iterator[_Sample]:
    if "utcTimeStamp" in message:  # ProcessedSpat
        for movement in message["states"]:
            group, state = _movement(movement)
            yield message.get("intersectionId"), message["utcTimeStamp"], group, state
        return
    received_at = datetime.fromisoformat(message["metadata"]["odeReceivedAt"].strip())
    received_at = received_at.replace(tzinfo=received_at.tzinfo or UTC).astimezone(UTC)
    spat = message["payload"]["data"]
    spat = spat["value"]["SPAT"] if "value" in spat else spat
    for intersection in _items(spat.get("intersections") or spat["intersectionStateList"]):
        minute = intersection.get("moy")
        minute = spat.get("timeStamp") if minute in (None, _NO_MINUTE) else minute
        at = _sent_at(received_at, minute, intersection.get("timeStamp"))
        for movement in _items(intersection["states"]):
            yield intersection["id"].get("id"), at.isoformat(), *_movement(movement)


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
    """The message's own time. What it leaves open is taken to be nearest to its receipt."""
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
