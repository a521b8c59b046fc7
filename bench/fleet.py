"""Measures spat beside the atspm package and beside itself. docs/performance.md has the figures."""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import TypeVar

from logs import Fleet, simulate
from spat.warehouse import Warehouse

SPAT = Path(sys.executable).with_name("spat")
PARTS = ("peer", "night", "scale", "lookup", "memory", "files")
LOW_MEMORY = "500MB"
N_SMALL_FILES = 10_000
Made = TypeVar("Made")


@dataclass(frozen=True)
class Cost:
    seconds: float = 0
    peak_gb: float = 0

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.seconds + other.seconds, max(self.peak_gb, other.peak_gb))


def measure(*command: object, **environment: str) -> Cost:
    """The wall time of a command, and the peak resident memory of its largest process."""
    os.sync()  # Or the command would wait for the disk to take what earlier ones wrote.
    with TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=output, env=os.environ | environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            output.seek(0)
            sys.exit(f"{' '.join(map(str, command))} failed:\n{output.read()[-2000:]}")
    # macOS counts bytes, Linux KiB.
    return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9)


def apart(function: Callable[..., Made], *arguments: object) -> Made:
    """Call in another process. Commands inherit this one's peak memory, so it must stay small."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def show(name: str, ours: float, baseline: float, must: float | None = None) -> None:
    ratio = ours / baseline
    verdict = "" if must is None else f"  must {must}: {'held' if ratio <= must else 'MISSED'}"
    print(f"{name:<52}{ours:>9.2f} s /{baseline:>8.2f} s = {ratio:5.2f}{verdict}", flush=True)


def show_memory(name: str, cost: Cost) -> None:
    print(f"{name:<52}{cost.peak_gb:>9.2f} GB", flush=True)


@dataclass
class Bench:
    fleet: Fleet
    work: Path
    peer_python: Path

    def spat(self, warehouse: str, *arguments: object, **environment: str) -> Cost:
        return measure(SPAT, *arguments, "--warehouse", self.work / warehouse, **environment)

    def job(self, warehouse: str, *logs: Path, **environment: str) -> Cost:
        ingest = self.spat(warehouse, "ingest", *logs, **environment)
        return ingest + self.spat(warehouse, "build", **environment)

    @cached_property
    def base_job(self) -> Cost:
        cost = self.job("base", self.fleet.folder)
        show_memory("peak memory", cost)
        return cost

    def intervals(self) -> Cost:
        cost = self.spat("intervals", "ingest", self.fleet.folder)
        cost += self.spat("intervals", "build", "--select", "+fct_intervals")
        shutil.rmtree(self.work / "intervals")
        return cost

    def peer(self) -> None:
        timeline = (self.peer_python, Path(__file__).with_name("peer.py"), self.fleet.folder)
        # In turns, so that a slow spell of the machine falls on both.
        pairs = [(self.intervals(), measure(*timeline)) for _ in range(3)]
        ours, peer = (statistics.median(c.seconds for c in s) for s in zip(*pairs, strict=True))
        show_memory("the peer's peak memory", pairs[0][1])
        show("ingest and intervals / the peer's timeline", ours, peer, 0.35)
        show("ingest and whole build / the peer's timeline", self.base_job.seconds, peer, 1.1)
        print("(The peer's timeline covers more kinds of event than spat's intervals do.)")

    def on_copy(self, warehouse: str, logs: Path) -> Cost:
        copy = shutil.copytree(self.work / warehouse, self.work / "copy")
        cost = self.job("copy", logs)
        shutil.rmtree(copy)
        return cost

    def night(self) -> None:
        self.base_job  # noqa: B018
        past = apart(self.fleet.moved, self.work / "past", range(-9, 0))
        night = apart(self.fleet.moved, self.work / "night", range(1, 2), 1)
        show_memory("peak memory, ten times the days", self.job("long", past, self.fleet.folder))
        pairs = [[self.on_copy(name, night).seconds for name in ("long", "base")] for _ in range(2)]
        long, short = map(statistics.mean, zip(*pairs, strict=True))
        show("one more night, ten times the days held / as is", long, short, 1.3)
        for name in ("past", "long"):
            shutil.rmtree(self.work / name)

    def scale(self) -> None:
        wider = apart(self.fleet.wider, self.work / "wider", 10)
        # Just before and just after, since the machine's speed drifts over so long a job.
        before = self.job("before", self.fleet.folder)
        cost = self.job("wide", wider)
        narrow = (before + self.job("after", self.fleet.folder)).seconds / 2
        show("whole job, ten times the signals / as is", cost.seconds, narrow, 11)
        show_memory("peak memory, ten times the signals", cost)

    def lookup(self) -> None:
        self.base_job  # noqa: B018
        for name, label in [("base", "as is"), ("wide", "ten times the signals")]:
            if not (self.work / name).exists():
                continue
            with Warehouse(self.work / name).connect() as db:
                [(intersection, phase, length)] = db.sql("""
                    select intersection_id, phase, cycle_length_s from fct_residuals
                    where state = 'split' order by intersection_id desc, n desc limit 1
                """).fetchall()
            question = ["--intersection", intersection, "--phase", phase, "--cycle-length", length]
            pairs = [
                (
                    self.spat(name, "lookup", *question, "--elapsed", 5).seconds,
                    measure(sys.executable, "-c", "import duckdb, typer").seconds,
                )
                for _ in range(21)
            ]
            ours, bare = map(statistics.median, zip(*pairs, strict=True))
            show(f"lookup, {label} / two imports", ours, bare, 2)

    def memory(self) -> None:
        cost = self.job("low", self.fleet.folder, SPAT_MEMORY_LIMIT=LOW_MEMORY)
        show(f"whole job, limited to {LOW_MEMORY} / as is", cost.seconds, self.base_job.seconds)
        show_memory(f"peak memory, limited to {LOW_MEMORY}", cost)

    def files(self) -> None:
        parts, whole = apart(self.fleet.small_files, self.work / "small", N_SMALL_FILES)
        many, one = self.spat("many", "ingest", parts), self.spat("one", "ingest", whole)
        n_files = len(list(parts.iterdir()))
        show(f"ingest of {n_files:,} files / of their rows as one", many.seconds, one.seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", type=Path, required=True, help="a Python that has atspm")
    parser.add_argument("--logs", type=Path, help=Fleet.__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="parts to run")
    given = parser.parse_args()
    if given.logs and not any(given.logs.glob("*.parquet")):
        parser.error(f"{given.logs} holds no Parquet file. {Fleet.__doc__}")
    with TemporaryDirectory(prefix="spat-bench-") as work:
        fleet = apart(Fleet.of, given.logs or apart(simulate, Path(work, "logs")))
        kind = "signals" if given.logs else "simulated signals"
        print(
            f"{len(fleet.signals)} {kind} x {fleet.n_days} days, "
            f"{fleet.n_events:,} events, {os.cpu_count()} cores",
            flush=True,
        )
        bench = Bench(fleet, Path(work), given.peer_python)
        for part in PARTS:
            if part in given.only:
                getattr(bench, part)()


if __name__ == "__main__":
    main()
