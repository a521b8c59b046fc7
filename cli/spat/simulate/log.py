"""Writes a simulated run as an Indiana event log."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from spat.errors import SpatError
from spat.simulate.events import CODE_SHIFT, TIME_SHIFT, daily_events
from spat.simulate.scenario import Scenario
from spat.simulate.site import Site
from spat.warehouse import scratch_connection, sql_text

COPY_OPTIONS = {
    ".parquet": "format parquet",
    ".csv": "format csv, header, timestampformat '%Y-%m-%d %H:%M:%S.%g'",
}
# Longer logs spill to disk.
MEMORY_LIMIT = "500MB"


def write_log(path: str | os.PathLike[str], site: Site, scenario: Scenario) -> int:
    """Simulate `site` into a Parquet or CSV file, whole or not at all. Returns its row count."""
    path = Path(path)
    options = COPY_OPTIONS.get(path.suffix.lower())
    if options is None:
        raise SpatError(f"{path}: end the name in {' or '.join(COPY_OPTIONS)}.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".simulating-", dir=path.parent) as folder:
            n_events = _write(Path(folder, "log"), options, site, scenario)
            Path(folder, "log").replace(path)
    except (OSError, duckdb.IOException) as error:
        raise SpatError(f"{path} cannot be written: {error}. Name another place.") from None
    return n_events


def _write(path: Path, options: str, site: Site, scenario: Scenario) -> int:
    n_events = 0
    with scratch_connection(spill=path.parent / "spill") as db:
        db.execute(f"set memory_limit = '{MEMORY_LIMIT}'; create table events (event bigint)")
        for events in daily_events(site, scenario):
            db.register("one_day", {"event": events})
            db.execute("insert into events from one_day")
            n_events += len(events)
        db.execute(f"""
            copy (
                select
                    {sql_text(site.intersection_id)} as "SignalID",
                    timestamp {sql_text(scenario.midnight)}
                        + to_milliseconds(100 * (event >> {TIME_SHIFT})) as "Timestamp",
                    cast((event >> {CODE_SHIFT}) & 255 as smallint) as "EventCode",
                    cast(event & 255 as smallint) as "EventParam"
                from events
            ) to {sql_text(path)} ({options})
        """)
    return n_events
