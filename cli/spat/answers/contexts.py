"""Answers from the context tables. The bundle's reader gives them, as it would in a controller."""

from collections.abc import Iterable
from dataclasses import fields
from datetime import datetime

from spat import spat_reader as reader
from spat.answers.cells import cells_behind
from spat.answers.paper import (
    MOST_SECONDS,
    Answer,
    Key,
    Quantiles,
    explain_missing,
    light,
    next_green,
    unknown,
)
from spat.answers.schedule import local_ds, slot_at, usual_slot
from spat.bundle.files import light_tables
from spat.errors import SpatError
from spat.situation import Situation
from spat.warehouse import Database, sql_text

# The 80% bound may be missed this often.
_BOUND_MISS_PERCENT = 20


def in_context(
    db: Database,
    key: Key,
    elapsed_s: float,
    wanted: Quantiles,
    situation: Situation,
    at: datetime | None,
) -> Answer:
    """The answer in a situation that a person describes. It uses the contexts that it can."""
    _check(key, elapsed_s, situation)
    if at is None:
        slot, day = usual_slot(db, key.intersection_id, key.cycle_length_s), 0
    else:
        slot, day = slot_at(db, key.intersection_id, at)
    tables = light_tables(db, key.intersection_id, key.phase)
    tables.calibration = _cautious_calibration(db, key)
    shared = reader.shared_columns(_signal_facts(tables, situation, slot, day, at))
    own = _light_facts(tables, key.phase, elapsed_s, situation)
    columns = shared | reader.light_columns(own, shared)
    tables.fill(answer := reader.Answer(key.state, 0), key.phase, columns, is_in_mode=False)
    is_learned = f"from fct_survivors where {key.where()} limit 1"
    if answer.likely_ds is None and not db.execute(is_learned).fetchall():
        raise explain_missing(db, key)
    return summary(db, tables, key, elapsed_s, wanted, answer, columns)


def summary(
    db: Database,
    tables: reader.Tables,
    key: Key,
    elapsed_s: float,
    wanted: Quantiles,
    answer: reader.Answer,
    columns: reader.Situation,
) -> Answer:
    """The reader's answer, with its times counted from the start of the state."""
    if answer.likely_ds is None:
        return unknown(f"too few cases are like this {key.state} after {elapsed_s:g} s")

    def since_start(time_ds: float | None) -> float | None:
        return None if time_ds is None else round(elapsed_s + time_ds / 10, 3)

    # A yellow has one fixed length, and no blend.
    points = answer.points or [(answer.likely_ds, 1)]
    cells = cells_behind(db, tables, key, elapsed_s, columns)
    # The holdout says which quantile of the blend is the 80% bound. Other bounds move with it.
    asked, percent = 100 * wanted.bound, tables.calibration.percent(columns)
    if asked <= _BOUND_MISS_PERCENT:
        share = asked * percent / _BOUND_MISS_PERCENT
    else:
        share = 100 - (100 - asked) * (100 - percent) / (100 - _BOUND_MISS_PERCENT)
    bound_ds = reader.quantile(points, *(share / 100).as_integer_ratio())
    if answer.fits_no_plan and answer.points:
        bound_ds = bound_ds * reader.NO_PLAN_BOUND_PERCENT // 100
    left_ds = mean_ds(points)
    return {
        "is_known": True,
        "context": cells[0]["context"] if cells else "fixed",
        "n": cells[0]["n"] if cells else None,
        "contexts": {cell["context"]: cell["n"] for cell in cells},
        "likely_s": since_start(answer.likely_ds),
        "confidence": answer.confidence,
        "mean_s": since_start(left_ds),
        "residual_s": round(left_ds / 10, 3),
        "bound_s": since_start(bound_ds),
        "least_loss_s": since_start(reader.quantile(points, *wanted.least_loss.as_integer_ratio())),
        "min_s": since_start(answer.min_ds),
        "max_s": since_start(answer.max_ds),
        "next_s": next_green(db, key, elapsed_s, elapsed_s + left_ds / 10),
        "likely_residual_s": answer.likely_ds / 10,
        "cells": cells,
    }


def mean_ds(points: reader.Points) -> float:
    return sum(time * weight for time, weight in points) / sum(weight for _, weight in points)


def _cautious_calibration(db: Database, key: Key) -> reader.Calibration:
    """A person gives fewer facts than the holdout was answered with, as a basic reader does."""
    here = f"intersection_id = {sql_text(key.intersection_id)}"
    [(percent, most)] = db.execute(
        f"select first_bound_percent, most_recent_greens from fct_tunings where {here}"
    ).fetchall()
    grades = db.execute(
        f"select off_plan, strength, agreement, first_confidence from fct_confidences where {here}"
    ).fetchall()
    return reader.Calibration((percent, percent), {g[:3]: (g[3], g[3]) for g in grades}, most)


def _check(key: Key, elapsed_s: float, situation: Situation) -> None:
    if elapsed_s > MOST_SECONDS:
        raise SpatError(f"--elapsed is too large. Give at most {MOST_SECONDS:,}.")
    for field in fields(situation):
        value, flag = getattr(situation, field.name), "--" + field.name.replace("_", "-")
        if isinstance(value, Iterable):
            for phase in value:
                light(flag, str(phase))
        if isinstance(value, int | float) and not 0 <= value <= MOST_SECONDS:
            raise SpatError(f"{flag} is {value}. Give 0 or more, up to {MOST_SECONDS:,}.")
    if key.state not in ("green", "red"):
        raise SpatError(f"Contexts are learned for green and red, not {key.state}. Change --state.")
    is_listed = situation.greens is not None and key.phase <= reader.LAST_PHASE
    if is_listed and (key.phase in (situation.greens or ())) != (key.state == "green"):
        raise SpatError(
            f"--greens and --state {key.state} disagree about phase {key.phase}. Leave out --state."
        )


def _signal_facts(
    tables: reader.Tables, given: Situation, slot: reader.Plan, day: int, at: datetime | None
) -> reader.SignalFacts:
    def as_set(phases: Iterable[int] | None) -> int | None:
        return None if phases is None else tables.phase_set(set(phases))

    # With no phase clearing, the stage began when these greens did.
    greens_s = given.greens_elapsed
    greens_s = given.stage_elapsed if greens_s is None and not given.clearing else greens_s
    return reader.SignalFacts(
        running=reader.RunningPlan(slot),
        day=day,
        local_ds=None if at is None else local_ds(at),
        anchor_ds=_tenths(given.anchor_elapsed),
        is_after_preemption=given.off_plan,
        n_recent=given.recent_greens,
        greens=as_set(given.greens),
        greens_before=as_set(given.greens_before),
        clearing=as_set(given.clearing) or 0,
        calls=as_set(given.calls),
        stage_ds=_tenths(given.stage_elapsed),
        greens_ds=_tenths(greens_s),
        is_time_seen=True,
    )


def _light_facts(
    tables: reader.Tables, phase: int, elapsed_s: float, given: Situation
) -> reader.LightFacts:
    is_callable = given.calls is not None and phase < reader.OVERLAPS
    return reader.LightFacts(
        light=phase,
        elapsed_ds=round(10 * elapsed_s),
        last_time_ds=_tenths(given.previous),
        has_call=phase in (given.calls or ()) if is_callable else None,
        # As for a reader that has seen this state just once, that one duration is the usual one.
        usual_ds=_tenths(given.previous),
        conflicts=reader.Conflicts(tables.phases[phase].conflicts if phase in tables.phases else 0),
    )


def _tenths(seconds: float | None) -> int | None:
    return None if seconds is None else round(10 * seconds)
