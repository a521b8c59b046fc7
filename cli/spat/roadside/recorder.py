"""Daily event logs that `spat ingest` reads. Only `flush` touches the disk."""

import hashlib
import os
from collections import deque
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryFile
from urllib.parse import quote

from spat.roadside.changes import FEED_LOST, Event
from spat.spat_reader import LOG_COLUMNS, csv_text

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_HEADER = ",".join(LOG_COLUMNS).encode() + b"\n"
_MOST_WAITING = 10_000
_LONGEST_LINE = 1024
# File systems allow a name 255 bytes, and the day and the ending take 15.
_LONGEST_STEM = 240
_DIGEST_CHARS = 12


class Recorder:
    """One thread may `add` while another calls `flush`."""

    def __init__(self, folder: Path, intersection_id: str, tell: Callable[[str], None]) -> None:
        self._folder, self._tell = folder, tell
        self._stem, self._cell = _stem(intersection_id), _cell(intersection_id)
        self._waiting: deque[Event] = deque()
        # The time of the first event that could not be written, until that gap is marked in the
        # log.
        self._missing_ds: int | None = None
        self.is_failing = False

    def add(self, events: Iterable[Event]) -> None:
        for event in events:
            if len(self._waiting) < _MOST_WAITING:
                self._waiting.append(event)
            elif self._waiting[-1][1] != FEED_LOST:
                self._waiting.append((event[0], FEED_LOST, 0))

    def check_folder(self) -> None:
        """Warn at start-up, and not only at the first event, if the folder cannot be written."""
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=self._folder).close()
        except OSError as error:
            self._fail(self._folder, error)

    def flush(self, zone: tzinfo | None) -> None:
        """Write the waiting events. Times are in `zone`, else the host's, with the UTC offset."""
        events = [self._waiting.popleft() for _ in range(len(self._waiting))]
        if not events:
            return
        if self._missing_ds is not None:
            events.insert(0, (self._missing_ds, FEED_LOST, 0))
        rows = [
            ((_EPOCH + timedelta(milliseconds=100 * event[0])).astimezone(zone), event)
            for event in events
        ]
        for day, of_day in groupby(rows, key=lambda row: row[0].date()):
            path, own = self._folder / f"{self._stem}_{day}.csv", list(of_day)
            text = "".join(
                f"{self._cell},{at.isoformat(' ', 'milliseconds')},{code},{parameter}\n"
                for at, (_, code, parameter) in own
            )
            try:
                _append(path, text.encode())
            except OSError as error:
                self._fail(path, error)
                self._missing_ds = own[0][1][0]
                return
        if self.is_failing:
            self._tell("recording again.")
        self.is_failing, self._missing_ds = False, None

    def _fail(self, path: Path, error: OSError) -> None:
        if not self.is_failing:
            self._tell(
                f"warning: {path}: {error.strerror}. Messages are still sent, and recording "
                "resumes once the folder has space and can be written."
            )
        self.is_failing = True


def _stem(intersection_id: str) -> str:
    """The id as the start of a file's name. A digest keeps apart the long ones that are cut."""
    stem = quote(intersection_id, safe="").replace(".", "%2E")
    if len(stem) <= _LONGEST_STEM:
        return stem
    digest = hashlib.sha256(intersection_id.encode()).hexdigest()[:_DIGEST_CHARS]
    return f"{stem[: _LONGEST_STEM - _DIGEST_CHARS - 1]}~{digest}"


def _cell(intersection_id: str) -> str:
    # After a space, a spreadsheet sees no formula. Ingest and the reader drop the space.
    text = (
        intersection_id if csv_text(intersection_id) == intersection_id else f" {intersection_id}"
    )
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"') else text


def _append(path: Path, data: bytes) -> None:
    """Add whole lines or none. A line that a power cut left unfinished is dropped."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b", buffering=0) as file:
        start = file.seek(max(file.seek(0, os.SEEK_END) - _LONGEST_LINE, 0))
        tail = file.read(_LONGEST_LINE)
        size = start + tail.rfind(b"\n") + 1
        if size != start + len(tail):
            file.truncate(size)
        data = data if size else _HEADER + data
        try:
            while data:
                data = data[file.write(data) :]
        except OSError:
            if size:
                file.truncate(size)
            else:
                file.close()
                path.unlink()
            raise
