"""Prints from another thread, so that a blocked stdout or stderr does not stall the feeds."""

import os
from queue import Full, Queue
from threading import Thread
from typing import Self, TextIO

_MOST_WAITING = 1000
_CLOSING_S = 1


class Printer:
    def __init__(self, stream: TextIO | None) -> None:
        """`stream` is None if it was already closed when the program started."""
        self._number, self._encoding = (
            (stream.fileno(), stream.encoding) if stream else (-1, "ascii")
        )
        # Empty bytes tell the thread to stop.
        self._waiting: Queue[bytes] = Queue(_MOST_WAITING)
        self._thread = Thread(target=self._write_all, daemon=True)
        # Why the latest line was not written, if it was not.
        self.error: OSError | None = None

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        try:
            self._waiting.put(b"", timeout=_CLOSING_S)
        except Full:
            return
        self._thread.join(_CLOSING_S)

    def print(self, line: str) -> bool:
        """Queue a line, or drop it if the queue is full. Returns whether output is working."""
        try:
            self._waiting.put_nowait(f"{line}\n".encode(self._encoding, "backslashreplace"))
        except Full:
            return False
        return self.error is None

    def _write_all(self) -> None:
        # Write to the descriptor directly. A blocked write to the stream would still hold its lock
        # when Python exits.
        while data := self._waiting.get():
            try:
                while data:
                    data = data[os.write(self._number, data) :]
                self.error = None
            except OSError as error:
                self.error = error
