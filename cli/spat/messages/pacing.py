"""Decides when an intersection's messages are due, going by the timestamps of its rows."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from typing import NamedTuple
from zoneinfo import ZoneInfo

from spat.errors import SpatError
from spat.j2735 import Edition, Spat
from spat.messages.broadcast import Broadcast
from spat.messages.likely_ends import Costs
from spat.messages.sources import Source
from spat.spat_reader import LAST_PHASE, instant

# In a gap in the log, messages turn to unknown, continue for this long, and then stop.
_UNKNOWN_FOR_DS = 100
# A row may be up to this much out of order, as in the reader. More means the clock was set back.
_JITTER_DS = 10


class Row(NamedTuple):
    """An event's code and parameter, or a sample's colour and phase."""

    at_ds: int
    utc_offset_s: int | None
    what: int | str
    number: int


class Message(NamedTuple):
    intersection_id: str
    spat: Spat


@dataclass
class Sending:
    """What to send and when: once `at` a time, or `every_s` seconds, by default 0.1.

    An intersection that cannot be sent adds a line to `errors`, and the others go on.
    """

    at: datetime | None = None
    every_s: float | None = None
    edition: Edition = Edition.Y2024
    green_costs: Costs = field(default_factory=Costs)
    red_costs: Costs = field(default_factory=Costs)
    tell: Callable[[str], None] = lambda line: None
    errors: list[str] = field(default_factory=list)
    # Whether to follow the European profile.
    is_spatem: bool = False
    # The one intersection to send, if the log has several.
    only: str | None = None
    # Whether to send each group's present state alone, without its coming states.
    is_first_event_only: bool = False

    def __post_init__(self) -> None:
        if self.at is not None and self.every_s is not None:
            raise SpatError("--at gives one message, and --every many. Give only one of the two.")
        tenths = 1 if self.every_s is None else 10 * self.every_s
        if not (1 <= tenths <= 864_000 and math.isclose(tenths, round(tenths))):
            raise SpatError(f"--every is {self.every_s:g}. Give whole tenths from 0.1 to 86400.")
        self.every_ds = round(tenths)

    def pacer(self, source: Source, intersection_id: str, zone: str | None) -> "Pacer | None":
        """A pacer for the intersection. None if it cannot be sent, with the reason in `errors`."""
        try:
            tables = source.tables(intersection_id)
        except SpatError as error:
            self.errors.append(str(error))
            self.tell(str(error))
            return None
        tables.zone = tables.zone or (ZoneInfo(zone) if zone else None)
        broadcast = Broadcast(
            tables,
            self.edition,
            green_costs=self.green_costs,
            red_costs=self.red_costs,
            is_spatem=self.is_spatem,
            is_first_event_only=self.is_first_event_only,
        )
        return Pacer(broadcast, self)


class Pacer:
    """Feeds rows to a broadcast, and yields the messages that fall due between them."""

    def __init__(self, broadcast: Broadcast, sending: Sending) -> None:
        self._broadcast, self._sending = broadcast, sending
        self.tables = broadcast.tables
        self._has_zone = self.tables.zone is not None
        # The time of the latest row, and of the next message.
        self.last_ds: int | None = None
        self.due_ds: int | None = None
        self._warnings: set[str] = set()

    def take(self, row: Row) -> Iterator[Message]:
        if not self._has_zone and row.utc_offset_s is not None:
            self.tables.zone = timezone(timedelta(seconds=row.utc_offset_s))
        if self.last_ds is None:
            self._begin(row.at_ds)
        elif row.at_ds < self.last_ds - _JITTER_DS:
            self._warn("its clock went back, so its phases were unknown until they next changed.")
            self._broadcast.restart()
            self.last_ds = row.at_ds
            self.due_ds = self.due_ds if self._sending.at else self._tick_from(row.at_ds)
        elif not self._sending.at:
            quiet_from = self.last_ds + self.tables.longest_silence_ds + _UNKNOWN_FOR_DS
            yield from self.until(min(row.at_ds - 1, quiet_from))
            self.due_ds = max(self.due_ds or 0, self._tick_from(row.at_ds))
        yield from self.until(row.at_ds - 1)
        self.last_ds = max(row.at_ds, self.last_ds or 0)
        if isinstance(row.what, str):
            self._broadcast.sample(row.at_ds, row.number, row.what)
        else:
            self._broadcast.event(row.at_ds, row.what, row.number)

    def until(self, now_ds: int, is_waiting: bool = False) -> Iterator[Message]:
        """The messages due up to `now_ds`. Every row before that time must have been taken.

        `is_waiting` says that this is a live stream which has gone quiet.
        """
        while (due_ds := self.due_ds) is not None and due_ds <= now_ds:
            self.due_ds = None if self._sending.at else due_ds + self._sending.every_ds
            if reason := self.tables.unfit_reason(due_ds):
                self._warn(f"{reason}, so no likely time is sent. Learn newer logs.")
            yield Message(self.tables.intersection_id, self._broadcast.message(due_ds, is_waiting))

    def finish(self) -> Iterator[Message]:
        """What is due once the rows have ended."""
        if self.last_ds is None or self.due_ds is None:
            return
        if self._sending.at and self.due_ds > self.last_ds + self.tables.longest_silence_ds:
            self._warn(f"its log ends at {self.tables.local_time(self.last_ds)}, long before --at.")
        yield from self.until(self.due_ds if self._sending.at else self.last_ds)

    def _begin(self, first_ds: int) -> None:
        if self.tables.zone is None:
            self._warn("it has no time zone, so its clock is sent as UTC. Give --timezone.")
        sent = {light for group in self.tables.groups.values() for light in group[:2]}
        if LAST_PHASE in self.tables.phases.keys() - sent:
            self._warn("phase 255 is not sent. Give it another group in signal_groups.csv.")
        if self._sending.is_spatem and self.tables.identity.map_revision is None:
            self._warn(
                "its SPATEMs have revision 0. Give its MAPEM's as map_revision in j2735_ids.csv."
            )
        at = self._sending.at
        if at and self.tables.zone is None:
            at = at.replace(tzinfo=None)
        self.due_ds = instant(at, self.tables.zone) if at else self._tick_from(first_ds)
        if self.due_ds < first_ds:
            self._warn(f"its log begins at {self.tables.local_time(first_ds)}, after --at.")

    def _tick_from(self, at_ds: int) -> int:
        return at_ds + -at_ds % self._sending.every_ds

    def _warn(self, warning: str) -> None:
        if warning not in self._warnings:
            self._warnings.add(warning)
            self._sending.tell(f"warning: intersection {self.tables.intersection_id}: {warning}")
