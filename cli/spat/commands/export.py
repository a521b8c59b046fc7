from pathlib import Path
from typing import Annotated

import typer

from spat.commands.options import DEFAULT_WAREHOUSE, FormatOption, WarehouseOption, tell
from spat.commands.output import Format, print_rows
from spat.warehouse import Warehouse
from spat.warehouse.unmatched import settings_warnings


def export(
    out: Annotated[Path, typer.Option(help="Folder of the bundle. An earlier one is replaced.")],
    intersection: Annotated[
        list[str] | None, typer.Option(help="Export only this one. May be repeated.")
    ] = None,
    style: FormatOption = Format.TABLE,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Write the tables that controllers load: a folder of CSV files for each intersection.

    \b
    Example:
      spat export --out bundle
      python bundle/spat_reader.py bundle/227 today.csv
    """
    from spat import bundle

    store = Warehouse(warehouse)
    folders = bundle.export(store, out, intersection or (), tell)
    for warning in settings_warnings(store):
        tell(warning)
    rows = [
        (intersection_id, out / folder.name, sum(file.stat().st_size for file in folder.iterdir()))
        for intersection_id, folder in folders.items()
    ]
    print_rows(("intersection_id", "folder", "n_bytes"), rows, style)
