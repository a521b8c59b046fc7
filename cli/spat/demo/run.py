"""Takes simulated logs through every step, in a folder of their own."""

import shutil
from collections.abc import Callable
from pathlib import Path
from string import ascii_uppercase

from spat import bundle
from spat.bundle.groups import COLUMNS
from spat.errors import SpatError
from spat.ingest import land_logs
from spat.report import write_report
from spat.simulate import SITE_1, SITE_2, Scenario, write_log
from spat.transform.building import build
from spat.transform.dbt_runner import Steps
from spat.warehouse import Warehouse

# More days than the shortest backtest window, so that the windows give different results.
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
        is_full = site is SITE_1
        scenario = Scenario(days=N_DAYS, is_detection_logged=is_full, are_all_lights_logged=is_full)
        write_log(folder / LOGS / f"{site.intersection_id}.parquet", site, scenario)
    progress("Step 2 of 5: ingesting the logs")
    land_logs([folder / LOGS], warehouse)
    _name_signal_groups(warehouse)
    progress("Step 3 of 5: building the tables")
    build(warehouse, steps=steps)
    progress("Step 4 of 5: exporting the bundle")
    bundle.export(warehouse, folder / BUNDLE)
    progress("Step 5 of 5: writing the report")
    write_report(warehouse, folder / REPORT, notice=NOTICE)
    return warehouse


def _name_signal_groups(warehouse: Warehouse) -> None:
    """Give site 1's walks and overlap signal groups, without which they are not sent.

    Its flashing arrow needs none: that is part of its left turn's group.
    """
    phases = sorted(p.number for ring in SITE_1.rings for p in (*ring.actuated, ring.coordinated))
    groups = {str(phase): phase for phase in phases}
    groups |= {f"P{walk.phase}": 20 + walk.phase for walk in SITE_1.walks}
    groups |= {f"O{ascii_uppercase[o.number - 1]}": 40 + o.number for o in SITE_1.overlaps}
    lines = [f"{SITE_1.intersection_id},{light},{group},true" for light, group in groups.items()]
    warehouse.settings.mkdir(exist_ok=True)
    (warehouse.settings / "signal_groups.csv").write_text(
        "\n".join([",".join(COLUMNS), *lines, ""]), encoding="utf-8"
    )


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
