from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from spat.commands.options import tell
from spat.commands.reading import reads_logs
from spat.errors import SpatError
from spat.ingest import IngestOptions


@reads_logs
def play(
    options: IngestOptions,
    logs: Annotated[
        list[Path] | None, typer.Argument(help="A log to play. Default: a simulated signal.")
    ] = None,
    send: Annotated[
        str | None, typer.Option(metavar="udp://HOST:PORT", help="Where `spat serve` listens.")
    ] = None,
    only: Annotated[
        str | None, typer.Option(metavar="ID", help="The intersection, if the log has several.")
    ] = None,
    seconds: Annotated[int, typer.Option(min=1, max=10**8, help="Stop after this long.")] = 3600,
    write_past: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write three days of the simulated signal's log."),
    ] = None,
) -> None:
    """Imitate a controller: broadcast a log or a simulated signal, to try out `spat serve`.

    The simulated signal has the id 1, and runs at the host's time of day. Never send this to a
    service that transmits to real vehicles.

    \b
    Examples:
      spat play --send udp://127.0.0.1:6053
      spat play today.csv --only 227 --send udp://127.0.0.1:6053
      spat play --write-past past.parquet
    """
    from spat.roadside import player, player_rows
    from spat.roadside.addresses import parse_address

    if write_past:
        tell(f"{write_past}: {player_rows.write_past(write_past, datetime.now())} rows")
        if not send:
            return
    try:
        address = parse_address(send or "", "udp")
    except ValueError as error:
        raise SpatError(f"Give --send as {error}.") from None
    if logs:
        rows = player_rows.log_rows(logs, only, options, tell)
        shown = (display for _, display in player.displays(rows))
    else:
        rows, midnight = player_rows.simulated_rows(datetime.now())
        first_ds = (datetime.now() - midnight) // timedelta(milliseconds=100)
        shown = (display for at_ds, display in player.displays(rows) if at_ds >= first_ds)
    tell(f"Sent {player.play(islice(shown, 10 * seconds), address)} datagrams.")
