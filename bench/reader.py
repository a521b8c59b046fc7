"""Times the reader of a bundle on a log of its intersection.

python bench/reader.py BUNDLE/INTERSECTION LOG.csv
"""

import csv
import statistics
import sys
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from time import perf_counter

from spat.spat_reader import Signal, Tables, each_second, read_log

N_SECONDS = 86_400


def median_s(job: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        started = perf_counter()
        job()
        times.append(perf_counter() - started)
    return statistics.median(times)


def main(folder: Path, log: Path) -> None:
    def split_lines() -> object:
        return [list(csv.reader(p.read_text().splitlines())) for p in folder.glob("*.csv")]

    size_mb = sum(path.stat().st_size for path in folder.iterdir()) / 1e6
    print(f"folder: {size_mb:.2f} MB")
    print(
        f"load: {median_s(lambda: Tables(folder)):.3f} s; csv.reader: {median_s(split_lines):.3f} s"
    )
    signal, times, n_phases = Signal(Tables(folder)), [], 0
    with log.open(encoding="utf-8-sig", newline="") as lines:
        for now, _ in islice(each_second(signal, read_log(lines, signal.tables)), N_SECONDS):
            started = perf_counter()
            n_phases = max(n_phases, len(signal.answers(now)))
            times.append(1000 * (perf_counter() - started))
    middle, slow = statistics.median(times), statistics.quantiles(times, n=100)[-1]
    print(f"answers for {n_phases} phases: median {middle:.3f} ms, 99th percentile {slow:.3f} ms")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
