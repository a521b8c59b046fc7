"""Decompresses gzip and zlib, within the size limits."""

import gzip
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from spat.ingest import limits
from spat.ingest.logfile import UnreadableError

CHUNK_BYTES = 2**20
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP = b"\x1f\x8b"
# zlib's fourth header, "x^", is left out: a text can begin with it.
_ZLIB = (b"\x78\x01", b"\x78\x9c", b"\x78\xda")


def first_bytes(path: Path, size: int = 4096) -> bytes:
    with path.open("rb") as stream:
        return stream.read(size)


class UnpackBudget:
    """How many bytes and files one input may unpack to, over all its layers and members."""

    def __init__(self, path: Path) -> None:
        self._packed_bytes, self._n_bytes, self._n_files = path.stat().st_size, 0, 0

    def check(self, n_bytes: int) -> None:
        check_growth(self._packed_bytes, self._n_bytes + n_bytes, limits.MAX_UNPACKED_BYTES)

    def spend(self, n_bytes: int) -> None:
        self.check(n_bytes)
        self._n_bytes += n_bytes

    def count_files(self, n_files: int) -> None:
        self._n_files += n_files
        if self._n_files > limits.MAX_MEMBERS:
            raise UnreadableError(f"it holds over {limits.MAX_MEMBERS:,} files. Unpack it first.")


def is_zip(path: Path) -> bool:
    """Whether the file is a zip archive, plain or in gzip."""
    head = first_bytes(path)
    if head.startswith(_GZIP):
        with suppress(zlib.error):
            head = zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(head, 4)
    return head.startswith(ZIP)


def unpacked(path: Path, stem: Path, budget: UnpackBudget) -> Path:
    """The file itself if it is not compressed, else its content at a path that begins `stem`."""
    for layer in range(limits.MAX_PACKING_LAYERS + 1):
        magic = first_bytes(path, 4)
        if not magic.startswith((_GZIP, *_ZLIB)):
            return path
        if layer < limits.MAX_PACKING_LAYERS:
            chunks = _gunzip(path) if magic.startswith(_GZIP) else _inflate(path)
            path = Path(f"{stem}.unpacked{layer}")
            save(chunks, path, budget)
    raise UnreadableError(
        f"it is compressed more than {limits.MAX_PACKING_LAYERS} times over. Unpack it first."
    )


def check_growth(packed_bytes: int, n_bytes: int, most: int) -> None:
    """Refuse content that is over `most` bytes, or too large for its compressed size."""
    allowed = min(most, max(limits.RATIO_FREE_BYTES, packed_bytes * limits.MAX_PACKING_RATIO))
    if n_bytes > allowed:
        raise UnreadableError(
            f"it unpacks to more than {allowed // 2**20:,} MB, the limit for a file of its size. "
            "If it is a real log, unpack it or save it as CSV first."
        )


def save(chunks: Iterator[bytes], target: Path, budget: UnpackBudget) -> None:
    try:
        with target.open("wb") as out:
            for chunk in chunks:
                budget.spend(len(chunk))
                out.write(chunk)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise UnreadableError(
            "the compressed data is damaged or cut short. Fetch the file again."
        ) from None


def _gunzip(path: Path) -> Iterator[bytes]:
    with gzip.open(path) as stream:
        while chunk := stream.read(CHUNK_BYTES):
            yield chunk


def _inflate(path: Path) -> Iterator[bytes]:
    inflater = zlib.decompressobj()
    with path.open("rb") as stream:
        while not inflater.eof:
            data = inflater.unconsumed_tail or stream.read(CHUNK_BYTES)
            chunk = inflater.decompress(data, CHUNK_BYTES)
            if not (data or chunk):
                raise EOFError
            yield chunk
        if (inflater.unused_data + stream.read(CHUNK_BYTES)).strip(b"\0\r\n"):
            raise zlib.error("data follows the end of the stream")
