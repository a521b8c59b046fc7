"""What each context is worth: the change in mae60 on a later log when it is left out of the blend.

    python bench/worth.py BUNDLE LOG.parquet [EVERY_S]

The log has the columns SignalID, Timestamp, EventCode and EventParam, on the signals' own clocks.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import duckdb

from spat.spat_reader import LAST_PHASE, Answer, Match, Signal, Tables, blend

EVENTS = """
    select distinct (epoch_ms("Timestamp") + 50) // 100, EventCode, EventParam
    from read_parquet(?) where SignalID::text = ? and EventCode not in (81, 82) order by all"""


def samples(tables: Tables, log: str, every_s: int) -> Iterator[tuple[dict[str, Match], int]]:
    """The cells of each vehicle phase's green and red, and the tenths that truly remained."""
    signal, waiting = Signal(tables), dict[int, list[tuple[str, int, dict[str, Match]]]]()
    events = duckdb.execute(EVENTS, [log, tables.intersection_id]).fetchall()
    now_ds = events[0][0]
    for at_ds, code, phase in events:
        while now_ds < at_ds:
            for light, state, situation in signal.situations(now_ds):
                if light <= LAST_PHASE and state != "yellow":
                    matches = tables.matches(light, state, situation)
                    waiting.setdefault(light, []).append((state, now_ds, matches))
            now_ds += 10 * every_s
        signal.event(at_ds, code, phase)
        for state, asked_ds, matches in waiting.pop(phase, []) if code in (1, 8) else []:
            if (state == "green") == (code == 8):
                yield matches, at_ds - asked_ds


def error_ds(matches: list[Match], truth_ds: int) -> int:
    if not matches:
        return 600
    blend(answer := Answer("", 0), matches, 20)
    return abs(min(answer.likely_ds or 0, 600) - min(truth_ds, 600))


def main(bundle: str, log: str, every_s: str = "1") -> None:
    total_ds, added_ds = 0, Counter[str]()
    for folder in sorted(Path(bundle).glob("*/manifest.json")):
        for matches, truth_ds in samples(Tables(folder.parent), log, int(every_s)):
            total_ds += (whole := error_ds(list(matches.values()), truth_ds))
            for name in matches:
                others = [match for other, match in matches.items() if other != name]
                added_ds[name] += error_ds(others, truth_ds) - whole
    for name, added in added_ds.most_common():
        print(f"{name:14}{added / total_ds:+.1%}")


if __name__ == "__main__":
    main(*sys.argv[1:])
