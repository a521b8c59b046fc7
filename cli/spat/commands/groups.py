from typing import Annotated

import typer

from spat.bundle.groups import COLUMNS, group_lines
from spat.commands.options import DEFAULT_WAREHOUSE, WarehouseOption, tell
from spat.commands.output import Format, print_rows
from spat.warehouse import Warehouse


def groups(
    intersection: Annotated[
        list[str] | None, typer.Option(help="Only this one. May be repeated.")
    ] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Print settings/signal_groups.csv, ready to edit, with every light that the log shows.

    A light with no signal_group is not sent. To send it, fill in the signal group number that the
    intersection's MAP message uses for it.

    \b
    Example:
      spat groups > groups.csv    # edit it, then move it to warehouse/settings/signal_groups.csv
    """
    lines = list(group_lines(Warehouse(warehouse), intersection or (), tell))
    print_rows(COLUMNS, lines, Format.CSV)
    if n_unsent := sum(group is None for _, _, group, _ in lines):
        tell(f"Lights with no signal_group, which are not sent: {n_unsent}.")
