"""Answers from the context tables, for a situation that a person describes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from datetime import datetime

from spat import spat_reader as reader
from spat.answers.paper import Answer, Key, Wishes, explain_missing, light, next_green, unknown
from spat.answers.schedule import local_ds, slot_at, usual_slot
from spat.errors import SpatError
from spat.situation import Situation
from spat.warehouse import Database, sql_text


@dataclass(frozen=True)
class Match:
    context: str
    n: int
    cell: reader.Cell
    trust: int
    into_ds: int


def in_context(
    db: Database,
    key: Key,
    elapsed_s: float,
    wishes: Wishes,
    situation: Situation,
    at: datetime | None,
) -> Answer:
    """What a controller would say. Contexts that need a fact which is not given stay silent."""
    _check(key, situation)
    columns = _columns(db, key, elapsed_s, situation, at)
    matches = matching_cells(db, key, columns)
    if not matches:
        if not db.execute(f"from fct_survivors where {key.where()} limit 1").fetchall():
            raise explain_missing(db, key)
        return unmatched(key.state, elapsed_s)
    calibration, said = _calibration(db, key), reader.Answer(key.state, 0)
    calibration.fill(said, [(m.cell, m.trust, m.into_ds) for m in matches], columns)
    return summary(db, key, elapsed_s, wishes, said, calibration.percent(columns), matches)


def unmatched(state: str, elapsed_s: float) -> Answer:
    return unknown(f"too few cases are like this {state} after {elapsed_s:g} s")


def summary(
    db: Database,
    key: Key,
    elapsed_s: float,
    wishes: Wishes,
    said: reader.Answer,
    percent: int,
    matches: list[Match],
) -> Answer:
    """The reader's answer, with its times counted from the start of the state."""

    def since_start(left_ds: float | None) -> float | None:
        return None if left_ds is None else round(elapsed_s + left_ds / 10, 3)

    # Held-out days say which share of the pool is the 80% bound. Other confidences move with it.
    asked = 100 * wishes.bound
    share = asked * percent / 20 if asked <= 20 else 100 - (100 - asked) * (100 - percent) / 80
    mean_ds = sum(t * weight for t, weight in said.points) / sum(w for _, w in said.points)
    least_loss_ds = reader.quantile(said.points, *wishes.least_loss.as_integer_ratio())
    return {
        "is_known": True,
        "context": matches[0].context if matches else "fixed",
        "n": matches[0].n if matches else None,
        "contexts": {match.context: match.n for match in matches},
        "likely_s": since_start(said.likely_ds),
        "confidence": said.confidence,
        "mean_s": since_start(mean_ds),
        "residual_s": round(mean_ds / 10, 3),
        "bound_s": since_start(reader.quantile(said.points, *(share / 100).as_integer_ratio())),
        "least_loss_s": since_start(least_loss_ds),
        "min_s": since_start(said.min_ds),
        "max_s": since_start(said.max_ds),
        "next_s": next_green(db, key, elapsed_s, elapsed_s + mean_ds / 10),
    }


def _calibration(db: Database, key: Key) -> reader.Calibration:
    """Flags give the facts of the first contexts only."""
    here = f"intersection_id = {sql_text(key.intersection_id)}"
    [(percent, most)] = db.execute(
        f"select first_bound_percent, most_recent_greens from fct_tunings where {here}"
    ).fetchall()
    grades = db.execute(
        f"select off_plan, strength, agreement, first_confidence from fct_confidences where {here}"
    ).fetchall()
    return reader.Calibration((percent, percent), {g[:3]: (g[3], g[3]) for g in grades}, most)


