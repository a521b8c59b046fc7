"""Writes the Parquet files of a load."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from spat.errors import SpatError
from spat.ingest.formats.batch import Batch
from spat.ingest.landing.row_groups import is_scattered
from spat.ingest.landing.survey import detector_count
from spat.ingest.landing.values import IS_IN_RANGE
from spat.ingest.lights import STATES
from spat.ingest.logfile import LogFile
from spat.ingest.options import KINDS, IngestOptions
from spat.ingest.sql import literal_rows, union, write_parquet
from spat.ingest.times.clock import on_local_clock
from spat.ingest.times.repeated_hour import with_passes
from spat.warehouse import Database, sql_text
from spat.warehouse.durable import start_sync

_MOST_ID_RANGE = 100_000
_FILES = {
    "load_id": "integer",
    "file": "varchar",
    "format": "varchar",
    "kind": "varchar",
    "n_rows": "bigint",
    "n_landed": "bigint",
    "n_duplicate": "bigint",
    "n_rejected": "bigint",
    "is_skipped": "boolean",
    "fingerprint": "varchar",
    "options": "varchar",
}


@dataclass(frozen=True)
class Part:
    """A batch on the local clock, as queries for its good and its rejected rows."""

    batch: Batch
    rows: str
    rejects: str


def create_file_minutes(db: Database) -> None:
    db.execute("""
        create table file_minutes (
            batch_no integer, file_no integer, kind varchar, intersection_id varchar,
            minute_at timestamp, utc_offset_s integer, is_ambiguous boolean, n_rows bigint,
            n_detector_rows bigint
        )""")


def write_part(
    db: Database, batch: Batch, zones: Mapping[str, str], folder: Path, *, has_passes: bool
) -> Part:
    """Write a batch's good rows, and add their minutes to the table `file_minutes`."""
    minutes = f"from survey where batch_no = {batch.number} and not is_rejected"
    first_at, last_at, n_rows, n_units = db.execute(f"""
        select min(written_at), max(written_at), sum(n_rows),
            count(distinct (intersection_id, written_at::date)) {minutes}""").fetchall()[0]
    ids = sorted({i for file in batch.files for i in file.intersections})
    ours = {i: zones[i] for i in ids if i in zones}

    def local(source: str) -> str:
        return on_local_clock(source, ours, first_at, last_at, is_whole=len(ours) == len(ids))

    has_rejects = any(file.n_rejected for file in batch.files)
    rows = local(f"from ({batch.parsed}) where not is_faulty" if has_rejects else batch.parsed)
    if has_passes:
        rows = with_passes(rows)
        counted, n, n_detector = rows, "count(*)", detector_count(batch.kind)
    else:
        # Offsets are whole minutes, so the survey's counts by minute can be used, not the rows.
        counted, n, n_detector = local(minutes), "sum(n_rows)", "sum(n_detector_rows)"
    db.execute(f"""
        insert into file_minutes
        select {batch.number}, file_no, '{batch.kind}', intersection_id,
            date_trunc('minute', logged_at), utc_offset_s, is_ambiguous, {n}, {n_detector}
        from ({counted}) group by all""")

    first, second = KINDS[batch.kind]
    # Enums are written to Parquet as text with a ready-made dictionary. The other columns get none,
    # because building one would take a third of the time.
    value2 = f"cast(value2 as enum{STATES})" if batch.kind == "samples" else "value2"
    query = f"""
        select {_id_as_enum(db, batch, ids)} as intersection_id, logged_at, utc_offset_s,
            is_ambiguous, value1 as {first}, {value2} as {second}
        from ({rows})"""
    path = folder / f"{batch.kind}-{batch.number:05}.parquet"
    if needs_sort := is_scattered(db, rows, batch.kind, ids, n_rows, n_units):
        query += " order by logged_at::date, 1, logged_at"
    n_written = write_parquet(db, query, path, keep_order=needs_sort, dictionary_size=0)
    if n_written != n_rows:
        raise SpatError(
            f"{batch.files[0].name}, or a file after it, changed while it was read. Nothing was "
            "landed. Run the command again when the export has finished."
        )
    start_sync(path)
    return Part(batch, rows, local(f"from ({batch.parsed}) where is_faulty"))


def _id_as_enum(db: Database, batch: Batch, ids: list[str]) -> str:
    name = f"ids_{batch.number}"
    db.execute(f"create type {name} as enum ({', '.join(map(sql_text, ids))})")
    numbers = {int(text) for text in ids} if batch.cells[0].is_integer else set()
    if not numbers or max(numbers) - min(numbers) > _MOST_ID_RANGE or max(numbers) >= 2**63:
        return f"cast(intersection_id as {name})"
    # Look the id up in a list by its number. That avoids making and hashing a text for every row.
    places = range(min(numbers), max(numbers) + 1)
    by_place = ",".join(str(number) if number in numbers else "NULL" for number in places)
    return f"cast('[{by_place}]' as {name}[])[id_number::bigint - ({places.start}) + 1]"


def write_minutes(db: Database, load_id: int, folder: Path) -> None:
    query = f"""
        select {load_id} as load_id, intersection_id, kind, minute_at, utc_offset_s, is_ambiguous,
            sum(n_rows)::bigint as n_rows, sum(n_detector_rows)::bigint as n_detector_rows
        from file_minutes group by all order by minute_at, intersection_id, kind, utc_offset_s"""
    write_parquet(db, query, folder / "minutes.parquet")


def write_load(db: Database, load_id: int, folder: Path) -> None:
    """Note the time of the ingest in UTC, by which the build knows dates in the future."""
    query = f"select {load_id} as load_id, now()::timestamp as loaded_at"
    write_parquet(db, query, folder / "load.parquet")


def write_files(
    db: Database, load_id: int, files: list[LogFile], options: IngestOptions, folder: Path
) -> None:
    given = options.to_json()
    rows = [
        (load_id, f.name, f.format, f.kind, f.n_rows, f.n_landed, f.n_duplicate, f.n_rejected,
         f.is_skipped, f.fingerprint, given)
        for f in files
    ]  # fmt: skip
    write_parquet(db, literal_rows(_FILES, rows), folder / "files.parquet")


def write_rejects(db: Database, load_id: int, parts: list[Part], folder: Path) -> None:
    faulty = [part for part in parts if any(file.n_rejected for file in part.batch.files)]
    if not faulty:
        return
    names = [(f.number, f.name) for part in faulty for f in part.batch.files if f.n_rejected]
    rows = union(
        f"""select file_no, line, reason, intersection_id, row_text,
            if({IS_IN_RANGE}, logged_at::date, null) as log_date
        from ({part.rejects})"""
        for part in faulty
    )
    # Keep a rejected row's id only if it is plausible. A footer's first cell, like "Total", is not.
    query = f"""
        select {load_id} as load_id, file, line, reason,
            if(
                log_date is not null
                    or intersection_id in (select intersection_id from file_minutes),
                intersection_id, null
            ) as intersection_id,
            log_date, row_text
        from ({rows}) join ({literal_rows({"file_no": "integer", "file": "varchar"}, names)})
            using (file_no)
        order by file_no, line"""
    write_parquet(db, query, folder / "rejects.parquet")
