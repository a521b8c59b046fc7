"""What a build learns from and keeps: its flags, else the warehouse's settings."""

import json
import os
import re
from datetime import date
from typing import NamedTuple

from spat.errors import SpatError
from spat.transform.dbt_runner import PROJECT
from spat.warehouse import Warehouse
from spat.warehouse.settings import read_settings

DEFAULT_WINDOW_DAYS = 14


class BuildOptions(NamedTuple):
    as_of: date | None = None
    window_days: int = DEFAULT_WINDOW_DAYS
    keep_days: int | None = None
    keep_samples: bool = False

    def to_json(self) -> str:
        """The form that macros/options.sql reads."""
        return json.dumps(self._asdict(), default=str)


def choose_options(
    warehouse: Warehouse,
    as_of: date | None,
    window_days: int | None,
    keep_days: int | None,
    keep_samples: bool,
) -> BuildOptions:
    [stored] = read_settings(warehouse, "build") or [{}]
    window = window_days or stored.get("window_days") or DEFAULT_WINDOW_DAYS
    keep = keep_days or stored.get("keep_days")
    if keep and keep < window:
        source = "--keep-days" if keep_days else f"{warehouse.settings / 'build.csv'}: keep_days"
        raise SpatError(
            f"{source} is {keep}, below the window of {window} days. "
            f"Keep {window} days or more, or lower --window-days."
        )
    return BuildOptions(as_of, window, keep, keep_samples)


def tuning() -> dict[str, float]:
    """The dbt vars that $SPAT_TUNING overrides, as in `most_cells=50000, fewest_cases=3`."""
    project, values = PROJECT / "dbt_project.yml", {}
    for setting in os.environ.get("SPAT_TUNING", "").replace(",", " ").split():
        name, _, value = setting.partition("=")
        is_var = re.search(rf"^  {re.escape(name)}: \d", project.read_text("utf-8"), re.MULTILINE)
        if not (is_var and re.fullmatch(r"[0-9]+(\.[0-9]+)?", value)):
            raise SpatError(
                f'SPAT_TUNING has "{setting}". Write NAME=NUMBER, with a var of {project}.'
            )
        values[name] = float(value) if "." in value else int(value)
    return dict(sorted(values.items()))
