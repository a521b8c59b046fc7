"""Reads records that name their own fields, as in JSON and XML, like the rows of a table."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import islice

from spat.ingest.formats.columns import Layout, header_layout, is_log_header, table_rows
from spat.ingest.formats.headers import find_columns, plain
from spat.ingest.formats.source import Source
from spat.ingest.formats.unread import unread_columns, unread_warnings
from spat.ingest.formats.wide import Scan
from spat.ingest.limits import MAX_COLUMNS, MAX_TITLE_ROWS
from spat.ingest.logfile import Reading, Row, UnreadableError, rejected
from spat.ingest.options import IngestOptions

# A line number and its fields, or its raw text if it cannot be parsed.
Keyed = tuple[int, dict[str, str] | str]
# Reads a file's records from the start.
Records = Callable[[], Iterator[Keyed]]
_MOST_SHAPES = 1_000


def read_keyed(records: Records, source: Source, nested: Iterable[str] = ()) -> Reading:
    """The first record that has all of a log's fields says which kind of log this is.

    If that has a field for each light, or if none has them all, the fields of all the records
    together are the header. While `records` runs, it may add to `nested` the fields that it omits.
    """
    options, header = source.options, dict[str, None]()
    first_line, first_error, is_wide = None, None, False
    layout_of = _Layouts(options)
    for line, fields in records():
        if isinstance(fields, str):
            continue
        first_line = first_line or line
        if len(header) <= MAX_COLUMNS:
            header |= dict.fromkeys(fields)
        if is_wide:
            continue
        if isinstance(layout := layout_of(fields, line), UnreadableError):
            if not first_error and is_log_header(list(fields), options):
                first_error = layout
        elif not (is_wide := bool(layout.lights)):
            replace(layout, unread=()).describe(source.file)
            return Reading(layout.kind, _rows(records, layout.kind, source, nested))
    if first_line is None:
        return Reading("events", _rows(records, "events", source, nested))
    if first_error and not is_wide:
        raise first_error
    if len(header) > MAX_COLUMNS:
        raise UnreadableError(f"over {MAX_COLUMNS:,} different fields. Export only the log's.")
    layout = _wide_layout(records, tuple(header), options, first_line)
    replace(layout, unread=()).describe(source.file)
    return Reading(layout.kind, _wide_rows(records, tuple(header), layout, source, nested))


def id_fields(fields: Mapping[str, str], options: IngestOptions) -> dict[str, str]:
    """Among the fields of an enclosing object, the one that names the intersection, if any."""
    names = [name for name, text in fields.items() if text.strip()]
    at = find_columns(
        _header(tuple(names), bool(options.columns.get("intersection_id"))), options
    ).get("intersection_id")
    return {} if at is None else {names[at]: fields[names[at]]}


def with_id(fields: dict[str, str], outer: Mapping[str, str]) -> dict[str, str]:
    """The fields, with the enclosing object's id wherever their own is missing or empty."""
    return fields | {name: text for name, text in outer.items() if not fields.get(name)}


@lru_cache(maxsize=_MOST_SHAPES)
def _header(names: tuple[str, ...], is_id_named: bool) -> tuple[str, ...]:
    """The field names, without ATSPM 5's `deviceId`.

    That is only a key of ATSPM's database. The signal's id is its `locationIdentifier`.
    """
    if is_id_named or "locationidentifier" not in map(plain, names):
        return names
    return tuple("" if plain(name) == "deviceid" else name for name in names)


def _layout(
    names: tuple[str, ...],
    below: list[list[str]],
    options: IngestOptions,
    line: int,
    scan: Scan | None = None,
) -> Layout:
    header = _header(names, "intersection_id" in options.columns)
    layout = header_layout(header, options, line, below, scan)
    return replace(layout, unread=unread_columns(names, layout.used, below))


class _Layouts:
    """The layout of a record by itself, or why it has none. Remembers each set of field names."""

    def __init__(self, options: IngestOptions) -> None:
        self._options = options
        self._known: dict[tuple[str, ...], Layout | UnreadableError] = {}

    def __call__(self, fields: dict[str, str], line: int) -> Layout | UnreadableError:
        if (names := tuple(fields)) not in self._known:
            if len(self._known) > _MOST_SHAPES:
                self._known.clear()
            try:
                self._known[names] = _layout(names, [list(fields.values())], self._options, line)
            except UnreadableError as error:
                self._known[names] = error
        return self._known[names]


def _wide_layout(
    records: Records, names: tuple[str, ...], options: IngestOptions, line: int
) -> Layout:
    def scan(_: list[int]) -> Iterator[list[str]]:
        return (_cells(fields, names) for _, fields in records() if isinstance(fields, dict))

    return _layout(names, list(islice(scan([]), MAX_TITLE_ROWS)), options, line, scan)


def _cells(fields: dict[str, str], names: tuple[str, ...]) -> list[str]:
    return [fields.get(name, "") for name in names]


def _rejected(line: int, fields: dict[str, str] | str) -> Row:
    if isinstance(fields, str):
        return rejected(line, "bad_json", fields)
    return rejected(line, "missing_field", ",".join(map("=".join, fields.items())))


def _rows(records: Records, kind: str, source: Source, nested: Iterable[str]) -> Iterator[Row]:
    layout_of, unread = _Layouts(source.options), dict[str, None]()
    for line, fields in records():
        if (
            isinstance(fields, dict)
            and any(fields.values())
            and isinstance(layout := layout_of(fields, line), Layout)
            and layout.kind == kind
            and not layout.lights
        ):
            if layout.unread and len(unread) < MAX_COLUMNS:
                unread |= dict.fromkeys(layout.unread)
            yield from table_rows([(line, list(fields.values()))], layout, source.options)
        else:
            yield _rejected(line, fields)
    source.file.warnings += unread_warnings([*unread, *nested])


def _wide_rows(
    records: Records, names: tuple[str, ...], layout: Layout, source: Source, nested: Iterable[str]
) -> Iterator[Row]:
    # A record with no id of its own may take that of --intersection.
    id_at, intersection = layout.positions.get("intersection_id"), source.options.intersection
    given = {names[id_at]: intersection} if intersection and id_at is not None else {}
    needed = {names[at] for at in layout.positions.values()} - given.keys()
    for line, fields in records():
        if isinstance(fields, dict) and fields.keys() >= needed and any(fields.values()):
            yield from table_rows([(line, _cells(given | fields, names))], layout, source.options)
        else:
            yield _rejected(line, fields)
    unread = [*layout.unread, *nested]
    source.file.warnings += unread_warnings(unread, may_be_lights=layout.are_lights_guessed)
