"""Answers from the context tables, in the situation that a log shows at a time."""

import os
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone
from pathlib import Path
from tempfile import TemporaryDirectory

from spat import spat_reader as reader
from spat.answers.contexts import matching_cells, summary
from spat.answers.paper import Answer, Key, Wishes, check_intersection, listed, unknown
from spat.bundle import Numbering
from spat.bundle.publish import exported_aside
from spat.errors import SpatError
from spat.ingest import IngestOptions
from spat.ingest.landing.aside import land_aside
from spat.messages.logs import landed_rows
from spat.messages.samples import SampledSignal
from spat.warehouse import Database, Warehouse


def from_log(
    db: Database,
    warehouse: Warehouse,
    logs: Sequence[str | os.PathLike[str]],
    *,
    intersection_id: str,
    light: int,
    at: datetime,
    wishes: Wishes,
) -> Answer:
    """What a controller that had followed the log would say at that time, with its question."""
    check_intersection(db, intersection_id)
    with exported_aside(db, intersection_id, Numbering(warehouse, [intersection_id])) as folder:
        tables = reader.Tables(folder)
    if light not in tables.phases:
        raise SpatError(
            f"Intersection {intersection_id} has no phase {light}. "
            f"Its phases are: {listed(sorted(tables.phases))}."
        )
    signal, now_ds = _follow(tables, warehouse, list(map(Path, logs)), at)
    said = None if light in signal.untimed(now_ds) else signal.answers(now_ds).get(light)
    length = tables.slot(tables.local_ds(now_ds))[0].cycle_length_s
    question = {"intersection_id": intersection_id, "cycle_length_s": length, "phase": light}
    if said is None:
        reason = f"the log does not show when the colour of {light} at {at} began"
        return question | {"state": None, "elapsed_s": None} | unknown(reason)
    elapsed_s = (now_ds - said.started_ds) / 10
    question |= {"state": said.state, "elapsed_s": elapsed_s}
    if said.likely_ds is None:
        return question | unknown(f"nothing like this {said.state} has been seen")
    key = Key(intersection_id, length, light, said.state)
    [situation] = [columns for own, _, columns in signal.situations(now_ds) if own == light]
    said.points = said.points or [(said.likely_ds, 1)]
    percent, matches = tables.calibration.percent(situation), matching_cells(db, key, situation)
    return question | summary(db, key, elapsed_s, wishes, said, percent, matches)


def _follow(
    tables: reader.Tables, warehouse: Warehouse, logs: list[Path], at: datetime
) -> tuple[SampledSignal, int]:
    """The signal as of a time, and that time in tenths."""
    name, signal = tables.intersection_id, SampledSignal(tables)
    now_ds = None
    with TemporaryDirectory(prefix="spat-") as folder:
        options = IngestOptions(intersection=name)
        scratch, ids = land_aside(logs, warehouse, Path(folder), options, lambda warning: None)
        for at_ds, offset_s, what, number in landed_rows(scratch, name) if name in ids else ():
            if now_ds is None:
                if tables.zone is None and offset_s is not None:
                    tables.zone = timezone(timedelta(seconds=offset_s))
                now_ds = reader.instant(at if tables.zone else at.replace(tzinfo=None), tables.zone)
            if at_ds > now_ds:
                break
            if isinstance(what, str):
                signal.sample(at_ds, number, what)
            else:
                signal.event(at_ds, what, number)
    if now_ds is None:
        raise SpatError(f"{logs[0]} has no rows of intersection {name}. Give its own log.")
    return signal, now_ds
