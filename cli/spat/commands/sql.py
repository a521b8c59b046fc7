from typing import Annotated

import typer

from spat.commands.options import DEFAULT_WAREHOUSE, FormatOption, WarehouseOption
from spat.commands.output import Format, print_rows
from spat.warehouse import Warehouse


def sql(
    query: Annotated[str, typer.Argument(help="One query.")],
    dialect: Annotated[str, typer.Option(help="Its SQL dialect, such as postgres.")] = "duckdb",
    style: FormatOption = Format.TABLE,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Query the tables, read-only.

    \b
    Examples:
      spat sql "select * from dim_intersections"
      spat sql "select top 5 * from fct_cycles" --dialect tsql --format csv
    """
    from spat.warehouse.queries import run_query

    with run_query(Warehouse(warehouse), query, dialect) as cursor:
        batches = iter(lambda: cursor.fetchmany(10_000), [])
        columns = [column[0] for column in cursor.description]
        print_rows(columns, (row for batch in batches for row in batch), style)
