from datetime import date
from typing import Annotated

import typer

from spat.answers.status import VERDICTS, fleet_status
from spat.commands.options import DEFAULT_WAREHOUSE, FormatOption, WarehouseOption, tell
from spat.commands.output import Format, print_rows
from spat.errors import SpatError
from spat.warehouse import Warehouse

# 1 is an error and 2 a wrong command line.
EXIT_NOT_GOOD = 3
# The columns of the table format, which must fit a terminal. JSON and CSV have every column.
_BRIEF = (
    "intersection_id",
    "verdict",
    "last_date",
    "logged_share",
    "learned_share",
    "mae60_s",
    "usual_mae60_s",
    "baseline_mae60_s",
    "bound_held",
    "reason",
    "is_fit_to_broadcast",
    "unfit_reason",
)


def status(
    on: Annotated[
        str | None,
        typer.Option(
            metavar="DAY",
            help="Also call a signal stale if its data is old on this day: YYYY-MM-DD, or today. "
            "Default: compare only with the other signals' latest data.",
        ),
    ] = None,
    allow: Annotated[
        list[str] | None,
        typer.Option(metavar="VERDICT", help="Exit with 0 despite this verdict. May be repeated."),
    ] = None,
    style: FormatOption = Format.TABLE,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Say which intersections' tables can be trusted, worst first.

    The verdicts are stale, retimed, worse than baseline, thin and good. The exit code is 3 unless
    every verdict is good or is given with --allow. Whatever the verdict, is_fit_to_broadcast says
    whether messages may carry the learned times, and unfit_reason says why not.

    \b
    Examples:
      spat status
      spat status --on today --allow thin --format csv
    """
    allowed = ["good", *(allow or ())]
    for verdict in allowed:
        if verdict not in VERDICTS:
            raise SpatError(f'No verdict "{verdict}". There are: {", ".join(VERDICTS)}.')
    today = _day(on)
    with Warehouse(warehouse).connect() as db:
        fleet = fleet_status(db, today)
    columns = _BRIEF if style is Format.TABLE else tuple(fleet[0])
    print_rows(columns, ([row[column] for column in columns] for row in fleet), style)
    if n_troubled := sum(row["verdict"] not in allowed for row in fleet):
        tell(f"Intersections that need a look: {n_troubled} of {len(fleet)}.")
        raise typer.Exit(EXIT_NOT_GOOD)


def _day(text: str | None) -> date | None:
    if text is None:
        return None
    try:
        return date.today() if text == "today" else date.fromisoformat(text)
    except ValueError:
        raise SpatError(f'--on is "{text}". Write a day like 2024-05-13, or today.') from None
