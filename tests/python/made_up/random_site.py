"""A small random site: 18 mornings in 20 days, on two plans."""

import random
from datetime import timedelta

from made_up.signals import DAY, START, events, lines, random_cycles, serve, write
from spat.ingest import IngestOptions, land_logs
from spat.warehouse import Warehouse

N_CYCLES = 25
_rng = random.Random(2)
LENGTHS = {day: 70 if day % 3 else 60 for day in range(20) if day not in (2, 11)}
SERVICES = {
    day: serve(random_cycles(_rng, N_CYCLES, 10 * length), day * DAY)
    for day, length in LENGTHS.items()
}
WINDOW = [day for day in LENGTHS if day >= 6]


def date_of(day):
    return START.date() + timedelta(days=day)


def make(built):
    rows = [(day * DAY - 200, 132, length) for day, length in LENGTHS.items()]
    rows += [row for services in SERVICES.values() for row in events(services)]
    log = write(built.logs / "site.csv", lines("007", sorted(rows)))
    land_logs([log], Warehouse(built.warehouse), IngestOptions())
    built.spat("build")
