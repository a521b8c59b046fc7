"""Takes simulated logs through every step, in a folder of their own."""

import shutil
from collections.abc import Callable
from pathlib import Path

from spat import bundle
from spat.errors import SpatError
from spat.ingest import land_logs
from spat.report import write_report
from spat.simulate import SITE_1, SITE_2, Scenario, write_log
from spat.transform.building import build
from spat.transform.dbt_runner import Steps
from spat.warehouse import Warehouse

# Longer than the shortest window, so that the backtests of the windows differ.
N_DAYS = 19
NOTICE = "Simulated data: the sites are laid out like the paper's, but no figure is from the field."
LOGS, WAREHOUSE, BUNDLE, REPORT = "logs", "warehouse", "bundle", "report.html"
_MARK = "SIMULATED.txt"


def run_demo(folder: Path, progress: Callable[[str], None], steps: Steps) -> Warehouse:
    """Fill `folder` with logs, a warehouse, a bundle and a report."""
    _clear(folder)
    warehouse = Warehouse(folder / WAREHOUSE)
    progress(f"Step 1 of 5: simulating {N_DAYS} days at two sites")
    for site in (SITE_1, SITE_2):
        scenario = Scenario(days=N_DAYS, is_detection_logged=site is SITE_1)
        write_log(folder / LOGS / f"{site.intersection_id}.parquet", site, scenario)
    progress("Step 2 of 5: ingesting the logs")
    land_logs([folder / LOGS], warehouse)
    progress("Step 3 of 5: building the tables")
    build(warehouse, steps=steps)
    progress("Step 4 of 5: exporting the bundle")
    bundle.export(warehouse, folder / BUNDLE)
    progress("Step 5 of 5: writing the report")
    write_report(warehouse, folder / REPORT, notice=NOTICE)
    return warehouse


def _clear(folder: Path) -> None:
    """Remove what an earlier demo made. Any other folder must be empty."""
    mark = folder / _MARK
    text = f"{NOTICE}\n`spat demo` replaces what it made here. Keep real logs elsewhere.\n"
    is_demo = mark.is_file() and b"`spat demo`" in mark.read_bytes()
    if folder.exists() and not is_demo and (not folder.is_dir() or any(folder.iterdir())):
        raise SpatError(f"{folder} is not a demo's folder. Give --out a new or empty one.")
    folder.mkdir(parents=True, exist_ok=True)
    mark.write_text(text, encoding="utf-8")
    for name in (LOGS, WAREHOUSE, BUNDLE):
        if (folder / name).exists():
            shutil.rmtree(folder / name)
