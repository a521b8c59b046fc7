"""The real logs, in one warehouse so that dbt starts once. Each signal is learned on its own."""

import shutil

from harness import field_data
from spat.ingest import IngestOptions, land_logs
from spat.warehouse import Warehouse

SIGNALS = {
    "tampa": ["1301", "1439"],
    "oregon": ["227", "454"],
    "n201": ["201225", "201234", "201302"],
}


def skip_if_absent():
    for name in [*SIGNALS, "formats"]:
        field_data(name)


def make(built):
    """Builds from each site's training log, and from the sample file of each format.

    Each site also gets a folder, with its own `logs` and a link to the warehouse.
    """
    for site in SIGNALS:
        logs = built.home / site / "logs"
        logs.mkdir(parents=True)
        for name in ("train.parquet", "test.parquet"):
            shutil.copyfile(field_data(site) / name, logs / name)
        (built.home / site / "warehouse").symlink_to(built.warehouse, target_is_directory=True)
        built.spat("ingest", logs / "train.parquet")
    for path in sorted(field_data("formats").iterdir()):
        if path.name.startswith("utah"):
            # Several are from one signal, so each gets an id of its own.
            renamed = path.read_bytes().replace(b"7115,", path.stem.encode() + b",")
            path = built.logs / path.name
            path.write_bytes(renamed)
        is_antwerp = path.name.startswith("antwerp")
        states = {"5": "green", "0": "yellow", "3": "red"} if is_antwerp else {}
        land_logs([path], Warehouse(built.warehouse), IngestOptions(states=states))
    built.spat("build")
