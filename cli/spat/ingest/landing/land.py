"""One load, from the paths given to a folder of raw Parquet."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from spat.ingest.formats.archive import Archives
from spat.ingest.formats.batch import Batch
from spat.ingest.formats.intake import Intake
from spat.ingest.landing import raw
from spat.ingest.landing.discover import find_files, with_fingerprints, without_journals
from spat.ingest.landing.duplicates import count_duplicates, read_history
from spat.ingest.landing.file_checks import check_files
from spat.ingest.landing.known import KnownFiles
from spat.ingest.landing.loads import load_folders, next_load_id
from spat.ingest.landing.notices import clock_warnings, file_warnings, shift_warnings
from spat.ingest.landing.shifted import Shifted, find_shifted
from spat.ingest.landing.survey import create_survey, forget_refused, survey_batch
from spat.ingest.landing.unchanged import UnchangedFiles
from spat.ingest.logfile import LogFile
from spat.ingest.options import IngestOptions
from spat.ingest.regions import Regions
from spat.ingest.sql import connect
from spat.ingest.times.date_styles import settle_date_styles
from spat.ingest.times.repeated_hour import resolve_repeated_hours
from spat.ingest.times.zones import (
    ZONES_FILE,
    choose_zones,
    new_zones,
    plan_zones,
    settle_zones,
    write_zones,
)
from spat.warehouse import Database, Warehouse
from spat.warehouse.durable import move_whole
from spat.warehouse.settings import read_timezones

# Called with the step's name, the number of items done, and the total.
Progress = Callable[[str, int, int], None]
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class IngestResult:
    """What became of every file. `load_id` is None if there was nothing new to land."""

    load_id: int | None
    files: list[LogFile]
    warnings: list[str]
    # The zone of each of the load's intersections that has one.
    timezones: dict[str, str] = field(default_factory=dict)

    @property
    def errors(self) -> list[str]:
        """A message for each file that was refused."""
        return [file.error for file in self.files if file.error]


def land_logs(
    paths: Iterable[str | os.PathLike[str]],
    warehouse: Warehouse,
    options: IngestOptions | None = None,
    *,
    timezones: Mapping[str, str] | None = None,
    progress: Progress | None = None,
) -> IngestResult:
    """Land files and folders as one load, whole or not at all. Prints nothing.

    A file that cannot be read is reported in the result, and the others land. `timezones` adds to
    the warehouse's own zones, in the form that `read_timezones` returns.
    """
    files = find_files(paths, warehouse.folder)
    if all(file.error for file in files):
        return IngestResult(None, files, [])
    with warehouse.writing(), connect(warehouse.work / "spill") as db:
        settle_zones(warehouse)
        landing = _Landing(db, warehouse, files, options or IngestOptions(), progress)
        return landing.run(timezones or {})


@dataclass
class _Landing:
    db: Database
    warehouse: Warehouse
    files: list[LogFile]
    options: IngestOptions
    progress: Progress | None

    def run(self, other_zones: Mapping[str, str]) -> IngestResult:
        own_zones = read_timezones(self.warehouse)
        known = {**own_zones, **other_zones}
        regions = Regions(self.warehouse)
        landed = KnownFiles(self.db, self.warehouse, self.options, known)
        unchanged = UnchangedFiles(self.warehouse, self.options, landed.files)
        self._open_archives(unchanged)
        new_files, copies = self._skip_known(landed)
        unchanged.save()
        batches = self._survey(self._read(new_files, regions))
        zones = choose_zones(new_files, self.options.timezone, known)
        batches = forget_refused(self.db, batches)
        for copy, original in copies.items():
            if original.error:
                copy.refuse(f"this is a copy of {original.name}, which was refused.")
            else:
                _skip(copy, original.format, original.kind, original.n_rows)
        warnings = list(file_warnings(self.files))
        with_rows = self.db.execute("select distinct batch_no from survey").fetchall()
        batches = [batch for batch in batches if (batch.number,) in with_rows]
        if not batches:
            return IngestResult(None, self.files, warnings)

        load_id, folder = next_load_id(self.warehouse), self.warehouse.work / "load"
        folder.mkdir()
        shifted = self._write(batches, zones, load_id, folder)
        warnings += shift_warnings(shifted, load_id)
        warnings += clock_warnings(self.db, zones)
        target = self.warehouse.raw / f"{load_id:06}"
        if added := new_zones(zones, known):
            write_zones(folder / ZONES_FILE, added)
            plan_zones(self.warehouse, own_zones | added, target)
        regions.remember({i for file in new_files for i in file.intersections})
        move_whole(folder, target)
        settle_zones(self.warehouse)
        return IngestResult(load_id, self.files, warnings, zones)

    def _open_archives(self, unchanged: UnchangedFiles) -> None:
        archives = Archives(self.warehouse.work)
        found = [
            member
            for file in self._each("Opening", self.files)
            for member in unchanged.logs_in(file, archives.expand)
        ]
        self.files = without_journals(found)
        for number, file in enumerate(self.files):
            file.number = number

    def _skip_known(self, landed: KnownFiles) -> tuple[list[LogFile], dict[LogFile, LogFile]]:
        """Skip files already landed. Returns the new files, and the original of each copy."""
        new: dict[str, LogFile] = {}
        copies = {}
        found = [file for file in self.files if not file.error]
        for n_done, file in enumerate(with_fingerprints(found, self.options, landed)):
            self._report("Checking", n_done, len(found))
            if file.error:
                continue
            if before := landed.files.get(file.fingerprint):
                _skip(file, before.format, before.kind, before.n_rows)
            elif new.setdefault(file.fingerprint, file) is not file:
                copies[file] = new[file.fingerprint]
        return list(new.values()), copies

    def _read(self, files: list[LogFile], regions: Regions) -> list[Batch]:
        intake = Intake(self.db, self.warehouse.work, self.options, regions)
        for file in self._each("Reading", files):
            intake.add(file)
        return intake.batches()

    def _survey(self, batches: list[Batch]) -> list[Batch]:
        db, folder, options = self.db, self.warehouse.work, self.options
        settle_date_styles(db, batches, options)
        create_survey(db)
        for number, batch in enumerate(self._each("Parsing", batches)):
            batch.number = number
            batch.attempt(db, lambda batch: survey_batch(db, batch, folder, options))
        batches = forget_refused(db, batches)
        check_files(db, batches, options)
        return batches

    def _write(
        self, batches: list[Batch], zones: dict[str, str], load_id: int, folder: Path
    ) -> list[Shifted]:
        """Write the load's files. Returns the logs that repeat older ones on another clock."""
        db, loads = self.db, load_folders(self.warehouse.raw)
        repeated = resolve_repeated_hours(db, batches, zones)
        raw.create_file_minutes(db)
        parts = [
            raw.write_part(db, batch, zones, folder, has_passes=batch in repeated)
            for batch in self._each("Writing", batches)
        ]
        own = [part for part in parts if not part.batch.is_derived]
        self._report("Comparing", 0, 1)
        raw.write_minutes(db, load_id, folder)
        read_history(db, loads)
        count_duplicates(db, own, loads)
        raw.write_rejects(db, load_id, own, folder)
        raw.write_load(db, load_id, folder)
        raw.write_files(db, load_id, [f for f in self.files if not f.error], self.options, folder)
        return list(find_shifted(db, own, loads))

    def _each(self, step: str, items: Sequence[_Item]) -> Iterator[_Item]:
        for n_done, item in enumerate(items):
            self._report(step, n_done, len(items))
            yield item

    def _report(self, step: str, n_done: int, n_all: int) -> None:
        if self.progress:
            self.progress(step, n_done, n_all)


def _skip(file: LogFile, form: str, kind: str, n_rows: int) -> None:
    file.is_skipped, file.format, file.kind = True, form, kind
    file.n_rows = file.n_duplicate = n_rows
