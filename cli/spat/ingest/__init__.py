"""Reads signal logs and lands them in the warehouse's raw Parquet."""

from spat.ingest.land import IngestOptions, land_logs

__all__ = ["IngestOptions", "land_logs"]
