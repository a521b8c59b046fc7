from pathlib import Path
from typing import Annotated

import typer

from spat.commands.options import DEFAULT_WAREHOUSE, WarehouseOption, tell
from spat.warehouse import Warehouse


def report(
    out: Annotated[Path, typer.Option(help="The page to write.")] = Path("report.html"),
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Plot what the signals do and how well they are predicted, on one page that works offline.

    \b
    Example:
      spat report --out report.html
    """
    from spat.report import write_report

    write_report(Warehouse(warehouse), out, progress=tell)
    tell(f"Wrote {out}. Open it in a browser.")
