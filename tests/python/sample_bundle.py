"""One signal's tables and a log of it, from a release's stored bundle. They need no dbt build.

The signal has phases 1, 2, 4, 5, 6 and 8, walks and overlaps. Its clock is New York's. The tables
were learned on 2 and 3 January 2024, from about 06:40 to 08:00, and the log is of the next morning.
"""

import tarfile
from functools import cache

from promises.release import SECOND

SAMPLE_ID = "simulated-site-1"


@cache
def _files():
    with tarfile.open(SECOND.folder / "bundle.tar.xz") as archive:
        return {m.name: archive.extractfile(m).read() for m in archive if m.isfile()}


def write_sample_tables(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in _files().items():
        parent, _, name = path.rpartition("/")
        if parent == f"bundle/{SAMPLE_ID}":
            (folder / name).write_bytes(content)
    return folder


def sample_log():
    return _files()["today.csv"].decode()
