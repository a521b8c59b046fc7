"""Measures spat beside the atspm package and beside itself. docs/performance.md has the figures."""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import TypeVar

from logs import Fleet, land_daily, simulate
from spat.warehouse import Warehouse

SPAT = Path(sys.executable).with_name("spat")
PARTS = ("intervals", "job", "night", "history", "scale", "lookup", "memory", "files")
LOW_MEMORY = "500MB"
N_SMALL_FILES = 10_000
MOST_GB = 2.5
KEEP = ("--keep-days", 30)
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


def link_raw(source: str, target: str) -> None:
    """Copy a warehouse's file. Raw ones never change, so a link will do."""
    (os.link if source.endswith(".parquet") else shutil.copy2)(source, target)


def verdict(value: float, must: float | None) -> str:
    return "" if must is None else f"  must {must}: {'held' if value <= must else 'MISSED'}"


def show(name: str, ours: float, baseline: float, must: float | None = None) -> None:
    ratio = ours / baseline
    figures = f"{ours:>9.2f} s /{baseline:>8.2f} s = {ratio:5.2f}"
    print(f"{name:<52}{figures}{verdict(ratio, must)}", flush=True)


def show_memory(name: str, cost: Cost, must: float | None = None) -> None:
    print(f"{name:<52}{cost.peak_gb:>9.2f} GB{verdict(cost.peak_gb, must)}", flush=True)


def median_s(costs: Iterable[Cost]) -> float:
    return statistics.median(cost.seconds for cost in costs)


@dataclass
class Bench:
    fleet: Fleet
    work: Path
    peer_python: Path
    parts: list[str]
    n_turns: int
    n_history_days: int

    def spat(self, warehouse: str, *arguments: object, **environment: str) -> Cost:
        return measure(SPAT, *arguments, "--warehouse", self.work / warehouse, **environment)

    def whole(self, warehouse: str, logs: Path, *options: object, **environment: str) -> Cost:
        ingest = self.spat(warehouse, "ingest", logs, **environment)
        return ingest + self.spat(warehouse, "build", *options, **environment)

    def on_copy(self, warehouse: str, logs: Path, *options: object) -> Cost:
        """One more night, then the warehouse is put back. dbt's parse holds only in place."""
        home, saved = self.work / warehouse, self.work / "saved"
        shutil.copytree(home, saved, copy_function=link_raw)
        cost = self.whole(warehouse, logs, *options)
        shutil.rmtree(home)
        saved.rename(home)
        return cost

    @cached_property
    def base_job(self) -> Cost:
        cost = self.whole("base", self.fleet.folder)
        show_memory("peak memory", cost)
        return cost

    def to_intervals(self) -> Cost:
        cost = self.spat("intervals", "ingest", self.fleet.folder)
        cost += self.spat("intervals", "build", "--select", "+fct_intervals")
        shutil.rmtree(self.work / "intervals")
        return cost

    @cached_property
    def turns(self) -> dict[str, list[Cost]]:
        """The peer and the parts set beside it, in turns, so that a slow spell falls on all."""
        timeline = (self.peer_python, Path(__file__).with_name("peer.py"), self.fleet.folder)
        runs = {"peer": lambda: measure(*timeline)}
        if "intervals" in self.parts:
            runs["intervals"] = self.to_intervals
        if {"job", "night"} & {*self.parts}:
            self.base_job  # noqa: B018
        if "night" in self.parts:
            night = apart(self.fleet.moved, self.work / "night", [self.fleet.n_days])
            runs["night"] = lambda: self.on_copy("base", night)
        costs: dict[str, list[Cost]] = {name: [] for name in runs}
        for _ in range(self.n_turns):
            for name, run in runs.items():
                costs[name].append(run())
        show_memory("the peer's peak memory", costs["peer"][0])
        return costs

    def intervals(self) -> None:
        ours, peer = (median_s(self.turns[name]) for name in ("intervals", "peer"))
        show("ingest and intervals / the peer's timeline", ours, peer, 0.35)
        print("(The peer's timeline covers more kinds of event than spat's intervals do.)")

    def job(self) -> None:
        peer = median_s(self.turns["peer"])
        show("ingest and whole build / the peer's timeline", self.base_job.seconds, peer, 1.3)

    def night(self) -> None:
        ours, peer = (median_s(self.turns[name]) for name in ("night", "peer"))
        show("one more night / the peer's timeline of all days", ours, peer, 0.9)

    def history(self) -> None:
        """Two signals, whose days land one load each, as they do night after night."""
        pair = apart(self.fleet.narrower, self.work / "pair", 2)
        days = range(pair.n_days - self.n_history_days, pair.n_days)
        past = apart(pair.moved, self.work / "past", days)
        for name, logs in [("short", pair.folder), ("long", past)]:
            apart(land_daily, logs, self.work / name)
            first = self.spat(name, "build", *KEEP)
        show_memory(f"peak memory, first build of {len(days)} days", first)
        shutil.rmtree(past)
        night = apart(pair.moved, self.work / "pair-night", [pair.n_days])
        pairs = [
            [self.on_copy(name, night, *KEEP) for name in ("long", "short")]
            for _ in range(self.n_turns)
        ]
        long, short = map(median_s, zip(*pairs, strict=True))
        show(f"a night, {len(days)} days landed, {KEEP[1]} kept / {pair.n_days}", long, short, 1.15)
        shutil.rmtree(self.work / "long")

    def scale(self) -> None:
        wider = apart(self.fleet.wider, self.work / "wider", 10)
        # Before and after, since the machine's speed drifts over so long a job.
        before = self.base_job
        cost = self.whole("wide", wider)
        shutil.rmtree(wider)
        narrow = (before + self.whole("after", self.fleet.folder)).seconds / 2
        show("whole job, ten times the signals / as is", cost.seconds, narrow, 10.5)
        show_memory("peak memory, ten times the signals", cost, MOST_GB)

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
        cost = self.whole("low", self.fleet.folder, SPAT_MEMORY_LIMIT=LOW_MEMORY)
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
    parser.add_argument("--turns", type=int, default=3, help="runs that a median is taken of")
    parser.add_argument("--history-days", type=int, default=365, help="days of the long history")
    given = parser.parse_args()
    if min(given.turns, given.history_days) < 1:
        parser.error("--turns and --history-days must be 1 or more.")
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
        bench = Bench(
            fleet, Path(work), given.peer_python, given.only, given.turns, given.history_days
        )
        for part in PARTS:
            if part in given.only:
                getattr(bench, part)()


if __name__ == "__main__":
    main()
