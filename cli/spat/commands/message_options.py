"""Options that `spat message` and `spat serve` share."""

from typing import Annotated

import typer

STATION_ID_HELP = "The sender's id in a SPATEM. Default: 65536 * region + intersection id."

FirstEventOnlyOption = Annotated[
    bool,
    typer.Option(
        "--first-event-only", help="Send each group's present state, without its coming states."
    ),
]
GreenUnderCostOption = Annotated[
    float, typer.Option(help="Cost per second of predicting a green's end too early.")
]
GreenOverCostOption = Annotated[
    float, typer.Option(help="Cost per second of predicting a green's end too late.")
]
RedUnderCostOption = Annotated[
    float, typer.Option(help="Cost per second of predicting a red's end too early.")
]
RedOverCostOption = Annotated[
    float, typer.Option(help="Cost per second of predicting a red's end too late.")
]
