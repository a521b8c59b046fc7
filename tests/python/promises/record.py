"""Stores what a release writes from simulated logs, and what programs can use of it.

    cd tests/python && RELEASE/.venv/bin/python -m promises.record COMMIT

RELEASE is an installed checkout of that commit, which `release.py` must list. Each folder of
`stored/` is the work of the commit that names it. Never record it with a later one to make
a test pass.
"""

import csv
import json
import lzma
import shutil
import subprocess
import sys
import tarfile
from datetime import datetime
from pathlib import Path

from promises import surface
from promises.release import RELEASES, raw_rows
from spat.simulate import SITE_1, SITE_2, Scenario, write_log

# The database's views hold the path that it was built under.
HOME = Path("/srv/spat")
SETTINGS = {
    "holidays": "holiday_date\n2024-01-01\n",
    "j2735_ids": "intersection_id,j2735_id,region\nsimulated-site-1,101,7\n",
    "signal_groups": "intersection_id,phase,signal_group,is_protected\n"
    + "".join(f"simulated-site-1,{p},{20 + p},true\n" for p in (1, 2, 4, 5, 6, 8)),
}


def run(*arguments):
    return subprocess.check_output([sys.executable, *arguments], cwd=HOME, text=True)


def spat(*arguments):
    return run("-m", "spat", *arguments, "--warehouse", "warehouse")


def simulate(release, name, site=SITE_1):
    day, time, hours, options = release.logs[name]
    start = datetime.fromisoformat(f"2024-01-{day:02} {time}")
    options = {"seed": day, "is_detection_logged": True} | options
    write_log(HOME / name, site, Scenario(start=start, hours=hours, **options))
    return name


def colour_samples(release):
    """Site 2 as a sample at each change of colour, and a row that is rejected."""
    colours = {"1": "green", "8": "yellow", "10": "red"}
    log = HOME / simulate(release, "samples.csv", SITE_2)
    _, *rows = csv.reader(log.read_text().split("\n"))
    lines = [f"{i},{at},{p},{colours[c]}" for i, at, c, p in filter(None, rows) if c in colours]
    lines = ["intersection,timestamp,phase,state", *lines, "simulated-site-2,never,2,red", ""]
    (HOME / "samples.csv").write_text("\n".join(lines))
    return "samples.csv"


def pack(out, *paths):
    def anonymous(entry):
        entry.mode = 0o755 if entry.isdir() else 0o644
        entry.mtime = entry.uid = entry.gid = 0
        entry.uname = entry.gname = ""
        return entry

    with tarfile.open(out, "w:xz", preset=9 | lzma.PRESET_EXTREME) as archive:
        for path in paths:
            archive.add(HOME / path, path, filter=anonymous)


def record(release):
    (HOME / "warehouse" / "settings").mkdir(parents=True)
    for name, text in SETTINGS.items():
        (HOME / "warehouse" / "settings" / f"{name}.csv").write_text(text)
    tuesday = simulate(release, "tuesday.csv")
    wednesday = simulate(release, "wednesday.csv")
    today = simulate(release, "today.csv")
    spat("ingest", tuesday, "--timezone", "America/New_York")
    spat("ingest", wednesday, colour_samples(release))
    spat("build")
    spat("export", "--out", "bundle")
    read = run("bundle/spat_reader.py", "bundle/simulated-site-1", today)
    (HOME / "answers.csv").write_text(read)
    answers = {
        "lookups": {
            name: json.loads(spat("lookup", *words, "--format", "json"))
            for name, words in release.lookups.items()
        },
        "loads": json.loads(spat("undo", "--list", "--format", "json")),
        "raw": raw_rows(HOME / "warehouse"),
        "n_splits": json.loads(
            spat("sql", "select count(*) n from fct_splits", "--format", "json")
        ),
    }
    offered = {
        "commands": surface.commands(),
        "tables": surface.tables(HOME / "warehouse"),
        "names": surface.names(),
    }
    release.folder.mkdir(exist_ok=True)
    for name, content in [("answers", answers), ("surface", offered)]:
        (release.folder / f"{name}.json").write_text(json.dumps(content, indent=1) + "\n")
    kept = ("raw", "settings", "format_version", "spat.duckdb")
    pack(release.folder / "warehouse.tar.xz", *(f"warehouse/{name}" for name in kept))
    pack(release.folder / "bundle.tar.xz", "bundle", "today.csv", "answers.csv")


if __name__ == "__main__":
    HOME.mkdir()  # Fails where the folder is in use, so that only our own is removed.
    try:
        record(RELEASES[sys.argv[1]])
    finally:
        shutil.rmtree(HOME)
