"""The files that each release stored, and the questions that it was asked."""

import json
import tarfile
from dataclasses import dataclass
from pathlib import Path

import duckdb

_SITE = ["--intersection", "simulated-site-1"]
_GREEN = [*_SITE, "--phase", "4", "--elapsed", "20"]
_STAGE = ["--at", "2024-01-04 07:31:18", "--greens", "4,8", "--stage-elapsed", "20"]
_HISTORY = ["--previous", "30", "--greens-before", "none", "--greens-elapsed", "20"]
_LOOKUPS = {
    "paper": [*_GREEN, "--cycle-length", "120"],
    "later": [*_GREEN, "--cycle-length", "120", "--target-phase", "2"],
    "context": [*_GREEN, *_STAGE],
}


def _in_log(light, time):
    return [*_SITE, "--phase", light, "--log", "today.csv", "--at", f"2024-01-04 {time}"]


@dataclass(frozen=True)
class Release:
    commit: str
    # The options of each `spat lookup`, which is run in the folder that holds `today.csv`.
    lookups: dict
    # The day in January 2024, time of day, hours and further options of each simulated log.
    logs: dict
    # Whether today's answers must equal its own, or may add to them (see `readings.broken`).
    is_exact: bool = True

    @property
    def folder(self):
        return Path(__file__).parent / "stored" / self.commit

    def recorded(self, name):
        return json.loads((self.folder / f"{name}.json").read_text())

    def unpack(self, name, folder):
        with tarfile.open(self.folder / f"{name}.tar.xz") as archive:
            archive.extractall(folder, filter="data")
        return folder


FIRST = Release(
    "0272877",
    _LOOKUPS,
    {
        "tuesday.csv": (2, "07:00", 1.5, {}),
        "wednesday.csv": (3, "07:00", 1.5, {}),
        "samples.csv": (3, "07:00", 0.5, {}),
        "today.csv": (4, "07:00", 0.1, {}),
    },
    is_exact=False,
)
# This one added walks, overlaps, the `more_` files and look-ups in a log. Its signal runs free
# until 07:00. Tuesday's log has no calls, so that contexts with and without them all have cells.
_ALL = {"are_all_lights_logged": True, "free_hours": [6]}
SECOND = Release(
    "7c40aa1",
    _LOOKUPS
    | {
        "context_with_history": [*_GREEN, *_STAGE, *_HISTORY, "--anchor-elapsed", "26"],
        "walk": [*_SITE, "--phase", "P2", "--elapsed", "3", "--cycle-length", "120"],
        "phase_in_log": _in_log("2", "07:05:20"),
        "free_phase_in_log": _in_log("4", "06:58:30"),
        "walk_in_log": _in_log("P2", "07:05:20"),
        "overlap_in_log": _in_log("OB", "07:05:20"),
    },
    {
        "tuesday.csv": (2, "06:40", 1.25, _ALL | {"is_detection_logged": False}),
        "wednesday.csv": (3, "06:45", 0.8, _ALL),
        "samples.csv": (3, "07:00", 0.5, {}),
        "today.csv": (4, "06:54", 0.25, _ALL),
    },
)
RELEASES = {release.commit: release for release in (FIRST, SECOND)}


def raw_rows(warehouse):
    """The number of raw rows of each kind, and a digest of them."""
    first = "intersection_id, logged_at, utc_offset_s, is_ambiguous"
    kinds = {
        "events": f"{first}, event_code, event_param",
        "samples": f"{first}, phase, state",
        "rejects": "file, line, reason, row_text",
    }
    with duckdb.connect() as db:
        return {
            kind: list(
                db.execute(
                    f"""select count(*), md5(string_agg(line, ';' order by line))
                    from (select concat_ws(',', {columns}) as line from read_parquet(?))""",
                    [str(warehouse / "raw" / "*" / f"{kind}*.parquet")],
                ).fetchone()
            )
            for kind, columns in kinds.items()
        }
