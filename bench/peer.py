"""The peer's side: the atspm package turns each daily log of a folder into its timeline.

It needs an older DuckDB, so `make bench` runs this file in an environment of its own.
"""

import sys
from pathlib import Path

import duckdb
from atspm import SignalDataProcessor

# The timeline needs has_data.
AGGREGATIONS = [
    {"name": "has_data", "params": {"no_data_min": 5, "min_data_points": 3}},
    {"name": "timeline", "params": {"min_duration": 0, "cushion_time": 1, "maxtime": False}},
]
RENAMED = (
    "Timestamp as TimeStamp, SignalID as DeviceId, EventCode as EventId, EventParam as Parameter"
)


def timeline(log: Path) -> None:
    day = duckdb.read_parquet(str(log)).project(RENAMED).df()
    with SignalDataProcessor(
        raw_data=day, bin_size=15, verbose=0, aggregations=AGGREGATIONS
    ) as peer:
        peer.load()
        peer.aggregate()
        if not peer.conn.execute("from timeline limit 1").fetchall():
            sys.exit(f"{log}: the peer made no timeline.")


if __name__ == "__main__":
    for path in sorted(Path(sys.argv[1]).glob("*.parquet")):
        timeline(path)
