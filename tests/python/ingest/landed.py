"""A warehouse for ingest tests, read back with plain DuckDB."""

import subprocess
import sys
from datetime import datetime
from glob import escape

import duckdb

from spat.ingest import IngestOptions, land_logs
from spat.warehouse import Warehouse

HEADER = "SignalID,Timestamp,EventCode,EventParam"
CLEAN = f"""{HEADER}
007,2024-03-15 06:00:00.5,1,2
007,2024-03-15 13:00:20.0,8,2
007,2024-03-16 00:00:04.1,619,-1
"""
CLEAN_ROWS = [
    ("007", datetime(2024, 3, 15, 6, 0, 0, 500_000), 1, 2),
    ("007", datetime(2024, 3, 15, 13, 0, 20), 8, 2),
    ("007", datetime(2024, 3, 16, 0, 0, 4, 100_000), 619, -1),
]


def event_log(*stamps, intersection="7"):
    """A log with a green at each time, whose parameter counts the rows from 0."""
    rows = (f"{intersection},{stamp},1,{number}" for number, stamp in enumerate(stamps))
    return "\n".join([HEADER, *rows, ""])


def counts(file):
    return file.n_landed, file.n_duplicate, file.n_rejected


class Site:
    def __init__(self, folder):
        self.logs = folder / "logs"
        self.logs.mkdir(parents=True)
        self.warehouse = Warehouse(folder / "warehouse")

    def write(self, name, content):
        path = self.logs / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def parquet(self, name, query):
        duckdb.connect().sql(query).write_parquet(str(self.logs / name))
        return self.logs / name

    def land(self, *logs, **options):
        """Land paths, or contents that are first written to new files."""
        paths = [
            self.write(f"{len(list(self.logs.iterdir())):03}.log", log)
            if isinstance(log, str | bytes)
            else log
            for log in logs
        ]
        return land_logs(paths, self.warehouse, IngestOptions(**options))

    def select(self, columns, table, rest="order by all"):
        files = [escape(str(path)) for path in self.warehouse.raw.glob(f"*/{table}*.parquet")]
        if not files:
            return []
        with duckdb.connect() as db:
            return db.execute(f"select {columns} from read_parquet(?) {rest}", [files]).fetchall()

    def rows(self, kind="events"):
        return self.select("* exclude (utc_offset_s, is_ambiguous)", kind)

    def spat(self, *arguments, before="", **how):
        """Run the command in a process of its own, after the Python code `before`."""
        code = f"{before}\nfrom spat.main import run\nrun()"
        command = [sys.executable, "-c", code, *arguments, "--warehouse", self.warehouse.folder]
        return subprocess.run(command, capture_output=True, text=True, check=False, **how)
