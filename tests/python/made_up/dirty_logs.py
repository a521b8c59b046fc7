"""One clean signal, and each way in which a log of it may differ, as an intersection of its own."""

import random
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import duckdb

from made_up import hard_logs, lit_logs
from made_up.signals import (
    HOUR,
    START,
    colour_samples,
    cycle,
    events,
    lines,
    moment,
    random_cycles,
    ring_samples,
    serve,
    write,
)
from spat.ingest import IngestOptions, land_logs
from spat.warehouse import Warehouse

_rng = random.Random(5)
CYCLES = random_cycles(_rng, 40)
CLEAN = serve(CYCLES)
EVENTS = events(CLEAN)
PLAN = (-200, 132, 100)
# Faults fall in cycle 10, which runs from 10,000 to 11,000.
SIDE, MAIN = (next(s for s in CLEAN if (s.cycle, s.phase) == (10, phase)) for phase in (4, 2))
IN_SIDE_GREEN, IN_MAIN_GREEN = SIDE.start + 101, MAIN.yellow - 101

DENVER = ZoneInfo("America/Denver")
NIGHT = serve(random_cycles(_rng, 280))
SPRING = datetime(2024, 3, 9, 22, tzinfo=DENVER)
AUTUMN = datetime(2024, 11, 2, 22, tzinfo=DENVER)


def shuffled(rows):
    return random.Random(1).sample(rows, len(rows))


def with_cycle(*odd):
    """The clean signal with other cycles in place of number 10."""
    return serve([*CYCLES[:10], *odd, *CYCLES[11:]])


def without(rows, first, last):
    return [row for row in rows if not first <= row[0] < last]


def shifted(rows, since, by):
    return [(at + by * (at >= since), code, value) for at, code, value in rows]


