"""The warehouse folder: its layout and lock, its settings, safe changes and read-only SQL."""

from spat.warehouse.connections import Database, memory_limit, scratch_connection, sql_text
from spat.warehouse.folder import Warehouse

__all__ = ["Database", "Warehouse", "memory_limit", "scratch_connection", "sql_text"]
