"""What a database was built from, so that a build knows what it may keep."""

import hashlib
from pathlib import Path
from typing import NamedTuple

import duckdb

from spat.errors import SpatError
from spat.transform.dbt_runner import PROJECT
from spat.transform.options import BuildOptions, tuning
from spat.warehouse import Warehouse, sql_text


class Provenance(NamedTuple):
    """Digests of the tuned SQL, and of all else that a whole build reads. Empty is unknown."""

    models: str = ""
    inputs: str = ""


def current(warehouse: Warehouse, options: BuildOptions) -> Provenance:
    """The provenance that a whole build would have now."""
    folders = (PROJECT / name for name in ("macros", "models", "seeds"))
    models = [PROJECT / "dbt_project.yml", *(p for f in folders for p in sorted(f.rglob("*.*")))]
    sql = b"".join(path.read_bytes() for path in models)
    # A load never changes once it has landed, so the names and sizes of its files stand for it.
    loads = [(p.parts[-2:], p.stat().st_size) for p in sorted(warehouse.raw.glob("*/*"))]
    settings = [(p.name, p.read_bytes()) for p in sorted(warehouse.settings.glob("*.csv"))]
    return Provenance(
        hashlib.sha256(sql + repr(tuning()).encode()).hexdigest(),
        hashlib.sha256(repr((options, loads, settings)).encode()).hexdigest(),
    )


def recorded(warehouse: Warehouse) -> Provenance | None:
    """The provenance of the database in service. None if that is missing or damaged."""
    if write_ahead_log(warehouse.database).exists():
        return None
    try:
        with warehouse.connect() as db:
            [(models, inputs)] = db.sql("""
                select models_digest,
                    (select max(comment) from duckdb_tables() where table_name = 'int_work')
                from int_build""").fetchall()
    except duckdb.CatalogException:
        return Provenance()
    except (SpatError, duckdb.Error):
        return None
    return Provenance(models, inputs or "")


def record(database: Path, provenance: Provenance) -> None:
    with duckdb.connect(database) as db:
        db.execute(
            "create or replace table int_build as select $1 as models_digest", [provenance.models]
        )
        # A plain `dbt build` replaces this table, and with it the claim to be up to date.
        if db.sql("from duckdb_tables() where table_name = 'int_work'").fetchall():
            db.execute(f"comment on table int_work is {sql_text(provenance.inputs)}")
        db.execute("checkpoint")


def write_ahead_log(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")
