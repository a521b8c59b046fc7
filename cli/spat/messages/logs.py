"""Messages from log files, in any form that ingest reads."""

import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from spat.errors import SpatError, listed
from spat.ingest import IngestOptions
from spat.ingest.landing.aside import land_learned
from spat.ingest.times.zones import ZONES_FILE, write_zones
from spat.messages.pacing import Message, Row, Sending
from spat.messages.sources import Source
from spat.warehouse import Warehouse, memory_limit, scratch_connection, sql_text


def log_messages(
    logs: Sequence[Path], source: Source, sending: Sending, options: IngestOptions | None = None
) -> Iterator[Message]:
    """One intersection's messages after another's, each from its first row to its last."""
    with TemporaryDirectory(prefix="spat-") as folder:
        scratch = Warehouse(folder)
        scratch.settings.mkdir()
        write_zones(scratch.settings / ZONES_FILE, {i: z for i, z in source.zones.items() if z})
        if source.regions and source.regions.exists():
            shutil.copy(source.regions, scratch.settings)
        names = land_learned(logs, scratch, list(source.zones), options, sending.tell)
        if sending.only is not None and sending.only not in names:
            raise SpatError(
                f'--only is "{sending.only}", but the log\'s intersections that have tables are '
                f"{listed(names)}."
            )
        for name in names if sending.only is None else [sending.only]:
            if pacer := sending.pacer(source, name, options.timezone if options else None):
                for row in landed_rows(scratch, name):
                    yield from pacer.take(row)
                    if pacer.due_ds is None:
                        break
                yield from pacer.finish()


def landed_rows(
    scratch: Warehouse,
    intersection_id: str,
    *,
    spill: Path | None = None,
    where: str = "true",
    events_where: str = "true",
) -> Iterator[Row]:
    """An intersection's rows in order of time: those that meet the conditions, which are SQL.

    If a log has both events and colour samples, the events are used, since they are more exact. If
    no event begins a green, the samples give the colours, and the events only the rest.
    """
    with scratch_connection(spill or scratch.folder / "spill") as db:
        db.execute(f"set memory_limit = {sql_text(memory_limit())}")
        queries = {
            kind: f"""select
                (epoch_ms(logged_at) + 50) // 100 - 10 * coalesce(utc_offset_s, 0),
                utc_offset_s, {columns}
            from read_parquet([{", ".join(map(sql_text, paths))}], hive_partitioning = false)
            where intersection_id = {sql_text(intersection_id)} and not is_ambiguous
                and ({where}) and ({events_where if kind == "events" else "true"})"""
            for kind, columns in [
                ("events", "event_code, null::text, event_param"),
                ("samples", "null::integer, state, phase"),
            ]
            if (paths := sorted(scratch.raw.glob(f"*/{kind}-*.parquet")))
        }
        if len(queries) == 2 and db.execute(f"{queries['events']} and event_code = 1").fetchone():
            del queries["samples"]
        if queries:
            db.execute(f"from ({' union all '.join(queries.values())}) order by all")
            while rows := db.fetchmany(10_000):
                for at_ds, offset_s, code, state, number in rows:
                    yield Row(at_ds, offset_s, state or code, number)
