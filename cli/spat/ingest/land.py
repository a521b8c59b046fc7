"""One load: clean CSV and Parquet logs become one folder of raw Parquet."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from spat.errors import SpatError
from spat.warehouse import Warehouse, scratch_connection, sql_text

KINDS = {
    "events": ("event_code", "event_param"),
    "samples": ("phase", "state"),
    "rings": ("ring1_phase", "ring2_phase"),
}


@dataclass(frozen=True)
class IngestOptions:
    intersection: str | None = None


def land_logs(
    paths: Iterable[str | os.PathLike[str]],
    warehouse: Warehouse,
    options: IngestOptions | None = None,
) -> int:
    """Land the files as one load and return its number."""
    given = [Path(path) for path in paths]
    files = [f for p in given for f in (sorted(p.rglob("*")) if p.is_dir() else [p])]
    with warehouse.writing(), scratch_connection(warehouse.work / "spill") as db:
        load_id = 1 + max((int(p.name) for p in warehouse.raw.iterdir()), default=0)
        out = warehouse.work / "load"
        out.mkdir()
        minutes, accounts = [], []
        for number, file in enumerate(files):
            form = "parquet" if file.suffix == ".parquet" else "csv"
            source = f"read_{form}({sql_text(file)}{', all_varchar=true' * (form == 'csv')})"
            names = {re.sub("[ _]", "", n.lower()): n for n in db.sql(f"from {source}").columns}
            kind = next((k for k, c in KINDS.items() if c[0].replace("_", "") in names), None)
            if kind is None:
                raise SpatError(f"{file}: the columns are not those of a signal log.")
            values = ", ".join(
                f'"{names[c.replace("_", "")]}"::{"varchar" if c == "state" else "integer"} as {c}'
                for c in KINDS[kind]
            )
            signal = names.get("signalid", "intersection_id")
            if options and options.intersection:
                signal = sql_text(options.intersection)
            target = sql_text(out / f"{kind}-{number:05}.parquet")
            db.execute(f"""
                copy (select {signal}::varchar as intersection_id,
                    "timestamp"::timestamp as logged_at, null::integer as utc_offset_s,
                    false as is_ambiguous, {values} from {source}) to {target}""")
            detector = "event_code in (81, 82)" if kind == "events" else "false"
            minutes.append(
                f"select intersection_id, logged_at, '{kind}' as kind, {detector} as d "
                f"from {target}"
            )
            accounts.append(
                f"select {load_id} as load_id, {sql_text(file)} as file, '{form}' as format, "
                "count(*) as n_rows, n_rows as n_landed, 0::bigint as n_duplicate, "
                f"0::bigint as n_rejected from {target}"
            )
        tables = {
            "minutes": f"""
                select {load_id} as load_id, intersection_id, kind,
                    date_trunc('minute', logged_at) as minute_at, null::integer as utc_offset_s,
                    false as is_ambiguous, count(*) as n_rows,
                    count(*) filter (d) as n_detector_rows
                from ({" union all ".join(minutes)}) group by all""",
            "files": " union all ".join(accounts),
        }
        for name, query in tables.items():
            db.execute(f"copy ({query}) to {sql_text(out / f'{name}.parquet')}")
        out.rename(warehouse.raw / f"{load_id:06}")
    return load_id
