"""Runs a bundle's reader, and compares files of answers."""

import csv
import subprocess
import sys
from collections import Counter

from spat import spat_reader


def run_reader(folder, log, script=spat_reader.__file__):
    """With the standard library alone, in a process that cannot import spat."""
    command = [sys.executable, "-I", "-S", script, folder, log]
    return subprocess.run(command, capture_output=True, text=True)


def _answers(path):
    _, *rows = csv.reader(path.read_text().splitlines())
    return Counter((*row[:4], *(cell and float(cell) for cell in row[4:])) for row in rows)


def differences(one, other):
    """How many rows the first file of answers has, and some that only one of the two has."""
    first, second = _answers(one), _answers(other)
    return first.total(), sorted((first - second) + (second - first), key=str)[:4]


def failed_cases(cases, names, script, scratch):
    """For each of the named conformance cases that a reader fails, some of the rows that differ."""
    failed = {}
    for name in names:
        log = cases / f"{name}.events.csv"
        done = run_reader(cases / "tables", log, script)
        assert done.returncode == 0, done.stderr
        (scratch / "said.csv").write_text(done.stdout)
        n_rows, unlike = differences(cases / f"{name}.answers.csv", scratch / "said.csv")
        assert n_rows > 500, name
        failed |= {name: unlike} if unlike else {}
    return failed
