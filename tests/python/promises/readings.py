"""Each second's answers, as a reader prints them and a replay writes them."""

import csv
import subprocess
import sys


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def read(reader, folder, log):
    """Run a reader's file as a controller would, with no installed package in reach."""
    done = subprocess.run(
        [sys.executable, "-I", "-S", reader, folder, log], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(done.stdout.splitlines()))


def missing(then, now):
    """The first rows of `then` that `now` lacks. It may have more rows and columns.

    A maximum may be later or unknown: the release gave one also to a light that could sit out a
    cycle, which was wrong.
    """
    columns = [column for column in then[0] if column != "max_residual_s"]

    def latest(row):
        return float(row["max_residual_s"] or "inf")

    given = {tuple(row[column] for column in columns): latest(row) for row in now}
    return [r for r in then if given.get(tuple(r[c] for c in columns), -1) < latest(r)][:5]
