from typing import Annotated

import typer

from spat import api
from spat.commands.options import DEFAULT_WAREHOUSE, FormatOption, WarehouseOption
from spat.output import Format, print_record


def lookup(
    intersection: Annotated[str, typer.Option(help="Intersection id.")],
    phase: Annotated[int, typer.Option(help="Phase number.")],
    elapsed: Annotated[float, typer.Option(help="Seconds since the state began.")],
    cycle_length: Annotated[
        int | None, typer.Option(help="Cycle length of the plan, in seconds. 0 is free running.")
    ] = None,
    state: Annotated[str, typer.Option(help="split, green, yellow or red.")] = "split",
    alpha: Annotated[float, typer.Option(help="Confidence of the bound.")] = 0.8,
    under_cost: Annotated[float, typer.Option(help="Cost of a second predicted too short.")] = 1,
    over_cost: Annotated[float, typer.Option(help="Cost of a second predicted too long.")] = 1,
    target_phase: Annotated[
        int | None, typer.Option(help="Give this phase's next start and end instead.")
    ] = None,
    approach: Annotated[str, typer.Option(help="For a later phase: joint or sum.")] = "joint",
    cycles_ahead: Annotated[int, typer.Option(help="Look so many cycles further.")] = 0,
    style: FormatOption = Format.TABLE,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Say how long a phase has left."""
    answer = api.lookup(
        intersection,
        phase,
        elapsed,
        cycle_length=cycle_length,
        state=state,
        alpha=alpha,
        under_cost=under_cost,
        over_cost=over_cost,
        target_phase=target_phase,
        approach=approach,
        cycles_ahead=cycles_ahead,
        warehouse=warehouse,
    )
    print_record(answer, style)
