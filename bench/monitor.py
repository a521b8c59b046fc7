"""Checks a stream of JSON SPaT messages as a conflict monitor does, and scores its predictions.

    spat message today.csv | python bench/monitor.py

It shares no code with spat. A movement's true end is the start of the state that follows it.
"""

import json
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

HOUR_DS = 36_000
PERCENTS = (21, 36, 47, 56, 62, 68, 73, 77, 81, 85, 88, 91, 94, 96, 98, 100)
# Each event state and what the head shows, in the order of J2735's numbers 0 to 9.
COLOURS = {
    "unavailable": "unknown",
    "dark": "dark",
    "stop-Then-Proceed": "flashing red",
    "stop-And-Remain": "red",
    "pre-Movement": "red and yellow",
    "permissive-Movement-Allowed": "green",
    "protected-Movement-Allowed": "green",
    "permissive-clearance": "yellow",
    "protected-clearance": "yellow",
    "caution-Conflicting-Traffic": "flashing yellow",
}
STATES = tuple(COLOURS)
# The states that may not follow each one, by number: the 28 changes that the USDOT conflict
# monitor reports (usdot-jpo-ode/jpo-conflictmonitor, application.yaml).
NEVER_NEXT = {
    2: (7, 8, 9),
    3: (7, 8, 9),
    4: (5, 6, 7, 8, 9),
    5: (2, 3, 8, 9),
    6: (2, 3, 7, 9),
    7: (5, 6, 8, 9),
    8: (6, 7, 9),
    9: (2, 3),
}
WRONG_ORDERS = {(STATES[a], STATES[b]) for a, later in NEVER_NEXT.items() for b in later}
# Counts that must stay 0: times out of order, a minimum or maximum that widened, a yellow whose end
# is not fixed, a forbidden change of state, and a wrong revision number. A maximum may move later
# once the signal has passed it; that counts only as `outward`.
FAULTS = (
    "out_of_order",
    "broken_promises",
    "creeping_yellows",
    "wrong_sequences",
    "wrong_revisions",
)
# A red that waits for a conflicting green is known to pass its maximum up to one yellow and red
# clearance in advance.
LONGEST_CLEARANCE_DS = 100
# The fixed end of a yellow that runs late may be this far in the past.
LATE_YELLOW_DS = 50
# Errors count up to a minute ahead, and confidence is the chance of being within 2 s.
HORIZON_DS, NEAR_DS = 600, 20


@dataclass(frozen=True)
class Movement:
    """A movement event, with its TimeMarks as tenths of a second from the start of the year."""

    now: int
    state: str
    start: int | None
    min: int | None
    likely: int | None
    max: int | None
    next: int | None
    confidence: int | None
    # The 2016 edition has a TimeMark for "an hour or more ahead". Any later maximum narrows that.
    is_max_far: bool = False

    @property
    def colour(self) -> str:
        return COLOURS[self.state]


def movements(intersection: Mapping[str, Any]) -> dict[int, Movement]:
    """By signal group. Raises KeyError where a field that CTI 4501 requires is missing."""
    now = 600 * intersection["moy"] + intersection["timeStamp"] // 100

    def ahead(mark: int) -> int | None:
        ahead_ds = (mark - now + LATE_YELLOW_DS) % HOUR_DS - LATE_YELLOW_DS
        return now + ahead_ds if mark < HOUR_DS else None

    found = {}
    for state in intersection["states"]:
        event = state["state-time-speed"][0]
        timing = event["timing"]
        start = now - (now - timing["startTime"]) % HOUR_DS
        found[state["signalGroup"]] = Movement(
            now,
            event["eventState"],
            start if timing["startTime"] < HOUR_DS else None,
            *(ahead(timing[f]) for f in ("minEndTime", "likelyTime", "maxEndTime", "nextTime")),
            timing.get("confidence"),
            timing["maxEndTime"] == HOUR_DS,
        )
    return found


