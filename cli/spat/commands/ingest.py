"""`spat ingest`: land logs in the warehouse."""

from pathlib import Path
from typing import Annotated

import typer

from spat.commands.options import DEFAULT_WAREHOUSE, WarehouseOption
from spat.warehouse import Warehouse


def ingest(
    paths: Annotated[list[Path], typer.Argument(help="Log files or folders.")],
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Land signal logs in the warehouse."""
    from spat.ingest import land_logs

    print(f"Load {land_logs(paths, Warehouse(warehouse))}")