def _check(key: Key, situation: Situation) -> None:
    for field in fields(situation):
        value, flag = getattr(situation, field.name), "--" + field.name.replace("_", "-")
        if isinstance(value, Iterable):
            for phase in value:
                light(flag, str(phase))
        if isinstance(value, int | float) and not 0 <= value < math.inf:
            raise SpatError(f"{flag} is {value}. Give 0 or more.")
    if key.state not in ("green", "red"):
        raise SpatError(f"Contexts are learned for green and red, not {key.state}. Change --state.")
    is_listed = situation.greens is not None and key.phase <= reader.LAST_PHASE
    if is_listed and (key.phase in (situation.greens or ())) != (key.state == "green"):
        raise SpatError(
            f"--greens and --state {key.state} disagree about phase {key.phase}. Leave out --state."
        )


def _columns(
    db: Database, key: Key, elapsed_s: float, given: Situation, at: datetime | None
) -> dict[str, int | None]:
    """The columns that key the cells, as the reader makes them."""

    def tenths(seconds: float | None) -> int | None:
        return None if seconds is None else round(10 * seconds)

    masks = reader.phase_masks(
        db.execute(
            "select phase, set_bit from dim_lights "
            f"where intersection_id = {sql_text(key.intersection_id)}"
        ).fetchall()
    )

    def bits(phases: Iterable[int] | None) -> int | None:
        return None if phases is None else sum(masks.get(phase, 0) for phase in set(phases))

    if at is None:
        slot, day = usual_slot(db, key.intersection_id, key.cycle_length_s), 0
    else:
        slot, day = slot_at(db, key.intersection_id, at)
    # With no phase clearing, the stage began when these greens did.
    greens_s = given.greens_elapsed
    greens_s = given.stage_elapsed if greens_s is None and not given.clearing else greens_s
    facts = reader.Facts(
        slot=slot,
        day=day,
        local_ds=None if at is None else local_ds(at),
        anchor_ds=tenths(given.anchor_elapsed),
        is_upset=given.off_plan,
        n_recent=given.recent_greens,
        greens=bits(given.greens),
        greens_before=bits(given.greens_before),
        clearing=bits(given.clearing) or 0,
        calls=bits(given.calls),
        stage_ds=tenths(given.stage_elapsed),
        greens_ds=tenths(greens_s),
        is_time_seen=True,
    )
    is_callable = given.calls is not None and key.phase < reader.OVERLAPS
    has_call = key.phase in (given.calls or ()) if is_callable else None
    own = reader.Own(key.phase, round(10 * elapsed_s), tenths(given.previous), has_call)
    shared = reader.shared_columns(facts)
    return shared | reader.own_columns(own, shared)


def matching_cells(db: Database, key: Key, columns: reader.Situation) -> list[Match]:
    """The cell of each context that has one, the one with the most say first."""
    wanted, into = [], {}
    for name, keys, clock, is_widening in db.execute(
        "select context, key_columns, clock, is_widening from contexts"
    ).fetchall():
        context = reader.Context(name, (keys or "").split(), clock or "", is_widening)
        values = [columns.get(column) for column in context.key_columns]
        if None not in values and (place := context.locate(columns)):
            into[name] = place[1]
            wanted.append(f"({sql_text(name)}, '{' '.join(map(str, values))}', {place[0]:d})")
    if not wanted:
        return []
    own = (
        f"intersection_id = {sql_text(key.intersection_id)} and phase = {key.phase:d} "
        f"and state = {sql_text(key.state)}"
    )
    trusts = dict(
        db.execute(
            f"select context, trust from fct_context_trusts where {own} "
            f"and cycle_length_s = {columns['cycle_length_s']}"
        ).fetchall()
    )
    rows = db.execute(
        f"""select context, n, weight, min_ds, max_ds, p10_ds, p30_ds, p50_ds, p70_ds, p90_ds
        from fct_context_cells
        where {own} and (context, cell_key, step_ds) in ({", ".join(wanted)})"""
    ).fetchall()
    matches = [
        Match(name, n, (weight, points, low, high), trusts.get(name, 100), into[name])
        for name, n, weight, low, high, *points in rows
    ]
    return sorted(matches, key=lambda match: (-match.cell[0] * match.trust, match.context))
