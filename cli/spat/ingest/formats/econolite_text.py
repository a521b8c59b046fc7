"""Reads an Econolite log that was translated to text: the same header, then a row an event."""

import re
from itertools import chain, islice

from spat.ingest.formats.columns import Layout, header_layout, is_log_header, table_rows
from spat.ingest.formats.delimited import split_records, text_lines
from spat.ingest.formats.econolite import with_intersection
from spat.ingest.formats.source import Source
from spat.ingest.logfile import Reading, UnreadableError

NAME = "econolite_text"
_VERSION = re.compile(r'(?i)(?m:^)\W*\d+([-/.])\d+[-/.]\d+[^\n]{5,24}?([,;\t|])[\s",;]*Version #')
_LAST_LINE = re.compile(r"(?i)Phases in use[^\r\n]*")
_LAYOUT = Layout("events", {"timestamp": 0, "event_code": 1, "event_param": 2}, 3)


def recognises(source: Source) -> bool:
    first = _VERSION.search(source.start)
    # Below a row of column names, the lines of the header are odd rows of a plain CSV file.
    return bool(first and not re.search("(?i)param", source.start[: first.start()]))


def read(source: Source) -> Reading:
    first, last = _VERSION.search(source.start), _LAST_LINE.search(source.start)
    if not (first and last):
        raise UnreadableError('the header lacks its line "Phases in use". Fetch the file again.')
    header, separator = source.start[: last.end()], first[2]
    options = with_intersection(source, header)
    if first[1] == "-":  # As the controller writes it. A spreadsheet may have changed any other.
        source.file.date_style = "mdy"
    n_above = len(re.split(r"\r\n?|\n", header))
    records = split_records(islice(text_lines(source.text), n_above, None), separator, n_above)
    layout, top = _LAYOUT, list(islice(records, 1))
    if top and isinstance(names := top[0][1], list) and is_log_header(names, options):
        layout = header_layout(names, options, top.pop()[0])
    return Reading(layout.kind, table_rows(chain(top, records), layout, options, separator))
