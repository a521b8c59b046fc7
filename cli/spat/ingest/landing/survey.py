"""The survey: parses each batch, and counts its rows by file, intersection and minute.

Most later steps need only these counts, and not the rows.
"""

from pathlib import Path

from spat.ingest.formats.batch import Batch
from spat.ingest.landing.values import parsed_rows
from spat.ingest.options import IngestOptions
from spat.ingest.sql import among, read_parquet, write_parquet
from spat.ingest.times.parsing import may_state_offsets
from spat.warehouse import Database

_MINUTE_US = 60_000_000


def create_survey(db: Database) -> None:
    db.execute("set perfect_ht_threshold = 20")  # Room for a day of 500 intersections.
    db.execute("""
        create table survey (
            batch_no integer, file_no integer, intersection_id varchar, written_at timestamp,
            stated_offset_s integer, is_rejected boolean, n_rows bigint, n_detector_rows bigint
        )""")


def survey_batch(db: Database, batch: Batch, folder: Path, options: IngestOptions) -> None:
    """Set `batch.parsed` and add the batch's minutes to the table `survey`."""
    batch.parsed = parsed_rows(batch, options)
    if batch.is_derived:
        # A bad id or time is reported once, for the rows that these follow from.
        batch.parsed = f"from ({batch.parsed}) where not is_faulty"
    intersection, time, *_ = batch.cells
    if not time.is_timestamp:
        # Text is parsed once. Typed Parquet is quicker to read again than to copy.
        staged = folder / f"parsed-{batch.number}.parquet"
        write_parquet(db, batch.parsed, staged)
        line = "line" if batch.first_line is None else f"file_row_number + {batch.first_line}"
        batch.parsed = f"select * replace ({line} as line) from {read_parquet([staged])}"
    # With only integer keys, DuckDB aggregates in an array instead of a hash table. So a missing
    # offset is coded as 1 s, which no real offset is.
    offset = "coalesce(stated_offset_s, 1)" if may_state_offsets(time, batch.files) else "1"
    db.execute(f"""
        insert into survey
        with counts as (
            select file_no, {"id_number" if intersection.is_integer else "intersection_id"} as id,
                epoch_us(written_at) // {_MINUTE_US} as minute,
                {offset} as offset_s,
                count(*) as n_all, count_if(is_faulty) as n_rejected,
                {detector_count(batch.kind)} as n_detector
            from ({batch.parsed}) group by all
        )
        select {batch.number}, file_no, id, make_timestamp(minute * {_MINUTE_US}),
            nullif(offset_s, 1), is_rejected, if(is_rejected, n_rejected, n_all - n_rejected) as n,
            n_detector
        from counts, (values (false), (true)) as sides (is_rejected) where n > 0""")


def detector_count(kind: str) -> str:
    return "count_if(value1 between 81 and 82 and not is_faulty)" if kind == "events" else "0"


def forget_refused(db: Database, batches: list[Batch]) -> list[Batch]:
    """Drop refused files from the survey and from their batches. Returns the batches left."""
    for batch in batches:
        if refused := [file.number for file in batch.files if file.error]:
            db.execute(f"delete from survey where {among('file_no', refused)}")
            batch.parsed = f"from ({batch.parsed}) where not {among('file_no', refused)}"
            batch.files = batch.live
    return [batch for batch in batches if batch.files]
