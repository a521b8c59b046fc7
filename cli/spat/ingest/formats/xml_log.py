"""Reads XML that has an element for each row, such as ATSPM 4's `Controller_Event_Log`."""

from collections.abc import Iterator

from spat.ingest.formats.columns import is_log_header
from spat.ingest.formats.keyed import Keyed, read_keyed
from spat.ingest.formats.source import Source
from spat.ingest.formats.xml_ids import EnclosingIds
from spat.ingest.formats.xml_stream import root_name, xml_elements
from spat.ingest.logfile import Reading, UnreadableError

NAME = "xml"
_ATSPM = "controller_event_log"


def recognises(source: Source) -> bool:
    return root_name(source.start) is not None


def read(source: Source) -> Reading:
    name = _row_name(source)
    ids = EnclosingIds(source, name)
    return read_keyed(lambda: _records(source, name, ids), source)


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


def _records(source: Source, name: str, ids: EnclosingIds) -> Iterator[Keyed]:
    for element in xml_elements(source.text):
        if element.name == name and (element.fields or element.has_children):
            yield element.line, ids.fields_of(element)
