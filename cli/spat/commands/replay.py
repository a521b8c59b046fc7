from pathlib import Path
from typing import Annotated

import typer

from spat.commands import ingest as reading
from spat.commands.options import DEFAULT_WAREHOUSE, WarehouseOption, tell
from spat.warehouse import Warehouse


def replay(
    logs: Annotated[list[Path], typer.Argument(help="A new log, in any form that ingest reads.")],
    out: Annotated[Path, typer.Option(help="The .parquet or .csv file to write.")],
    intersection: reading.IntersectionOption = None,
    phase: reading.PhaseOption = None,
    timezone: reading.TimezoneOption = None,
    column: reading.ColumnOption = None,
    state: reading.StateOption = None,
    date_order: reading.DateOrderOption = None,
    encoding: reading.EncodingOption = None,
    sheet: reading.SheetOption = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Write what would have been said each second of a new log. The warehouse stays as it is.

    \b
    Example:
      spat replay today.csv --out answers.parquet
    """
    from spat import replaying
    from spat.ingest import IngestOptions

    options = IngestOptions.from_flags(
        intersection=intersection,
        phase=phase,
        timezone=timezone,
        column=column,
        state=state,
        date_order=date_order,
        encoding=encoding,
        sheet=sheet,
    )
    n_rows = replaying.replay(logs, out, Warehouse(warehouse), options, tell)
    tell(f"Wrote {n_rows:,} answers to {out}")
