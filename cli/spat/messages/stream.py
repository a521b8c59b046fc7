"""Messages from a live stream of events.

While the stream is quiet, each intersection's clock runs on from its latest event at the pace of
real time. A stream that never pauses, such as a piped file, gives the same messages as the file.
"""

from collections.abc import Iterator
from time import monotonic

from spat.errors import SpatError, listed
from spat.ingest import IngestOptions
from spat.ingest.logfile import printable
from spat.messages.pacing import Message, Pacer, Row, Sending
from spat.messages.pipe_reader import PipeReader
from spat.messages.sources import Source
from spat.messages.stream_text import Event, EventLines
from spat.spat_reader import instant

# A message is held back this long, in case events of the same tenth of a second still arrive.
_HOLD_BACK_S = 0.03
_MOST_WARNINGS = 20


def stream_messages(
    descriptor: int, source: Source, sending: Sending, options: IngestOptions | None = None
) -> Iterator[Message]:
    """Messages as they fall due, until the file descriptor closes."""
    options = options or IngestOptions()
    pipe, stream = PipeReader(descriptor, options.encoding), _Stream(source, sending, options)
    while pipe.is_open:
        lines = pipe.lines(stream.wait_s())
        for line in lines or ():
            yield from stream.take(line)
        yield from stream.while_idle(is_idle=lines is None)
    yield from stream.finish()


class _Stream:
    def __init__(self, source: Source, sending: Sending, options: IngestOptions) -> None:
        self._source, self._sending, self._options = source, sending, options
        self._text = EventLines(options)
        self._pacers: dict[str, Pacer | None] = {}
        # When each intersection's latest event time last advanced, by the monotonic clock.
        self._heard_s: dict[Pacer, float] = {}
        self._n_lines = self._n_warnings = 0

    def take(self, line: str) -> Iterator[Message]:
        self._n_lines += 1
        where = f"stdin, line {self._n_lines}"
        try:
            event = self._text.read(line)
        except SpatError as error:
            raise SpatError(f"{where}: {printable(str(error))}") from None
        except ValueError as error:
            self._warn(f"{where} is left out: {error}.")
            return
        if event and self._sending.only not in (None, event.intersection_id):
            return
        if event and (pacer := self._pacer(event.intersection_id)):
            before_ds = pacer.last_ds
            yield from pacer.take(_row(event, pacer))
            if pacer.last_ds != before_ds:
                self._heard_s[pacer] = monotonic()

    def wait_s(self) -> float | None:
        """How long until the next message is due, if no event comes first."""
        dues = [
            heard_s + (pacer.due_ds - pacer.last_ds) / 10 + _HOLD_BACK_S
            for pacer, heard_s in self._heard_s.items()
            if pacer.due_ds is not None and pacer.last_ds is not None
        ]
        return min(max(min(dues) - monotonic(), 0.001), 60) if dues else None

    def while_idle(self, is_idle: bool) -> Iterator[Message]:
        for pacer, heard_s in self._heard_s.items() if is_idle else ():
            quiet_ds = int(10 * (monotonic() - heard_s - _HOLD_BACK_S) // 1)
            yield from pacer.until((pacer.last_ds or 0) + quiet_ds, is_waiting=True)

    def finish(self) -> Iterator[Message]:
        if not self._heard_s and not self._sending.errors:
            raise SpatError(
                "stdin ended with no usable event of an intersection that has tables. Send CSV "
                "lines of SignalID,Timestamp,EventCode,EventParam for "
                f"{self._sending.only or listed([*self._source.zones])}."
            )
        for pacer in self._heard_s:
            yield from pacer.finish()

    def _pacer(self, intersection_id: str) -> Pacer | None:
        if intersection_id not in self._pacers:
            if intersection_id not in self._source.zones:
                if self._n_warnings <= _MOST_WARNINGS:
                    self._pacers[intersection_id] = None
                self._warn(
                    f"no messages are sent for {intersection_id}: nothing is learned for it."
                )
                return None
            zone, given = self._source.zones[intersection_id], self._options.timezone
            if zone and given and zone != given:
                raise SpatError(
                    f"--timezone is {given}, but intersection {intersection_id} was learned in "
                    f"{zone}. Leave the option out."
                )
            self._pacers[intersection_id] = self._sending.pacer(
                self._source, intersection_id, given
            )
        return self._pacers[intersection_id]

    def _warn(self, warning: str) -> None:
        self._n_warnings += 1
        if self._n_warnings <= _MOST_WARNINGS:
            last = " No more such warnings follow." * (self._n_warnings == _MOST_WARNINGS)
            self._sending.tell(f"warning: {printable(warning)}{last}")


def _row(event: Event, pacer: Pacer) -> Row:
    offset = event.at.utcoffset()
    at_ds = instant(event.at, pacer.tables.zone, pacer.last_ds or 0)
    offset_s = None if offset is None else int(offset.total_seconds())
    return Row(at_ds, offset_s, event.code, event.parameter)