def check(spats: Iterable[Mapping[str, Any]]) -> Counter[str]:
    """Counts of messages, movement events and faults, and the totals that `figures` needs."""
    counts: Counter[str] = Counter()
    last: dict[tuple[int, int], Mapping[str, Any]] = {}
    runs: dict[tuple[object, ...], list[Movement]] = defaultdict(list)
    for spat in spats:
        [intersection] = spat["intersections"]
        name = intersection["id"]["region"], intersection["id"]["id"]
        counts["messages"] += 1
        if before := last.get(name):
            is_new = any(before[field] != intersection[field] for field in ("status", "states"))
            step = (intersection["revision"] - before["revision"]) % 128
            counts["wrong_revisions"] += step != is_new
        last[name] = intersection
        for group, said in movements(intersection).items():
            counts["events"] += 1
            counts["unavailable"] += said.colour == "unknown"
            times = [t for t in (said.start, said.min, said.likely, said.max) if t is not None]
            is_next_early = (said.next or said.now + HOUR_DS) < (said.likely or 0)
            counts["out_of_order"] += times != sorted(times) or is_next_early
            counts["creeping_yellows"] += said.colour == "yellow" and said.min != said.max
            run = runs[name, group]
            if run and run[-1].state == said.state:
                _compare(run[-1], said, counts)
            elif run:
                counts["wrong_sequences"] += (run[-1].state, said.state) in WRONG_ORDERS
                _score(run, said.start, counts)
                run.clear()
            run.append(said)
    return counts


def _compare(before: Movement, said: Movement, counts: Counter[str]) -> None:
    is_min_earlier = (said.min or 0) < (before.min or 0)
    is_closing = said.max is not None and (before.is_max_far or said.max < (before.max or 0))
    is_max_later = said.max != before.max and not is_closing
    counts["outward"] += is_min_earlier or is_max_later
    slack = LONGEST_CLEARANCE_DS * (said.colour == "red")
    is_outrun = before.max is not None and before.max < said.now + slack
    counts["broken_promises"] += is_min_earlier or (is_max_later and not is_outrun)
    counts["creeping_yellows"] += said.colour == "yellow" and said.min != before.min


def _score(run: list[Movement], end: int | None, counts: Counter[str]) -> None:
    for said in run if end and run[0].colour in ("green", "red") else ():
        assert end is not None
        counts["ended"] += 1
        counts["min_held"] += (said.min or 0) <= end
        counts["max_given"] += said.max is not None
        counts["max_held"] += (said.max or end) >= end
        if said.likely is not None:
            counts["likely_given"] += 1
            horizon = said.now + HORIZON_DS
            counts["error_ds"] += abs(min(said.likely, horizon) - min(end, horizon))
        if said.likely is not None and said.confidence is not None:
            counts["confidence_given"] += 1
            counts["percents_claimed"] += PERCENTS[said.confidence]
            counts["within_2s"] += abs(said.likely - end) <= NEAR_DS


def figures(counts: Counter[str]) -> dict[str, float]:
    def share(part: str, whole: str) -> float:
        return counts[part] / max(counts[whole], 1)

    return {
        **{name: counts[name] for name in ("messages", "events", *FAULTS, "outward")},
        "outward_share": share("outward", "events"),
        "unavailable_share": share("unavailable", "events"),
        **{n: share(n, "ended") for n in ("min_held", "max_given", "max_held", "likely_given")},
        "mae60_s": share("error_ds", "likely_given") / 10,
        "confidence_claimed": share("percents_claimed", "confidence_given") / 100,
        "confidence_earned": share("within_2s", "confidence_given"),
    }


if __name__ == "__main__":
    found = check(json.loads(line)["value"]["SPAT"] for line in sys.stdin)
    for label, figure in figures(found).items():
        print(f"{label:20}{figure:.6g}")
    sys.exit(any(found[fault] for fault in FAULTS))
