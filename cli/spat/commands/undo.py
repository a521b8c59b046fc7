"""`spat undo`: take back a load."""

from dataclasses import asdict, astuple, fields
from typing import Annotated

import typer

from spat.commands.options import DEFAULT_WAREHOUSE, FormatOption, WarehouseOption, tell
from spat.commands.output import Format, print_record, print_rows
from spat.errors import SpatError
from spat.warehouse import Warehouse


def undo(
    load: Annotated[
        int | None, typer.Argument(help="Number of the load. By default the latest.")
    ] = None,
    is_listing: Annotated[
        bool, typer.Option("--list", help="List the loads and change nothing.")
    ] = False,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    style: FormatOption = Format.TABLE,
) -> None:
    """Take back a load, and forget any time zones that it added to the settings.

    Its rows move to the warehouse's folder `undone`, and leave the tables at the next build.

    \b
    Examples:
      spat undo
      spat undo --list
      spat undo 12
    """
    from spat.ingest import Load, list_loads, undo_load
    from spat.ingest.logfile import listed

    if is_listing:
        if load is not None:
            raise SpatError("--list takes no load number. Leave out one of the two.")
        loads = list_loads(Warehouse(warehouse))
        print_rows([column.name for column in fields(Load)], map(astuple, loads), style)
        return
    undone = undo_load(Warehouse(warehouse), load)
    print_record(asdict(undone.load) | {"moved_to": str(undone.folder)}, style)
    if undone.forgotten_zones:
        ids = listed(list(undone.forgotten_zones))
        tell(f"The time zone of intersection {ids} is forgotten.")
    tell(f"Load {undone.load.load_id} is taken back. Now run `spat build`.")
