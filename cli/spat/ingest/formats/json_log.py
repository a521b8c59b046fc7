"""Reads a log's rows from JSON objects: one a line, in an array, or nested as ATSPM 5 has them."""

from collections.abc import Callable, Iterator
from functools import lru_cache

from spat.ingest.formats.headers import find_columns, plain
from spat.ingest.formats.json_stream import TOO_DEEP, is_json, json_messages, json_text
from spat.ingest.formats.keyed import Keyed, id_fields, read_keyed, with_id
from spat.ingest.formats.source import Source
from spat.ingest.formats.wide import is_state
from spat.ingest.limits import MAX_COLUMNS, MAX_NESTING
from spat.ingest.logfile import Reading, Row, UnreadableError, listed
from spat.ingest.options import IngestOptions

NAME = "json"
# ATSPM 5's data type of controller events.
_EVENTS = "IndianaEvent"


def recognises(source: Source) -> bool:
    return is_json(source.start)


def read(source: Source) -> Reading:
    finder = _Finder(source.options)
    reading = read_keyed(lambda: _records(source, finder), source, finder.nested)
    return Reading(reading.kind, _naming_other_types(reading.rows, finder, source))


def _naming_other_types(rows: Iterator[Row], finder: "_Finder", source: Source) -> Iterator[Row]:
    first = next(rows, None)
    if first:
        yield first
        yield from rows
    if types := listed(sorted(finder.other_types)):
        if not first:
            raise UnreadableError(f"there is only data of type {types}. Export {_EVENTS} instead.")
        source.file.warnings.append(
            f"the data of type {types} was not read, as it holds no controller events."
        )


def _records(source: Source, finder: "_Finder") -> Iterator[Keyed]:
    for line, message, text in json_messages(source.text, has_unique_keys=True):
        if message is None:
            yield line, text
        else:
            yield from ((line, fields) for fields in finder.records(message, {}, 0))


class _Finder:
    def __init__(self, options: IngestOptions) -> None:
        # What was left out: rows' fields that hold lists or objects, and ATSPM 5's other data.
        self.nested: dict[str, None] = {}
        self.other_types: set[str] = set()
        self._options = options
        self._columns: Callable[[tuple[str, ...]], dict[str, int]] = lru_cache(
            lambda names: find_columns(names, options)
        )
        self._ids: Callable[[tuple[tuple[str, str], ...]], dict[str, str]] = lru_cache(
            lambda fields: id_fields(dict(fields), options)
        )

    def records(self, value: object, outer: dict[str, str], depth: int) -> Iterator[dict[str, str]]:
        """The objects in a value that are rows, each with the id of the object around it."""
        if depth > MAX_NESTING:
            raise UnreadableError(TOO_DEEP)
        if isinstance(value, list):
            for item in value:
                yield from self.records(item, outer, depth + 1)
        elif not isinstance(value, dict):
            yield {"value": json_text(value)}
        else:
            yield from self._in_object(value, outer, depth)

    def _in_object(
        self, value: dict[str, object], outer: dict[str, str], depth: int
    ) -> Iterator[dict[str, str]]:
        own = {k: json_text(v) for k, v in value.items() if not isinstance(v, list | dict)}
        fields = with_id(own, outer)
        inner = {k: v for k, v in value.items() if k not in own}
        if not inner or self._is_row(tuple(fields)) or self._is_wide_row(fields, inner):
            if inner and len(self.nested) < MAX_COLUMNS:
                self.nested |= dict.fromkeys(inner)
            yield fields
            return
        # If an object holds a list of rows, its other nested objects are only metadata.
        holders = [v for v in inner.values() if _holds_rows(v)]
        holders = holders or [v for v in inner.values() if isinstance(v, dict)]
        if holders:
            ids = with_id(self._ids(tuple(own.items())), outer)
            other_type = _other_type(own)
            for record in self.records(holders, ids, depth):
                if not other_type or self._is_row(tuple(record)):
                    yield record
                elif len(self.other_types) < MAX_COLUMNS:
                    self.other_types.add(other_type)
        elif any(inner.values()) or {"event_code", "event_param", "state"} & set(
            self._columns(tuple(fields))
        ):
            yield fields

    def _is_wide_row(self, fields: dict[str, str], inner: dict[str, object]) -> bool:
        return (
            "timestamp" in self._columns(tuple(fields))
            and any(is_state(text, self._options) for text in fields.values())
            and not any(value and _holds_rows(value) for value in inner.values())
        )

    def _is_row(self, names: tuple[str, ...]) -> bool:
        found = self._columns(names).keys()
        values = ({"event_code", "event_param"}, {"phase", "state"}, {"ring1_phase"})
        return "timestamp" in found and any(found >= pair for pair in values)


def _other_type(fields: dict[str, str]) -> str:
    """The data type of an ATSPM 5 block that holds no controller events, such as SpeedEvent."""
    named = {plain(name): text for name, text in fields.items()}
    # The type may be written in full, with its namespace before it and its assembly after a comma.
    name = named.get("datatype", "").partition(",")[0].rpartition(".")[2].strip()[:60]
    return name if "locationidentifier" in named and plain(name) != plain(_EVENTS) else ""


def _holds_rows(value: object, depth: int = 0) -> bool:
    if depth > MAX_NESTING:
        raise UnreadableError(TOO_DEEP)
    if isinstance(value, dict):
        return any(_holds_rows(item, depth + 1) for item in value.values())
    return isinstance(value, list) and (not value or any(isinstance(v, dict | list) for v in value))
