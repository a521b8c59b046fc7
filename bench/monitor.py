"""Checks a stream of JSON SPaT messages as a conflict monitor does, and scores its predictions.

    spat message today.csv --edition 2016 | python bench/monitor.py --crossing 2:4,2:8,4:6,6:8

It shares no code with spat. A movement's true end is the start of the state that follows it. The
2024 edition does not give that start, so there it is the time of that state's first message.
"""

import argparse
import json
import sys
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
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
# The pairs of phases that cross in the standard dual ring. Only those of different rings on one
# side of the barrier may run together.
DUAL_RING = {
    (a, b) for a, b in combinations(range(1, 9), 2) if not (a <= 4 < b and (a <= 2) == (b <= 6))
}
# Counts that must stay 0: times out of order, an end equal to now, a yellow whose end is not fixed,
# a forbidden change of state, a wrong revision number, and a movement that is not red while one
# that crosses it is protected. Bounds that move outward are only counted, as `outward`: a real
# controller's do so about five times a minute.
FAULTS = (
    "out_of_order",
    "ends_at_now",
    "creeping_yellows",
    "wrong_sequences",
    "wrong_revisions",
    "crossing_conflicts",
)
# The monitor ignores a move of a time by this much.
TOLERANCE_DS = 1
# An end this far in the past is read as past, and not as being in the next hour.
LATEST_PAST_DS = 50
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
        ahead_ds = (mark - now + LATEST_PAST_DS) % HOUR_DS - LATEST_PAST_DS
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


def check(
    spats: Iterable[Mapping[str, Any]], crossing: Collection[tuple[int, int]] = ()
) -> Counter[str]:
    """Counts of messages, movement events and faults, and the totals that `figures` needs.

    `crossing` has the pairs of signal groups whose paths cross, which a MAP would show.
    """
    counts: Counter[str] = Counter()
    last: dict[tuple[int | None, int], Mapping[str, Any]] = {}
    runs: dict[tuple[object, ...], list[Movement]] = defaultdict(list)
    for spat in spats:
        [intersection] = spat["intersections"]
        name = intersection["id"].get("region"), intersection["id"]["id"]
        counts["messages"] += 1
        if before := last.get(name):
            is_new = any(before[field] != intersection[field] for field in ("status", "states"))
            step = (intersection["revision"] - before["revision"]) % 128
            counts["wrong_revisions"] += step != is_new
        last[name] = intersection
        groups = movements(intersection)
        _cross(groups, crossing, counts)
        for group, said in groups.items():
            counts["events"] += 1
            counts["unavailable"] += said.colour == "unknown"
            times = [t for t in (said.start, said.min, said.likely, said.max) if t is not None]
            is_next_early = (said.next or said.now + HOUR_DS) < (said.likely or 0)
            counts["out_of_order"] += times != sorted(times) or is_next_early
            counts["ends_at_now"] += said.now in (said.min, said.likely, said.max, said.next)
            counts["creeping_yellows"] += said.colour == "yellow" and _differ(said.min, said.max)
            run = runs[name, group]
            if run and run[-1].state == said.state:
                _compare(run[-1], said, counts)
            elif run:
                counts["wrong_sequences"] += (run[-1].state, said.state) in WRONG_ORDERS
                _score(run, None if said.colour == "unknown" else said.start or said.now, counts)
                run.clear()
            run.append(said)
    return counts


def _cross(
    groups: Mapping[int, Movement], crossing: Collection[tuple[int, int]], counts: Counter[str]
) -> None:
    """A permissive turn may cross a protected movement, if the monitor is set up to allow it."""
    for pair in crossing:
        states = [groups[group].state for group in pair if group in groups]
        is_protected = any(state.startswith("protected") for state in states)
        if is_protected and len(states) == 2 and "stop-And-Remain" not in states:
            is_permissive = any(state.startswith("permissive") for state in states)
            counts["permissive_crossings" if is_permissive else "crossing_conflicts"] += 1


def _differ(one: int | None, other: int | None) -> bool:
    return abs((one or 0) - (other or 0)) > TOLERANCE_DS


def _compare(before: Movement, said: Movement, counts: Counter[str]) -> None:
    """As in the monitor, an unknown time counts as 1970."""
    is_min_earlier = (said.min or 0) < (before.min or 0) - TOLERANCE_DS
    is_max_later = (said.max or 0) > (before.max or 0) + TOLERANCE_DS and not before.is_max_far
    counts["outward"] += is_min_earlier or is_max_later
    # The end of a yellow that runs late has to move. That counts only as outward.
    is_late = before.min is not None and before.min <= said.now
    if said.colour == "yellow" and not is_late:
        counts["creeping_yellows"] += _differ(said.min, before.min)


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
        **{
            name: counts[name]
            for name in ("messages", "events", *FAULTS, "permissive_crossings", "outward")
        },
        "outward_share": share("outward", "events"),
        "unavailable_share": share("unavailable", "events"),
        **{n: share(n, "ended") for n in ("min_held", "max_given", "max_held", "likely_given")},
        "mae60_s": share("error_ds", "likely_given") / 10,
        "confidence_claimed": share("percents_claimed", "confidence_given") / 100,
        "confidence_earned": share("within_2s", "confidence_given"),
    }


def pairs(text: str) -> set[tuple[int, int]]:
    return {(int(a), int(b)) for a, b in (pair.split(":") for pair in text.split(",") if pair)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument(
        "--crossing",
        type=pairs,
        default=DUAL_RING,
        help="the pairs of signal groups that cross, like 2:4,2:8; by default the standard rings'",
    )
    given = parser.parse_args()
    found = check((json.loads(line)["value"]["SPAT"] for line in sys.stdin), given.crossing)
    for label, figure in figures(found).items():
        print(f"{label:22}{figure:.6g}")
    sys.exit(any(found[fault] for fault in FAULTS))
