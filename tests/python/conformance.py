"""Writes docs/conformance from a simulated signal. The answers are those of `spat replay`.

Released cases are also the proof that old bundles still load: add to them, and run this only for
a new format version.
"""

import csv
import random
import shutil
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import ROOT, Built
from spat.simulate import SITE_1, Scenario, write_log
from spat.spat_reader import LOG_COLUMNS

CASES = ROOT / "docs" / "conformance"
SITE = replace(SITE_1, intersection_id="sim")
MINUTE = timedelta(minutes=1)


def simulated(folder, start, minutes, **how):
    """(time, code, parameter) of a run that began an hour earlier, so that it is in step."""
    run = Scenario(start=start - 60 * MINUTE, hours=1 + minutes / 60, **how)
    write_log(folder / "run.csv", SITE, replace(run, is_detection_logged=True))
    with (folder / "run.csv").open() as log:
        _, *rows = csv.reader(log)
    rows = [(datetime.fromisoformat(at), int(code), int(value)) for _, at, code, value in rows]
    return [row for row in rows if row[0] >= start and row[1] not in (81, 82)]


def write(path, rows):
    lines = [f"sim,{at:%F %T}.{at.microsecond // 100_000},{c},{p}" for at, c, p in rows]
    path.write_text("\n".join([",".join(LOG_COLUMNS), *lines, ""]))


def cases(folder):
    def run(start, minutes=4, **how):
        return simulated(folder, start, minutes, seed=1, **how)

    def moved(rows, by):
        return [(at + by, code, parameter) for at, code, parameter in rows]

    nine = datetime(2024, 10, 29, 9, 10)
    usual, longer = run(nine), run(nine, 6)
    yield "plan-change", run(nine + 48 * MINUTE, 5)
    yield "holiday", run(nine + timedelta(days=1))
    yield "free-running", run(nine + 120 * MINUTE, free_hours=[11])
    yield "off-plan", moved(usual, timedelta(seconds=-17.3))
    tied = [row for row in usual if row[1] in (1, 8, 9, 11)] * 2
    random.Random(0).shuffle(tied)
    yield "bare-and-repeated", sorted(tied, key=lambda row: row[0])
    alarms = [(1, 105, 1), (1.2, 111, 1), (2.5, 173, 5), (3, 173, 2), (4.5, 184, 0)]
    yield "alarms", sorted(longer + [(nine + m * MINUTE, code, p) for m, code, p in alarms])
    yield "silence", run(nine, 2) + run(nine + 40 * MINUTE, 2)
    two = datetime(2024, 11, 3, 2)
    night = run(two - 2 * MINUTE)
    before, after = ([row for row in night if (row[0] < two) == side] for side in (True, False))
    yield "repeated-hour", before + moved(after, -60 * MINUTE)


def main(folder):
    built = Built(folder)
    (built.warehouse / "settings").mkdir(parents=True)
    (built.warehouse / "settings" / "holidays.csv").write_text("holiday_date\n2024-10-30\n")
    learned = simulated(folder, datetime(2024, 10, 28, 9), 150, free_hours=[11])
    write(folder / "learned.csv", learned)
    built.spat("ingest", folder / "learned.csv", "--timezone", "America/New_York")
    built.spat("build")
    built.spat("export", "--out", folder / "bundle")
    shutil.rmtree(CASES, ignore_errors=True)
    shutil.copytree(folder / "bundle" / "sim", CASES / "tables")
    for name, rows in cases(folder):
        write(CASES / f"{name}.events.csv", rows)
        built.spat("replay", CASES / f"{name}.events.csv", "--out", CASES / f"{name}.answers.csv")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
