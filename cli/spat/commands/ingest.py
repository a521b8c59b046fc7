"""`spat ingest`, and the reading options that every command that reads a log shares."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Thread
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from spat.commands.options import DEFAULT_WAREHOUSE, FormatOption, WarehouseOption, tell
from spat.output import Format, print_rows
from spat.warehouse import Warehouse

if TYPE_CHECKING:
    from spat.ingest import LogFile

# Name each parameter as `IngestOptions.from_flags` does, with None as its default.
IntersectionOption = Annotated[
    str | None,
    typer.Option("--intersection", metavar="ID", help="Intersection of files that name none."),
]
PhaseOption = Annotated[
    int | None, typer.Option("--phase", help="Phase of samples that have no phase column.")
]
TimezoneOption = Annotated[
    str | None,
    typer.Option("--timezone", metavar="ZONE", help="The signals' zone, like America/Denver."),
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADER",
        help="A column's header or number, like timestamp=Zeit. May be repeated.",
    ),
]
StateOption = Annotated[
    list[str] | None,
    typer.Option(
        "--state",
        metavar="VALUE=COLOUR",
        help="What a state means: green, yellow, red or dark. May be repeated.",
    ),
]
DateOrderOption = Annotated[
    Literal["mdy", "dmy"] | None,
    typer.Option("--date-order", help="Whether 03/04/2024 has the month or the day first."),
]
EncodingOption = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="Code page of text files, like cp1251."),
]
SheetOption = Annotated[
    str | None, typer.Option("--sheet", metavar="NAME", help="Sheet of a workbook to read.")
]

_COUNTS = ("n_rows", "n_landed", "n_duplicate", "n_rejected")
_MOST_LINES = 20
_PROGRESS_EVERY_S = 3


def ingest(
    paths: Annotated[list[Path], typer.Argument(help="Log files or folders.", readable=False)],
    intersection: IntersectionOption = None,
    phase: PhaseOption = None,
    timezone: TimezoneOption = None,
    column: ColumnOption = None,
    state: StateOption = None,
    date_order: DateOrderOption = None,
    encoding: EncodingOption = None,
    sheet: SheetOption = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    style: FormatOption = Format.TABLE,
) -> None:
    """Land signal logs in the warehouse, as one load that `spat undo` can take back.

    Reads event logs, phase samples and ring samples from CSV, Parquet, xlsx, Econolite, MAXTIME
    and recorded SPaT files, also compressed. If a file is refused, the others land and the exit
    code is 1. --timezone is remembered for the load's intersections.

    \b
    Examples:
      spat ingest logs/ --timezone America/Denver
      spat ingest ECON_10.0.0.7_2024_02_21_1115.dat --intersection 1210
      spat ingest ampel.csv --column timestamp=Zeit --state gruen=green --state rot=red
    """
    from spat.ingest import IngestOptions, land_logs
    from spat.ingest.logfile import listed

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
    with _progress() as progress:
        result = land_logs(paths, Warehouse(warehouse), options, progress=progress)
    accepted = [file for file in result.files if not file.error]
    if style is not Format.TABLE:
        accounts = (
            (None if file.error else result.load_id, *_account(file), file.error)
            for file in result.files
        )
        print_rows(("load_id", "file", "format", *_COUNTS, "error"), accounts, style)
    elif accepted:
        rows = [_account(file) for file in accepted]
        if len(rows) > _MOST_LINES:
            totals = (sum(getattr(f, count) for f in accepted) for count in _COUNTS)
            rows = [(f"{len(rows):,} files", listed(sorted({f.format for f in accepted})), *totals)]
        print_rows(("file", "format", *_COUNTS), rows, style)
        ids = sorted({i for file in accepted for i in file.intersections})
        print(
            f"Load {result.load_id} landed, with intersection{'s' * (len(ids) > 1)} {listed(ids)}."
            if result.load_id
            else "Nothing new to land."
        )
    sys.stdout.flush()
    for message in (*(f"warning: {warning}" for warning in result.warnings), *result.errors):
        tell(message)
    if result.errors:
        raise typer.Exit(1)


def _account(file: "LogFile") -> tuple[object, ...]:
    return (file.name, file.format or None, *(getattr(file, count) for count in _COUNTS))


@contextmanager
def _progress() -> Iterator[Callable[[str, int, int], None]]:
    """Says nothing during a short run, and a line every few seconds during a long one."""
    latest, is_done, began_at = "", Event(), monotonic()

    def note(step: str, n_done: int, n_all: int) -> None:
        nonlocal latest
        latest = f"{step} {n_done + 1:,} of {n_all:,}" if n_all > 1 else step

    def show() -> None:
        while not is_done.wait(_PROGRESS_EVERY_S):
            if latest:
                tell(f"{latest} ({monotonic() - began_at:.0f} s)")

    # A thread of its own, because one large file keeps the main one in a single query.
    printer = Thread(target=show)
    printer.start()
    try:
        yield note
    finally:
        is_done.set()
        printer.join()
