"""Takes the reader through one intersection's log, as a controller would have followed it."""

from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime, timedelta, timezone

from spat import spat_reader as reader
from spat.messages.pacing import Row
from spat.messages.pauses import Pauses
from spat.messages.samples import SampledSignal
from spat.warehouse import Database, sql_text

# If the log ends more than this before the time asked about, a change may be missing from it.
_STALE_DS = 100


class Follower(SampledSignal):
    """A signal that takes landed rows, in order of time."""

    def __init__(self, db: Database, tables: reader.Tables) -> None:
        lights = db.sql(f"""
            select phase, name, is_dark_at_rest from dim_lights
            where intersection_id = {sql_text(tables.intersection_id)} order by 1""").fetchall()
        super().__init__(tables, {light for light, _, is_dark in lights if is_dark})
        self.names: dict[int, str] = {light: name for light, name, _ in lights}
        self._pauses = Pauses()

    def quiet_since(self, now_ds: int) -> datetime | None:
        """The time of the last row, if the log has since been quiet for unusually long."""
        last_ds = self._pauses.last_row_ds
        if last_ds is None or now_ds - last_ds <= self._pauses.longest_wait_ds():
            return None
        return self.tables.local_time(last_ds)

    def has_stopped(self, light: int, now_ds: int) -> bool:
        """Whether the light is sampled, and its samples have stopped."""
        return light in self.sampled and self.sampled[light].is_missing(now_ds)

    def up_to(
        self, at: datetime, rows: Iterable[Row], warn: Callable[[str], None], goes_on: bool = False
    ) -> int | None:
        """Take the rows up to a time. Returns that time in tenths, or None if there is no row.

        `goes_on` says that the log is known to have later rows than these.
        """
        tables, now_ds = self.tables, None
        for row in rows:
            if now_ds is None:
                self._take_zone(row)
                # In UTC, a time of the hour that repeats keeps its pass.
                is_zoned = tables.zone and at.tzinfo
                exact = at.astimezone(UTC) if is_zoned else at.replace(tzinfo=None)
                now_ds = reader.instant(exact, tables.zone)
                if row.at_ds > now_ds:
                    warn(f"warning: the log begins at {tables.local_time(row.at_ds)}, after --at.")
            if row.at_ds > now_ds:
                return now_ds
            self._take(row)
        if now_ds is not None and not goes_on and now_ds - row.at_ds > _STALE_DS:
            warn(
                f"warning: the log ends at {tables.local_time(row.at_ds)}, before --at. "
                "No light is taken to have changed since."
            )
        return now_ds

    def ticks(self, every_ds: int, rows: Iterable[Row]) -> Iterator[int]:
        """Take all rows, and stop at each multiple of `every_ds`, except deep in a hole."""
        last_ds = None
        for row in rows:
            if last_ds is None:
                self._take_zone(row)
            else:
                end_ds = min(row.at_ds, last_ds + self.tables.longest_silence_ds + 1)
                yield from range(last_ds + -last_ds % every_ds, end_ds, every_ds)
            self._take(row)
            last_ds = row.at_ds
        if last_ds is not None and last_ds % every_ds == 0:
            yield last_ds

    def _take_zone(self, row: Row) -> None:
        if self.tables.zone is None and row.utc_offset_s is not None:
            self.tables.zone = timezone(timedelta(seconds=row.utc_offset_s))

    def _take(self, row: Row) -> None:
        self._pauses.note_row(row.at_ds)
        if isinstance(row.what, str):
            self.sample(row.at_ds, row.number, row.what)
        else:
            self.event(row.at_ds, row.what, row.number)
