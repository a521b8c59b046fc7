"""Answers from the context tables, in the situation that a log shows at a time."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from pathlib import Path
from tempfile import TemporaryDirectory

from spat import spat_reader as reader
from spat.answers.contexts import summary
from spat.answers.paper import Answer, Key, Quantiles, check_intersection, unknown
from spat.bundle.files import light_tables
from spat.errors import SpatError, listed
from spat.ingest import IngestOptions
from spat.ingest.landing.aside import land_aside
from spat.messages.logs import landed_rows
from spat.messages.samples import SampledSignal
from spat.warehouse import Database, Warehouse, sql_text

# If the log ends more than this before the time asked about, a change may be missing from it.
_STALE_DS = 100


def from_log(
    db: Database,
    warehouse: Warehouse,
    logs: Sequence[str | os.PathLike[str]],
    *,
    intersection_id: str,
    light: int,
    at: datetime,
    wanted: Quantiles,
    reading: IngestOptions | None,
    warn: Callable[[str], None],
) -> Answer:
    """What a controller that had followed the log would say at that time, with its question."""
    check_intersection(db, intersection_id)
    tables = light_tables(db, intersection_id, light)
    if light not in tables.phases:
        names = db.sql(f"""
            select name from dim_lights semi join fct_phases using (intersection_id, phase)
            where intersection_id = {sql_text(intersection_id)} order by phase""").fetchall()
        raise SpatError(
            f"Intersection {intersection_id} has no such light. "
            f"Its lights are: {listed([name for (name,) in names])}."
        )
    options = replace(reading or IngestOptions(), intersection=intersection_id)
    resting = db.sql(f"""
        select phase from dim_lights
        where intersection_id = {sql_text(intersection_id)} and is_dark_at_rest""").fetchall()
    signal = SampledSignal(tables, {phase for (phase,) in resting})
    now_ds = _follow(signal, warehouse, list(map(Path, logs)), at, options, warn)
    answer = None if signal.is_untimed(light, now_ds) else signal.answers(now_ds).get(light)
    length = signal.running_plan(now_ds).plan.cycle_length_s
    question = {"intersection_id": intersection_id, "cycle_length_s": length, "phase": light}
    if answer is None:
        reason = f"the log does not show when the light's colour at {at} began"
        return question | {"state": None, "elapsed_s": None} | unknown(reason)
    elapsed_s = (now_ds - answer.started_ds) / 10
    question |= {"state": answer.state, "elapsed_s": elapsed_s}
    key = Key(intersection_id, length, light, answer.state)
    [situation] = [columns for own, _, columns in signal.situations(now_ds) if own == light]
    return question | summary(db, tables, key, elapsed_s, wanted, answer, situation)


def _follow(
    signal: SampledSignal,
    warehouse: Warehouse,
    logs: list[Path],
    at: datetime,
    options: IngestOptions,
    warn: Callable[[str], None],
) -> int:
    """Give the signal the log's rows up to a time. Returns that time in tenths."""
    tables, name = signal.tables, signal.tables.intersection_id
    now_ds = None
    with TemporaryDirectory(prefix="spat-") as folder:
        scratch, ids = land_aside(logs, warehouse, Path(folder), options, warn)
        for at_ds, offset_s, what, number in landed_rows(scratch, name) if name in ids else ():
            if now_ds is None:
                if tables.zone is None and offset_s is not None:
                    tables.zone = timezone(timedelta(seconds=offset_s))
                now_ds = reader.instant(at if tables.zone else at.replace(tzinfo=None), tables.zone)
                if at_ds > now_ds:
                    warn(f"warning: the log begins at {tables.local_time(at_ds)}, after --at.")
            if at_ds > now_ds:
                break
            if isinstance(what, str):
                signal.sample(at_ds, number, what)
            else:
                signal.event(at_ds, what, number)
        else:
            if now_ds is not None and now_ds - at_ds > _STALE_DS:
                warn(
                    f"warning: the log ends at {tables.local_time(at_ds)}, before --at. "
                    "No light is taken to have changed since."
                )
    if now_ds is None:
        raise SpatError(f"{logs[0]} has no rows of intersection {name}. Give its own log.")
    return now_ds
