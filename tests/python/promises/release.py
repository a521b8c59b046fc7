"""The files that a release stored, and the questions that it was asked."""

import json
import tarfile
from pathlib import Path

import duckdb

STORED = Path(__file__).parent / "stored"
_SITE = ["--intersection", "simulated-site-1"]
_GREEN = [*_SITE, "--phase", "4", "--elapsed", "20"]
LOOKUPS = {
    "paper": [*_GREEN, "--cycle-length", "120"],
    "later": [*_GREEN, "--cycle-length", "120", "--target-phase", "2"],
    "context": [*_GREEN, "--at", "2024-01-04 07:31:18", "--greens", "4,8", "--stage-elapsed", "20"],
}


def recorded(name):
    return json.loads((STORED / f"{name}.json").read_text())


def unpack(name, folder):
    with tarfile.open(STORED / f"{name}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


def raw_rows(warehouse):
    """The number of raw rows of each kind, and a digest of them."""
    first = "intersection_id, logged_at, utc_offset_s, is_ambiguous"
    kinds = {
        "events": f"{first}, event_code, event_param",
        "samples": f"{first}, phase, state",
        "rejects": "file, line, reason, row_text",
    }
    with duckdb.connect() as db:
        return {
            kind: list(
                db.execute(
                    f"""select count(*), md5(string_agg(line, ';' order by line))
                    from (select concat_ws(',', {columns}) as line from read_parquet(?))""",
                    [str(warehouse / "raw" / "*" / f"{kind}*.parquet")],
                ).fetchone()
            )
            for kind, columns in kinds.items()
        }