def detectors(first, last):
    return [(at, 81 + at // 10 % 2, 3) for at in range(first, last, 10)]


# Other ways to log the clean signal, each a list of files.
SAME = {
    "clean": [EVENTS],
    "ties_reversed": [sorted(EVENTS, key=lambda row: (row[0], -row[1]))],
    "shuffled": [shuffled(EVENTS)],
    "rows_doubled": [sorted(EVENTS * 2)],
    "overlapping_files": [EVENTS[300:], EVENTS[:500]],
    "repeated_files": [EVENTS, EVENTS, EVENTS[::-1]],
    "unknown_codes": [
        EVENTS + [(at, 200 + at % 500, p) for at, _, p in EVENTS] + [(5, 1, 0), (9, 8, 99)]
    ],
    "all_codes": [events(CLEAN, [(0, 1), (4, 7, 8), (9, 10), (11, 12)])],
    "stand_in_codes": [events(CLEAN, [(1,), (7,), (9,), (12,)])],
    "no_end_of_clearance": [events(CLEAN, [(1,), (8,), (10,), ()])],
    "clock_confirmed": [[*EVENTS, (IN_MAIN_GREEN, 181, 0), (IN_SIDE_GREEN, 173, 2)]],
}

RESTING = with_cycle(cycle(3 * HOUR, 300))
HIGH = [s._replace(phase=s.phase + 8) for s in CLEAN]
LAGGING = with_cycle([[(4, 300), (2, 550), (1, 150)], [(8, 300), (5, 120), (6, 580)]])
FREE = serve([cycle(_rng.randint(700, 1400), _rng.randint(200, 450)) for _ in range(80)])
# A transition of two long cycles, from 100 s to 130 s.
REPLANNED = serve([*CYCLES, cycle(1420, 400), cycle(1470, 400), *random_cycles(_rng, 40, 1300)])
# Set back 8 s from here, the clock shows a time before the change of 1 s ago.
SET_BACK_AT = SIDE.start + 10

ODD = {
    "no_clearance": [PLAN, *[(at + 20 * (code == 10), code, p) for at, code, p in EVENTS]],
    **{
        f"lost_{code}": [PLAN, *(row for row in EVENTS if row != (at, code, 4))]
        for code, at in [(1, SIDE.start), (8, SIDE.yellow), (10, SIDE.red)]
    },
    "hole_out_of_order": without(EVENTS, IN_MAIN_GREEN, IN_SIDE_GREEN + 6000),
    "hole_in_side_green": without(EVENTS, IN_SIDE_GREEN, IN_SIDE_GREEN + 12_000),
    "hole_in_traffic": without(EVENTS + detectors(0, 40_000), IN_MAIN_GREEN, IN_MAIN_GREEN + 6000),
    "resting": [PLAN, *events(RESTING)],
    "preemption": [PLAN, *EVENTS, (IN_MAIN_GREEN, 105, 1), (IN_MAIN_GREEN + 50, 111, 1)],
    "flash": [
        *without(EVENTS, IN_MAIN_GREEN, IN_MAIN_GREEN + 1000),
        *[(IN_MAIN_GREEN, 173, 6), (IN_MAIN_GREEN + 1000, 173, 2)],
    ],
    "power_loss": [*without(EVENTS, IN_MAIN_GREEN, IN_MAIN_GREEN + 1000), (IN_MAIN_GREEN, 182, 0)],
    "clock_forward": shifted([*EVENTS, (IN_MAIN_GREEN, 181, 8)], IN_MAIN_GREEN, 80),
    "clock_back": shifted([*EVENTS, (SET_BACK_AT, 181, 8)], SET_BACK_AT, -80),
    "clock_back_old_time": [
        *shifted(EVENTS, MAIN.yellow - 10, -30),
        (MAIN.yellow - 10, 181, 3),
    ],
    "high_phases": [PLAN, *events(HIGH)],
    "high_phases_no_rings": [PLAN, *events(HIGH)],
    "lagging": [PLAN, *events(LAGGING)],
    "served_twice": [
        PLAN,
        *events(with_cycle([[(4, 300), (1, 120), (2, 460), (1, 120)], [(8, 300), (6, 700)]])),
    ],
    "side_skipped": [PLAN, *events(with_cycle(cycle(2000, 300)))],
    "ring_conflict": [PLAN, *events(with_cycle([[(4, 300), (2, 700)], [(8, 400), (6, 600)]]))],
    # Phases 9 and 10 are in no ring, and ring 2 leaves the side street 10 s early.
    "unknown_rings": [
        PLAN,
        *events(with_cycle([[(4, 300), (9, 200), (2, 500)], [(8, 200), (10, 300), (6, 500)]])),
    ],
    "free_logged": [PLAN, (10_000, 131, 254), (20_000, 131, 1), *EVENTS],
    "free_unlogged": events(FREE),
    "replanned_logged": [PLAN, (40_000, 132, 130), *events(REPLANNED)],
    "replanned_unlogged": events(REPLANNED),
}


def noise(seed, first, second, step):
    """Random rows at few instants, so that many coincide, on both sides of a midnight."""
    rng = random.Random(seed)
    times = range(18 * HOUR - 300 * step, 18 * HOUR + 300 * step, step)
    return [(rng.choice(times), rng.choice(first), rng.choice(second)) for _ in range(4000)]


# The fixture's loads are dated by hand, so that no test depends on today's date.
LOADED_AT = [datetime(2030, 1, 1, 23, 59), datetime(2030, 1, 4, 2)]
# The last day that the first load may hold, and the day after.
TOMORROW, TOO_EARLY = (START.replace(year=2030, month=1, day=day) for day in (2, 3))


def many_lights(first, last):
    """One green of each of these overlaps."""
    steps = [(0, 61), (100, 63), (130, 65)]
    return [(10 * n + at, code, n) for n in range(first, last + 1) for at, code in steps]


def _logs():
    """Each file, as its kind and its lines."""
    for name, files in SAME.items():
        yield from (("events", lines(name, rows)) for rows in files)
    for name, rows in (ODD | hard_logs.LOGS | lit_logs.LOGS).items():
        yield "events", lines(name, sorted(rows))

    for year in (1970, 2000, 2024, 2060, 2099):
        rows = EVENTS if year == 2024 else EVENTS[:20]
        yield "events", lines("stray_years", rows, START.replace(year=year))
    for start in (TOMORROW, TOO_EARLY):
        yield "events", lines("clock_ahead", EVENTS, start)
    yield "events", lines("clock_set_later", events(FREE), TOO_EARLY)
    # With the clean signal's six phases these make 101 lights, though no day has as many.
    yield "events", lines("many_lights", sorted(EVENTS + many_lights(1, 50)))
    yield "events", lines("many_lights", many_lights(51, 95), START + timedelta(days=1))
    yield "events", lines("many_lights_once", many_lights(1, 101), START - timedelta(days=20))
    yield "events", lines("many_lights_once", EVENTS)
    yield "events", lines("=1+1", EVENTS)
    for hours, offset in [(0, "+00:00"), (-7, "-07:00")]:
        at = [moment(row[0] + hours * HOUR).isoformat(" ", "milliseconds") for row in EVENTS]
        yield (
            "events",
            [f"two_offsets,{t}{offset},{c},{p}" for t, (_, c, p) in zip(at, EVENTS, strict=True)],
        )

    yield "samples", lines("on_change", colour_samples(CLEAN, None))
    yield "samples", lines("at_10_hz", colour_samples(CLEAN, 1))
    yield "samples", lines("at_1_hz", colour_samples(CLEAN, 10))
    gap = (IN_MAIN_GREEN - 100, IN_MAIN_GREEN)
    yield "samples", lines("samples_with_hole", without(colour_samples(CLEAN, 1), *gap))
    yield "samples", lines("sampled_heads", lit_logs.SAMPLED_HEADS)
    yield "samples", lines("switched_off", lit_logs.SWITCHED_OFF)
    yield "rings", lines("rings", ring_samples(CLEAN))
    yield "rings", lines("rings_with_hole", without(ring_samples(CLEAN), *gap))

    for season, start in [("spring", SPRING), ("autumn", AUTUMN)]:
        for name in (season, f"{season}_zoned_later"):
            yield "events", lines(name, events(NIGHT), start)
    yield "events", sorted(lines("autumn_sorted", events(NIGHT), AUTUMN))

    codes = [1, 1, 1, 7, 8, 8, 9, 10, 10, 11, 11, 12]
    yield "events", lines("noise_of_phases", noise(1, codes, [1, 2, 4, 6, 8, 16], 50))
    codes += [43, 44, 82, 105, 111, 131, 132, 156, 173, 181, 182]
    values = [-1, 0, 1, 2, 2, 4, 4, 17, 100, 254, 255, 2**31 - 1]
    yield "events", lines("noise_of_codes", noise(2, codes, values, 300))
    states = ["green", "yellow", "red", "dark"]
    yield "samples", lines("noise_of_colours", noise(3, [2, 4, 6, 200], states, 20))
    yield "rings", lines("noise_of_rings", noise(4, [0, 1, 2, 4, 99], [0, 2, 4, 6, 8], 20))
    # Times that round up into the next day.
    edge = ["2024-03-05 23:59:59.97", "2024-03-06 00:00:00.01"]
    rows = [f"{at},{row}" for at in edge for row in ("1,2", "8,4", f"132,{100 + edge.index(at)}")]
    yield "events", [f"midnight,{row}" for row in rows]


def make(built):
    warehouse = Warehouse(built.warehouse)
    warehouse.settings.mkdir(parents=True)
    (warehouse.settings / "rings.csv").write_text(
        "intersection_id,phase,ring,side,is_coordinated\n"
        + "".join(
            f"high_phases,{p},{1 + (p > 12)},{1 + (p in (12, 16))},{p in (10, 14)}\n"
            for p in (9, 10, 12, 13, 14, 16)
        )
    )
    zones = warehouse.settings / "timezones.csv"
    zoned = ["spring", "autumn", "autumn_sorted"]
    zones.write_text("intersection_id,timezone\n" + "".join(f"{i},{DENVER}\n" for i in zoned))
    for number, (kind, rows) in enumerate(_logs()):
        write(built.logs / f"{number:03}.csv", rows, kind)
    lit_logs.write_twins(built.logs)
    land_logs([built.logs], warehouse, IngestOptions())
    later = write(built.logs / "later.csv", lines("clock_set_later", EVENTS, TOO_EARLY))
    land_logs([later], warehouse, IngestOptions())
    for folder, at in zip(sorted(warehouse.raw.iterdir()), LOADED_AT, strict=True):
        load = duckdb.sql(f"select {int(folder.name)} as load_id, timestamp '{at}' as loaded_at")
        load.write_parquet(str(folder / "load.parquet"))
    with zones.open("a") as file:
        file.write(f"spring_zoned_later,{DENVER}\nautumn_zoned_later,{DENVER}\n")
    (warehouse.settings / "j2735_ids.csv").write_text("intersection_id,j2735_id\nLost 08,7\n*,\n")
    (built.home / "progress.txt").write_text(built.spat("build").stderr)
