"""Where an answer's rows come from: log files, or the logs that the warehouse has landed."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from spat.answers.following import Follower
from spat.answers.paper import check_intersection
from spat.answers.schedule import on_local_clock
from spat.errors import SpatError, listed
from spat.ingest import IngestOptions
from spat.ingest.landing.aside import land_aside
from spat.messages.logs import landed_rows
from spat.messages.pacing import Row
from spat.warehouse import Database, Warehouse, sql_text

# Landed logs are read from this long before the time asked about. Calls and modes last ten hours
# at most, and a controller that reports its pattern does so at least once a day.
_HISTORY = timedelta(days=1)
# Detector events are most of a log, and the reader ignores them. Only those of the last minute are
# read, since they show how far the log goes.
_DETECTOR_CODES, _LAST_MINUTE = (81, 82), timedelta(minutes=1)
# In the second pass of the hour that repeats, earlier rows have clock times up to this much later.
_REPEATED_HOUR = timedelta(hours=1)


@dataclass(frozen=True)
class Source:
    """Raw rows, and the intersections to answer for. With no `files` they are the warehouse's."""

    db: Database
    store: Warehouse
    ids: list[str]
    files: list[Path]
    spill: Path

    def rows(self, intersection_id: str) -> Iterator[Row]:
        return landed_rows(self.store, intersection_id, spill=self.spill)

    def follow(self, signal: Follower, at: datetime, warn: Callable[[str], None]) -> int:
        """Give the signal the rows up to a time. Returns that time in tenths."""
        name = signal.tables.intersection_id
        if self.files:
            if (now_ds := signal.up_to(at, self.rows(name), warn)) is None:
                raise _no_rows(self.files, name)
            return now_ds
        local = on_local_clock(self.db, name, at)
        where = f"""
            logged_at between '{local - _HISTORY}' and '{local + local.fold * _REPEATED_HOUR}'"""
        rows = landed_rows(
            self.store,
            name,
            spill=self.spill,
            where=where,
            events_where=f"event_code not in {_DETECTOR_CODES} "
            f"or logged_at > '{local - _LAST_MINUTE}'",
        )
        first, last = self._landed_minutes(name)
        if (now_ds := signal.up_to(at, rows, warn, goes_on=local < last)) is None:
            raise SpatError(
                f"{self.store.raw} has no rows of intersection {name} in the day before {local}. "
                f"Its landed logs run from {first:%F %R} to {last:%F %R}. Give --at a time that "
                "they cover, or give a log file."
            )
        return now_ds

    def _landed_minutes(self, intersection_id: str) -> tuple[datetime, datetime]:
        """The first and the last minute that have a row, by the loads' own indexes."""
        if paths := ", ".join(map(sql_text, self.store.raw.glob("*/minutes.parquet"))):
            [(first, last)] = self.db.sql(f"""
                select min(minute_at), max(minute_at)
                from read_parquet([{paths}], hive_partitioning = false, union_by_name = true)
                where intersection_id = {sql_text(intersection_id)}""").fetchall()
            if first:
                return first, last
        raise SpatError(
            f"{self.store.raw} has no rows of intersection {intersection_id}. "
            "Ingest its log, or give a log file."
        )


@contextmanager
def open_source(
    db: Database,
    warehouse: Warehouse,
    logs: Sequence[str | os.PathLike[str]],
    intersection_id: str | None,
    reading: IngestOptions | None,
    warn: Callable[[str], None],
) -> Iterator[Source]:
    """The logs, or with none the landed ones: for one intersection, or all that are learned."""
    # A text is a sequence too, of letters.
    files = [Path(logs)] if isinstance(logs, str | os.PathLike) else list(map(Path, logs))
    options = replace(reading or IngestOptions(), intersection=intersection_id)
    if intersection_id is not None:
        check_intersection(db, intersection_id)
    with TemporaryDirectory(prefix="spat-") as name:
        folder = Path(name)
        if files:
            store, ids = land_aside(files, warehouse, folder, options, warn)
            if intersection_id not in (None, *ids):
                raise _no_rows(files, str(intersection_id))
        elif options != IngestOptions(intersection=intersection_id):
            raise SpatError(
                "The options that say how to read a log, such as --phase and --timezone, need a "
                "log file. Give one, or drop them: a forecast is always of every light."
            )
        else:
            learned = db.sql("select distinct intersection_id from fct_phases order by 1")
            store, ids = warehouse, [own for (own,) in learned.fetchall()]
        ids = ids if intersection_id is None else [intersection_id]
        if not ids:
            raise SpatError(f"{warehouse.folder}: no colours are learned. `spat status` says why.")
        yield Source(db, store, ids, files, folder / "spill")


def _no_rows(files: list[Path], intersection_id: str) -> SpatError:
    return SpatError(
        f"{listed(files)} has no rows of intersection {intersection_id}. Give its own log."
    )
