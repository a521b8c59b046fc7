from pathlib import Path
from typing import Annotated

import typer

from spat.commands.options import DEFAULT_WAREHOUSE, WarehouseOption, tell
from spat.commands.progress import Meter
from spat.commands.reading import reads_logs
from spat.ingest import IngestOptions
from spat.transform.replay import write_replay
from spat.warehouse import Warehouse


@reads_logs
def replay(
    logs: Annotated[list[Path], typer.Argument(help="A new log, in any form that ingest reads.")],
    out: Annotated[Path, typer.Option(help="The .parquet or .csv file to write.")],
    options: IngestOptions,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Write the prediction for each light and second of a new log. The warehouse is not changed.

    \b
    Example:
      spat replay today.csv --out answers.parquet
    """
    with Meter("Replaying") as meter:
        n_rows = write_replay(logs, out, Warehouse(warehouse), options, meter.tell, meter.steps)
    tell(f"Wrote {n_rows:,} answers to {out}")
