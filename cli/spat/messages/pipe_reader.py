"""Reads lines from a pipe with a timeout. It uses a thread, so it also works on Windows."""

import codecs
import io
import os
from queue import Empty, Queue
from threading import Thread

from spat.errors import SpatError
from spat.ingest.limits import MAX_LINE_CHARS


class PipeReader:
    def __init__(self, descriptor: int, encoding: str | None) -> None:
        self.is_open = True
        self._encoding = encoding
        self._decoder: io.IncrementalNewlineDecoder | None = None
        self._unfinished = ""
        self._chunks: Queue[bytes | OSError] = Queue(maxsize=16)
        Thread(target=self._listen, args=[descriptor], daemon=True).start()

    def lines(self, timeout_s: float | None) -> list[str] | None:
        """The complete lines that have arrived, or None if nothing arrived before the timeout."""
        try:
            chunk = self._chunks.get(timeout=timeout_s)
        except Empty:
            return None
        if isinstance(chunk, OSError):
            raise chunk
        self.is_open = bool(chunk)
        self._decoder = self._decoder or self._decoder_for(chunk)
        text = self._unfinished + self._decoder.decode(chunk, final=not chunk)
        *lines, self._unfinished = (text if chunk else text + "\n").split("\n")
        if "\0" in text[:200] or max(map(len, [*lines, self._unfinished])) > MAX_LINE_CHARS:
            raise SpatError(
                "stdin: this is not CSV text with one event a line. Give --encoding if it is, "
                "and give any other log as a file."
            )
        return lines

    def _decoder_for(self, start: bytes) -> io.IncrementalNewlineDecoder:
        is_utf16 = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        encoding = "utf-16" if is_utf16 else self._encoding or "utf-8-sig"
        return io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)("replace"), True)

    def _listen(self, descriptor: int) -> None:
        # Read the descriptor directly. A thread that waits on sys.stdin would still hold its lock
        # when Python exits.
        try:
            while chunk := os.read(descriptor, 65_536):
                self._chunks.put(chunk)
            self._chunks.put(b"")
        except OSError as error:
            self._chunks.put(error)
