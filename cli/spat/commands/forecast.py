import math
import sys
from pathlib import Path
from typing import Annotated

import typer

from spat import api
from spat.answers.forecast_file import write_forecasts
from spat.answers.sources import open_source
from spat.commands.forecast_table import print_forecasts
from spat.commands.options import DEFAULT_WAREHOUSE, FormatOption, WarehouseOption, parse_at, tell
from spat.commands.output import Format, print_rows
from spat.commands.progress import Meter
from spat.commands.reading import reads_logs
from spat.errors import SpatError
from spat.ingest import IngestOptions
from spat.spat_reader import DAY_DS
from spat.warehouse import Warehouse
from spat.warehouse.result_file import check_out


@reads_logs
def forecast(
    options: IngestOptions,
    logs: Annotated[
        list[Path] | None,
        typer.Argument(help="A log in any form that ingest reads. With none, the landed logs."),
    ] = None,
    intersection: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Only this intersection. Also the id of a file with none."),
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help='A local time, like "2024-05-13 17:30:10".')
    ] = None,
    every: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Forecast this often, through the whole log."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="With --every: the .parquet or .csv file to write.")
    ] = None,
    style: FormatOption = Format.TABLE,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Give every light's colour and its next two greens, with ranges that hold 80% of the time.

    The times are statistical advice, unfit for safety functions. With --every, if one intersection
    cannot be forecast, the others still are, and the exit code is 1.

    \b
    Examples:
      spat forecast --intersection 227 --at "2024-05-13 16:30:10"
      spat forecast today.csv --at "2024-05-13 17:30:10" --format json
      spat forecast today.csv --every 7 --out forecasts.parquet
    """
    logs, time = logs or [], parse_at(at)
    if time and every is None and out is None:
        rows = api.forecast(
            intersection, at=time, logs=logs, reading=options, warn=tell, warehouse=warehouse
        )
        if style is Format.TABLE:
            print_forecasts(rows, with_strips=sys.stdout.isatty())
        else:
            print_rows(list(rows[0]), (list(row.values()) for row in rows), style)
        return
    if time or every is None or out is None:
        raise typer.BadParameter("give either --at for one time, or --every and --out for a log.")
    if style is not Format.TABLE:
        raise typer.BadParameter("the name of --out gives the format.", param_hint="--format")
    if not (1 <= 10 * every <= DAY_DS and math.isclose(10 * every, round(10 * every))):
        raise SpatError(f"--every is {every:g}. Give whole tenths from 0.1 to 86400.")
    check_out(out, logs)
    store = Warehouse(warehouse)
    with (
        Meter("Forecasting") as meter,
        store.connect() as db,
        open_source(db, store, logs, intersection, options, meter.tell) as source,
    ):
        n_rows, errors = write_forecasts(source, round(10 * every), out, meter.steps)
    tell(f"Wrote {n_rows:,} forecasts to {out}")
    if errors:
        raise SpatError("\n".join(errors))
