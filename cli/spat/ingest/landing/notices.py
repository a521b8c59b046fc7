"""Warnings about a load that has landed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta

from spat.ingest.landing.duplicates import with_and_without_zone
from spat.ingest.landing.shifted import Shifted
from spat.ingest.logfile import LogFile, listed
from spat.warehouse import Database

# No time zone is further ahead of UTC. The build has the same rule, as the var `most_days_ahead`.
_MOST_AHEAD = timedelta(days=1)


def file_warnings(files: list[LogFile]) -> Iterator[str]:
    """The files' warnings. One that many files share is given once."""
    names = defaultdict(list)
    for file in files:
        for warning in file.warnings:
            names[warning].append(file.name)
    for warning, (first, *others) in names.items():
        more = f" and {len(others):,} more" if others else ""
        yield f"{first}{more}: {warning}"


def shift_warnings(shifted: list[Shifted], load_id: int) -> Iterator[str]:
    """One warning for all that repeats earlier loads, and one for all that repeats this load."""
    if found := [one for one in shifted if isinstance(one.older, int)]:
        loads = sorted({one.older for one in found if isinstance(one.older, int)})
        undo = " and ".join(f"`spat undo {number}`" for number in loads)
        yield (
            f"{_repeat(found)} If the new times are right, run {undo}, remove the old export, and "
            f"ingest any other files of {'those loads' if loads[1:] else 'that load'} again. "
            f"If the old times are right, do so with `spat undo {load_id}` and the new export."
        )
    if found := [one for one in shifted if isinstance(one.older, LogFile)]:
        yield (
            f"{_repeat(found)} Run `spat undo {load_id}`, remove the export with the wrong times, "
            "and ingest the rest again."
        )


def _repeat(found: list[Shifted]) -> str:
    file, intersection, older, shift_s = found[0]
    others = sorted({one.intersection for one in found} - {intersection})
    return (
        f"{file.name}: intersection {listed([intersection])} has the same changes of colour as in "
        f"{older.name if isinstance(older, LogFile) else f'load {older}'}, but {abs(shift_s):,g} s "
        f"{'later' if shift_s > 0 else 'earlier'}, as when a log is exported again with a "
        f"corrected clock.{f' Also shifted: {listed(others)}.' if others else ''} Both versions "
        "have landed, and together they give wrong intervals."
    )


def clock_warnings(db: Database, zones: Mapping[str, str]) -> Iterator[str]:
    def ids(condition: str) -> list[str]:
        query = f"select distinct intersection_id from file_minutes where {condition} order by 1"
        return [intersection for (intersection,) in db.execute(query).fetchall()]

    last_day = (datetime.now(UTC) + _MOST_AHEAD).date()
    if ahead := ids(f"minute_at::date > '{last_day}'"):
        (latest,) = db.execute("select max(minute_at)::date from file_minutes").fetchall()[0]
        yield (
            f"Intersection {listed(ahead)}: some rows are dated in the future, up to {latest}. "
            "They have landed, but are not used for training. Set the controller's clock. If the "
            "dates were misread, undo the load and give --date-order or --year."
        )
    if utc := [i for i in ids("utc_offset_s = 0") if i not in zones]:
        yield (
            f"Intersection {listed(utc)}: the times are UTC and no zone is known, so plans will "
            "follow the UTC clock. For the local clock, undo the load and give --timezone."
        )
    if ambiguous := ids("is_ambiguous"):
        yield (
            f"Intersection {listed(ambiguous)}: some rows lie in an hour that a clock change "
            "repeats or skips, and their order does not show when they happened. They are flagged "
            "and not used for training. Export that night in its original order, or with UTC "
            "offsets."
        )
    if mixed := with_and_without_zone(db):
        yield (
            f"Intersection {listed(mixed)}: some logs have a time zone and some have none, so "
            "their times do not line up. Undo the loads without one and ingest them again with "
            "--timezone."
        )
