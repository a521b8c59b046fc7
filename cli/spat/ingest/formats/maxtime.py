"""Reads the XML event log of MAXTIME controllers."""

from collections.abc import Iterator

from spat.ingest.formats.source import Source
from spat.ingest.formats.unread import unread_warnings
from spat.ingest.formats.xml_stream import root_name, xml_elements
from spat.ingest.limits import MAX_COLUMNS
from spat.ingest.logfile import Reading, Row, UnreadableError

NAME = "maxtime"
_FIELDS = ("timestamp", "eventtypeid", "parameter", "tick")


def recognises(source: Source) -> bool:
    return root_name(source.start) in ("eventresponses", "eventresponse")


def read(source: Source) -> Reading:
    source.file.date_style = "mdy"
    return Reading("events", _rows(source))


def _rows(source: Source) -> Iterator[Row]:
    stated, is_given_used, names = "", False, dict[str, str]()
    for element in xml_elements(source.text):
        if element.name == "intersectionnumber":
            stated = element.text.strip()
            if is_given_used and stated not in ("", source.options.intersection):
                problem = (
                    f'the IntersectionNumber "{stated[:60]}" comes after events that have none.'
                )
                raise UnreadableError(f"{problem} Move it before its own events.", element.line)
        elif element.name == "eventresponse":
            stated, is_given_used = "", False
        elif element.name == "event":
            if not (intersection := stated or source.options.intersection):
                problem = "no IntersectionNumber comes before the events."
                raise UnreadableError(f"{problem} {source.options.id_advice}", element.line)
            is_given_used = not stated
            if len(names) < MAX_COLUMNS:
                names |= element.fields
            at, code, value, tick = (element.fields.get(name, "") for name in _FIELDS)
            yield (element.line, intersection, at, code, value, "", f"{at},{code},{value}", tick)
    source.file.warnings += unread_warnings(name for name in names if name not in _FIELDS)
