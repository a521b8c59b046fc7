"""Reads Econolite's binary log: text lines that give the start, then four bytes an event."""

import re
import struct
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from spat.ingest.formats.unpack import CHUNK_BYTES, first_bytes
from spat.ingest.logfile import LogFile, Reading, Row, UnreadableError, rejected
from spat.ingest.options import IngestOptions

_START = re.compile(rb"(\d\d?-\d\d?-\d{4} \d\d?:\d\d?:\d\d?\.\d+),Version #:")
_LAST_LINE = re.compile(rb",Phases in use:[ ,\d]*\r?\n")
_ADDRESS = re.compile(rb",IP Address:,([\w.:]+)")
_EVENT = struct.Struct(">BBH")
_COUNTER_DS = 2**16


def is_econolite(head: bytes) -> bool:
    return bool(_START.match(head))


def id_in_name(path: Path) -> str | None:
    """The id that collection software puts before the controller's own file name."""
    match = re.match(r"(.+?)_ECON_", path.name, re.IGNORECASE)
    return match[1] if match else None


def read_econolite(path: Path, file: LogFile, options: IngestOptions) -> Reading:
    head = first_bytes(path)
    start, end = _START.match(head), _LAST_LINE.search(head)
    if not (start and end):
        raise UnreadableError('the header lacks its line "Phases in use". Fetch the file again.')
    try:
        began_at = datetime.strptime(start[1].decode(), "%m-%d-%Y %H:%M:%S.%f")
    except ValueError:
        raise UnreadableError("the header's time is no date. Fetch the file again.", 1) from None
    intersection = id_in_name(file.path) or options.intersection
    if not intersection:
        if not (address := _ADDRESS.search(head, 0, end.end())):
            raise UnreadableError("the file names no intersection. Give it with --intersection ID.")
        intersection = address[1].decode()
        file.warnings.append(
            "Econolite files hold no intersection id, so the IP address stands for it. For "
            "another id, give --intersection or begin the name with it, as in 1210_ECON_..."
        )
    return Reading("events", _rows(path, end.end(), began_at, intersection))


def _rows(path: Path, offset: int, began_at: datetime, intersection: str) -> Iterator[Row]:
    """An event's line is its place among the events, from 1."""
    number, last_ds, wrapped_ds, stamp = 0, -1, 0, ""
    with path.open("rb") as stream:
        stream.seek(offset)
        while chunk := stream.read(CHUNK_BYTES):
            whole = len(chunk) - len(chunk) % _EVENT.size
            for code, parameter, counter_ds in _EVENT.iter_unpack(chunk[:whole]):
                number += 1
                if counter_ds != last_ds:
                    # A fall from the counter's top to its bottom is a wrap, not a clock correction.
                    wrapped_ds += _COUNTER_DS * (last_ds - counter_ds > 0.9 * _COUNTER_DS)
                    last_ds, stamp = counter_ds, _stamp(began_at, wrapped_ds + counter_ds)
                text = f"{stamp},{code},{parameter}"
                yield (number, intersection, stamp, str(code), str(parameter), "", text)
            if chunk[whole:]:
                yield rejected(number + 1, "cut_short", chunk[whole:].hex())


def _stamp(began_at: datetime, elapsed_ds: int) -> str:
    try:
        return (began_at + timedelta(milliseconds=100 * elapsed_ds)).isoformat()
    except OverflowError:
        return datetime.max.isoformat()
