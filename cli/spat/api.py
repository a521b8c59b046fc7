"""The Python API: look up one answer, forecast every light, or query into a DataFrame."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING

from spat.answers import paper
from spat.errors import SpatError
from spat.situation import Situation
from spat.spat_reader import LAST_PHASE
from spat.warehouse import Warehouse

if TYPE_CHECKING:
    import pandas as pd

    from spat.ingest import IngestOptions


def lookup(
    intersection: str,
    phase: int | str,
    elapsed: float | None = None,
    *,
    cycle_length: int | None = None,
    at: datetime | None = None,
    state: str | None = None,
    alpha: float = 0.8,
    under_cost: float = 1,
    over_cost: float = 1,
    target_phase: int | str | None = None,
    approach: str = "joint",
    cycles_ahead: int = 0,
    situation: Situation | None = None,
    logs: Sequence[str | os.PathLike[str]] = (),
    reading: "IngestOptions | None" = None,
    warn: Callable[[str], None] = lambda line: None,
    warehouse: str | os.PathLike[str] | None = None,
    explain: bool = False,
) -> paper.Answer:
    """What `spat lookup --format json` prints, as a dict. Raises SpatError for a bad question.

    `phase` and `target_phase` are lights, as numbers or typed like P2 or OA.

    With a `situation` the context tables answer, else the paper's. Unless the state is given or
    follows from the situation's greens, it is `split` for a vehicle phase and `green` for another
    light. With `logs`, the state, the time elapsed and the whole situation are those that they show
    `at` a time, and a later green comes from the forecast. `reading` says how to read them, and
    `warn` is called with each warning about them. With `explain`, the answer also has `cells`: a
    list of the cells that it was made from.
    """
    phase = paper.light("--phase", phase) if isinstance(phase, str) else phase
    if isinstance(target_phase, str):
        target_phase = paper.light("--target-phase", target_phase)
    wanted = paper.Quantiles.of(alpha, under_cost, over_cost)
    paper.check_cycles_ahead(cycles_ahead)
    _check_choice("approach", approach, paper.APPROACHES)
    is_later = target_phase is not None or cycles_ahead > 0
    target = phase if target_phase is None else target_phase
    # The phase's own next start is already one cycle ahead.
    shift = cycles_ahead - 1 if target_phase is None else cycles_ahead
    if logs:
        from spat.answers.logged import from_log

        facts = (elapsed, cycle_length, state, situation)
        if at is None:
            raise SpatError('--log needs --at. Give a time of the log, like "2024-05-13 17:30:10".')
        if any(fact is not None for fact in facts):
            raise SpatError("--log gives the state, its time and the context. Leave those out.")
        store = Warehouse(warehouse)
        with store.connect() as db:
            answer = from_log(
                db,
                store,
                logs,
                intersection_id=str(intersection),
                light=phase,
                at=at,
                wanted=wanted,
                later=(target, shift) if is_later else None,
                reading=reading,
                warn=warn,
            )
        answer["alpha"] = alpha
        if is_later:
            answer |= {"target_phase": target, "cycles_ahead": cycles_ahead}
            answer |= {name: answer.get(name) for name in ("start_s", "end_s")}
        return _explained(answer if is_later else answer | {"start_s": 0.0}, explain)
    if reading:
        raise SpatError("The options that say how to read a log need --log. Give it, or drop them.")
    if at is not None and cycle_length is not None:
        raise SpatError("--at stands for the cycle length at that time. Give only one of the two.")
    if situation and is_later:
        raise SpatError(
            "A later phase takes no context flags. Leave out the context, or use --log."
        )
    if state is None and situation:
        if situation.greens is None:
            raise SpatError("A context needs --greens, or --state green or --state red.")
        state = "green" if phase in situation.greens else "red"
    state = state or ("split" if phase <= LAST_PHASE else "green")
    if elapsed is None or not 0 <= elapsed < math.inf:
        raise SpatError(f"--elapsed is {elapsed}. Give the seconds since the state began.")
    _check_choice("state", state, paper.STATES)
    with Warehouse(warehouse).connect() as db:
        name = str(intersection)
        if at is not None:
            from spat.answers import schedule

            at = schedule.on_local_clock(db, name, at)
            cycle_length = (
                schedule.slot_at(db, name, at)[0].cycle_length_s
                if situation
                else schedule.cycle_length_at(db, name, at)
            )
        elif cycle_length is None:
            cycle_length = paper.only_cycle_length(db, name)
        key = paper.Key(name, cycle_length, phase, state)
        question = asdict(key) | {"elapsed_s": elapsed, "alpha": alpha}
        if situation:
            from spat.answers.contexts import in_context

            answer = in_context(db, key, elapsed, wanted, situation, at)
            return _explained(question | {"start_s": 0.0} | answer, explain)
        if not is_later:
            ask = partial(paper.own_end, db, key, elapsed)
            question |= {"start_s": 0.0}
        else:
            ask = partial(
                paper.later_start,
                db,
                key,
                elapsed,
                target_phase=target,
                approach=approach,
                cycles_ahead=shift,
            )
            question |= {"target_phase": target, "approach": approach, "cycles_ahead": cycles_ahead}
            question |= {"start_s": None, "end_s": None}
        answer = question | ask(wanted)
        if explain and answer["is_known"]:
            from spat.answers.cells import paper_cell

            median_s = ask(paper.Quantiles.of(alpha, under_cost=1, over_cost=1))["least_loss_s"]
            answer["cells"] = [paper_cell(key, elapsed, answer["n"], median_s)]
        return _explained(answer, explain)


def _check_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise SpatError(f'No {name} "{value}". There are: {", ".join(choices)}.')


def _explained(answer: paper.Answer, explain: bool) -> paper.Answer:
    """The answer with `cells` as its last field if they are asked for, and else without them."""
    # These come after the others, which so keep their places in CSV.
    for name in ("likely_residual_s", "caution"):
        if name in answer:
            answer[name] = answer.pop(name)
    cells = answer.pop("cells", [])
    return answer | {"cells": cells} if explain else answer


def forecast(
    intersection: str | None = None,
    *,
    at: datetime,
    logs: Sequence[str | os.PathLike[str]] = (),
    reading: "IngestOptions | None" = None,
    warn: Callable[[str], None] = lambda line: None,
    warehouse: str | os.PathLike[str] | None = None,
) -> list[paper.Answer]:
    """The rows of `spat forecast --at`, one for each light. Raises SpatError for a bad question.

    With no `logs` it reads the landed ones. With no `intersection` it gives all that the logs hold.
    `reading` and `warn` are as in `lookup`. Times are datetimes on the intersection's clock.
    """
    from spat.answers.forecasts import check_year, forecasts_at
    from spat.answers.sources import open_source

    check_year(at)
    store, name = Warehouse(warehouse), None if intersection is None else str(intersection)
    with store.connect() as db, open_source(db, store, logs, name, reading, warn) as source:
        return forecasts_at(source, at, warn)


def query(
    sql: str,
    parameters: Sequence[object] = (),
    *,
    dialect: str = "duckdb",
    warehouse: str | os.PathLike[str] | None = None,
) -> "pd.DataFrame":
    """The rows of a read-only query. Each `?` in it takes one of the parameters."""
    from spat.warehouse.queries import run_query

    with run_query(Warehouse(warehouse), sql, dialect, parameters) as cursor:
        return cursor.df()
