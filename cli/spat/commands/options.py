"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from spat.output import Format

WarehouseOption = Annotated[
    Path, typer.Option("--warehouse", envvar="SPAT_WAREHOUSE", help="Warehouse folder.")
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]
DEFAULT_WAREHOUSE = Path("warehouse")


def tell(line: str) -> None:
    """Progress and warnings go to stderr, which keeps stdout for results."""
    typer.echo(line, err=True)
