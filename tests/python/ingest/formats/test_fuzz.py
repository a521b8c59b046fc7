"""Random and damaged input. Each example is a folder of files, which one load takes at once."""

import csv
import io
import tempfile
import zlib
from datetime import datetime, timedelta
from pathlib import Path

from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from ingest.landed import CLEAN, CLEAN_ROWS, HEADER, Site
from ingest.samples import MAXTIME, econolite, ode, processed

quick = settings(
    max_examples=4,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
SEEDS = [
    CLEAN.encode(),
    CLEAN.encode("utf-16"),
    b'id;time;phase;state\n"A";15.03.2024 6:00:00,5 PM +01:00;2;red\nA;1710525845;2;green\n',
    b"7,3/15/2024 6:00:00.5,1,2\n7,45366.752837963,8,2\n",
    MAXTIME.encode(),
    econolite((1, 2, 0), (8, 2, 200)),
    zlib.compress(econolite((1, 2, 0))),
    (ode("2024-03-04T06:00:00Z", 100, "DARK", 5) + "\n").encode() * 2,
    processed("2024-03-04T06:00:00Z", "DARK").encode(),
]
SPLINTERS = [b'"', b"\0", b"\n", b"\r", b",", b"\x1f", b"\xff", b"9" * 30, b"\\ud800", b"[", b"-"]


def damaged(seed, rng):
    data = bytearray(seed)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice([0, 1, 1, 9, 999])] = rng.choice([*SPLINTERS, rng.randbytes(1)])
    return bytes(data)


@quick
@given(st.randoms(use_true_random=True))
def test_damage_never_stops_a_load_and_every_row_is_accounted_for(rng):
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder))
        logs = [damaged(seed, rng) for seed in SEEDS for _ in range(40)]
        paths = [site.write(str(number), log) for number, log in enumerate(logs)]
        result = site.land(CLEAN.replace("007", "sound"), *paths, timezone="America/Denver")
        read = [file for file in result.files if not (file.error or file.is_skipped)]
        n_written = sum(len(site.rows(kind)) for kind in ("events", "samples", "rings"))
        assert n_written == sum(file.n_landed + file.n_duplicate for file in read)
        assert site.select("sum(n_rows)", "minutes") == [(n_written,)]
        assert len(site.select("line", "rejects")) == sum(file.n_rejected for file in read)
        assert all(error.isprintable() for error in result.errors)
        assert [row[1:] for row in site.rows() if row[0] == "sound"] == [r[1:] for r in CLEAN_ROWS]


TIMES = st.datetimes(datetime(1995, 1, 1), datetime(2070, 12, 31))
NUMBERS = st.integers(-(2**31), 2**31 - 1)
IDS = st.text("aZ7 ,;|\"'\\%é街", max_size=8).map(lambda middle: f"<{middle}>")
STYLES = ["%Y-%m-%d %H:%M:%S.%f", "%d/%m/%Y %I:%M:%S,%f %p", "%d %b %Y %H:%M:%S.%f"]
TABLES = st.tuples(
    st.lists(st.tuples(IDS, TIMES, NUMBERS, NUMBERS), min_size=1, max_size=8),
    st.sampled_from(",;\t|"),
    st.sampled_from(STYLES),
    st.sampled_from(["utf-8", "utf-16", "utf-16-le"]),
)


@quick
@given(st.lists(TABLES, min_size=10, max_size=10))
def test_what_the_csv_module_writes_is_read_back(tables):
    logs = []
    for number, (rows, separator, style, encoding) in enumerate(tables):
        writer = csv.writer(text := io.StringIO(), delimiter=separator)
        writer.writerows([[f"Log {number}"], HEADER.split(",")])
        writer.writerows((name, at.strftime(style), *values) for name, at, *values in rows)
        logs.append(text.getvalue().encode(encoding))
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder))
        site.land(*logs, date_order="dmy")
        assert site.rows() == sorted(row for rows, *_ in tables for row in rows)


@quick
@given(st.lists(st.tuples(st.integers(0, 65_535), st.integers(0, 255), st.integers(0, 255))))
def test_econolite_events_are_read_back(events):
    events.sort()
    start = datetime(2024, 3, 4, 6, 0, 0, 400_000)
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder))
        site.land(econolite(*((code, value, ds) for ds, code, value in events)), intersection="5")
        assert site.rows() == [("5", start + timedelta(seconds=ds / 10), *e) for ds, *e in events]
