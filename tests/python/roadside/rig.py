"""Hand-made datagrams, a small bundle, and a station on a clock that the test drives."""

import csv
import hashlib
import json
import socket
import subprocess
import sys
from contextlib import contextmanager
from datetime import datetime
from queue import Queue
from threading import Thread
from zoneinfo import ZoneInfo

from j2735.decoder import decode
from monitor import FAULTS, check, movements
from sample_bundle import write_sample_tables
from spat.j2735 import Edition
from spat.messages import MessageTables
from spat.messages.options import MessageOptions
from spat.roadside.feeds import Feed
from spat.roadside.station import Settings, Station

ZONE = ZoneInfo("America/New_York")
NOON_MS = 1000 * int(datetime(2024, 10, 29, 12, tzinfo=ZONE).timestamp())
# The byte at which each mask begins.
MASKS = {
    **{"red": 210, "yellow": 212, "green": 214, "dont_walk": 216, "clear": 218, "walk": 220},
    **{"o_red": 222, "o_yellow": 224, "o_green": 226, "flashing": 228, "o_flashing": 230},
    "calls": 243,
}
MAIN = {"green": [2, 6], "red": [1, 4, 5, 8]}
MAIN_ENDS = {"yellow": [2, 6], "red": [1, 4, 5, 8]}
ALL_RED = {"red": [1, 2, 4, 5, 6, 8]}
SIDE = {"green": [4, 8], "red": [1, 2, 5, 6]}
SIDE_ENDS = {"yellow": [4, 8], "red": [1, 2, 5, 6]}
PATIENCE_S, DAY_MS = 60, 86_400_000


