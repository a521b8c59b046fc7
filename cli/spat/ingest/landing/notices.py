"""Warnings about a load that has landed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from spat.ingest.landing.duplicates import with_and_without_zone
from spat.ingest.logfile import LogFile, listed
from spat.warehouse import Database


def file_warnings(files: list[LogFile]) -> Iterator[str]:
    """The files' warnings. One that many files share is given once."""
    names = defaultdict(list)
    for file in files:
        for warning in file.warnings:
            names[warning].append(file.name)
    for warning, (first, *others) in names.items():
        more = f" and {len(others):,} more" if others else ""
        yield f"{first}{more}: {warning}"


def clock_warnings(db: Database, zones: Mapping[str, str]) -> Iterator[str]:
    def ids(condition: str) -> list[str]:
        query = f"select distinct intersection_id from file_minutes where {condition} order by 1"
        return [intersection for (intersection,) in db.execute(query).fetchall()]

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
