"""Measures `spat serve` on Linux, on loopback, with simulated signals.

    python bench/roadside_load.py delay --feeds 50     on one core, compared with a bare UDP echo
    python bench/roadside_load.py memory --days 7      in simulated time, compared with decoding

The delay is the time from sending a datagram with a new colour until a message with it arrives.
"""

import argparse
import hashlib
import json
import os
import selectors
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from datetime import datetime
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from spat.j2735 import Edition, uper_frame
from spat.messages import MessageTables
from spat.messages.display import Display
from spat.roadside.datagram import decode, encode
from spat.roadside.feeds import Feed
from spat.roadside.player import displays
from spat.roadside.player_rows import simulated_rows
from spat.roadside.reading import Reading
from spat.roadside.station import Settings, Station

TABLES = Path(__file__).parents[1] / "conformance" / "tables"
HOST = "127.0.0.1"
STATE_CODES = {"red": 3, "green": 6, "yellow": 8}
# Each feed plays the same simulated hour, shifted by this much from the one before.
FEED_SHIFT_DS = 173
ECHO = """
import selectors, socket, sys, time
watched, end = selectors.DefaultSelector(), time.monotonic() + float(sys.argv[1])
for port in sys.argv[2:]:
    one = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    one.bind(("127.0.0.1", int(port)))
    watched.register(one, selectors.EVENT_READ)
print("Serving", file=sys.stderr, flush=True)
while time.monotonic() < end:
    for key, _ in watched.select(1):
        key.fileobj.sendto(*key.fileobj.recvfrom(999))
"""


def simulated_hour() -> list[tuple[Display, bytes]]:
    rows, _ = simulated_rows(datetime(2024, 10, 29, 12))
    shown = [display for _, display in islice(displays(rows), 9000, 45_000)]
    encoded = {id(d): encode(Reading(d, {})) for d in {id(d): d for d in shown}.values()}
    return [(display, encoded[id(display)]) for display in shown]


def stamped(data: bytes, at_ds: int) -> bytes:
    second, tenth = divmod(at_ds % 864_000, 10)
    stamp = bytes([at_ds % 256]) + second.to_bytes(3) + (100 * tenth).to_bytes(2)
    return data[:235] + stamp + data[241:]


def copy_tables(tables: Path, folder: Path, number: int) -> None:
    shutil.copytree(tables, folder)
    settings = folder / "settings.csv"
    lines = [line for line in settings.read_text().split() if not line.startswith("j2735_id")]
    settings.write_text("\n".join([*lines, f"j2735_id,{number}", ""]))
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["sha256"]["settings.csv"] = hashlib.sha256(settings.read_bytes()).hexdigest()
    manifest |= {"intersection_id": str(number), "expires_on": "2070-01-01"}
    (folder / "manifest.json").write_text(json.dumps(manifest))


def states_in(data: bytes) -> dict[int, int]:
    """Each group's present state, from an echo or a message with the fields that spat writes."""
    if data[0] == 0xCD:
        return {p: STATE_CODES[c] for p, c in decode(data).display.colours.items()}
    frame = bytes.fromhex(data.partition(b"Payload=")[2].decode())
    bits = "".join(f"{byte:08b}" for byte in frame[4 if frame[2] & 0x80 else 3 :])
    states, at = {}, 136
    for _ in range(int(bits[128:136], 2) + 1):
        states[int(bits[at + 4 : at + 12], 2)] = int(bits[at + 20 : at + 24], 2)
        at, n_events = at + 16, int(bits[at + 12 : at + 16], 2) + 1
        for _ in range(n_events):
            at += 13 + 5 * 16 + 4 * (bits[at + 11] == "1")
    return states


