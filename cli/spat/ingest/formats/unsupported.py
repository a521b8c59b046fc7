"""Recognises files that spat does not read, so that the error can say what to do with them."""

import re
from typing import NoReturn

from spat.ingest.formats.source import Source
from spat.ingest.logfile import UnreadableError

NAME = ""
_DECODE = "Decode its SPaT messages to J2735 JSON, one a line, and ingest that."
_VLOG = (
    "this is a V-Log file, which spat does not decode. Convert its signal group states to CSV "
    "with the columns intersection_id, timestamp, phase, state."
)
_SIGNATURES = {
    rb"\xd0\xcf\x11\xe0": "this is an old or encrypted Office file. Save it as xlsx or CSV.",
    rb"%PDF-": "this is a PDF document. Export the log as CSV.",
    rb"7z\xbc\xaf": "this is a 7z archive. Unpack it first.",
    rb"Rar!\x1a": "this is a RAR archive. Unpack it first.",
    rb"\xfd7zXZ": "this is an xz archive. Unpack it first.",
    rb"\x28\xb5\x2f\xfd": "this is a zstd archive. Unpack it first.",
    rb"BZh[1-9]1AY": "this is a bzip2 archive. Unpack it first.",
    rb"(?s).{257}ustar[\0 ]": "this is a tar archive. Unpack it first.",
    rb"\xa1\xb2(\xc3\xd4|\x3c\x4d)|(\xd4\xc3|\x4d\x3c)\xb2\xa1": (
        f"this is a pcap packet capture. {_DECODE}"
    ),
    rb"\n\r\r\n(?s:.{4})(\x1a\x2b\x3c\x4d|\x4d\x3c\x2b\x1a)": (
        f"this is a pcapng packet capture. {_DECODE}"
    ),
    rb"0013[0-9a-fA-F]{20,}(\r?\n|\Z)": f"this is J2735 UPER in hex. {_DECODE}",
    # Binary V-Log begins with its time reference: type 1, then the date in decimal digits.
    rb"[\x02\x16]?\x01\x20[\x00-\x70][\x01-\x12][\x01-\x31]": _VLOG,
    rb"\W*VLOGCFG": _VLOG,
}
_PATTERNS = {re.compile(signature): problem for signature, problem in _SIGNATURES.items()}
_HEX_LINE = re.compile(rb"[\x02\x16]?[0-9A-Fa-f]{6,}\x03?")
_VLOG_START = re.compile(rb"(?m)^\W?(0120\d{12}|0[5-9A-Ea-e][0-9A-Fa-f]{4})")


def recognises(source: Source) -> bool:
    return _problem(source) is not None


def read(source: Source) -> NoReturn:
    raise UnreadableError(_problem(source) or "")


def _problem(source: Source) -> str | None:
    head = source.head.removeprefix(b"\xef\xbb\xbf")
    for pattern, problem in _PATTERNS.items():
        if pattern.match(head):
            return problem
    if b"\0" not in head and re.search(rb"[,;\t|<{]", head[-200:]):
        return None
    lines = head.split()
    is_hex = sum(1 for line in lines if _HEX_LINE.fullmatch(line)) > len(lines) / 2
    is_named = source.file.path.suffix.lower() in (".vlg", ".vlog")
    return _VLOG if is_named or (is_hex and _VLOG_START.search(head)) else None
