"""Reads records that name their own fields, as in JSON and XML, like the rows of a table."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import chain, islice

from spat.ingest.formats.columns import Layout, header_layout, table_rows
from spat.ingest.formats.headers import find_columns, plain
from spat.ingest.formats.source import Source
from spat.ingest.limits import MAX_TITLE_ROWS
from spat.ingest.logfile import Reading, Row, UnreadableError, rejected
from spat.ingest.options import IngestOptions

# A line number and its fields, or its raw text if it cannot be parsed.
Keyed = tuple[int, dict[str, str] | str]
_MOST_SHAPES = 1_000


def read_keyed(records: Iterator[Keyed], source: Source) -> Reading:
    """The first record that has all of a log's fields says which kind of log this is."""
    top = list(islice(records, MAX_TITLE_ROWS))
    errors = []
    for line, fields in top:
        if isinstance(fields, dict):
            try:
                layout = _layout(fields, source.options, line)
            except UnreadableError as error:
                errors.append(error)
            else:
                layout.describe(source.file)
                return Reading(layout.kind, _rows(chain(top, records), layout.kind, source.options))
    if errors:
        raise errors[0]
    return Reading("events", _rows(chain(top, records), "events", source.options))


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


def _layout(fields: dict[str, str], options: IngestOptions, line: int) -> Layout:
    header = _header(tuple(fields), "intersection_id" in options.columns)
    return header_layout(header, options, line, [list(fields.values())])


def _rows(records: Iterator[Keyed], kind: str, options: IngestOptions) -> Iterator[Row]:
    layouts: dict[tuple[str, ...], Layout | None] = {}
    for line, fields in records:
        if isinstance(fields, str):
            yield rejected(line, "bad_json", fields)
            continue
        if (names := tuple(fields)) not in layouts:
            if len(layouts) > _MOST_SHAPES:
                layouts.clear()
            try:
                layouts[names] = _layout(fields, options, line)
            except UnreadableError:
                layouts[names] = None
        if (layout := layouts[names]) and layout.kind == kind and any(fields.values()):
            yield from table_rows([(line, list(fields.values()))], layout, options)
        else:
            yield rejected(line, "missing_field", ",".join(map("=".join, fields.items())))
