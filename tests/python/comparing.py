"""Runs a bundle's reader, and compares files of answers."""

import subprocess
import sys

import duckdb

from spat import spat_reader

COLUMNS = """{intersection_id: text, phase: integer, observed_at: timestamp, state: text,
    likely: double, bound: double, low: double, high: double, confidence: double}"""


def run_reader(folder, log, script=spat_reader.__file__):
    """With the standard library alone, in a process that cannot import spat."""
    command = [sys.executable, "-I", "-S", script, folder, log]
    return subprocess.run(command, capture_output=True, text=True)


def differences(one, other):
    """How many rows the first file of answers has, and some that only one of the two has."""
    first, second = (f"from read_csv('{p}', header=true, columns={COLUMNS})" for p in (one, other))
    unlike = f"({first} except all {second}) union all ({second} except all {first})"
    examples = duckdb.sql(f"from ({unlike}) order by 1, 3, 2 limit 4").fetchall()
    return len(duckdb.sql(first)), examples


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
