"""Serves one intersection. It has no socket or clock: the caller passes in data and the time."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from pathlib import Path

from spat.j2735 import Edition, IntersectionReferenceId, Spat
from spat.messages.display import Display
from spat.messages.end_times import Costs
from spat.messages.live import LiveBroadcast
from spat.messages.tables import MessageTables
from spat.roadside import datagram
from spat.roadside.changes import CLOCK_SET, Changes, Event
from spat.roadside.feeds import Feed
from spat.roadside.health import Health
from spat.roadside.reading import Reading, UnusableError, wrap_half_day
from spat.roadside.recorder import Recorder
from spat.spat_reader import LAST_PHASE

TICK_MS, SILENCE_MS, REPORT_MS = 100, 1000, 60_000
# A change of colour is sent at once, in place of the next scheduled message, unless that one is due
# more than this far ahead. This keeps the rate at ten a second.
_MOST_AHEAD_MS = 180
_MOST_READINGS_A_SECOND = 50
# Warn if the controller's clock differs from the host's by more than this.
_CLOCK_TOLERANCE_MS = 2000
# Warn if nothing usable has arrived this long after the start.
_FIRST_READING_MS = 3000
# If the host's clock steps back by more than this, the station starts afresh.
_LONGEST_STEP_BACK_MS = 300
# After a silence, this many older datagrams in a row show that the controller's clock went back.
_ENOUGH_OLDER = 3


@dataclass(frozen=True)
class Settings:
    """What all of a service's stations share."""

    edition: Edition = Edition.Y2024
    green_costs: Costs = field(default_factory=Costs)
    red_costs: Costs = field(default_factory=Costs)
    record: Path | None = None
    tell: Callable[[str], object] = lambda line: None


