"""Writes the conformance cases of docs/bundle.md into a folder: `python conformance.py FOLDER`.

The signal is simulated, and the answers are those of `spat replay`.
"""

import csv
import random
import shutil
import sys
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from harness import Built
from spat.simulate import SITE_1, FlashingArrow, Scenario, write_log
from spat.spat_reader import LOG_COLUMNS
from spat.warehouse import Warehouse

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
# The same for the events that report a plan. Pattern 2 is learned, and so are 110 s and 120 s.
REPORTS = [
    *((0, 131, 2), (40, 132, 120), (70, 131, 7), (100, 132, 97), (130, 131, 2), (130, 132, 110)),
    *((160, 132, 100), (160, 156, 20), (190, 156, 10), (220, 131, 254), (220, 132, 110)),
    *((250, 132, 110), (250, 132, 255), (250, 156, 45), (280, 131, 0), (280, 131, 2)),
    *((310, 132, 0), (340, 131, 0), (370, 132, 745), (400, 131, 2), (400, 132, 120)),
]
# Seconds after 09:00 at which the anchor's green ends, and the reports that come between.
FINE_POINTS = [
    # Every other cycle of the scheduled plan, 25 s late. Its shift outlasts two reports.
    ((77, 317, 557), [(565, 132, 110), (570, 132, 120), (600, 131, 7)]),
    # Saturday's plan twice, and then Sunday's once. A report counts now, but the schedule does not.
    ((629, 739, 889), [(910, 132, 110), (940, 131, 7)]),
    # Cycles of 96 s. The last ends on the scheduled plan's second.
    ((988, 1084, 1180, 1276, 1372), []),
    # Short cycles under a reported length that no plan has.
    ((1430, 1490, 1540, 1600, 1660), [(1410, 132, 97)]),
]
# Runs of (code, parameter), each put at a random place in a log.
FAULTS = [
    *([(105, 1)], [(173, 6), (173, 2)], [(184, 0)], [(131, 255)], [(1, 12)], [(180, 1)]),
    *([(178, 1), (178, 0)], [(105, 3), (104, 3), (102, 3), (104, 3)]),
]


