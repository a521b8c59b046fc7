"""Made-up signals whose true timing is known. Times are whole tenths of a second from a start."""

from collections import Counter
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

START = datetime(2024, 3, 5, 6)
YELLOW, CLEARANCE = 40, 20
HOUR = 36_000
DAY = 24 * HOUR
HEADERS = {
    "events": "SignalID,Timestamp,EventCode,EventParam",
    "samples": "intersection_id,timestamp,phase,state",
    "rings": "intersection_id,timestamp,ring1_phase,ring2_phase",
}


class Service(NamedTuple):
    """A phase's green, yellow and red clearance. Cycles count from 0."""

    cycle: int
    phase: int
    start: int
    end: int

    @property
    def yellow(self):
        return self.end - CLEARANCE - YELLOW

    @property
    def red(self):
        return self.end - CLEARANCE


class Interval(NamedTuple):
    phase: int
    state: str
    start: int
    end: int


def cycle(length, side, turn_1=0, turn_5=0):
    """The paper's two rings, as (phase, split) in order."""
    rest = length - side
    return [
        [(4, side), (1, turn_1), (2, rest - turn_1)],
        [(8, side), (5, turn_5), (6, rest - turn_5)],
    ]


def random_cycles(rng, n, length=1000):
    def turn():
        return rng.choice([0, rng.randint(length * 12 // 100, length // 5)])

    sides = (
        rng.choice([length * 3 // 10, rng.randint(length * 3 // 10, length * 45 // 100)])
        for _ in range(n)
    )
    return [cycle(length, side, turn(), turn()) for side in sides]


def serve(cycles, at=0):
    """The services of the cycles, the first of which begins at `at`.

    The main street is served before them and the side street after, so every cycle has both ends.
    """
    services, at = [], at - 200
    before, after = [[(2, 200)], [(6, 200)]], [[(4, 200)], [(8, 200)]]
    for number, rings in enumerate([before, *cycles, after], start=-1):
        for ring in rings:
            start = at
            for phase, split in ring:
                if split:
                    services.append(Service(number, phase, start, start + split))
                start += split
        at = start
    return services


def events(services, codes=((1,), (8,), (10,), (11,))):
    """Rows (time, code, phase), with the given codes at each of a service's four changes."""
    return sorted(
        (at, code, s.phase)
        for s in services
        for at, logged in zip((s.start, s.yellow, s.red, s.end), codes, strict=True)
        for code in logged
    )


def intervals(services):
    """Every interval that has both ends."""
    found, last = set(), {}
    for s in sorted(services):
        found.add(Interval(s.phase, "green", s.start, s.yellow))
        found.add(Interval(s.phase, "yellow", s.yellow, s.red))
        found.add(Interval(s.phase, "split", s.start, s.end))
        if s.phase in last:
            found.add(Interval(s.phase, "red", last[s.phase].red, s.start))
        last[s.phase] = s
    return found


def colour_samples(services, every):
    """Each phase's colour at every so many tenths, or with None only when it changes."""
    first, last = services[0].start, services[-1].end
    rows = []
    for phase in {s.phase for s in services}:
        changes = {first: "red"}
        for s in (s for s in services if s.phase == phase):
            changes |= {s.start: "green", s.yellow: "yellow", s.red: "red"}
        for (start, state), end in zip(changes.items(), [*list(changes)[1:], last], strict=True):
            times = range(start + -start % every, end, every) if every else [start]
            rows += [(at, phase, state) for at in times]
    return sorted(rows)


def ring_samples(services):
    one, two = (
        {at: s.phase for s in services if s.phase in ring for at in range(s.start, s.end)}
        for ring in ((4, 1, 2), (8, 5, 6))
    )
    return [(at, one[at], two[at]) for at in sorted(one)]


def moment(tenths, start=START):
    return start + timedelta(milliseconds=100 * tenths)


def lines(intersection, rows, start=START):
    """CSV lines. A start with a zone gives the times that the zone's clocks show."""

    def stamp(at):
        if start.tzinfo:
            return moment(at, start.astimezone(UTC)).astimezone(start.tzinfo).replace(tzinfo=None)
        return moment(at, start)

    return [f"{intersection},{stamp(at):%Y-%m-%d %H:%M:%S.%f},{a},{b}" for at, a, b in rows]


def write(path, rows, kind="events"):
    path.write_text("\n".join([HEADERS[kind], *rows, ""]))
    return path


def logged_intervals(built, intersection, start=START):
    """Each row of fct_intervals as an Interval, with its invalid_reason."""
    zero = round(10 * start.replace(tzinfo=start.tzinfo or UTC).timestamp())
    rows = built.rows(
        f"""select phase, state, started_ds - {zero}, started_ds - {zero} + round(10 * duration_s),
            invalid_reason, is_valid
        from fct_intervals where intersection_id = ?""",
        intersection,
    )
    assert all((reason is None) == is_valid for *_, reason, is_valid in rows)
    return {Interval(*row[:4]): row[4] for row in rows}


def valid_intervals(built, intersection, start=START):
    return {
        interval
        for interval, why in logged_intervals(built, intersection, start).items()
        if not why
    }


def public_tables(built, apart_from=()):
    """The rows of each public table, without the tables and columns named."""
    names = built.rows(
        """select table_name, string_agg('"' || column_name || '"', ', ' order by column_index)
        from duckdb_columns()
        where table_name similar to '(fct|dim)_.*'
            and not list_has_any(?::text[], [table_name, column_name])
        group by table_name""",
        list(apart_from),
    )
    return {name: Counter(built.rows(f"select {columns} from {name}")) for name, columns in names}
