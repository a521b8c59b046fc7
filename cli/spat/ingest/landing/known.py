"""The files that a warehouse has landed already, by fingerprint."""

import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from spat.ingest.landing.loads import load_folders
from spat.ingest.options import IngestOptions
from spat.ingest.sql import connect, read_parquet
from spat.warehouse import Database, Warehouse
from spat.warehouse.settings import EVERY_INTERSECTION


class KnownFile(NamedTuple):
    format: str
    kind: str
    n_rows: int
    load_id: int
    options: str


class KnownFiles:
    """A fingerprint covers the options. But --timezone is remembered, so it may come and go."""

    def __init__(
        self, db: Database, warehouse: Warehouse, options: IngestOptions, zones: Mapping[str, str]
    ) -> None:
        self._options, self._zones = options, zones
        self._loads = load_folders(warehouse.raw)
        self._is_in_given_zone = cache(self._check_zone)
        self.files: dict[str, KnownFile] = {}
        if self._loads:
            rows = db.execute(f"""
                select fingerprint, format, kind, n_rows, load_id, options
                from {read_parquet(folder / "files.parquet" for folder in self._loads.values())}
                where not is_skipped""").fetchall()
            self.files = {row[0]: KnownFile(*row[1:]) for row in rows}
        used = {
            json.loads(text).get("timezone") for text in {f.options for f in self.files.values()}
        }
        others = used & {None} if options.timezone else used - {None}
        # The options as given, and then those under which a file may have landed the same rows.
        self.readings = [
            options.to_json(),
            *(replace(options, timezone=zone).to_json() for zone in sorted(others)),
        ]

    def choose(self, fingerprints: list[str]) -> str:
        """Of a file's fingerprint for each reading, the one that has landed, or else the first."""
        for fingerprint in fingerprints:
            if (known := self.files.get(fingerprint)) and (
                fingerprint == fingerprints[0]
                or not self._options.timezone
                or self._is_in_given_zone(known.load_id)
            ):
                return fingerprint
        return fingerprints[0]

    def _check_zone(self, load_id: int) -> bool:
        """Whether the settings put a load without --timezone in the zone that is now given."""
        zone, default = self._options.timezone or "", self._zones.get(EVERY_INTERSECTION)
        with connect() as db:  # Its own connection, since files are fingerprinted in threads.
            rows = db.execute(f"""
                select intersection_id, min(minute_at), arg_min(utc_offset_s, minute_at)
                from {read_parquet([self._loads[load_id] / "minutes.parquet"])}
                group by all""").fetchall()
        zones = [self._zones.get(intersection, default) for intersection, _, _ in rows]
        # One load may hold signals of several zones. A file of another zone is not read again.
        return (
            None not in zones
            and zone in zones
            and all(
                offset_s is not None and ZoneInfo(zone).utcoffset(at) == timedelta(seconds=offset_s)
                for own, (_, at, offset_s) in zip(zones, rows, strict=True)
                if own == zone
            )
        )
