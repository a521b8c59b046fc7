"""Reads the XML event log of MAXTIME controllers."""

from collections.abc import Iterator

from spat.ingest.formats.source import Source
from spat.ingest.formats.xml_stream import root_name, xml_elements
from spat.ingest.logfile import Reading, Row, UnreadableError

NAME = "maxtime"
_FIELDS = ("timestamp", "eventtypeid", "parameter", "tick")


def recognises(source: Source) -> bool:
    return root_name(source.start) in ("eventresponses", "eventresponse")


def read(source: Source) -> Reading:
    source.file.date_style = "mdy"
    return Reading("events", _rows(source))


def _rows(source: Source) -> Iterator[Row]:
    stated = ""
    for element in xml_elements(source.text):
        if element.name == "intersectionnumber":
            stated = element.text.strip()
        elif element.name == "eventresponse":
            stated = ""
        elif element.name == "event":
            if not (intersection := stated or source.options.intersection):
                problem = "no IntersectionNumber comes before the events."
                raise UnreadableError(f"{problem} {source.options.id_advice}", element.line)
            at, code, value, tick = (element.fields.get(name, "") for name in _FIELDS)
            yield (element.line, intersection, at, code, value, "", f"{at},{code},{value}", tick)