def datagram(ms=0, status=0, times=None, **masks):
    """`ms` is the controller's time of day, and `times` has each phase's min and max."""
    data = bytearray(245 if "calls" in masks else 241)
    data[:2] = 0xCD, 16
    data[2:210:13] = range(1, 17)
    for phase, (low, high) in (times or {}).items():
        data[13 * phase - 10 : 13 * phase - 6] = low.to_bytes(2) + high.to_bytes(2)
    for name, numbers in masks.items():
        data[MASKS[name] : MASKS[name] + 2] = sum(1 << n - 1 for n in numbers).to_bytes(2)
    data[232], data[235] = status, ms // 100 % 256
    data[236:241] = (ms // 1000).to_bytes(3) + (ms % 1000).to_bytes(2)
    return bytes(data)


def write_bundle(bundle, name="7", groups=None, conflicts=None, files=None, **manifest):
    """The sample tables under another id. Returns the folder.

    `conflicts` are lines of CSV, and `files` has those of other tables, by name.
    """
    folder = write_sample_tables(bundle / name)
    settings = folder / "settings.csv"
    lines = [line for line in settings.read_text().split() if not line.startswith("j2735_")]
    settings.write_text("\n".join([*lines, f"j2735_id,{name}", "j2735_region,0", ""]))
    groups = groups or [f"{phase},{phase},1" for phase in (1, 2, 4, 5, 6, 8)]
    (folder / "signal_groups.csv").write_text(
        "\n".join(["signal_group,phase,is_protected", *groups])
    )
    found = json.loads((folder / "manifest.json").read_text())
    for table, rows in {"conflicts": conflicts, **(files or {})}.items():
        if rows:
            (folder / f"{table}.csv").write_text("\n".join(["header", *rows]))
            found["sha256"][f"{table}.csv"] = None
    found["sha256"] = {
        file: hashlib.sha256((folder / file).read_bytes()).hexdigest() for file in found["sha256"]
    }
    stated = {"intersection_id": name, "expires_on": "2070-01-01"} | manifest
    (folder / "manifest.json").write_text(json.dumps(found | stated))
    return folder


class Rig:
    def __init__(self, folder=None, record=None, name="7", now_ms=NOON_MS, zone=ZONE, **settings):
        self.now_ms, self.clock_ms, self.sent, self.told = now_ms, 12 * 3_600_000, [], []
        self._set_by_ms = 0
        settings = {"options": MessageOptions(Edition.Y2016)} | settings
        settings = Settings(record=record, tell=self.told.append, **settings)
        self.station = Station(Feed(name, timezone=zone), settings, self._send, now_ms)
        if folder:
            self.take_up(folder)

    def _send(self, spat):
        self.sent.append(spat)
        return True

    def take_up(self, folder):
        self.station.take_up(MessageTables(folder), self.now_ms)

    def receive(self, *datagrams, early_ms=0):
        now_ms = self.now_ms - early_ms
        self.station.receive(datagrams, now_ms - self._set_by_ms, now_ms)

    def set_host_clock(self, by_ms):
        self.now_ms, self._set_by_ms = self.now_ms + by_ms, self._set_by_ms + by_ms

    def step(self, *datagrams):
        self.receive(*datagrams)
        self.station.tick(self.now_ms)
        self.now_ms, self.clock_ms = self.now_ms + 100, (self.clock_ms + 100) % DAY_MS

    def show(self, tenths, ends=None, **shown):
        """`ends` has each phase's min and max at the first tenth. They count down."""
        for n in range(tenths):
            times = {
                phase: [t if t == 0xFFFF else max(t - n, 0) for t in pair]
                for phase, pair in (ends or {}).items()
            }
            self.step(datagram(self.clock_ms, times=times, **shown))

    def cycle(self):
        """From the end of the main street's green to the start of its next."""
        for tenths, shown in [(40, MAIN_ENDS), (20, ALL_RED), (150, SIDE), (40, SIDE_ENDS)]:
            self.show(tenths, **shown)
        self.show(20, **ALL_RED)

    def warm_up(self):
        self.show(10, **MAIN)
        self.cycle()
        return self

    def wait(self, tenths):
        for _ in range(tenths):
            self.step()

    def said(self, back=1):
        return movements(self.sent[-back]["intersections"][0])

    def states(self, group):
        """The group's states, each run of one given once."""
        seen = [movements(s["intersections"][0]).get(group) for s in self.sent]
        states = [said.state for said in seen if said]
        return [b for a, b in zip([None, *states], states, strict=False) if a != b]

    @property
    def status(self):
        return self.sent[-1]["intersections"][0]["status"]

    def faults(self):
        found = check(self.sent)
        return {fault: found[fault] for fault in (*FAULTS, "outward") if found[fault]}

    def flush(self):
        self.station.recorder.flush(self.station.zone)


def recorded(folder):
    """(time, code, parameter) of every row of a folder's logs."""
    rows = [r for p in sorted(folder.iterdir()) for r in csv.DictReader(p.read_text().split("\n"))]
    return [(r["Timestamp"][11:21], int(r["EventCode"]), int(r["EventParam"])) for r in rows]


def bound_socket(host="127.0.0.1"):
    found = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    found.bind((host, 0))
    found.settimeout(PATIENCE_S)
    return found


def free_port():
    with bound_socket() as probe:
        return probe.getsockname()[1]


def url(port, scheme="udp"):
    return f"{scheme}://127.0.0.1:{port if isinstance(port, int) else port.getsockname()[1]}"


def forwarded(data):
    """The intersection in an Immediate Forward datagram, as pycrate reads it."""
    frame = bytes.fromhex(data.decode().partition("Payload=")[2])
    assert frame[:2] == b"\x00\x13"
    return decode(frame[4 if frame[2] & 0x80 else 3 :])["intersections"][0]


def states(intersection):
    return {group: said.state for group, said in movements(intersection).items()}


def await_green(unit, before=lambda n: None):
    """The first message with a green in it."""
    for n in range(600):
        before(n)
        if "protected-Movement-Allowed" in states(found := forwarded(unit.recv(9000))).values():
            return found
    raise AssertionError("no green was sent")


@contextmanager
def running(*arguments, python=(), **how):
    """A command that stops by itself at the latest. Its `told` is a queue of stderr's lines."""
    words = [sys.executable, *python, "-m", "spat", *map(str, arguments), "--seconds", "120"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, **how) as process:
        process.told, process.lines = Queue(), []

        def listen():
            for line in process.stderr:
                process.lines.append(line)
                process.told.put(line)
            process.told.put(None)

        reader = Thread(target=listen)
        reader.start()
        try:
            yield process
        finally:
            process.terminate()
            process.wait(PATIENCE_S)
            reader.join()


def await_line(process, words):
    while line := process.told.get(timeout=PATIENCE_S):
        if words in line:
            return line
    raise AssertionError("".join(process.lines))
