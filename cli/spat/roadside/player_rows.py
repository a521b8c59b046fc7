"""The rows that `spat play` sends: those of a log, or of a simulated signal."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from spat.errors import SpatError, listed
from spat.ingest import IngestOptions, land_logs
from spat.messages.logs import landed_rows
from spat.messages.pacing import Row
from spat.simulate import SITE_1, Scenario, write_log
from spat.simulate.events import CODE_SHIFT, TIME_SHIFT, daily_events
from spat.warehouse import Warehouse

SITE = replace(SITE_1, intersection_id="1")
_PAST = timedelta(days=3)
# The simulation starts this much early, so that every phase has shown a colour by now.
_RUN_UP = timedelta(minutes=15)


def log_rows(
    logs: Sequence[Path], only: str | None, options: IngestOptions, tell: Callable[[str], None]
) -> Iterator[Row]:
    with TemporaryDirectory(prefix="spat-") as folder:
        scratch = Warehouse(folder)
        result = land_logs(logs, scratch, options)
        if result.errors:
            raise SpatError("\n".join(result.errors))
        for warning in result.warnings:
            tell(f"warning: {warning}")
        names = sorted({name for file in result.files for name in file.intersections})
        if only not in names and (only or len(names) != 1):
            raise SpatError(f"The log's intersections are {listed(names)}. Name one with --only.")
        yield from landed_rows(scratch, only or names[0])


def simulated_rows(now: datetime) -> tuple[Iterator[Row], datetime]:
    """A day of simulated rows that starts just before `now`, and the midnight they count from."""
    scenario = Scenario(start=now - _RUN_UP, days=1, are_all_lights_logged=True, seed=1)
    rows = (
        Row(event >> TIME_SHIFT, None, event >> CODE_SHIFT & 255, event & 255)
        for events in daily_events(SITE, scenario)
        for event in events.tolist()
    )
    return rows, scenario.midnight


def write_past(path: Path, now: datetime) -> int:
    """Write the log of the simulated signal's last days. Returns the number of rows."""
    start = now.replace(microsecond=0) - _PAST
    return write_log(path, SITE, Scenario(start=start, days=_PAST.days, are_all_lights_logged=True))
