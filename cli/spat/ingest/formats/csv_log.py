"""Reads CSV, and text with other separators."""

from spat.ingest.formats.batch import Batch
from spat.ingest.formats.delimited import find_dialect, read_delimited
from spat.ingest.formats.large_csv import large_csv_batch
from spat.ingest.formats.source import Source
from spat.ingest.logfile import Reading

NAME = "csv"


def recognises(source: Source) -> bool:
    return True


def read(source: Source) -> Reading | Batch:
    dialect = find_dialect(source.text, source.options)
    dialect.layout.describe(source.file)
    path = source.for_duckdb(source.text)
    batch = large_csv_batch(source.db, path, source.file, dialect, source.options)
    return batch or read_delimited(path, dialect, source.options)
