from pathlib import Path
from typing import Annotated

import typer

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
    style: Annotated[
        Style, typer.Option("--format", help="JER; or as hex, UPER or Europe's SPATEM.")
    ] = "json",
    edition: Annotated[
        Edition, typer.Option(help="Edition of J2735. SPATEM is always 2016.")
    ] = Edition.Y2024,
    station_id: Annotated[
        int | None,
        typer.Option(min=0, max=LAST_STATION_ID, help="SPATEM's sender. Else 65536 * region + id."),
    ] = None,
    green_under_cost: Annotated[float, typer.Option(help="Cost of ending a green too early.")] = 1,
    green_over_cost: Annotated[float, typer.Option(help="Cost of ending a green too late.")] = 1,
    red_under_cost: Annotated[float, typer.Option(help="Cost of ending a red too early.")] = 1,
    red_over_cost: Annotated[float, typer.Option(help="Cost of ending a red too late.")] = 1,
    bundle: Annotated[
        Path | None, typer.Option(help="Take the tables from this export, not from a warehouse.")
    ] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Write SAE J2735 SPaT messages, one a line, from a log or a live stream of events.

    The times are statistical advice, unfit for safety functions. If an intersection cannot be
    sent, the others go on and the exit code is 1.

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
