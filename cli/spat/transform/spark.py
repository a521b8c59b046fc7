"""Builds on Spark, and copies the public tables into the DuckDB file that serves them."""

import glob
import json
import os
import shutil
from collections.abc import Callable, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import duckdb

from spat.errors import SpatError
from spat.warehouse import Database, Warehouse, sql_text

# Used unless SPARK_CONF_DIR brings settings: one machine, and nothing that listens beyond it.
_LOCAL_SETTINGS = """
spark.master local[*]
spark.driver.bindAddress 127.0.0.1
spark.driver.host 127.0.0.1
spark.driver.memory 4g
spark.ui.enabled false
spark.ui.showConsoleProgress false
spark.sql.shuffle.partitions 8
"""


def check_installed() -> None:
    if not (find_spec("pyspark") and find_spec("dbt.adapters.spark")):
        raise SpatError('Spark is an extra. In the checkout, run: pip install ".[spark]"')
    if not (shutil.which("java") or os.environ.get("JAVA_HOME")):
        raise SpatError("Spark needs Java 17 or later. Install it, or set JAVA_HOME.")


def build(
    warehouse: Warehouse,
    draft: Path,
    run: Callable[[Mapping[str, object]], None],
    models_digest: str,
    *,
    is_afresh: bool,
) -> None:
    """Bring Spark's tables up to date, and put the public ones into `draft`.

    `run` runs dbt, with Spark's own variables added to its environment.
    """
    home = warehouse.folder / "spark"
    # Parquet tables have no transactions, and their catalog holds absolute paths. So they are
    # reused only after a build that finished, with the same models, in the same place.
    seal, sealed = home / "built_by", f"{models_digest} {warehouse.folder}"
    if home.exists() and (is_afresh or not seal.exists() or seal.read_text("utf-8") != sealed):
        seal.unlink(missing_ok=True)
        shutil.rmtree(home)
    home.mkdir(exist_ok=True)
    seal.unlink(missing_ok=True)
    run(_local_defaults(warehouse.work))
    seal.write_text(sealed, "utf-8")
    manifest = json.loads((warehouse.work / "target" / "manifest.json").read_bytes())
    with duckdb.connect(draft) as db:
        db.execute("set timezone = 'UTC'")
        for node in manifest["nodes"].values():
            folder = home / "tables" / "spat.db" / node["name"]
            is_served = node["resource_type"] == "seed" or node.get("access") == "public"
            if is_served and folder.is_dir():
                _copy_table(db, node, folder)


def _local_defaults(work: Path) -> dict[str, object]:
    if os.environ.get("SPARK_CONF_DIR"):
        return {}
    (work / "spark-defaults.conf").write_text(_LOCAL_SETTINGS)
    return {"SPARK_CONF_DIR": work, "SPARK_LOCAL_IP": "127.0.0.1", "SPARK_LOCAL_DIRS": work}


def _copy_table(db: Database, node: Mapping[str, Any], folder: Path) -> None:
    name, columns = node["name"], node["columns"].values()
    types = node["config"].get("column_types") or {c["name"]: c["data_type"] for c in columns}
    declared = ", ".join(f'"{column}" {kind}' for column, kind in types.items())
    db.execute(f"create or replace table {name} ({declared})")
    db.execute(f"comment on table {name} is {sql_text(node['description'])}")
    for column in columns:
        described = sql_text(column["description"])
        db.execute(f'comment on column {name}."{column["name"]}" is {described}')
    for part in sorted({path.parent for path in folder.rglob("*.parquet")}):
        # Only the table's own folders count as partitions, not a `key=value` higher up.
        key, _, value = part.name.partition("=")
        added = "" if part == folder else f", {sql_text(value)} as {key}"
        files = sql_text(glob.escape(str(part)) + "/*.parquet")
        db.execute(
            f"insert into {name} by name "
            f"select *{added} from read_parquet({files}, hive_partitioning = false)"
        )
