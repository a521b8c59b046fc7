"""Reads an Econolite log that was translated to text: the same header, then one event per row."""

import re
from itertools import chain, islice

from spat.ingest.formats.columns import Layout, header_layout, is_log_header, table_rows
from spat.ingest.formats.delimited import split_records, text_lines
from spat.ingest.formats.econolite import with_intersection
from spat.ingest.formats.source import Source
from spat.ingest.formats.unread import unread_warnings
from spat.ingest.logfile import Reading

NAME = "econolite_text"
_LAST_LINE = re.compile(
    r"""(?ix) (?<!\d) \d{1,4} ([-/.]) \d+ [-/.] \d+ [^\r\n]{5,24}?  # The time.
    ([,;\t|]) [\s",;]{0,9} Phases\sin\suse [^\r\n]*"""
)
_LAYOUT = Layout("events", {"timestamp": 0, "event_code": 1, "event_param": 2}, 3)


def recognises(source: Source) -> bool:
    last = _LAST_LINE.search(source.start)
    # If column names come first, this is a plain CSV file that happens to contain Econolite's
    # header lines, and the CSV reader takes it.
    return bool(last and not re.search("(?i)param", source.start[: last.start()]))


def read(source: Source) -> Reading:
    last = next(_LAST_LINE.finditer(source.start))
    header, separator = source.start[: last.end()], last[2]
    options = with_intersection(source, header)
    # The controller writes dashes and the month first. Other separators mean that a spreadsheet has
    # rewritten the dates, perhaps in another order.
    if last[1] == "-":
        source.file.date_style = "mdy"
    n_above = len(re.split(r"\r\n?|\n", header))
    records = split_records(islice(text_lines(source.text), n_above, None), separator, n_above)
    layout, top = _LAYOUT, list(islice(records, 1))
    if top and isinstance(names := top[0][1], list) and is_log_header(names, options):
        layout = header_layout(names, options, top.pop()[0])
        source.file.warnings += unread_warnings(layout.unread)
    return Reading(layout.kind, table_rows(chain(top, records), layout, options, separator))
