"""Writes docs/conformance from a simulated signal. The answers are those of `spat replay`."""

import csv
import random
import shutil
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import ROOT, Built
from spat.simulate import SITE_1, FlashingArrow, Scenario, write_log
from spat.spat_reader import LOG_COLUMNS

CASES = ROOT / "docs" / "conformance"
SITE = replace(SITE_1, intersection_id="sim", arrows=(FlashingArrow(1, phase=1, opposing=4),))
MINUTE, EARLY = timedelta(minutes=1), timedelta(seconds=-17.3)
# Seconds into the case, code and parameter. Several fall exactly on a limit, or share an instant.
ALARMS = {
    "alarms": [
        *((60, 105, 1), (72, 111, 1), (150, 173, 5), (180, 173, 2), (240, 182, 0), (270, 184, 0)),
        *((300, 131, 255), (310, 173, 2), (342, 173, 2), (342, 173, 6)),
    ],
    "preempts": [
        *((30, 102, 1), (30, 105, 1), (40, 104, 2), (50, 104, 1), (64.9, 102, 1), (70, 104, 1)),
        *((85, 102, 1), (100, 104, 3), (160, 107, 3), (190, 106, 4), (190, 111, 4), (200, 111, 9)),
    ],
    "lost-mode-ends": [(20, 178, 1), (40, 178, 0), (60, 180, 1), (150, 173, 3), (540, 178, 1)],
}


def simulated(folder, start, minutes, **how):
    """(time, code, parameter) of a run that began an hour earlier, so that it is in step."""
    run = Scenario(start=start - 60 * MINUTE, hours=1 + minutes / 60, **how)
    write_log(
        folder / "run.csv", SITE, replace(run, is_detection_logged=True, are_all_lights_logged=True)
    )
    with (folder / "run.csv").open() as log:
        _, *rows = csv.reader(log)
    rows = [(datetime.fromisoformat(at), int(code), int(value)) for _, at, code, value in rows]
    return [row for row in rows if row[0] >= start and row[1] not in (81, 82)]


def write(path, rows, name="sim"):
    lines = [f"{name},{at:%F %T}.{at.microsecond // 100_000},{c},{p}" for at, c, p in rows]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([",".join(LOG_COLUMNS), *lines, ""]))


def moved(rows, by):
    return [(at + by, code, parameter) for at, code, parameter in rows]


def noisy(rows):
    """With rival, repeated and unknown events at instants that already have some, and gaps."""
    rng = random.Random(0)
    codes = [1, 1, 7, 8, 9, 10, 11, 12, 21, 23, 24, 43, 44, 45, 61, 62, 63, 65, 66, 67, 68, 69, 619]
    added = [
        (at, rng.choice(codes), rng.choice([phase, phase, phase, 4, 16, 17, 0, 256]))
        for at, _, phase in rng.sample(rows, len(rows) // 3)
    ]
    return sorted([row for row in rows if rng.random() > 0.2] + added, key=lambda row: row[0])


def cases(folder):
    def run(start, minutes=4, **how):
        return simulated(folder, start, minutes, seed=1, **how)

    nine = datetime(2024, 10, 29, 9, 10)
    usual = run(nine)
    yield "plan-change", run(nine + 48 * MINUTE, 5)
    yield "holiday", run(nine + timedelta(days=1))
    yield "free-running", run(nine + 120 * MINUTE, 12, free_hours=[11])
    yield "saturday", run(nine + timedelta(days=4))
    yield "early", moved(usual, EARLY)
    yield "barely-late", moved(usual, timedelta(seconds=3.1))
    yield "noise", noisy(run(nine, 8))
    for name, alarms in ALARMS.items():
        added = [(nine + timedelta(seconds=s), code, value) for s, code, value in alarms]
        yield name, sorted(run(nine, max(alarms)[0] / 60 + 1) + added)
    yield "no-calls", [row for row in usual if row[1] not in (43, 44, 45)]
    yield "unseen-hour", run(nine + 300 * MINUTE, 3)
    yield "hurried", [(nine + (at - nine) / 4, code, value) for at, code, value in run(nine, 14)]
    yield "exactly-in-step", moved(usual, timedelta(seconds=3))
    yield "before-midnight", moved(usual, datetime(2024, 10, 29, 23, 58) - nine)
    # The main street's green rests for over ten minutes, and its yellow is then lost.
    end = next(at for at, code, value in usual[len(usual) // 2 :] if (code, value) == (8, 2))
    yield "rest", [row for row in usual if row[0] < end] + [(end + 11 * MINUTE, 10, 2)]
    yield "lost-changes", [row for row in usual if row[1:] not in ((10, 4), (11, 4), (8, 6))]
    yield "silence", run(nine, 2) + run(nine + 40 * MINUTE, 2)
    two = datetime(2024, 11, 3, 2)
    night = run(two - 2 * MINUTE)
    before, after = ([row for row in night if (row[0] < two) == side] for side in (True, False))
    yield "repeated-hour", before + moved(after, -60 * MINUTE)


def main(folder):
    built = Built(folder)
    (built.warehouse / "settings").mkdir(parents=True)
    (built.warehouse / "settings" / "holidays.csv").write_text("holiday_date\n2024-10-30\n")
    # A Saturday morning, and a Monday that begins out of step and ends running free.
    monday = datetime(2024, 10, 28, 9)
    learned = simulated(folder, monday - timedelta(days=2), 30)
    learned += moved(simulated(folder, monday - timedelta(days=7), 30), EARLY)
    learned += simulated(folder, monday, 150, free_hours=[11])
    learned.sort(key=lambda row: row[0])
    # Each case is a signal of its own with the same past, so that one replay answers them all.
    made = dict(cases(folder))
    for name, rows in [("sim", None), *made.items()]:
        write(built.logs / "learned" / f"{name}.csv", learned, name)
        if rows:
            write(built.logs / "cases" / f"{name}.csv", rows, name)
    built.spat("ingest", built.logs / "learned", "--timezone", "America/New_York")
    built.spat("build")
    built.spat("export", "--out", folder / "bundle", "--intersection", "sim")
    built.spat("replay", built.logs / "cases", "--out", folder / "answers.csv")
    shutil.rmtree(CASES, ignore_errors=True)
    shutil.copytree(folder / "bundle" / "sim", CASES / "tables")
    header, *answers = (folder / "answers.csv").read_text().splitlines()
    for name, rows in made.items():
        write(CASES / f"{name}.events.csv", rows)
        own = ["sim" + line.removeprefix(name) for line in answers if line.startswith(f"{name},")]
        (CASES / f"{name}.answers.csv").write_text("\n".join([header, *own, ""]))


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