def simulated(folder, start, minutes, site=SITE, **how):
    """(time, code, parameter) of a run that began an hour earlier, so that it is in step."""
    run = Scenario(start=start - 60 * MINUTE, hours=1 + minutes / 60, **how)
    write_log(
        folder / "run.csv", site, replace(run, is_detection_logged=True, are_all_lights_logged=True)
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


def stretched(rows, by):
    first = rows[0][0]
    return [(first + (at - first) * by, code, parameter) for at, code, parameter in rows]


def with_events(rows, start, events):
    return sorted(rows + [(start + timedelta(seconds=s), code, value) for s, code, value in events])


def between(rows, start, minutes):
    return [row for row in rows if start <= row[0] < start + minutes * MINUTE]


def two_stages(ends):
    """(second, code, phase): the main street's green ends at each, and the side street follows."""
    changes = [(-20, 1, 2), (0, 8, 2), (4, 10, 2), (6, 1, 4), (20, 8, 4), (24, 10, 4)]
    return [(end + s, code, p + ring) for end in ends for s, code, p in changes for ring in (0, 4)]


def jumbled(runs, start, minutes, seed):
    """A few cycles of one run after a few of another: some shifted, stretched or reported."""
    rng, rows, at = random.Random(seed), [], start
    while at < start + minutes * MINUTE:
        n_minutes = rng.randint(3, 9)
        run = moved(rng.choice(runs), timedelta(seconds=rng.choice([0, 0, 0, 1, -1.1, 25, 40])))
        piece = stretched(between(run, at, 2 * n_minutes), rng.choice([1, 1, 1, 1, 1.01, 0.8]))
        reports = [(0, *rng.choice(REPORTS)[1:]) for _ in range(rng.choice([0, 0, 0, 1, 2]))]
        rows += with_events(between(piece, at, n_minutes), at, reports)
        at += n_minutes * MINUTE
    return rows


def noisy(rows):
    """With gaps, and with contradictory, repeated and unknown events beside the true ones."""
    rng = random.Random(0)
    codes = [1, 1, 7, 8, 9, 10, 11, 12, 21, 23, 24, 43, 44, 45, 61, 62, 63, 65, 66, 67, 68, 69, 619]
    added = [
        (at, rng.choice(codes), rng.choice([phase, phase, phase, 4, 16, 17, 0, 256]))
        for at, _, phase in rng.sample(rows, len(rows) // 3)
    ]
    return sorted([row for row in rows if rng.random() > 0.2] + added, key=lambda row: row[0])


def faulty(rows):
    """With one row in a hundred lost, modes at random instants, and ties in any order."""
    rng, kept = random.Random(0), []
    for fault in FAULTS:
        place = rng.randrange(len(rows) - 100)
        kept += [(rows[place + 20 * n][0], *event) for n, event in enumerate(fault)]
    kept += [row for row in rows if rng.random() > 0.01]
    rng.shuffle(kept)
    return sorted(kept, key=lambda row: row[0])


def plan_cases(folder):
    """Cases of the running plan. Most need several cycles, so they have only vehicle phases."""
    nine = datetime(2024, 10, 29, 9, 10)

    def run(plan, **how):
        """One plan, or free running, from 08:10 to 11:40 on a Tuesday."""
        site = replace(SITE, weekday={0: plan})
        rows = simulated(folder, nine - 60 * MINUTE, 210, site, seed=1, **how)
        return [row for row in rows if row[1] in (1, 8, 10)]

    # The schedule has 120 s, then 110 s from 10:00, and runs free from 11:00.
    usual, shorter, free = run(3), run(2), run(3, free_hours=range(24))
    yield "plan-at-another-time", between(shorter, nine, 7)
    yield "plan-kept-past-its-time", between(usual, nine + 46 * MINUTE, 11)
    yield "new-offset", between(moved(usual, timedelta(seconds=25)), nine + 44 * MINUTE, 8)
    retimed = stretched(between(usual, nine, 14), 0.85)
    yield "new-cycle-length-then-free", retimed + between(free, nine + 12 * MINUTE, 7)
    # Free running against the schedule was learned from 09:00 on, and not before.
    yield "free-against-schedule", between(free, nine - 25 * MINUTE, 17)
    # Free running is silent after 174 s with no change, and the 110 s plan after 251 s.
    noon, gaps = nine + 120 * MINUTE, ((0, 6), (9.4, 2), (16, 2))
    pieces = [between(shorter, noon + after * MINUTE, minutes) for after, minutes in gaps]
    yield "coordinated-when-scheduled-free", [row for piece in pieces for row in piece]
    yield "reports", with_events(between(usual, nine, 8), nine, REPORTS)
    # In step on Saturday night, and so out of step on Sunday's clock.
    to_saturday = timedelta(days=4, seconds=483 * 110)
    yield "counter-across-midnight", moved(between(shorter, nine, 8), to_saturday)
    events = [event for ends, reports in FINE_POINTS for event in two_stages(ends) + reports]
    yield "fine-points", with_events([], nine - 10 * MINUTE, events)
    yield "jumble", jumbled([usual, shorter, free], nine + 35 * MINUTE, 80, seed=10)


def cases(folder):
    """The name and the events of each case. `folder` is scratch space."""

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
    yield "faults", faulty(run(nine + 35 * MINUTE, 12))
    for name, alarms in ALARMS.items():
        yield name, with_events(run(nine, max(alarms)[0] / 60 + 1), nine, alarms)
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
    yield from plan_cases(folder)


def copy_signal(built, names):
    """Give each name the rows that were learned for `sim`. Building each would be far slower."""
    with duckdb.connect(Warehouse(built.warehouse).database) as db:
        tables = db.sql("""
            select table_name from duckdb_columns() semi join duckdb_tables() using (table_oid)
            where column_name = 'intersection_id'""").fetchall()
        for (table,) in tables:
            db.execute(
                f"""insert into {table}
                select learned.* replace (copies.id as intersection_id)
                from {table} as learned, unnest(?) as copies(id)""",
                [names],
            )


def write_cases(built, out):
    """Learn a signal in the empty `built`, and write its tables and the cases into `out`."""
    folder, zone = built.home, ["--timezone", "America/New_York"]
    (built.warehouse / "settings").mkdir(parents=True)
    (built.warehouse / "settings" / "holidays.csv").write_text("holiday_date\n2024-10-30\n")
    # A Saturday morning, and a Sunday with another offset. A Monday that ends running free, and an
    # earlier one that is out of step and then runs free against the schedule.
    monday = datetime(2024, 10, 28, 9)
    learned = simulated(folder, monday - timedelta(days=2), 30)
    learned += moved(learned, timedelta(days=1, seconds=40))
    earlier = monday - timedelta(days=7)
    learned += moved(simulated(folder, earlier, 30), EARLY)
    learned += moved(simulated(folder, earlier + 120 * MINUTE, 25, free_hours=[11]), -90 * MINUTE)
    learned += simulated(folder, monday, 150, free_hours=[11])
    write(built.logs / "learned.csv", sorted(learned, key=lambda row: row[0]))
    built.spat("ingest", built.logs / "learned.csv", *zone)
    built.spat("build")
    built.spat("export", "--out", folder / "bundle")

    # Each case is replayed as a signal of its own, so that one replay answers them all.
    made = dict(cases(folder))
    copy_signal(built, list(made))
    for name, rows in made.items():
        write(built.logs / "cases" / f"{name}.csv", rows, name)
    built.spat("replay", built.logs / "cases", *zone, "--out", folder / "answers.csv")

    shutil.copytree(folder / "bundle" / "sim", out / "tables")
    header, *answers = (folder / "answers.csv").read_text().splitlines()
    for name, rows in made.items():
        write(out / f"{name}.events.csv", rows)
        own = ["sim" + line.removeprefix(name) for line in answers if line.startswith(f"{name},")]
        (out / f"{name}.answers.csv").write_text("\n".join([header, *own, ""]))


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        write_cases(Built(Path(scratch)), Path(sys.argv[1]))
