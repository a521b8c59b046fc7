from datetime import datetime
from typing import Annotated

import typer

from spat.commands.options import DEFAULT_WAREHOUSE, WarehouseOption, tell
from spat.commands.progress import Meter
from spat.warehouse import Warehouse


def build(
    as_of: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], help="Last day to learn from. Default: the latest."),
    ] = None,
    window_days: Annotated[
        int | None,
        typer.Option(
            min=1, max=3660, help="Days to learn from. Default: settings/build.csv, else 14."
        ),
    ] = None,
    keep_days: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=36600,
            help="Days that the day-by-day tables keep. Default: settings/build.csv, else all.",
        ),
    ] = None,
    keep_samples: Annotated[
        bool,
        typer.Option(
            "--keep-samples",
            help="Keep the training set and the holdout's predictions, to query with `spat sql`.",
        ),
    ] = False,
    select: Annotated[str | None, typer.Option(help="Build only this dbt selection.")] = None,
    full_refresh: Annotated[
        bool, typer.Option("--full-refresh", help="Redo every day, not only those that changed.")
    ] = False,
    target: Annotated[str, typer.Option(help="Engine: duckdb or spark.")] = "duckdb",
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Learn the tables from the logs that have landed.

    \b
    Examples:
      spat build
      spat build --as-of 2024-03-31 --window-days 60
      spat build --keep-days 30
      spat build --select +fct_intervals
    """
    from spat.transform import building

    store = Warehouse(warehouse)
    with Meter("Building") as meter:
        building.build(
            store,
            as_of=as_of.date() if as_of else None,
            window_days=window_days,
            keep_days=keep_days,
            keep_samples=keep_samples,
            select=select,
            full_refresh=full_refresh,
            target=target,
            progress=meter.tell,
            steps=meter.steps,
        )
    tell(f"Built {store.database}")
    if not any(store.raw.iterdir()):
        tell("warning: the tables are empty, because no log has landed. Run `spat ingest LOG`.")
