"""Answers from the context tables, in the situation that a log shows at a time."""

import os
from collections.abc import Callable, Sequence
from datetime import datetime

from spat.answers.cautions import Fitness, caution
from spat.answers.contexts import summary
from spat.answers.following import Follower
from spat.answers.later_greens import later_green
from spat.answers.paper import Answer, Key, Quantiles, check_intersection, unknown
from spat.answers.sources import open_source
from spat.bundle.files import light_tables
from spat.errors import SpatError, listed
from spat.ingest import IngestOptions
from spat.warehouse import Database, Warehouse


def from_log(
    db: Database,
    warehouse: Warehouse,
    logs: Sequence[str | os.PathLike[str]],
    *,
    intersection_id: str,
    light: int,
    at: datetime,
    wanted: Quantiles,
    later: tuple[int, int] | None,
    reading: IngestOptions | None,
    warn: Callable[[str], None],
) -> Answer:
    """What a controller that had followed the log would say at that time, with its question.

    `later` asks about a later green: its light, and how many of that light's greens come before.
    """
    check_intersection(db, intersection_id)
    target, n_skipped = later or (light, 0)
    tables = light_tables(db, intersection_id, target, with_forecasts=bool(later))
    signal = Follower(db, tables)
    if not {light, target} <= tables.phases.keys():
        names = [name for own, name in signal.names.items() if own in tables.phases]
        raise SpatError(
            f"Intersection {intersection_id} has no such light. Its lights are: {listed(names)}."
        )
    with open_source(db, warehouse, logs, intersection_id, reading, warn) as source:
        now_ds = source.follow(signal, at, warn)
    answer = None if signal.is_untimed(light, now_ds) else signal.answers(now_ds).get(light)
    length = signal.running_plan(now_ds).plan.cycle_length_s
    question = {"intersection_id": intersection_id, "cycle_length_s": length, "phase": light}
    if answer is None:
        reason = f"the log does not show when the light's colour at {at} began"
        return question | {"state": None, "elapsed_s": None} | unknown(reason)
    elapsed_s = (now_ds - answer.started_ds) / 10
    question |= {"state": answer.state, "elapsed_s": elapsed_s}
    if later:
        return question | later_green(
            signal,
            Fitness(db, tables),
            now_ds,
            elapsed_s,
            wanted,
            target=target,
            n_skipped=n_skipped,
        )
    key = Key(intersection_id, length, light, answer.state)
    [situation] = [columns for own, _, columns in signal.situations(now_ds) if own == light]
    doubts = caution(signal, now_ds, [answer], Fitness(db, tables).unfit_reason(now_ds))
    found = summary(db, tables, key, elapsed_s, wanted, answer, situation)
    return question | found | {"caution": doubts}
