"""Serves one intersection. It has no socket or clock: the caller passes in data and the time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from pathlib import Path

from spat.j2735 import Spat
from spat.j2735.identity import Identity
from spat.messages.display import Display
from spat.messages.feed_input import FeedInput
from spat.messages.inferred_groups import InferredGroups
from spat.messages.options import MessageOptions
from spat.messages.pipeline import Pipeline
from spat.messages.tables import MessageTables
from spat.roadside import datagram
from spat.roadside.changes import CLOCK_SET, Changes, Event
from spat.roadside.feeds import Feed
from spat.roadside.freshness import Freshness
from spat.roadside.health import Health
from spat.roadside.reading import Reading, UnusableError, wrap_half_day
from spat.roadside.recorder import Recorder
from spat.spat_reader import LAST_PHASE

TICK_MS, SILENCE_MS, REPORT_MS = 100, 1000, 60_000
# A change of colour is sent at once, in place of the next scheduled message, unless that one is due
# more than this far ahead. This keeps the rate at ten a second.
_MOST_AHEAD_MS = 180
# Beyond this many readings in a second, only the newest is kept for the next message.
_MOST_READINGS_A_SECOND = 50
# Warn if the controller's clock differs from the host's by more than this.
_CLOCK_TOLERANCE_MS = 2000
# Warn if nothing usable has arrived this long after the start.
_FIRST_READING_MS = 3000
# If the host's clock steps back by more than this, the station starts afresh.
_LONGEST_STEP_BACK_MS = 300


@dataclass(frozen=True)
class Settings:
    """What all of a service's stations share."""

    options: MessageOptions = field(default_factory=MessageOptions)
    # With a bundle, only its tables say how the signal groups are numbered.
    bundle: Path | None = None
    record: Path | None = None
    # If true, a change waits for the next scheduled message.
    is_beat_strict: bool = False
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
        self._input, self._pipeline = FeedInput(), Pipeline(settings.options)
        self._inferred = None if settings.bundle else InferredGroups()
        self.begin(first_ms)
        self._now_ms = self._checked_ms = 0
        self._freshness, self._last_data = Freshness(), b""
        # The latest reading, and a newer one that came in a flood, with the time that it was sent.
        self._last: Reading | None = None
        self._held: tuple[Reading, int] | None = None
        # Whether the display has changed since the last message.
        self._has_changed = False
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
    def identity(self) -> Identity | None:
        """The tables' settings, with the feed's where those have none."""
        feed, given = self.feed, self.tables.identity if self.tables else None
        if given is None:
            return feed.reference and Identity(
                feed.reference, feed.road_authority_id, feed.map_revision
            )
        revision = feed.map_revision if given.map_revision is None else given.map_revision
        return Identity(given.reference, given.road_authority or feed.road_authority_id, revision)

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
        self._input.take_up(tables)
        self._unlearned.clear()
        self.tell(f"took up tables that expire on {tables.expires_on}.")
        self._check_tables(now_ms)

    def receive(self, datagrams: Iterable[bytes], uptime_ms: int, now_ms: int) -> None:
        """Take the datagrams that have arrived. No message goes out before the last is read.

        `uptime_ms` is from a clock of the host that is never set.
        """
        now_ms = self._advance(now_ms)
        for data in datagrams:
            try:
                if data == self._last_data != b"":
                    raise UnusableError("repeated")
                reading = datagram.decode(data)
                delay_ms = self._freshness.delay_ms(reading, uptime_ms, not self.is_heard)
            except UnusableError as error:
                self.health.counts[error.args[0]] += 1
            else:
                self._last_data = data
                self._admit(reading, now_ms - delay_ms)
        self._send_change(now_ms)

    def hear(self, reading: Reading, now_ms: int) -> None:
        """Take a poll's reading."""
        now_ms = self._advance(now_ms)
        self._admit(reading, now_ms)
        self._send_change(now_ms)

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
        line = self.health.line(max(now_ms - self._reported_ms, TICK_MS) / 1000)
        self._reported_ms = now_ms
        line += "; no likely times" * bool(
            not self.tables or self.tables.unfit_reason(now_ms // 100)
        )
        line += "; not recording" * bool(self.recorder and self.recorder.is_failing)
        off_ms = self._check_clock()
        self.tell(line + (f"; clock off by {off_ms / 1000:+.1f} s" if off_ms else ""))

    def lose(self) -> None:
        """Forget the feed, and end its log so that no interval is learned across the gap."""
        self._record(self._changes.lose())
        self._input.lose()
        self._last = self._held = None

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
            self.warn("silence", "the feed is silent or late, so its groups are unavailable.")
            self.lose()
        return now_ms

    def _admit(self, reading: Reading, sent_ms: int) -> None:
        if self._now_ms // 1000 != self._second:
            self._second, self._n_this_second = self._now_ms // 1000, 0
        self._n_this_second += 1
        self.health.counts["excess"] += self._held is not None
        self._held = reading, sent_ms
        if self._n_this_second <= _MOST_READINGS_A_SECOND:
            self._follow_held()

    def _follow_held(self) -> None:
        """Pass the newest reading on to the recording and the pipeline."""
        if self._held is None:
            return
        (reading, sent_ms), self._held = self._held, None
        self.health.counts["heard"] += 1
        last, self._last = self._last, reading
        self._heard_ms = max(sent_ms, self._heard_ms) if last else sent_ms
        at_ds, display = self._heard_ms // 100, reading.display
        events, gap = self._changes.take(at_ds, display)
        self._record(gap + events)
        self._input.hear(at_ds, display, reading.bounds, events, is_prompt=not gap)
        if self._inferred:
            self._inferred.see(display, events)
        if last is None or (display is not last.display and display != last.display):
            self._has_changed = True
            self._check_phases(display)
        if last is None:
            if self._warnings.pop("silence", None):
                self.tell("the feed is back.")
            self._check_clock()

    def _send_change(self, now_ms: int) -> None:
        is_near = self.due_ms - now_ms <= _MOST_AHEAD_MS
        if self._has_changed and is_near and not self._settings.is_beat_strict:
            self._send_message(now_ms)

    def _send_message(self, now_ms: int) -> None:
        # Skip any messages that were missed, and keep the later ones on the same 100 ms grid.
        self.due_ms += TICK_MS * (1 + max(now_ms - self.due_ms, 0) // TICK_MS)
        self._follow_held()
        self._has_changed = False
        numbering = self.tables or self._inferred
        if (identity := self.identity) and numbering and numbering.groups:
            scene, signal = self._input.scene, self._input.signal
            spat = self._pipeline.message(scene, signal, identity, numbering.groups, now_ms)
            self.health.counts["sent" if self._send(spat) else "unsent"] += 1
            self.health.note(self._pipeline.movements, now_ms // 100)

    def _record(self, events: list[Event]) -> None:
        if self.recorder:
            self.recorder.add(events)

    def _check_tables(self, now_ms: int) -> None:
        self._checked_ms = now_ms
        if (
            self._settings.options.is_spatem
            and self.identity
            and self.identity.map_revision is None
        ):
            self.warn(
                "revision", "its SPATEMs have revision 0. Give its MAPEM's with --map-revision."
            )
        if not (tables := self.tables):
            return
        if self._follows_host:
            tables.zone = datetime.fromtimestamp(now_ms // 1000, UTC).astimezone().tzinfo
        problem = tables.unfit_reason(now_ms // 100)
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
