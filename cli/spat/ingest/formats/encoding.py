"""Converts text in any encoding to UTF-8, which is what the format modules read."""

import codecs
import re
from pathlib import Path

from spat.ingest.formats.unpack import CHUNK_BYTES, first_bytes
from spat.ingest.logfile import LogFile, UnreadableError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def as_utf8(path: Path, target: Path, file: LogFile, given: str | None) -> Path:
    """The file itself if it is valid UTF-8, else a converted copy at `target`."""
    head = first_bytes(path)
    encoding = _marked(head) or given
    start = head.decode(encoding or "latin-1", "replace").rstrip("\0")
    if len(_CONTROL.findall(start)) > max(4, len(start) // 20):
        raise UnreadableError(
            "this is not a log in any format that spat reads. Export it as CSV or Parquet."
        )
    if encoding in (None, "utf-8"):
        n_good, n_bad = _count_utf8(path)
        if not n_bad:
            return path
        # If most non-ASCII characters are valid UTF-8, it is a damaged UTF-8 file, not a code page.
        encoding = encoding or ("utf-8" if n_good > 4 * n_bad else _declared(head))
    if encoding is None:
        encoding, file.is_code_page_guessed = "cp1252", True
    try:
        with (
            path.open(encoding=encoding, errors="replace", newline="") as text,
            target.open("w", encoding="utf-8", errors="replace", newline="") as out,
        ):
            while chunk := text.read(CHUNK_BYTES):
                out.write(chunk)
    except UnicodeError:
        raise UnreadableError(f"the text is not {encoding}. Check --encoding.") from None
    return target


def _marked(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a byte-order mark, UTF-16 shows as a zero byte beside each digit and Latin letter.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _declared(head: bytes) -> str | None:
    match = _DECLARED.match(head)
    try:
        encoding = match[1].decode() if match else None
        # A declaration that can be read as ASCII cannot be UTF-16, whatever it says.
        return encoding if encoding and b"<?xml".decode(encoding) == "<?xml" else None
    except (LookupError, ValueError):
        return None


def _count_utf8(path: Path) -> tuple[int, int]:
    """How many characters beyond ASCII decode as UTF-8, and how many do not."""
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    n_good = n_bad = 0
    with path.open("rb") as stream:
        while chunk := stream.read(CHUNK_BYTES):
            text = decoder.decode(chunk)
            if not text.isascii():
                n_replaced = text.count("\ufffd")
                n_bad += n_replaced
                n_good += len(text) - len(text.encode("ascii", "ignore")) - n_replaced
    return n_good, n_bad + len(decoder.decode(b"", final=True))