class Station:
    """Times are milliseconds since 1970 in UTC. Call `tick` when `due_ms` is reached."""

    def __init__(
        self, feed: Feed, settings: Settings, send: Callable[[Spat], bool], first_ms: int
    ) -> None:
        """`send` sends a message, and returns whether it succeeded."""
        self.feed, self._settings, self._send = feed, settings, send
        self.health, self._changes = Health(), Changes()
        self.recorder = (
            Recorder(settings.record, feed.intersection_id, self.tell) if settings.record else None
        )
        self.tables: MessageTables | None = None
        self.zone: tzinfo | None = feed.timezone
        self._live = LiveBroadcast(
            feed.reference, settings.edition, settings.green_costs, settings.red_costs
        )
        self.begin(first_ms)
        self._now_ms = self._checked_ms = self._n_taken_back = 0
        self._last: Reading | None = None
        # The last datagram that was accepted. Unlike `_last`, it is kept through a silence.
        self._newest: Reading | None = None
        self._last_data, self._n_older = b"", 0
        # An ignored sender's address, and the phases seen green that are not in the tables.
        self.ignored_sender: str | None = None
        self._unlearned: set[int] = set()
        self._heard_ms = self._second = self._n_this_second = 0
        self._follows_host = False
        # The current warning on each subject, so that each is logged only once.
        self._warnings: dict[str, str | None] = {}

    @property
    def is_heard(self) -> bool:
        return self._last is not None

    @property
    def reference(self) -> IntersectionReferenceId | None:
        return self.tables.reference if self.tables else self.feed.reference

    def begin(self, first_ms: int) -> None:
        """Set the time of the first message, from which the others follow."""
        self.due_ms = self._reported_ms = self._began_ms = first_ms

    def sign_off(self, now_ms: int) -> None:
        """Send a last message, with every group unavailable, and log a last line."""
        self.lose()
        self._send_message(self._advance(now_ms))
        self.report(now_ms)

    def tell(self, line: str) -> None:
        level, mark, rest = line.partition("warning: ")
        name = f"intersection {self.feed.intersection_id}: "
        self._settings.tell(name + line if level else mark + name + rest)

    def warn(self, subject: str, warning: str | None) -> None:
        """Log a warning if it is new for this subject. None says that the problem is over."""
        if warning and warning != self._warnings.get(subject):
            self.tell(f"warning: {warning}")
        self._warnings[subject] = warning

    def take_up(self, tables: MessageTables, now_ms: int) -> None:
        if tables.zone and self.feed.timezone and tables.zone != self.feed.timezone:
            self.warn("zone", f"its tables were learned in {tables.zone}, so that zone is used.")
        self.zone = tables.zone = tables.zone or self.feed.timezone
        self.tables, self._follows_host = tables, tables.zone is None
        if self._follows_host:
            self.warn("zone", "it has no time zone, so the host's is used. Give --timezone.")
        self._live.take_up(tables)
        self._unlearned.clear()
        self.tell(f"took up tables that expire on {tables.expires_on}.")
        self._check_tables(now_ms)

    def receive(self, data: bytes, now_ms: int) -> None:
        """Take a datagram from the controller."""
        now_ms = self._advance(now_ms)
        try:
            if data == self._last_data != b"":
                raise UnusableError("repeated")
            reading = datagram.decode(data)
            if self._newest and datagram.is_older(reading, self._newest):
                self._n_older += 1
                if self._last or self._n_older < _ENOUGH_OLDER:
                    raise UnusableError("reordered")
        except UnusableError as error:
            self.health.counts[error.args[0]] += 1
            return
        self._last_data, self._newest, self._n_older = data, reading, 0
        self.hear(reading, now_ms)

    def hear(self, reading: Reading, now_ms: int) -> None:
        now_ms = self._advance(now_ms)
        if now_ms // 1000 != self._second:
            self._second, self._n_this_second = now_ms // 1000, 0
        self._n_this_second += 1
        if self._n_this_second > _MOST_READINGS_A_SECOND:
            self.health.counts["excess"] += 1
            return
        self.health.counts["heard"] += 1
        last, self._last, self._heard_ms = self._last, reading, now_ms
        display = reading.display
        events = self._record(self._changes.take(now_ms // 100, display))
        self._live.hear(now_ms // 100, display, reading.bounds, events)
        has_changed = last is None or (display is not last.display and display != last.display)
        if has_changed and self.due_ms - now_ms <= _MOST_AHEAD_MS:
            self._send_message(now_ms)
        if has_changed:
            self._check_phases(display)
        if last is None:
            if self._warnings.pop("silence", None):
                self.tell("the feed is back.")
            self._check_clock()

    def tick(self, now_ms: int) -> None:
        now_ms = self._advance(now_ms)
        if abs(now_ms - self._checked_ms) >= 1000:
            self._check_tables(now_ms)
            self._check_heard(now_ms)
        if now_ms >= self.due_ms:
            self._send_message(now_ms)
        if now_ms - self._reported_ms >= REPORT_MS:
            self.report(now_ms)

    def report(self, now_ms: int) -> None:
        before, self._n_taken_back = self._n_taken_back, self._live.n_taken_back
        self.health.counts["bounds taken back"] = self._n_taken_back - before
        line = self.health.line(max(now_ms - self._reported_ms, TICK_MS) / 1000)
        self._reported_ms = now_ms
        line += "; no likely times" * (not self._live.are_tables_usable)
        line += "; not recording" * bool(self.recorder and self.recorder.is_failing)
        off_ms = self._check_clock()
        self.tell(line + (f"; clock off by {off_ms / 1000:+.1f} s" if off_ms else ""))

    def lose(self) -> None:
        """Forget the feed, and end its log so that no interval is learned across the gap."""
        self._record(self._changes.lose())
        self._live.lose()
        self._last = None

    def _advance(self, now_ms: int) -> int:
        """Move on to `now_ms`, and notice a silent feed or a host clock that was set back.

        Returns the time to use. That stands still if the host's clock makes a small step back.
        """
        if (back_ms := self._now_ms - now_ms) > _LONGEST_STEP_BACK_MS:
            self.tell(f"warning: the host's clock went back {back_ms / 1000:.1f} s.")
            self.lose()
            self._record([(now_ms // 100, CLOCK_SET, back_ms // 1000 + 1)])
            self.due_ms = self._reported_ms = self._now_ms = now_ms
        self._now_ms = now_ms = max(now_ms, self._now_ms)
        if self._last and now_ms - self._heard_ms >= SILENCE_MS:
            self.warn("silence", "the feed is silent, so its groups are unavailable.")
            self.lose()
        return now_ms

    def _send_message(self, now_ms: int) -> None:
        # Skip any messages that were missed, and keep the later ones on the same 100 ms grid.
        self.due_ms += TICK_MS * (1 + max(now_ms - self.due_ms, 0) // TICK_MS)
        if spat := self._live.message(now_ms):
            self.health.counts["sent" if self._send(spat) else "unsent"] += 1
            self.health.note(self._live.movements, now_ms // 100)

    def _record(self, events: list[Event]) -> list[Event]:
        if self.recorder:
            self.recorder.add(events)
        return events

    def _check_tables(self, now_ms: int) -> None:
        self._checked_ms = now_ms
        if not (tables := self.tables):
            return
        if self._follows_host:
            tables.zone = datetime.fromtimestamp(now_ms // 1000, UTC).astimezone().tzinfo
        problem = None
        if tables.is_expired(now_ms // 100):
            problem = f"its tables expired on {tables.expires_on}"
        elif tables.manifest.get("verdict") == "retimed":
            problem = "the signal was retimed since its tables were learned"
        self._live.are_tables_usable = problem is None
        self.warn("trust", problem and f"{problem}, so no likely time is sent. Export newer ones.")

    def _check_heard(self, now_ms: int) -> None:
        is_due = (
            self.feed.listen and not self._heard_ms and now_ms > self._began_ms + _FIRST_READING_MS
        )
        if is_due and not (self._warnings.get("unheard") or self._warnings.get("open")):
            fix = "Check that the controller sends its broadcast of 241 or 245 bytes there."
            if self.ignored_sender:
                fix = f"{self.ignored_sender} sends there. Check --controller."
            self.warn("unheard", f"nothing usable has been heard on {self.feed.listen}. {fix}")

    def _check_phases(self, display: Display) -> None:
        if not self.tables:
            return
        greens = {p for p, colour in display.timed.items() if colour == "green" and p <= LAST_PHASE}
        if new := greens - self.tables.phases.keys() - self._unlearned:
            self._unlearned |= new
            self.tell(
                f"warning: its tables lack phase {' and '.join(map(str, sorted(new)))}, which the "
                "feed shows green. Check that this is its controller, or export newer tables."
            )

    def _check_clock(self) -> int:
        """How far the controller's clock is ahead of the host's; 0 if near enough or unknown."""
        if self._last is None:
            return 0
        local = datetime.fromtimestamp(self._heard_ms // 1000, UTC).astimezone(self.zone)
        host_ms = 1000 * (3600 * local.hour + 60 * local.minute + local.second)
        off_ms = 0
        if self._last.time_of_day_ms is not None:
            off_ms = wrap_half_day(self._last.time_of_day_ms - host_ms - self._heard_ms % 1000)
        elif self._last.utc_ms is not None:
            off_ms = self._last.utc_ms - self._heard_ms
        if abs(off_ms) <= _CLOCK_TOLERANCE_MS:
            self._warnings.pop("clock", None)
            return 0
        if not self._warnings.get("clock"):
            self.warn(
                "clock",
                f"the controller's clock is {abs(off_ms) / 1000:.1f} s "
                f"{'ahead of' if off_ms > 0 else 'behind'} the host's, which misplaces the cycle. "
                "Set both from one time source, and check the time zone.",
            )
        return off_ms
