"""Reads a log's rows from JSON objects: one a line, in an array, or nested as ATSPM 5 has them."""

from collections.abc import Callable, Iterator
from functools import lru_cache

from spat.ingest.formats.headers import find_columns
from spat.ingest.formats.json_stream import TOO_DEEP, is_json, json_messages, json_text
from spat.ingest.formats.keyed import Keyed, id_fields, read_keyed, with_id
from spat.ingest.formats.source import Source
from spat.ingest.limits import MAX_NESTING
from spat.ingest.logfile import Reading, UnreadableError
from spat.ingest.options import IngestOptions

NAME = "json"


def recognises(source: Source) -> bool:
    return is_json(source.start)


def read(source: Source) -> Reading:
    return read_keyed(_records(source), source)


def _records(source: Source) -> Iterator[Keyed]:
    finder = _Finder(source.options)
    for line, message, text in json_messages(source.text):
        if message is None:
            yield line, text
        else:
            yield from ((line, fields) for fields in finder.records(message, {}, 0))


class _Finder:
    def __init__(self, options: IngestOptions) -> None:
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
            fields = {k: json_text(v) for k, v in value.items() if not isinstance(v, list | dict)}
            fields = with_id(fields, outer)
            inner = [v for v in value.values() if isinstance(v, list | dict)]
            if not inner or self._is_row(tuple(fields)):
                yield fields
                return
            # If an object holds a list of rows, its other nested objects are only metadata.
            holders = [v for v in inner if _holds_rows(v)]
            holders = holders or [v for v in inner if isinstance(v, dict)]
            if holders:
                yield from self.records(holders, self._ids(tuple(fields.items())), depth)
            elif any(inner) or {"event_code", "event_param", "state"} & set(
                self._columns(tuple(fields))
            ):
                yield fields

    def _is_row(self, names: tuple[str, ...]) -> bool:
        found = self._columns(names).keys()
        values = ({"event_code", "event_param"}, {"phase", "state"}, {"ring1_phase"})
        return "timestamp" in found and any(found >= pair for pair in values)


def _holds_rows(value: object, depth: int = 0) -> bool:
    if depth > MAX_NESTING:
        raise UnreadableError(TOO_DEEP)
    if isinstance(value, dict):
        return any(_holds_rows(item, depth + 1) for item in value.values())
    return isinstance(value, list) and (not value or any(isinstance(v, dict | list) for v in value))
