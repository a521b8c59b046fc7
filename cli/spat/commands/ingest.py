import sys
from pathlib import Path
from typing import Annotated

import typer

from spat.commands.options import DEFAULT_WAREHOUSE, FormatOption, WarehouseOption, tell
from spat.commands.output import Format, print_rows
from spat.commands.progress import Meter
from spat.commands.reading import reads_logs
from spat.ingest import IngestOptions, LogFile, land_logs
from spat.ingest.logfile import listed
from spat.warehouse import Warehouse

_COUNTS = ("n_rows", "n_landed", "n_duplicate", "n_rejected")
_MOST_LINES = 20


@reads_logs
def ingest(
    paths: Annotated[list[Path], typer.Argument(help="Log files or folders.", readable=False)],
    options: IngestOptions,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    style: FormatOption = Format.TABLE,
) -> None:
    """Copy signal logs into the warehouse, as one load that `spat undo` can take back.

    Reads event logs, phase samples and ring samples from CSV, Parquet, xlsx, SQLite, JSON, XML,
    Econolite and recorded SPaT files, also compressed or in zip archives. If a file is refused,
    the others are still loaded and the exit code is 1. --timezone is remembered for the load's
    intersections.

    \b
    Examples:
      spat ingest logs/ --timezone America/Denver
      spat ingest ECON_10.0.0.7_2024_02_21_1115.dat --intersection 1210
      spat ingest fleet.zip --intersection-from 'signal-([0-9]+)'
      spat ingest ampel.csv --column timestamp=Zeit --state gruen=green --state rot=red
    """
    with Meter("Landing") as meter:
        result = land_logs(paths, Warehouse(warehouse), options, progress=meter.steps)
    accepted = [file for file in result.files if not file.error]
    if style is not Format.TABLE:
        summaries = (
            (None if file.error else result.load_id, *_summary(file), file.error)
            for file in result.files
        )
        print_rows(("load_id", "file", "format", *_COUNTS, "error"), summaries, style)
    elif accepted:
        rows = [_summary(file) for file in accepted]
        if len(rows) > _MOST_LINES:
            totals = (sum(getattr(f, count) for f in accepted) for count in _COUNTS)
            rows = [(f"{len(rows):,} files", listed(sorted({f.format for f in accepted})), *totals)]
        print_rows(("file", "format", *_COUNTS), rows, style)
        ids = sorted({i for file in accepted for i in file.intersections})
        print(
            f"Load {result.load_id} landed, with intersection{'s' * (len(ids) > 1)} {listed(ids)}."
            if result.load_id
            else "Nothing new to land."
        )
    sys.stdout.flush()
    for message in (*(f"warning: {warning}" for warning in result.warnings), *result.errors):
        tell(message)
    if result.errors:
        raise typer.Exit(1)


def _summary(file: LogFile) -> tuple[object, ...]:
    return (file.name, file.format or None, *(getattr(file, count) for count in _COUNTS))
