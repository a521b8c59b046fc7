"""Reads XML that has an element for each row, such as ATSPM 4's `Controller_Event_Log`."""

from collections.abc import Iterator

from spat.ingest.formats.columns import is_log_header
from spat.ingest.formats.keyed import Keyed, id_fields, read_keyed, with_id
from spat.ingest.formats.source import Source
from spat.ingest.formats.xml_stream import Element, root_name, xml_elements
from spat.ingest.logfile import Reading, UnreadableError
from spat.ingest.options import IngestOptions

NAME = "xml"
_ATSPM = "controller_event_log"


def recognises(source: Source) -> bool:
    return root_name(source.start) is not None


def read(source: Source) -> Reading:
    return read_keyed(_records(source, _row_name(source)), source)


def _row_name(source: Source) -> str:
    for element in xml_elements(source.text):
        if element.name == _ATSPM and element.parent:
            return _ATSPM
        if len(element.fields) > 1 and is_log_header(list(element.fields), source.options):
            return element.name
        if not element.parent and _ATSPM in element.name and not element.has_children:
            return ""
    raise UnreadableError(
        "this XML is not a MAXTIME event log, and no element has the fields of a log's row. Name "
        "them with --column NAME=FIELD, or export the log as CSV."
    )


def _records(source: Source, name: str) -> Iterator[Keyed]:
    parent, outer = None, dict[str, str]()
    for element in xml_elements(source.text):
        if element.name == name and (element.fields or element.has_children):
            if element.parent is not parent:
                parent, outer = element.parent, _id_around(element.parent, source.options)
            yield element.line, with_id(element.fields, outer)


def _id_around(element: Element | None, options: IngestOptions) -> dict[str, str]:
    if element is None:
        return {}
    return id_fields(element.fields, options) or _id_around(element.parent, options)
