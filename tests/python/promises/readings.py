"""Each second's answers, as a reader prints them and a replay writes them."""

import csv
import subprocess
import sys
from itertools import zip_longest


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def read(reader, folder, log):
    """Run a reader's file as a controller would, with no installed package in reach."""
    done = subprocess.run(
        [sys.executable, "-I", "-S", reader, folder, log], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(done.stdout.splitlines()))


def broken(release, then, now):
    """The first few of a release's answers that today's do not keep. Columns may be added."""
    if not release.is_exact:
        return _missing(then, now)
    then, now = ([tuple(row[name] for name in then[0]) for row in rows] for rows in (then, now))
    return [(old, new) for old, new in zip_longest(then, now) if old != new][:5]


def _missing(then, now):
    """For the first release, which answered fewer lights. Today's may have more rows.

    A maximum may be later or unknown: that release gave one also to a light that could be skipped
    for a cycle, which was wrong.
    """
    columns = [column for column in then[0] if column != "max_residual_s"]

    def latest(row):
        return float(row["max_residual_s"] or "inf")

    given = {tuple(row[column] for column in columns): latest(row) for row in now}
    return [r for r in then if given.get(tuple(r[c] for c in columns), -1) < latest(r)][:5]
