"""Reads Econolite's binary log: a text header with the start time, then 4 bytes per event."""

import re
import struct
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from spat.ingest.formats.source import Source
from spat.ingest.formats.unpack import CHUNK_BYTES
from spat.ingest.logfile import Reading, Row, UnreadableError, rejected
from spat.ingest.options import IngestOptions
from spat.ingest.path_ids import econolite_id, id_by_pattern

NAME = "econolite"
_START = re.compile(rb"(\d\d?-\d\d?-\d{4} \d\d?:\d\d?:\d\d?\.\d+),Version #:")
_LAST_LINE = re.compile(rb",Phases in use:[ ,\d]*\r?\n")
_ADDRESS = re.compile(r'IP Address:[ ",;\t|]+([\w.:]+)')
# Recognises a log that was translated to text. Below its header come either printable characters up
# to a time, or only rows of numbers.
_TEXT_BODY = re.compile(
    rb"(?s).*?Phases in use[^\r\n]*[\r\n]"
    rb"(?:[\s -~]*?\d:\d\d?:\d|(?=.*\d, ?\d+, ?\d)[\s -~]+\Z)"
)
_EVENT = struct.Struct(">BBH")
_COUNTER_DS = 2**16
_WRAP_SHARE = 0.9


def recognises(source: Source) -> bool:
    return bool(_START.match(source.head) and not _TEXT_BODY.match(source.head))


def read(source: Source) -> Reading:
    start, end = _START.match(source.head), _LAST_LINE.search(source.head)
    if not (start and end):
        raise UnreadableError('the header lacks its line "Phases in use". Fetch the file again.')
    try:
        began_at = datetime.strptime(start[1].decode(), "%m-%d-%Y %H:%M:%S.%f")
    except ValueError:
        problem = "the header's time is not a date. Fetch the file again."
        raise UnreadableError(problem, 1) from None
    options = with_intersection(source, source.head[: end.end()].decode("ascii", "replace"))
    return Reading("events", _rows(source.path, end.end(), began_at, options.intersection or ""))


def with_intersection(source: Source, header: str) -> IngestOptions:
    """The options, with the file's intersection id filled in.

    That comes from --intersection-from, the file's name, --intersection or the IP address in the
    header, in this order.
    """
    path, options = source.file.path, source.options
    name = id_by_pattern(path, options) or econolite_id(path) or options.intersection
    if not name:
        if options.intersection_from or not (address := _ADDRESS.search(header)):
            raise UnreadableError(f"the file names no intersection. {options.id_advice}")
        name = address[1]
        source.file.warnings.append(
            "Econolite files hold no intersection id, so the IP address stands for it. For "
            "another id, give --intersection or begin the name with it, as in 1210_ECON_..."
        )
    return options.for_file(name)


def _rows(path: Path, offset: int, began_at: datetime, intersection: str) -> Iterator[Row]:
    """The events as rows. A row's line number is its position among the events, from 1."""
    number, last_ds, wrapped_ds, stamp = 0, -1, 0, ""
    with path.open("rb") as stream:
        stream.seek(offset)
        while chunk := stream.read(CHUNK_BYTES):
            whole = len(chunk) - len(chunk) % _EVENT.size
            for code, parameter, counter_ds in _EVENT.iter_unpack(chunk[:whole]):
                number += 1
                if counter_ds != last_ds:
                    # If the counter falls by nearly its whole range, it has wrapped around. A
                    # smaller fall is a clock correction.
                    wrapped_ds += _COUNTER_DS * (last_ds - counter_ds > _WRAP_SHARE * _COUNTER_DS)
                    last_ds, stamp = counter_ds, _stamp(began_at, wrapped_ds + counter_ds)
                text = f"{stamp},{code},{parameter}"
                yield (number, intersection, stamp, str(code), str(parameter), "", text, "")
            if chunk[whole:]:
                yield rejected(number + 1, "cut_short", chunk[whole:].hex())


def _stamp(began_at: datetime, elapsed_ds: int) -> str:
    try:
        return (began_at + timedelta(milliseconds=100 * elapsed_ds)).isoformat()
    except OverflowError:
        return datetime.max.isoformat()