def usage(pid: int) -> tuple[float, float]:
    """A process's seconds of CPU so far, and its resident megabytes."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    cpu_s = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return cpu_s, int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def bound(stack: ExitStack) -> socket.socket:
    one = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
    one.bind((HOST, 0))
    return one


def drive(
    ends: list[socket.socket], ports: list[int], hour: list[tuple[Display, bytes]], seconds: int
) -> tuple[list[float], int]:
    """The delay of each change in ms, and how many datagrams came back."""
    n, watched = len(ends), selectors.DefaultSelector()
    heard: list[list[tuple[float, bytes]]] = [[] for _ in ends]
    changes: list[tuple[int, float, dict[int, int]]] = []
    for feed, end in enumerate(ends):
        watched.register(end, selectors.EVENT_READ, feed)
    first_s = time.monotonic()
    for turn in range(10 * seconds * n):
        tenth, feed = divmod(turn, n)
        while True:
            wait_s = first_s + turn / (10 * n) - time.monotonic()
            for key, _ in watched.select(max(wait_s, 0)):
                heard[key.data].append((time.monotonic(), ends[key.data].recv(9000)))
            if wait_s <= 0:
                break
        place = (tenth + FEED_SHIFT_DS * feed) % len(hour)
        (before, _), (display, data) = hour[place - 1], hour[place]
        if display is not before and 10 <= tenth < 10 * seconds - 10:
            new = display.colours.items() - before.colours.items()
            if codes := {p: STATE_CODES[colour] for p, colour in new if p <= 16}:
                changes.append((feed, time.monotonic(), codes))
        ends[feed].sendto(stamped(data, tenth), (HOST, ports[feed]))

    def delay_ms(feed: int, sent_s: float, codes: dict[int, int]) -> float:
        later = ((at_s, data) for at_s, data in heard[feed] if at_s > sent_s)
        shown = (at_s for at_s, data in later if codes.items() & states_in(data).items())
        return 1000 * (next(shown, float("inf")) - sent_s)

    n_back = sum(at_s >= first_s + 1 for own in heard for at_s, _ in own)
    return sorted(delay_ms(*change) for change in changes), n_back


def delay(folder: Path, tables: Path, n_feeds: int, seconds: int, is_exported: bool) -> None:
    hour, cores, limit = simulated_hour(), sorted(os.sched_getaffinity(0)), str(seconds + 60)
    for number in range(n_feeds):
        copy_tables(tables, folder / "bundle" / str(number), number)
    print("        feeds  changes  median_ms  p99_ms  in_50_ms  sent_per_s   cpu  rss_mb")
    for name in ("echo", "serve"):
        with ExitStack() as stack:
            ends = [bound(stack) for _ in range(n_feeds)]
            with ExitStack() as probes:
                ports = [bound(probes).getsockname()[1] for _ in ends]
            lines = [
                f"{n},udp://{HOST}:{ports[n]},udp://{HOST}:{end.getsockname()[1]}\n"
                for n, end in enumerate(ends)
            ]
            (folder / "feeds.csv").write_text("".join(["intersection_id,listen,send\n", *lines]))
            serve = "-m spat serve --feeds feeds.csv --bundle bundle --record logs --seconds"
            words = ["-c", ECHO, limit, *map(str, ports)]
            words = [sys.executable, *(words if name == "echo" else [*serve.split(), limit])]
            log = folder / f"{name}.log"
            os.sched_setaffinity(0, cores[:1])
            child = subprocess.Popen(words, cwd=folder, stderr=stack.enter_context(log.open("w")))
            os.sched_setaffinity(0, cores[1:] or cores)
            try:
                for _ in range(3000):
                    if "Serving" in log.read_text() or child.poll() is not None:
                        break
                    time.sleep(0.1)
                if child.poll() is not None:
                    sys.exit(log.read_text())
                for manifest in folder.glob("bundle/*/manifest.json") if is_exported else ():
                    manifest.write_text(manifest.read_text() + "\n")
                before_s, _ = usage(child.pid)
                delays, n_back = drive(ends, ports, hour, seconds)
                after_s, rss_mb = usage(child.pid)
            finally:
                child.terminate()
                child.wait()
        n = len(delays)
        if not n:
            sys.exit("No colour changed. Give more --seconds.")
        print(
            f"{name:6}{n_feeds:7}{n:9}{delays[n // 2]:11.1f}{delays[n * 99 // 100]:8.1f}"
            f"{sum(ms <= 50 for ms in delays) / n:10.1%}{n_back / n_feeds / (seconds - 1):12.1f}"
            f"{(after_s - before_s) / seconds:6.0%}{rss_mb:8.0f}"
        )


def memory(folder: Path, tables: Path, days: float, step_ds: int) -> None:
    """Print the memory use of one recorded signal that loads new tables seven times."""
    hour = simulated_hour()
    copy_tables(tables, folder / "1", 1)
    first_ds, part_ds = 10 * int(datetime(2024, 10, 29).timestamp()), int(days * 864_000 / 7)
    station = Station(
        Feed("1"),
        Settings(bundle=folder, record=folder / "logs"),
        lambda spat: bool(uper_frame(spat, Edition.Y2024)),
        100 * first_ds,
    )
    assert station.recorder
    print(f"Resident MB after each seventh of {days:g} days")
    for name in ("decode", "serve"):
        sizes = []
        for part in range(7):
            begins_ds = first_ds + part * part_ds
            if name == "serve":
                station.take_up(MessageTables(folder / "1"), 100 * begins_ds)
            for n, at_ds in enumerate(range(begins_ds, begins_ds + part_ds, step_ds)):
                data = stamped(hour[at_ds % len(hour)][1], at_ds)
                if name == "decode":
                    decode(data)
                    continue
                station.receive([data], 100 * at_ds, 100 * at_ds)
                station.tick(100 * at_ds)
                if n % 100 == 0:
                    station.recorder.flush(station.zone)
            sizes.append(usage(os.getpid())[1])
        print(f"{name:7}" + "".join(f"{size:8.1f}" for size in sizes))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("part", choices=["delay", "memory"])
    parser.add_argument(
        "--tables",
        type=Path,
        default=TABLES,
        help="one intersection's folder; by default the one that `make conformance` writes",
    )
    parser.add_argument("--feeds", type=int, default=50)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--export", action="store_true", help="reload the tables during the run")
    parser.add_argument("--days", type=float, default=7)
    parser.add_argument(
        "--step", type=int, choices=range(1, 10), default=1, help="tenths between datagrams"
    )
    given = parser.parse_args()
    if not given.tables.is_dir():
        parser.error(f"{given.tables} is no folder. Give --tables, or run `make conformance`.")
    with TemporaryDirectory(prefix="spat-") as scratch:
        if given.part == "delay":
            delay(Path(scratch), given.tables, given.feeds, given.seconds, given.export)
        else:
            memory(Path(scratch), given.tables, given.days, given.step)
