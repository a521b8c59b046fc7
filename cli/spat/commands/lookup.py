from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spat import api
from spat.answers.paper import light
from spat.commands.options import DEFAULT_WAREHOUSE, FormatOption, WarehouseOption, parse_at, tell
from spat.commands.output import Format, print_record, print_rows
from spat.commands.reading import reads_logs
from spat.situation import Situation
from spat.spat_reader import light_number

if TYPE_CHECKING:
    from spat.ingest import IngestOptions

Phases = str | None
Seconds = float | None
_CELL_COLUMNS = ("context", "n", "median_s", "share", "clock", "key")


@reads_logs
def lookup(
    intersection: Annotated[str, typer.Option(help="Intersection id.")],
    phase: Annotated[str, typer.Option(help="Phase number; or P2 for a walk, OA for an overlap.")],
    elapsed: Annotated[
        Seconds, typer.Option(help="Seconds since the state began. Not needed with --log.")
    ] = None,
    cycle_length: Annotated[
        int | None, typer.Option(help="Cycle length of the plan, in seconds. 0 is free running.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(help='Take the plan at this local time, like "2024-05-13 17:30".')
    ] = None,
    state: Annotated[
        str | None, typer.Option(help="split (a phase's default), green, yellow or red.")
    ] = None,
    alpha: Annotated[float, typer.Option(help="Confidence of the bound.")] = 0.8,
    under_cost: Annotated[float, typer.Option(help="Cost of a second predicted too short.")] = 1,
    over_cost: Annotated[float, typer.Option(help="Cost of a second predicted too long.")] = 1,
    target_phase: Annotated[
        str | None, typer.Option(help="Give this light's next start and end instead, like 2 or P4.")
    ] = None,
    approach: Annotated[str, typer.Option(help="For a later phase: joint or sum.")] = "joint",
    cycles_ahead: Annotated[
        int, typer.Option(help="Look this many whole cycles further ahead.")
    ] = 0,
    greens: Annotated[Phases, typer.Option(help="Context: phases now green, like 2,6.")] = None,
    clearing: Annotated[
        Phases, typer.Option(help="Context: phases in yellow, or turned red since a green began.")
    ] = None,
    stage_elapsed: Annotated[
        Seconds,
        typer.Option(help="Context: seconds since the green or the clearing phases last changed."),
    ] = None,
    greens_before: Annotated[
        Phases, typer.Option(help="Context: the phases that were green before these.")
    ] = None,
    greens_elapsed: Annotated[
        Seconds, typer.Option(help="Context: seconds since the greens last changed.")
    ] = None,
    calls: Annotated[Phases, typer.Option(help="Context: lights with a call, or none.")] = None,
    previous: Annotated[
        Seconds,
        typer.Option(help="Context, with --calls: seconds that this state lasted last time."),
    ] = None,
    anchor_elapsed: Annotated[
        Seconds, typer.Option(help="Context: seconds since the anchor phase's green ended.")
    ] = None,
    recent_greens: Annotated[
        int | None, typer.Option(help="Context: greens begun in the last ten minutes.")
    ] = None,
    off_plan: Annotated[
        bool, typer.Option("--off-plan", help="Context: in transition, or just preempted.")
    ] = False,
    log: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Take the state and all context at --at from this log."),
    ] = None,
    explain: Annotated[
        bool,
        typer.Option(
            "--explain",
            help="Also list the cells behind the answer: key, cases, median, share of the weight.",
        ),
    ] = False,
    style: FormatOption = Format.TABLE,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    options: "IngestOptions | None" = None,
) -> None:
    """Say how long a light will stay as it is.

    likely_residual_s is the likely time left, and residual_s the mean. All other times are seconds
    since the light's state began.

    With --log or any context option, the answer is a controller's, from the context tables. Without
    them it is from the paper's tables. A log is read as `spat ingest` reads it, except that --state
    cannot map words to colours here.

    \b
    Examples:
      spat lookup --intersection 227 --phase 4 --cycle-length 130 --elapsed 20
      spat lookup --intersection 227 --phase 4 --cycle-length 130 --elapsed 5 --target-phase 2
      spat lookup --intersection 227 --phase 4 --log today.csv --at "2024-05-13 17:30:10" --explain
      spat lookup --intersection 227 --phase 4 --log today.csv --at "2024-05-13 17:30:10" \\
        --target-phase P4 --cycles-ahead 1
      spat lookup --intersection 227 --phase 2 --at "2024-05-13 17:30:10" --elapsed 20 \\
        --greens 2,6 --stage-elapsed 12 --calls 4
    """
    if elapsed is None and not log:
        raise typer.BadParameter("give it, or --log and --at.", param_hint="--elapsed")
    situation = Situation(
        greens=_phases("--greens", greens),
        clearing=_phases("--clearing", clearing),
        stage_elapsed=stage_elapsed,
        greens_before=_phases("--greens-before", greens_before),
        greens_elapsed=greens_elapsed,
        calls=_phases("--calls", calls),
        previous=previous,
        anchor_elapsed=anchor_elapsed,
        recent_greens=recent_greens,
        off_plan=off_plan,
    )
    answer = api.lookup(
        intersection,
        _light("--phase", phase),
        elapsed,
        cycle_length=cycle_length,
        at=parse_at(at),
        state=state,
        alpha=alpha,
        under_cost=under_cost,
        over_cost=over_cost,
        target_phase=None if target_phase is None else _light("--target-phase", target_phase),
        approach=approach,
        cycles_ahead=cycles_ahead,
        situation=None if situation == Situation() else situation,
        logs=log or (),
        reading=options,
        warn=tell,
        warehouse=warehouse,
        explain=explain,
    )
    if style is Format.JSON:
        print_record(answer, style)
        return
    cells = [[cell[name] for name in _CELL_COLUMNS] for cell in answer.pop("cells", [])]
    if "contexts" in answer:
        answer["contexts"] = ", ".join(f"{name} (n={n})" for name, n in answer["contexts"].items())
    if explain and style is Format.CSV:
        # A CSV file holds one table, so the answer is repeated beside each of its cells.
        columns = [*answer, *(f"cell_{name}" for name in _CELL_COLUMNS)]
        cells = cells or [[None] * len(_CELL_COLUMNS)]
        print_rows(columns, ([*answer.values(), *cell] for cell in cells), style)
        return
    if style is Format.TABLE:
        answer = {"likely_residual_s": None} | answer
    print_record(answer, style)
    if cells:
        print()
        print_rows(_CELL_COLUMNS, cells, style)


def _light(flag: str, text: str) -> int:
    try:
        return light_number(text) if text.strip()[:1].isalpha() else int(text)
    except ValueError:
        advice = f'"{text}" is no light. Give a phase as 2, a walk as P2, an overlap as OA.'
        raise typer.BadParameter(advice, param_hint=flag) from None


def _phases(flag: str, text: str | None) -> list[int] | None:
    if text is None:
        return None
    return [light(flag, word) for word in text.replace(",", " ").split() if word.lower() != "none"]
