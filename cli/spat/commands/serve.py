import re
import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from spat.commands.message_options import (
    STATION_ID_HELP,
    FirstEventOnlyOption,
    GreenOverCostOption,
    GreenUnderCostOption,
    RedOverCostOption,
    RedUnderCostOption,
)
from spat.errors import SpatError
from spat.j2735 import Edition, Style, edition_for


def _text(metavar: str, about: str) -> Any:
    return typer.Option(metavar=metavar, help=about)


def serve(
    bundle: Annotated[
        Path | None, _text("DIR", "The exported tables. Reloaded when they change.")
    ] = None,
    intersection: Annotated[
        str | None, _text("ID", "The intersection, if there is only one feed.")
    ] = None,
    listen: Annotated[
        str | None, _text("udp://HOST:PORT", "Receive the controller's broadcast on this address.")
    ] = None,
    controller: Annotated[
        str | None, _text("HOST", "Accept datagrams only from this host.")
    ] = None,
    poll: Annotated[
        str | None, _text("snmp://HOST:PORT", "Poll the controller's NTCIP 1202 status.")
    ] = None,
    community_file: Annotated[
        str | None, _text("FILE", "A file with the SNMP read community. Default: $SPAT_COMMUNITY.")
    ] = None,
    send: Annotated[
        str | None, _text("udp://HOST:PORT", "The roadside unit. Default: print to stdout.")
    ] = None,
    feeds: Annotated[
        Path | None, _text("FILE", "A CSV file with one line per intersection.")
    ] = None,
    record: Annotated[
        Path | None, _text("DIR", "Write daily event logs for `spat ingest`.")
    ] = None,
    timezone: Annotated[
        str | None, _text("ZONE", "The signal's zone, if the bundle has none. Default: the host's.")
    ] = None,
    j2735_id: Annotated[
        str | None, _text("NUMBER", "The intersection's id in messages, if the bundle has none.")
    ] = None,
    region: Annotated[
        str | None, _text("NUMBER", "The region of that id, or none to leave it out. Default: 0.")
    ] = None,
    road_authority_id: Annotated[
        str | None, _text("OID", "Sent in the 2024 edition, if the bundle has none.")
    ] = None,
    map_revision: Annotated[
        str | None, _text("NUMBER", "The MAPEM's revision, for SPATEM, if the bundle has none.")
    ] = None,
    style: Annotated[
        Style | None,
        typer.Option("--format", help="By default uper to a roadside unit, and json on stdout."),
    ] = None,
    edition: Annotated[
        Edition, typer.Option(help="Edition of J2735. SPATEM is always 2016.")
    ] = Edition.Y2024,
    station_id: Annotated[str | None, _text("NUMBER", STATION_ID_HELP)] = None,
    tx_channel: Annotated[
        str, _text("CHANNEL", "The radio channel: a number, CCH or SCH.")
    ] = "183",
    tx_mode: Annotated[
        Literal["CONT", "ALT"], typer.Option(help="Continuous or alternating channel access.")
    ] = "CONT",
    sign: Annotated[
        bool, typer.Option("--sign", help="Ask the roadside unit to sign messages.")
    ] = False,
    strict_beat: Annotated[
        bool,
        typer.Option(
            "--strict-beat", help="Send exactly every 100 ms, and not at once on a change."
        ),
    ] = False,
    first_event_only: FirstEventOnlyOption = False,
    green_under_cost: GreenUnderCostOption = 1,
    green_over_cost: GreenOverCostOption = 1,
    red_under_cost: RedUnderCostOption = 1,
    red_over_cost: RedOverCostOption = 1,
    seconds: Annotated[
        int | None, typer.Option(min=1, max=10**8, help="Stop after this long.")
    ] = None,
) -> None:
    """Follow a controller's live feed, and send SPaT ten times a second until stopped.

    The times are statistical advice, unfit for safety functions. There are no default addresses:
    it listens and sends only where you tell it to.

    \b
    Examples:
      spat serve --bundle bundle --intersection 227 --listen udp://0.0.0.0:6053 \\
        --controller controller.example --send udp://rsu.example:1516
      spat serve --intersection 227 --poll snmp://controller.example:161 --record logs/
      spat serve --bundle bundle --feeds feeds.csv
    """
    from spat.messages import Costs
    from spat.messages.options import MessageOptions
    from spat.roadside.feeds import feeds_from
    from spat.roadside.outlet import Radio
    from spat.roadside.printer import Printer
    from spat.roadside.service import Service
    from spat.roadside.station import Settings

    options = {
        "intersection_id": intersection,
        "listen": listen,
        "poll": poll,
        "controller": controller,
        "send": send,
        "community_file": community_file,
        "timezone": timezone,
        "j2735_id": j2735_id,
        "region": region,
        "road_authority_id": road_authority_id,
        "map_revision": map_revision,
        "station_id": station_id,
    }
    served = feeds_from(options, feeds)
    if style == "json" and any(feed.send for feed in served):
        raise SpatError(
            "A roadside unit takes no JSON. Leave out --format, or give uper or spatem."
        )
    if not re.fullmatch("[0-9]{1,3}|CCH|SCH", tx_channel):
        raise SpatError(f'--tx-channel is "{tx_channel}". Give a number like 183, CCH or SCH.')
    if sign and style == "spatem":
        raise SpatError("A bare SPATEM cannot ask to be signed. Leave out --sign.")
    style, radio = style or "json", Radio(tx_channel, tx_mode, sign)
    costs = Costs(green_under_cost, green_over_cost), Costs(red_under_cost, red_over_cost)
    shape = MessageOptions(
        edition_for(style, edition),
        *costs,
        is_spatem=style == "spatem",
        is_first_event_only=first_event_only,
    )
    with Printer(sys.stderr) as stderr, Printer(sys.stdout) as stdout:
        settings = Settings(shape, bundle, record, strict_beat, stderr.print)
        Service(served, settings, style, radio, stdout).run(seconds)
