"""Options that several commands share."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from spat.commands.output import Format
from spat.errors import SpatError

WarehouseOption = Annotated[
    Path, typer.Option("--warehouse", envvar="SPAT_WAREHOUSE", help="Warehouse folder.")
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]
DEFAULT_WAREHOUSE = Path("warehouse")


def tell(line: str) -> None:
    """Progress and warnings go to stderr, which keeps stdout for results."""
    typer.echo(line, err=True)


def parse_at(text: str | None) -> datetime | None:
    try:
        return None if text is None else datetime.fromisoformat(text.strip())
    except ValueError:
        raise SpatError(f'--at is "{text}". Write a time like "2024-05-13 17:30:10".') from None
