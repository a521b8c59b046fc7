from pathlib import Path
from typing import Annotated

import typer

from spat.commands.message_options import (
    STATION_ID_HELP,
    FirstEventOnlyOption,
    GreenOverCostOption,
    GreenUnderCostOption,
    RedOverCostOption,
    RedUnderCostOption,
)
from spat.commands.options import DEFAULT_WAREHOUSE, WarehouseOption, parse_at, tell
from spat.commands.reading import reads_logs
from spat.errors import SpatError
from spat.ingest import IngestOptions
from spat.j2735 import LAST_STATION_ID, Edition, Style, edition_for, frame_line
from spat.warehouse import Warehouse

_STDIN = Path("-")


@reads_logs
def message(
    logs: Annotated[
        list[Path], typer.Argument(help="A log in any form that ingest reads, or - for stdin.")
    ],
    options: IngestOptions,
    at: Annotated[
        str | None,
        typer.Option(metavar="TIME", help='One message, at a local time like "2024-05-13 17:30".'),
    ] = None,
    every: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Time between messages. 0.1 unless --at is given."),
    ] = None,
    only: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Send only this one of the log's intersections."),
    ] = None,
    style: Annotated[
        Style, typer.Option("--format", help="json is JER. uper and spatem (Europe) are hex.")
    ] = "json",
    edition: Annotated[
        Edition, typer.Option(help="Edition of J2735. SPATEM is always 2016.")
    ] = Edition.Y2024,
    station_id: Annotated[
        int | None,
        typer.Option(min=0, max=LAST_STATION_ID, help=STATION_ID_HELP),
    ] = None,
    first_event_only: FirstEventOnlyOption = False,
    green_under_cost: GreenUnderCostOption = 1,
    green_over_cost: GreenOverCostOption = 1,
    red_under_cost: RedUnderCostOption = 1,
    red_over_cost: RedOverCostOption = 1,
    bundle: Annotated[
        Path | None, typer.Option(help="Take the tables from this export, not from a warehouse.")
    ] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Write SAE J2735 SPaT messages, one per line, from a log or a live stream of events.

    The times are statistical advice, unfit for safety functions. The likely time is the median,
    unless the cost options make an early or a late prediction worse than the other. If one
    intersection cannot be sent, the others still are, and the exit code is 1.

    \b
    Examples:
      spat message today.csv --at "2024-05-13 17:30"
      spat message today.csv --every 1 --green-over-cost 4 --red-under-cost 4
      tail -f live.csv | spat message - --bundle bundle --format uper --edition 2016
    """
    from spat import messages

    edition = edition_for(style, edition)
    sending = messages.Sending(
        at=parse_at(at),
        every_s=every,
        edition=edition,
        green_costs=messages.Costs(green_under_cost, green_over_cost),
        red_costs=messages.Costs(red_under_cost, red_over_cost),
        tell=tell,
        only=only,
        is_spatem=style == "spatem",
        is_first_event_only=first_event_only,
    )
    is_live = _STDIN in logs
    if is_live and len(logs) > 1:
        raise SpatError("- reads a live stream. Give it alone, or give only files.")
    source = (
        messages.BundleSource(bundle) if bundle else messages.WarehouseSource(Warehouse(warehouse))
    )
    for _, spat in (
        messages.stream_messages(0, source, sending, options)
        if is_live
        else messages.log_messages(logs, source, sending, options)
    ):
        print(frame_line(spat, style, edition, station_id), flush=is_live)
    if sending.errors:
        raise typer.Exit(1)
