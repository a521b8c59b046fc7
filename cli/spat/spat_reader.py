"""Answers from a spat bundle: how long each light of an intersection will stay as it is.

    python spat_reader.py BUNDLE/INTERSECTION LOG.csv     every second's answers, as CSV

    signal = Signal(Tables("BUNDLE/INTERSECTION"))
    signal.event(at_ds, code, parameter)                  each event, in order of time
    signal.answers(now_ds)                                at any tick, by light
    signal.forecasts(now_ds)                              their coming greens

Times are whole tenths of a second (`_ds`) from 1970: UTC if the bundle has a time zone, else on
the controller's own clock. A light is a vehicle phase's number, or 1000 + a walk's, 2000 + an
overlap's, 3000 + an overlap walk's. Standard library only.
The answers are statistical advice, unfit for safety functions.
"""

import csv
import hashlib
import json
import re
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import partial
from itertools import accumulate, pairwise
from math import inf, isqrt
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

__all__ = [
    "Answer",
    "BundleError",
    "Change",
    "Forecast",
    "Signal",
    "Tables",
    "each_second",
    "instant",
    "quantile",
    "read_log",
]

FORMAT_VERSION = 1
DAY_DS = 864_000
EPOCH = datetime(1970, 1, 1)
LAST_PHASE, WALKS, OVERLAPS, OVERLAP_WALKS = 255, 1000, 2000, 3000
# If one instant gives a light several colours, the last in this list counts. Cleared is a red.
COLOURS = ("dark", "yellow", "red", "cleared", "green")
# As in seeds/event_codes.csv: each code's (base, colour). Its light is base + parameter.
LIGHT_EVENTS = {
    code: (base, colour)
    for base, colours in {
        0: {"green": [1], "yellow": [7, 8], "red": [9, 10], "cleared": [11, 12]},
        WALKS: {"green": [21], "yellow": [22], "red": [23], "dark": [24]},
        OVERLAPS: {"green": [61], "yellow": [63], "red": [64], "cleared": [65], "dark": [66]},
        OVERLAP_WALKS: {"green": [67], "yellow": [68], "red": [69], "dark": [70]},
    }.items()
    for colour, codes in colours.items()
    for code in codes
}
# Each code's (base, whether it places a call or drops it). A walk drops its own call.
CALL_EVENTS = {43: (0, True), 44: (0, False), 45: (WALKS, True)}
CALL_EVENTS |= {21: (WALKS, False), 22: (WALKS, False)}
# As in seeds/modes.csv: how long a mode lasts at most, and after how long a new green ends it.
MODES = {
    "flash": (360_000, 3000),
    "manual_control": (36_000, None),
    "preemption": (18_000, None),
    "stop_time": (360_000, 300),
}
# The parameters of event 173 at which the cabinet flashes the heads: police switch, monitor, MMU.
FAULT_FLASHES = (4, 5, 6)
# The three events by which a controller reports its plan; the first pattern that is not
# coordinated; and the highest parameter that such an event may have.
PATTERN, CYCLE_LENGTH, CYCLE_LENGTH_ABOVE_255, FREE_PATTERN, MOST_REPORTED = 131, 132, 156, 254, 744
# Earlier exports lack these files.
NEWER_FILES = {"conflicts", "heads", "lights", "patterns", "plans", "unseen_slots"}
NEWER_FILES |= {"forecast_keys", "forecast_cells", "forecast_chances", "forecast_greens"}
LOG_COLUMNS = ("SignalID", "Timestamp", "EventCode", "EventParam")

# Each is the var of that name in spat's dbt_project.yml, which says what it does.
SLOT_DS, DAY_PART_DS, RECENT_DS, RECENT_GREENS_CAP, MOST_ACTIVITY = 9000, 108_000, 6000, 1000, 15
AFTER_PREEMPTION_DS, ON_PLAN_DS, DRIFT_STEP_DS, NO_DRIFT = 1800, 30, 100, 99
N_USUAL, BAND_DS, MOST_DUE, EXPECTED_END_LEAD_DS, EXPECTED_END_SPAN_DS = 4, 25, 4, 900, 1200
STEP_DS, MEDIUM_STEP_DS, MEDIUM_STEPS_FROM_DS = 50, 100, 600
WIDE_STEP_DS, WIDE_STEPS_FROM_DS, CLOCK_END_DS, LONG_STEP_DS = 300, 2400, 6000, 3000
DEFAULT_CONTEXT_WEIGHT, SOONEST_DS, PASSED_WEIGHT_DIVISOR, HIT_DS = 100, 3, 100, 20
FAIR_CELL_WEIGHT, STRONG_CELL_WEIGHT, MINIMUM_PERCENT, MINIMUM_SHARE_PERCENT = 100, 1000, 1, 90
PLAIN_BOUND_PERCENT, CAUTIOUS_BOUND_PERCENT = 20, 12
YELLOW_GRACE_DS, LONGEST_CALL_DS, RELEASE_DS, EARLY_RELEASE_DS = 20, 360_000, 150, 600
N_EARLIER_ENDS, IN_STEP_DS, LAST_END_VOTES, VOTES_PER_SURPRISE = 5, 10, 2, 2
OFF_SCHEDULE_DS, STEADY_CYCLES, OTHER_LENGTH_STEP_S, MOST_MISSES = 18_000, 4, 5, 10
SHORT_CYCLE_PERCENT, SHORT_CYCLE_MISSES, NO_PLAN_PERMILLE, NO_PLAN_BOUND_PERCENT = 75, 3, 100, 25
FORECAST_S, FORECAST_STEPS, BLUR_PERCENT, BLUR_DIVISOR, MOST_BLUR_S = 120, 2, 15, 3, 10
# In unusually heavy traffic, or at a time never logged, a range leaves out at most this percent
# of the blend at each end.
CAUTIOUS_RANGE_PERCENT = 5
# While no plan fits, a range's low end is cut as the bound is, and its high end becomes this
# percent of itself.
NO_PLAN_HIGH_PERCENT = 150
# The least and the most time from one likely change to the next, where nothing else limits it.
ANY_DS = (10, DAY_DS)

# The key columns and clocks of one light at one instant, by name. None is not known.
Situation = Mapping[str, int | None]
# A cell's weight, its five quantiles, and its hard minimum and maximum.
Cell = tuple[int, Sequence[int], int | None, int | None]
# (time, weight) pairs, shortest first: the distribution of the time until a change.
Points = Sequence[tuple[int, int]]
# A cell that matches a situation, its context weight, and how far the clock is into its step.
Match = tuple[Cell, int, int]


class BundleError(Exception):
    """The bundle is damaged, incomplete or newer than this reader."""


class Context(NamedTuple):
    name: str
    key_columns: list[str]
    clock: str
    is_widening: bool

    def locate(self, situation: Situation, n_steps: int = 1) -> tuple[int, int] | None:
        """Where the clock's step begins and how far into it the clock is; None if it has none.

        `n_steps` are taken together as one.
        """
        if not self.clock:
            return (0, 0) if situation.get("long_ds") is None else None
        reading = situation.get(self.clock)
        if reading is None or (reading >= CLOCK_END_DS and self.clock != "long_ds"):
            return None
        step = STEP_DS
        if self.clock == "long_ds":
            step = LONG_STEP_DS
        elif self.is_widening and reading >= MEDIUM_STEPS_FROM_DS:
            step = MEDIUM_STEP_DS if reading < WIDE_STEPS_FROM_DS else WIDE_STEP_DS
        into = reading % (n_steps * step)
        return reading - into, into


class Plan(NamedTuple):
    cycle_length_s: int
    anchor_phase: int
    anchor_s: int
    silence_s: int


class RunningPlan(NamedTuple):
    plan: Plan
    # How much later on the clock than it was learned the plan runs.
    shift_s: int = 0
    # The cycle length that the signal keeps instead, if no plan has it. 0 is free running, where
    # that is not scheduled.
    other_length_s: int | None = None


class Phase(NamedTuple):
    yellow_ds: int | None
    yellow_permille: int | None
    red_clearance_ds: int
    # The set of its conflicting phases.
    conflicts: int


@dataclass
class Answer:
    """The tenths of a second that remain of a light's state. None is unknown."""

    state: str
    started_ds: int
    likely_ds: int | None = None
    bound_ds: int | None = None
    min_ds: int | None = None
    max_ds: int | None = None
    confidence: float | None = None
    # The blend's (time, weight) points, shortest first, for `quantile`.
    points: Points = ()
    # In a mode, or green with a conflicting phase: a guess, with no confidence and no hard bounds.
    is_doubtful: bool = False
    # A yellow that is long past its length, so its end event was lost.
    is_overdue: bool = False
    # The signal keeps a cycle length that it was never seen to keep, so little is promised.
    fits_no_plan: bool = False


class Change(NamedTuple):
    """The tenths of a second until a light turns green, or stops being green."""

    likely_ds: int
    # The change comes between these about 80% of the time.
    low_ds: int
    high_ds: int
    # The chance that it comes within 2 s of the likely time. None is unknown.
    confidence: float | None
    points: Points


@dataclass
class Forecast:
    """A light's coming changes, in turn. For a green light the first is the end of that green."""

    answer: Answer
    changes: list[Change]
    # The true chance of green, in permille, at raw chances of 0, 0.1, ... 1.
    calibration: Sequence[int]

    def greens(self) -> list[tuple[Change, Change]]:
        """The start and the end of each green that has not yet begun."""
        changes = self.changes[self.answer.state == "green" :]
        return list(zip(changes[::2], changes[1::2], strict=False))

    def green_chances(self) -> list[float]:
        """The chance that the light is green 1, 2, ... 120 s from now."""
        # A change to green adds its chance from its second on, and a change from green takes it.
        is_green = self.answer.state == "green"
        steps = [float(is_green)] + [0.0] * (FORECAST_S + MOST_BLUR_S)
        for n, change in enumerate(self.changes, is_green):
            share = (-1) ** n / sum([weight for _, weight in change.points])
            for time, weight in change.points:
                if (second := (time + 9) // 10) < len(steps):
                    steps[second] += share * weight
        sharp = list(accumulate(steps))
        sums, chances = [0.0, *accumulate(sharp)], []
        for second in range(1, FORECAST_S + 1):
            # Five quantiles leave out the tails, so a share of the chance is spread to either side.
            width = min(second // BLUR_DIVISOR, MOST_BLUR_S)
            blurred = (sums[second + width + 1] - sums[second - width]) / (2 * width + 1)
            raw = sharp[second] + (blurred - sharp[second]) * BLUR_PERCENT / 100
            tenths = 10 * min(max(raw, 0), 1)
            knot = min(int(tenths), 9)
            low, high = self.calibration[knot : knot + 2]
            chances.append(round((low + (high - low) * (tenths - knot)) / 1000, 4))
        return chances


def light_number(name: str) -> int:
    """The number of a light typed as 2, P2, OA or POA, or as that number. Raises ValueError."""
    if typed := re.fullmatch(r"(?:(PO|O)([A-Z])|(PO|O|P|)([0-9]{1,4}))", name.strip().upper()):
        base = {"P": WALKS, "O": OVERLAPS, "PO": OVERLAP_WALKS}.get(typed[1] or typed[3], 0)
        own = ord(typed[2]) - 64 if typed[2] else int(typed[4])
        if 1 <= (own if base or own > 4000 else own % 1000) <= LAST_PHASE:
            return base + own
    raise ValueError(name)


def phase_masks(bits: Iterable[tuple[int, int | None]]) -> dict[int, int]:
    """What each phase adds to a set. Unless one above 16 has a bit, phase p is bit p - 1."""
    masks = {phase: 1 << bit for phase, bit in bits if bit is not None}
    return masks if max(masks, default=0) > 16 else {p: 1 << p - 1 for p in range(1, 17)}


def mode_event(code: int, parameter: int) -> tuple[str, bool] | None:
    """The mode that an event begins (True) or ends (False)."""
    if code in (105, 106, 107, 111):
        return "preemption", code != 111
    if code == 173 or (code, parameter) == (131, 255):
        return "flash", parameter != 2
    if code in (178, 180) and parameter >= 0:
        return "manual_control" if code == 178 else "stop_time", parameter > 0
    return None


def quantile(points: Points, part: float, whole: float) -> int:
    """The first point at which the weights so far reach part / whole of their total."""
    wanted, so_far = part * sum([weight for _, weight in points]), 0
    for time, weight in points:
        so_far += weight
        if so_far * whole >= wanted:
            return time
    return points[-1][0]


def cell_points(match: Match) -> list[tuple[int, int]]:
    """A cell's quantiles as (time from now, weight). One that has passed says "now", weakly."""
    (cell_weight, times, _, _), context_weight, into = match
    weight = cell_weight * context_weight
    return [
        (max(time - into, SOONEST_DS), PASSED_WEIGHT_DIVISOR * weight)
        if time > into
        else (SOONEST_DS, weight)
        for time in times
    ]


def blend(answer: Answer, matches: list[Match], percent: int) -> tuple[int, int]:
    """Give an answer its times, with the bound at `percent`. Returns its strength and agreement."""
    points, heaviest, low, high = [], 0, 0, None
    for match in matches:
        (weight, _, min_ds, max_ds), _, into = match
        points += cell_points(match)
        heaviest = max(heaviest, weight)
        if min_ds is not None and max_ds is not None:
            low = max(low, min_ds - into)
            high = max_ds - into if high is None else min(high, max_ds - into)
    points.sort()
    answer.points = points
    answer.likely_ds = likely = quantile(points, 50, 100)
    answer.bound_ds = quantile(points, percent, 100)
    answer.min_ds = min(low, quantile(points, MINIMUM_PERCENT, 100) * MINIMUM_SHARE_PERCENT // 100)
    answer.max_ds = None if high is None else max(high, likely)
    return grade_of(points, likely, heaviest)


def grade_of(points: Points, likely_ds: int, heaviest: int) -> tuple[int, int]:
    """A blend's strength, by the weight of its heaviest cell, and its agreement on `likely_ds`."""
    near = sum([weight for time, weight in points if abs(time - likely_ds) <= HIT_DS])
    agreement = min(10 * near // sum([weight for _, weight in points]), 9)
    return (heaviest >= FAIR_CELL_WEIGHT) + (heaviest >= STRONG_CELL_WEIGHT), agreement


def day_type(local_ds: int, is_holiday: bool) -> int:
    return 7 if is_holiday else (local_ds // DAY_DS + 3) % 7


def off_cycle_ds(time_ds: int, length_ds: int) -> int:
    """How far a time is from a whole number of cycles: within half a cycle either way."""
    return (time_ds + length_ds // 2) % length_ds - length_ds // 2


class SignalFacts(NamedTuple):
    """What holds for the whole intersection at an instant. None is not known."""

    running: RunningPlan
    day: int
    local_ds: int | None
    anchor_ds: int | None
    is_after_preemption: bool
    n_recent: int | None
    greens: int | None
    greens_before: int | None
    clearing: int
    calls: int | None
    stage_ds: int | None
    greens_ds: int | None
    is_time_seen: bool


def shared_columns(facts: SignalFacts) -> dict[str, int | None]:
    """The key columns and clocks that all lights share."""
    (plan, shift_s, other_length_s), n_recent = facts.running, facts.n_recent
    length, drift, cycle_ds = 10 * plan.cycle_length_s, 0, None
    time = None if facts.local_ds is None else facts.local_ds % DAY_DS
    if length and time is not None:
        plan_time = (time - 10 * shift_s) % DAY_DS
        # A signal that rests in one stage is not keeping its cycle.
        cycle_ds = plan_time % length if (facts.stage_ds or 0) < CLOCK_END_DS else None
        if facts.anchor_ds is not None:
            ended = (plan_time - facts.anchor_ds) % DAY_DS
            drift = off_cycle_ds(ended - 10 * plan.anchor_s, length)
    is_out_of_step = abs(drift) > ON_PLAN_DS
    keeps_other_length = length > 0 and other_length_s is not None
    activity = None if n_recent is None else min(isqrt(n_recent), MOST_ACTIVITY)
    return {
        "cycle_length_s": plan.cycle_length_s,
        "anchor_s": plan.anchor_s,
        "other_length": other_length_s and other_length_s // OTHER_LENGTH_STEP_S,
        "off_plan": int(is_out_of_step or facts.is_after_preemption or keeps_other_length),
        "drift": drift // DRIFT_STEP_DS if is_out_of_step else NO_DRIFT,
        "day_part": None if time is None else time // DAY_PART_DS + 8 * (facts.day >= 5),
        "activity": 0 if length else activity,
        "greens": facts.greens,
        "greens_before": facts.greens_before,
        "clearing": facts.clearing,
        "waiting": None if facts.calls is None else facts.calls & ~(facts.greens or 0),
        "stage_ds": facts.stage_ds,
        "greens_ds": facts.greens_ds,
        "cycle_ds": cycle_ds,
        "anchor_ds": facts.anchor_ds,
        "n_recent": n_recent,
        "is_time_seen": int(facts.is_time_seen),
    }


class Conflicts(NamedTuple):
    """What a phase's conflicting phases, those never green with it, are doing."""

    # The set of them.
    phases: int = 0
    # How many are due: they have a call, are not green, and took their colour before this light
    # took its own. Also the sum of their usual greens.
    n_due: int | None = None
    due_ds: int | None = None
    # The leader is the green one that is expected to end last, else the latest yellow, else
    # the latest red. If it is green: how far it is past its usual end, and its number.
    overrun_ds: int | None = None
    green: int | None = None
    # The leader's colour (1 green, 2 yellow, 3 red), and the time since it took that colour.
    colour: int | None = None
    turn_ds: int | None = None


class LightFacts(NamedTuple):
    """What holds for one light at an instant. None is not known."""

    light: int
    elapsed_ds: int
    last_time_ds: int | None
    has_call: bool | None
    usual_ds: int | None = None
    usual_red_ds: int | None = None
    conflicts: Conflicts = Conflicts()


def light_columns(own: LightFacts, shared: Situation) -> dict[str, int | None]:
    """The key columns and clocks of one light."""
    elapsed, conflicts, waiting = own.elapsed_ds, own.conflicts, shared["waiting"]
    call = None if own.has_call is None else int(own.has_call)
    is_called = call if own.light <= LAST_PHASE else None
    n_due, due_ds = (None, None) if is_called is None else (conflicts.n_due, conflicts.due_ds)
    is_opposed, leader_ds = int((waiting or 0) & conflicts.phases != 0), None
    if conflicts.overrun_ds is not None and (conflicts.turn_ds or 0) < CLOCK_END_DS:
        leader_ds = min(
            max(conflicts.overrun_ds + EXPECTED_END_LEAD_DS, 0), EXPECTED_END_SPAN_DS - 1
        )
    return {
        "elapsed_ds": elapsed,
        "long_ds": elapsed if elapsed >= CLOCK_END_DS else None,
        "previous_ds": _expected_end_clock(elapsed, own.last_time_ds),
        "usual_ds": _expected_end_clock(elapsed, own.usual_ds),
        "usual": _band(own.usual_ds),
        "usual_red": _band(own.usual_red_ds and own.usual_red_ds // 2),
        "is_called": is_called,
        "is_pressed": call if own.light > LAST_PHASE else None,
        "is_opposed": None if waiting is None or not conflicts.phases else is_opposed,
        "n_due": n_due and min(n_due, MOST_DUE),
        "due": _band(due_ds),
        "rival_greens": (shared["greens"] or 0) & conflicts.phases,
        "rival_colour": conflicts.colour,
        "rival": conflicts.green,
        "rival_ds": leader_ds,
        "turn_ds": conflicts.turn_ds,
    }


def _expected_end_clock(elapsed_ds: int, expected_ds: int | None) -> int | None:
    reading = -1 if expected_ds is None else elapsed_ds - expected_ds + EXPECTED_END_LEAD_DS
    return reading if 0 <= reading < EXPECTED_END_SPAN_DS else None


def _band(duration_ds: int | None) -> int | None:
    return duration_ds and isqrt(duration_ds // BAND_DS)


class Calibration(NamedTuple):
    """What the holdout showed about blends. Each pair is for a feed with calls, then without."""

    percents: tuple[int, int]
    confidences: Mapping[tuple[int, ...], tuple[float, float]]
    most_recent_greens: int | None = None
    busy_minimum_percent: int = 100

    def is_busy(self, situation: Situation) -> bool:
        """Whether more greens have lately begun than almost ever in training."""
        return (situation["n_recent"] or 0) > (self.most_recent_greens or inf)

    def confidence(self, grade: tuple[int, int], situation: Situation) -> float:
        """The chance of a hit, for a blend of this strength and agreement."""
        return self.confidences[situation["off_plan"] or 0, *grade][situation["waiting"] is None]

    def percent(self, situation: Situation) -> int:
        """The blend's quantile that is the 80% bound. It is lower in conditions not yet seen."""
        percent = self.percents[situation["waiting"] is None]
        if self.is_busy(situation):
            return min(percent, CAUTIOUS_BOUND_PERCENT)
        return percent if situation["is_time_seen"] else min(percent, PLAIN_BOUND_PERCENT)

    def fill(self, answer: Answer, matches: list[Match], situation: Situation) -> None:
        """Give a green or red its times and confidence."""
        grade = blend(answer, matches, self.percent(situation))
        answer.confidence = self.confidence(grade, situation)
        if self.is_busy(situation) and not situation["cycle_length_s"]:
            answer.min_ds = (answer.min_ds or 0) * self.busy_minimum_percent // 100
        # A red with no call, or a green with no call against it, may last a cycle longer. In free
        # running it may last for ever.
        demands = ("is_opposed",) if answer.state == "green" else ("is_called", "is_pressed")
        if answer.max_ds is not None and 0 in map(situation.get, demands):
            length_ds = 10 * (situation["cycle_length_s"] or 0)
            answer.max_ds = answer.max_ds + length_ds if length_ds else None


def table(files: Mapping[str, bytes], name: str) -> Iterator[list[str]]:
    """The rows of a file, then those of its `more_` file."""
    own = files.get(f"{name}.csv", b"") if name in NEWER_FILES else files[f"{name}.csv"]
    for data in (own, files.get(f"more_{name}.csv", b"")):
        yield from (line.split(",") for line in data.decode().splitlines()[1:])


def number(text: str) -> int | None:
    return int(text) if text else None


def _with_range(change: Change, percent: int, soonest_ds: int) -> Change:
    """The change, with a range that leaves out `percent` of its points at each end."""
    low_ds, high_ds = (quantile(change.points, part, 100) for part in (percent, 100 - percent))
    low_ds = min(max(low_ds, soonest_ds), change.likely_ds)
    return change._replace(low_ds=low_ds, high_ds=max(high_ds, change.likely_ds))


class LaterCells:
    """The cells of the later changes: those that follow the end of a light's present colour."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self.chances = [int(permille) for _, permille in table(files, "forecast_chances")]
        # By cycle length and light: the shortest and the longest that a green is likely to be.
        self.greens = {
            (int(length), int(light)): (int(shortest), int(longest))
            for length, light, shortest, longest in table(files, "forecast_greens")
        }
        # By context, key, light and state. A key's cells stay one text, to save memory.
        keys = {key_id: ",".join(key) for key_id, *key in table(files, "forecast_keys")}
        self._cells = dict.fromkeys(keys.values(), "")
        for key_id, step_s, weight, gaps_s in table(files, "forecast_cells"):
            self._cells[keys[key_id]] += f";{step_s}:{weight} {gaps_s}"

    def find(
        self, context: Context, light: int, state: str, situation: Situation
    ) -> tuple[list[Cell], int] | None:
        """The context's cell for each later change, and how far the clock is into their step."""
        key = " ".join([str(situation.get(column)) for column in context.key_columns])
        steps = self._cells.get(f"{context.name},{key},{light},{state}", "")
        place = context.locate(situation, FORECAST_STEPS)
        if not (place and (rest := steps.partition(f";{place[0] // 10}:")[2])):
            return None
        weight, *gaps_s = map(int, rest.partition(";")[0].split())
        cells: list[Cell] = []
        for first in range(0, len(gaps_s), 5):
            # A change's first time counts from that of the change before, and the others in turn.
            gaps_ds = [10 * gap for gap in gaps_s[first : first + 5]]
            gaps_ds[0] += cells[-1][1][0] if cells else 0
            cells.append((weight, list(accumulate(gaps_ds)), None, None))
        return cells, place[1]


class Tables:
    """One intersection's folder, checked against its manifest and loaded."""

    def __init__(self, folder: str | Path) -> None:
        try:
            self.load(self._checked(Path(folder)))
        except ZoneInfoNotFoundError as error:
            raise BundleError(f"{folder}: {error.args[0]}. Install the tzdata package.") from None
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise BundleError(
                f"{folder} is damaged or no intersection's folder ({error}). Export it again."
            ) from None

    @classmethod
    def from_files(cls, intersection_id: str, files: Mapping[str, bytes]) -> "Tables":
        """From a folder's CSV files in memory. With no manifest, they never expire."""
        tables = cls.__new__(cls)
        tables.intersection_id, tables.manifest, tables.expires_on = intersection_id, {}, date.max
        tables.load(files)
        return tables

    def _checked(self, folder: Path) -> dict[str, bytes]:
        self.manifest = json.loads((folder / "manifest.json").read_bytes())
        if (found := self.manifest["format_version"]) != FORMAT_VERSION:
            raise BundleError(f"{folder} has format {found}. Use the reader that came with it.")
        self.intersection_id: str = self.manifest["intersection_id"]
        self.expires_on = date.fromisoformat(self.manifest["expires_on"])
        files = {name: (folder / name).read_bytes() for name in self.manifest["sha256"]}
        for name, data in files.items():
            if hashlib.sha256(data).hexdigest() != self.manifest["sha256"][name]:
                raise ValueError(f"{name} does not match its checksum")
        return files

    def load(self, files: Mapping[str, bytes]) -> None:
        rows = partial(table, files)
        self.settings = settings = {row[0]: row[1] for row in rows("settings")}
        self.zone: tzinfo | None = ZoneInfo(settings["timezone"]) if settings["timezone"] else None
        self.bound_percent = int(settings["bound_percent"])
        self.holidays = {(date.fromisoformat(d) - EPOCH.date()).days for (d,) in rows("holidays")}
        self.schedule = [Plan(*map(int, row[2:])) for row in rows("schedule")]
        self.plans = [Plan(*map(int, row)) for row in rows("plans")]
        by_key = {(plan.cycle_length_s, plan.anchor_s): plan for plan in self.plans}
        self.patterns = {int(n): by_key[int(length), int(s)] for n, length, s in rows("patterns")}
        self.longest_silence_ds = 10 * max(plan.silence_s for plan in self.schedule + self.plans)
        self.contexts = [Context(n, k.split(), c, w == "1") for n, k, c, w in rows("contexts")]
        self.phases = {
            int(p): Phase(number(y), number(c), int(r), int(x)) for p, y, c, r, x in rows("phases")
        }
        lights = list(rows("lights"))
        self.masks = phase_masks([(int(light), number(bit)) for light, bit, *_ in lights])
        # For a left turn with a flashing arrow, the overlap that is green while it flashes.
        self.arrows = {int(light): int(arrow) for light, _, _, arrow in lights if arrow}
        for light, _, others, _ in lights:
            if others:
                self.phases[int(light)] = self.phases[int(light)]._replace(conflicts=int(others))
        # Each light's conflicting phases.
        self.rivals = {
            phase: [other for other in self.phases if learned.conflicts & self.masks.get(other, 0)]
            for phase, learned in self.phases.items()
        }
        percent, most = self.bound_percent, number(settings.get("most_recent_greens", ""))
        with_calls = int(settings.get("full_bound_percent", percent))
        without = int(settings.get("no_calls_bound_percent", percent))
        confidences = {
            tuple(map(int, row[:3])): (int(row[3]) / 1000, int(row[-1]) / 1000)
            for row in rows("confidences")
        }
        busy = int(settings.get("busy_minimum_percent", 100))
        self.calibration = Calibration((with_calls, without), confidences, most, busy)
        self.unseen_slots = {(int(day), int(quarter)) for day, quarter in rows("unseen_slots")}
        self.trusts = {(int(c), int(p), s, n): int(t) for c, p, s, n, t in rows("trusts")}
        steps: dict[str, dict[int, Cell]] = {}
        # By light and state, context, key, and step of the clock.
        self.cells: dict[tuple[int, str], dict[str, dict[tuple[object, ...], dict[int, Cell]]]] = {}
        for key_id, context, key, light, state in rows("keys"):
            keys = self.cells.setdefault((int(light), state), {}).setdefault(context, {})
            keys[tuple(map(int, key.split()))] = steps[key_id] = {}
        for key_id, step_s, weight, *times, low, high in rows("cells"):
            cell = (int(weight), tuple(map(int, times)), number(low), number(high))
            steps[key_id][10 * int(step_s)] = cell
        self.later_cells = LaterCells(files)
        self.range_percent = number(settings.get("range_percent", "")) or 0

    def phase_set(self, phases: Iterable[int]) -> int:
        return sum(self.masks.get(phase, 0) for phase in phases)

    def matches(self, light: int, state: str, situation: Situation) -> dict[str, Match]:
        """The cell that matches a situation, for each context that has one."""
        found, cells = {}, self.cells.get((light, state), {})
        for context in self.contexts:
            keys = cells.get(context.name)
            steps = keys and keys.get(tuple(map(situation.get, context.key_columns)))
            if steps and (place := context.locate(situation)) and (cell := steps.get(place[0])):
                found[context.name] = cell, self._trust(context, light, state, situation), place[1]
        return found

    def _trust(self, context: Context, light: int, state: str, situation: Situation) -> int:
        """The context's weight. A yellow has none of its own, and takes that of the red."""
        state = "red" if state == "yellow" else state
        key = (situation["cycle_length_s"] or 0, light, state, context.name)
        return self.trusts.get(key, DEFAULT_CONTEXT_WEIGHT)

    def forecast(
        self, answer: Answer, light: int, situation: Situation, n_later: int | None = None
    ) -> Forecast | None:
        """The changes from the end of the answer's green or red on, or from after its yellow.

        To save time, `n_later` limits how many follow the end of the present colour.
        """
        by_context = []
        for context in self.contexts:
            if found := self.later_cells.find(context, light, answer.state, situation):
                cells, into = found
                trust = self._trust(context, light, answer.state, situation)
                by_context.append([(cell, trust, into) for cell in cells[:n_later]])
        if not by_context or not (answer.points or answer.state == "yellow"):
            return None
        percent = self.range_percent
        # The range is wider in conditions not yet seen.
        if not situation["is_time_seen"] or self.calibration.is_busy(situation):
            percent = min(percent, CAUTIOUS_RANGE_PERCENT)
        last = Change(answer.likely_ds or 0, 0, 0, answer.confidence, answer.points)
        changes = [last := _with_range(last, percent, 0)] if answer.points else []
        green_ds = self.later_cells.greens.get((situation["cycle_length_s"] or 0, light), ANY_DS)
        for n, matches in enumerate(zip(*by_context, strict=True), answer.state == "red"):
            points = sorted([point for match in matches for point in cell_points(match)])
            # Changes are blended one by one. Where a green may be skipped, the medians of its start
            # and its end may fall in different cycles, so it is held to its usual lengths.
            shortest_ds, longest_ds = green_ds if n % 2 else ANY_DS
            gap_ds = min(max(quantile(points, 50, 100) - last.likely_ds, shortest_ds), longest_ds)
            likely_ds = last.likely_ds + gap_ds
            grade = grade_of(points, likely_ds, max(cell[0] for cell, _, _ in matches))
            confidence = self.calibration.confidence(grade, situation)
            if answer.fits_no_plan:
                confidence = min(confidence, NO_PLAN_PERMILLE / 1000)
            change = Change(likely_ds, 0, 0, None if answer.is_doubtful else confidence, points)
            changes.append(last := _with_range(change, percent, last.low_ds + shortest_ds))
        if answer.fits_no_plan:
            changes = [
                c._replace(
                    low_ds=c.low_ds * NO_PLAN_BOUND_PERCENT // 100,
                    high_ds=c.high_ds * NO_PLAN_HIGH_PERCENT // 100,
                )
                for c in changes
            ]
        return Forecast(answer, changes, self.later_cells.chances)

    def fill(self, answer: Answer, light: int, situation: Situation, is_in_mode: bool) -> None:
        """Give a green or red its times, and take back what cannot be relied on in any state."""
        if answer.state == "yellow":
            # Its own length holds under any plan. What follows is as sure as the red would be.
            if situation["other_length"] is not None:
                answer.fits_no_plan = "other_length" not in self.matches(light, "red", situation)
        elif matches := self.matches(light, answer.state, situation):
            self.calibration.fill(answer, list(matches.values()), situation)
            if situation["other_length"] is not None and "other_length" not in matches:
                answer.fits_no_plan = True
                answer.min_ds, answer.max_ds = 0, None
                answer.bound_ds = (answer.bound_ds or 0) * NO_PLAN_BOUND_PERCENT // 100
                answer.confidence = min(answer.confidence or 0, NO_PLAN_PERMILLE / 1000)
        if is_in_mode or (answer.state == "green" and situation["rival_greens"]):
            answer.is_doubtful, answer.confidence, answer.max_ds = True, None, None
            answer.min_ds = None if answer.min_ds is None else 0

    def local_ds(self, at_ds: int) -> int:
        offset = datetime.fromtimestamp(at_ds // 10, self.zone or UTC).utcoffset() or timedelta()
        return at_ds + 10 * int(offset.total_seconds())

    def local_time(self, at_ds: int) -> datetime:
        """To the whole second."""
        return EPOCH + timedelta(seconds=self.local_ds(at_ds) // 10)

    def is_expired(self, at_ds: int) -> bool:
        return self.local_ds(at_ds) // DAY_DS > (self.expires_on - EPOCH.date()).days

    def slot(self, local_ds: int) -> tuple[Plan, int]:
        """The plan scheduled for a local time, and its day type."""
        day = day_type(local_ds, local_ds // DAY_DS in self.holidays)
        return self.schedule[96 * day + local_ds % DAY_DS // SLOT_DS], day

    def scheduled_plan(self, at_ds: int) -> Plan:
        return self.slot(self.local_ds(at_ds))[0]

    def first_plan(self, length_s: int, *preferred: Plan | None) -> Plan | None:
        """A learned plan of this cycle length: one of the preferred, if any has it."""
        plans = (*preferred, *self.plans)
        return next((plan for plan in plans if plan and plan.cycle_length_s == length_s), None)


class Modes:
    """Flash, preemption, manual control and stop time, each from its start to its end."""

    def __init__(self) -> None:
        # For each mode: when it last began, and that event's parameter.
        self._starts: dict[str, tuple[int, int]] = {}
        # When each preempt's input went off, and when that ends the preemption under way.
        self._inputs_off: dict[int, int] = {}
        self._released_at: int | None = None

    def at(self, now_ds: int) -> dict[str, int]:
        """The modes that are on, each with the parameter of its start."""
        return {
            mode: parameter
            for mode, (began, parameter) in self._starts.items()
            if now_ds < began + MODES[mode][0]
            and not (mode == "preemption" and (self._released_at or now_ds + 1) <= now_ds)
        }

    def take(self, at: int, events: Iterable[tuple[int, int]], has_green: bool) -> None:
        """The events of one instant. A start beats an end, and an input's on its off."""
        for mode, (began, _) in list(self._starts.items()):
            evidence_ds = MODES[mode][1]
            if mode not in self.at(at) or (has_green and evidence_ds and at >= began + evidence_ds):
                del self._starts[mode]
        self._inputs_off = {n: t for n, t in self._inputs_off.items() if t >= at - EARLY_RELEASE_DS}
        switches = []
        for code, parameter in sorted(events, reverse=True):
            is_entered = self._starts.get("preemption", (0, None))[1] == parameter
            if code == 104:
                self._inputs_off[parameter] = at
                if is_entered:
                    self._released_at = self._released_at or at + RELEASE_DS
            elif code == 102:
                self._inputs_off.pop(parameter, None)
                self._released_at = None if is_entered else self._released_at
            elif switch := mode_event(code, parameter):
                switches.append((*switch, parameter))
        for mode, is_start, parameter in sorted(switches):
            self._starts.pop(mode, None)
            if is_start:
                self._starts[mode] = at, parameter
            if mode == "preemption":
                self._released_at = at + RELEASE_DS if parameter in self._inputs_off else None


class Sighting(NamedTuple):
    """A plan that an end of its anchor's green fits. The best of an instant sorts first."""

    lacks_votes: bool
    is_shifted: bool
    is_unexpected: bool
    minus_votes: int
    distance_ds: int
    running: RunningPlan


class PlanFinder:
    """Which plan is running. The latest evidence decides: a report, the schedule, or the greens."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        # The last pattern reported, and the last cycle length unless a pattern has come since.
        self._pattern: int | None = None
        self._reported_length_s: int | None = None
        # The latest instant, and its reports. They belong together even if they come one by one.
        self._instant, self._reports = 0, dict[int, int]()
        # The plan that is reported or else scheduled, and since when.
        self._expected: RunningPlan | None = None
        self._expected_at = 0
        # Each phase's last few ends of green, the latest first.
        self._ends: dict[int, deque[int]] = {}
        # The plan by the latest evidence, the phase that checks it, and that phase's ends since.
        self._found: RunningPlan | None = None
        self._anchor_phase = self._n_misses = 0
        # The last sighting's shift, and until when the signal counts as off its schedule.
        self._shift_s = self._off_schedule_until = 0

    def running(self, tables: Tables, now_ds: int) -> RunningPlan:
        self._take_up(tables)
        found, scheduled = self._found, tables.scheduled_plan(now_ds)
        if found is None or not tables.plans:
            return RunningPlan(scheduled)
        if self._n_misses >= MOST_MISSES:
            free = tables.first_plan(0)
            found = RunningPlan(free) if free else found._replace(other_length_s=0)
        # Free running follows the traffic, so what was learned at other hours may not hold.
        is_unscheduled_free = scheduled.cycle_length_s and not found.plan.cycle_length_s
        return found._replace(other_length_s=0) if is_unscheduled_free else found

    def take(self, tables: Tables, at: int, reports: Mapping[int, int], ended: list[int]) -> None:
        """One instant: the parameters of its plan events, and the phases whose green ended."""
        self._take_up(tables)
        if at != self._instant:
            self._instant, self._reports = at, {}
        for code, parameter in reports.items():
            self._reports[code] = max(parameter, self._reports.get(code, 0))
        if PATTERN in self._reports or CYCLE_LENGTH in self._reports:
            self._take_report(self._reports)
        self._expect(tables, at)
        sightings: list[Sighting] = []
        for phase in ended:
            earlier = self._ends.setdefault(phase, deque(maxlen=N_EARLIER_ENDS))
            ago = [at - end for end in earlier]
            earlier.appendleft(at)
            sightings += self._sightings(tables, at, phase, ago)
            if self._found and phase == self._anchor_phase:
                self._check(tables, self._found, ago)
        if sightings:
            best = min(sightings)
            self._find(best.running)
            self._shift_s = best.running.shift_s
            if not best.lacks_votes:
                self._off_schedule_until = at + OFF_SCHEDULE_DS if best.is_unexpected else 0

    def _take_up(self, tables: Tables) -> None:
        """With new tables, what was found stands only if they expect the same plan and have it."""
        if tables is self._tables:
            return
        self._tables, found, expected = tables, self._found, self._expected
        if found is None or expected is None:
            return
        # A plan stays the same plan when its limit of silence changes.
        renewed = {plan[:-1]: plan for plan in tables.plans}
        self._expected, _ = self._expected_plan(tables, self._instant)
        plan = renewed.get(found.plan[:-1])
        if plan and self._expected == (renewed.get(expected.plan[:-1]), *expected[1:]):
            self._found = found._replace(plan=plan)
        else:
            self._shift_s = self._off_schedule_until = self._expected_at = 0
            self._find(self._expected)

    def _find(self, running: RunningPlan) -> None:
        self._found, self._n_misses = running, 0
        # A plan that only stands in for a reported cycle length is not checked.
        self._anchor_phase = running.plan.anchor_phase if running.other_length_s is None else 0

    def _check(self, tables: Tables, found: RunningPlan, ago: list[int]) -> None:
        """An end of the anchor's green is a miss, unless it shows another cycle length."""
        steady_s = _steady_length_s(ago)
        distances_s = [abs(steady_s - plan.cycle_length_s) for plan in tables.plans]
        if _is_short(ago, found.plan):
            self._n_misses += SHORT_CYCLE_MISSES
        elif steady_s and all(10 * distance_s > IN_STEP_DS for distance_s in distances_s):
            self._found, self._n_misses = found._replace(other_length_s=steady_s), 0
        else:
            self._n_misses += 1

    def _take_report(self, reports: Mapping[int, int]) -> None:
        self._pattern, self._reported_length_s = reports.get(PATTERN, self._pattern), None
        if reports.get(PATTERN, 0) >= FREE_PATTERN:
            self._reported_length_s = 0
        elif CYCLE_LENGTH in reports:
            self._reported_length_s = reports[CYCLE_LENGTH] + reports.get(CYCLE_LENGTH_ABOVE_255, 0)

    def _expected_plan(self, tables: Tables, at: int) -> tuple[RunningPlan, bool]:
        """The plan that is reported or else scheduled, and whether it is reported."""
        scheduled, length_s = tables.scheduled_plan(at), self._reported_length_s
        reported = None if self._pattern is None else tables.patterns.get(self._pattern)
        if length_s is not None:
            reported = tables.first_plan(length_s, reported, scheduled)
        expected = RunningPlan(reported or scheduled, 0, None if reported else length_s)
        return expected, reported is not None or length_s is not None

    def _expect(self, tables: Tables, at: int) -> None:
        """A change of the expected plan is evidence."""
        expected, is_reported = self._expected_plan(tables, at)
        if expected != self._expected:
            self._expected, self._expected_at = expected, at
            if is_reported or at >= self._off_schedule_until:
                # A clock that is off moves every plan, so the shift is kept.
                shift_s = self._shift_s if expected.plan.cycle_length_s else 0
                self._find(expected._replace(shift_s=shift_s))

    def _sightings(self, tables: Tables, at: int, phase: int, ago: list[int]) -> Iterator[Sighting]:
        """`ago` has how long ago the phase's earlier greens ended, the latest first."""
        time, steady_s = tables.local_ds(at) % DAY_DS, _steady_length_s(ago)
        for plan in (plan for plan in tables.plans if plan.anchor_phase == phase):
            length = 10 * plan.cycle_length_s
            is_unexpected = self._expected is None or plan != self._expected.plan
            # The plan that was expected until just now may take a cycle to give way.
            if is_unexpected and ago and at - ago[0] < self._expected_at:
                continue
            # At another cycle length, a green ends on the anchor's second only by chance.
            if abs(off_cycle_ds(10 * steady_s, length)) > IN_STEP_DS:
                continue
            late_ds = off_cycle_ds(time - 10 * plan.anchor_s, length)
            is_shifted, votes = abs(late_ds) > IN_STEP_DS, _votes(ago, length, is_unexpected)
            n_surprises = is_shifted + _is_short(ago, plan)
            lacks_votes = votes < VOTES_PER_SURPRISE * (is_unexpected + n_surprises)
            # Off its schedule, a signal may well run what other days run at this time.
            if not lacks_votes or (
                at < self._off_schedule_until
                and not n_surprises
                and plan in tables.schedule[time // SLOT_DS :: 96]
            ):
                found = RunningPlan(plan, (late_ds + 5) // 10 if is_shifted else 0)
                yield Sighting(lacks_votes, is_shifted, is_unexpected, -votes, abs(late_ds), found)


def _votes(ago: list[int], length_ds: int, is_unexpected: bool) -> int:
    """An earlier end votes for a cycle length if it came as many cycles ago as ends ago."""
    votes = 0
    for n, time in enumerate(ago, 1):
        if abs(time - n * length_ds) <= IN_STEP_DS:
            votes += LAST_END_VOTES if n == 1 else 1
        elif not is_unexpected and time > length_ds // 2:
            # The expected plan may also skip its anchor, or serve it twice.
            votes += abs(off_cycle_ds(time, length_ds)) <= IN_STEP_DS
    return votes


def _steady_length_s(ago: list[int]) -> int:
    """The length of a phase's last cycle if most of its last few were as long, else 0."""
    cycles = [longer - shorter for shorter, longer in pairwise([0, *ago])]
    n_alike = sum(abs(cycle - cycles[0]) <= IN_STEP_DS for cycle in cycles)
    return (cycles[0] + 5) // 10 if n_alike >= STEADY_CYCLES else 0


def _is_short(ago: list[int], plan: Plan) -> bool:
    """Whether the last cycle was shorter than a transition would make it, as in free running."""
    return bool(ago) and 10 * ago[0] < SHORT_CYCLE_PERCENT * plan.cycle_length_s


class Signal:
    """Follows one controller's events, in constant memory."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        # When each light last turned green, and when its red clearance last ended.
        self.turned_green_at: dict[int, int] = {}
        self.cleared_at: dict[int, int] = {}
        self._modes, self._plans = Modes(), PlanFinder(tables)
        self._colours: dict[int, tuple[str, int]] = {}
        self._colours_before: dict[int, str] = {}
        # The last few durations of each light's colours, and their mean.
        self._last_durations: dict[tuple[int, str], deque[int]] = {}
        self._usuals: dict[tuple[int, str], int] = {}
        self._green_ends: dict[int, int] = {}
        self._green_starts: deque[int] = deque(maxlen=RECENT_GREENS_CAP)
        # When each call was placed, and the kinds of light (0, WALKS) whose calls the feed shows.
        self._calls: dict[int, int] = {}
        self._kinds_with_calls: set[int] = set()
        self._greens = self._greens_before = self._clearing = self._reds = self._n_recent = 0
        self._stage_at = self._greens_at = self._known_from = self._instant = 0
        self._changed_at: int | None = None
        self._preempted_at: int | None = None
        # The events of one instant may come in any order, so they wait here until it has passed.
        self._new_colours: dict[int, set[str]] = {}
        self._new_calls: dict[int, bool] = {}
        self._new_alarms: set[tuple[int, int]] = set()
        self._new_reports: dict[int, int] = {}

    def event(self, at_ds: int, code: int, parameter: int) -> None:
        """Take one event. If the clock jumps back over a second, all that is known is dropped."""
        self._advance(at_ds)
        if code in LIGHT_EVENTS and 1 <= parameter <= LAST_PHASE:
            base, colour = LIGHT_EVENTS[code]
            self.show(at_ds, base + parameter, colour)
        if code in CALL_EVENTS and 1 <= parameter <= LAST_PHASE:
            base, is_placed = CALL_EVENTS[code]
            self._new_calls[base + parameter] = is_placed or self._new_calls.get(
                base + parameter, False
            )
            if is_placed or not base:
                self._kinds_with_calls.add(base)
        if code in (102, 104) or mode_event(code, parameter):
            self._new_alarms.add((code, parameter))
        if (
            code in (PATTERN, CYCLE_LENGTH, CYCLE_LENGTH_ABOVE_255)
            and 0 <= parameter <= MOST_REPORTED
        ):
            self._new_reports[code] = max(parameter, self._new_reports.get(code, 0))
        if code in (105, 111):
            self._preempted_at = self._instant
        if code in (182, 184) or mode_event(code, parameter) == ("flash", True):
            self._known_from = self._instant

    def show(self, at_ds: int, light: int, colour: str) -> None:
        """Take a light's new colour, as an event would give it: green, yellow, red or dark."""
        self._advance(at_ds)
        self._new_colours.setdefault(light, set()).add(colour)

    def modes(self, now_ds: int) -> dict[str, int]:
        """The modes that are on, each with the parameter of the event that began it."""
        self._apply_instant()
        return self._modes.at(now_ds)

    def running_plan(self, now_ds: int) -> RunningPlan:
        self._apply_instant()
        return self._plans.running(self.tables, now_ds)

    @property
    def is_flashing(self) -> bool:
        return "flash" in self.modes(self._instant)

    def is_preempted(self, now_ds: int) -> bool:
        return "preemption" in self.modes(now_ds)

    def is_fault(self, now_ds: int) -> bool:
        """Whether the police switch, the fault monitor or the MMU has put the signal in flash."""
        return self.modes(now_ds).get("flash") in FAULT_FLASHES

    def has_shown(self, light: int) -> bool:
        """Whether the light has had a colour since the colours were last unknown."""
        return self._colours.get(light, ("", -1))[1] >= self._known_from

    def colours(self, now_ds: int) -> dict[int, tuple[str, int]]:
        """The lights whose colour or darkness is known, each with that and when it began."""
        if "flash" in self.modes(now_ds) or self._changed_at is None:
            return {}
        if now_ds < self._changed_at or self._is_silence(now_ds):
            return {}
        return {
            light: (state, started)
            for light, (state, started) in sorted(self._colours.items())
            if started >= self._known_from
        }

    def yellow(self, light: int, now_ds: int) -> Answer:
        """The answer for a light that is yellow."""
        answer = Answer("yellow", self._colours[light][1])
        yellow_ds, permille, *_ = self.tables.phases.get(light, (None, None))
        # A yellow after darkness ends a green arrow, and an overlap's after red may be a flashing
        # arrow. Neither has the length that was learned.
        before = self._colours_before.get(light)
        is_arrow = before == "dark" or (before == "red" and OVERLAPS < light < OVERLAP_WALKS)
        if yellow_ds is not None and permille is not None and not is_arrow:
            left = answer.started_ds + yellow_ds - now_ds
            answer.is_overdue = left < -YELLOW_GRACE_DS
            if not answer.is_overdue:
                answer.likely_ds = answer.bound_ds = answer.min_ds = answer.max_ds = max(left, 0)
                answer.confidence = permille / 1000
        return answer

    def answers(self, now_ds: int) -> dict[int, Answer]:
        """The lights whose colour is known. Give every event up to `now_ds` first."""
        return {light: answer for light, answer, _ in self._answers(now_ds)}

    def forecasts(self, now_ds: int) -> dict[int, Forecast]:
        """The lights whose coming greens can be told. Earlier exports have no forecasts."""
        return {
            light: forecast
            for light, answer, situation in self._answers(now_ds)
            if (forecast := self.tables.forecast(answer, light, situation))
        }

    def _answers(self, now_ds: int) -> Iterator[tuple[int, Answer, Situation]]:
        is_in_mode = bool(self.modes(now_ds))
        for light, state, situation in self.situations(now_ds):
            started = self._colours[light][1]
            answer = self.yellow(light, now_ds) if state == "yellow" else Answer(state, started)
            self.tables.fill(answer, light, situation, is_in_mode)
            yield light, answer, situation

    def situations(self, now_ds: int) -> Iterator[tuple[int, str, Situation]]:
        """Each light whose colour is known, with that colour and its key columns and clocks."""
        colours = {light: c for light, c in self.colours(now_ds).items() if c[0] != "dark"}
        if not colours:
            return
        local_ds = self.tables.local_ds(now_ds)
        running, (_, day) = self.running_plan(now_ds), self.tables.slot(local_ds)
        anchor_at = self._green_ends.get(running.plan.anchor_phase)
        calls = {light: at for light, at in self._calls.items() if now_ds - at < LONGEST_CALL_DS}
        facts = SignalFacts(
            running=running,
            day=day,
            local_ds=local_ds,
            anchor_ds=None if anchor_at is None else now_ds - anchor_at,
            is_after_preemption=self._preempted_at is not None
            and now_ds - self._preempted_at < AFTER_PREEMPTION_DS,
            n_recent=self._n_recent,
            greens=self._greens,
            greens_before=self._greens_before,
            clearing=self._clearing,
            calls=self.tables.phase_set(calls) if 0 in self._kinds_with_calls else None,
            stage_ds=now_ds - self._stage_at,
            greens_ds=now_ds - self._greens_at,
            is_time_seen=(day, local_ds % DAY_DS // SLOT_DS) not in self.tables.unseen_slots,
        )
        shared = shared_columns(facts)
        for light, (state, started) in colours.items():
            own = LightFacts(
                light=light,
                elapsed_ds=now_ds - started,
                last_time_ds=self._last_durations.get((light, state), [None])[-1],
                has_call=light in calls if light - light % 1000 in self._kinds_with_calls else None,
                usual_ds=self._usuals.get((light, state)),
                usual_red_ds=self._usuals.get((light, "red")),
                conflicts=self._conflicts(light, calls, now_ds),
            )
            yield light, state, shared | light_columns(own, shared)

    def _conflicts(self, phase: int, calls: Mapping[int, int], now_ds: int) -> Conflicts:
        if not (others := self.tables.rivals.get(phase)):
            return Conflicts()
        n_due = due_ds = 0
        # The leader sorts first, by (colour, overrun of a green or else time elapsed, phase).
        started, candidates = self._colours[phase][1], []
        for other in others:
            state, at = self._colours.get(other, ("dark", now_ds))
            usual = self._usuals.get((other, "green"), 0)
            if state == "green":
                candidates.append((1, now_ds - at - usual, other, now_ds - at))
            elif state != "dark":
                candidates.append((2 if state == "yellow" else 3, now_ds - at, other, now_ds - at))
                if other in calls and at < started:
                    n_due, due_ds = n_due + 1, due_ds + usual
        mask = self.tables.phases[phase].conflicts
        if not candidates:
            return Conflicts(mask)
        colour, overrun_ds, leader, turn_ds = min(candidates)
        if colour == 1:
            return Conflicts(mask, n_due, due_ds, overrun_ds, leader, colour, turn_ds)
        return Conflicts(mask, n_due, due_ds, colour=colour, turn_ds=turn_ds)

    def _is_silence(self, now_ds: int) -> bool:
        """Whether no phase has changed for longer than the scheduled and running plans allow."""
        quiet_ds, tables = 0 if self._changed_at is None else now_ds - self._changed_at, self.tables
        return (
            quiet_ds > 10 * tables.scheduled_plan(now_ds).silence_s
            and quiet_ds > 10 * self._plans.running(tables, now_ds).plan.silence_s
        )

    def _advance(self, at_ds: int) -> None:
        if at_ds < self._instant - 10:
            Signal.__init__(self, self.tables)
        if at_ds > self._instant:
            self._apply_instant()
            self._instant = at_ds

    def _apply_instant(self) -> None:
        """Apply the events of the last instant."""
        at, changes = self._instant, {}
        for light, is_placed in self._new_calls.items():
            self._calls.pop(light, None)
            if is_placed:
                self._calls[light] = at
        for light, colours in self._new_colours.items():
            if "cleared" in colours:
                self.cleared_at[light] = at
            colour = max(colours, key=COLOURS.index).replace("cleared", "red")
            if colour == "green" or colour != self._colours.get(light, ("",))[0]:
                changes[light] = colour
        has_green = any(c == "green" and light <= LAST_PHASE for light, c in changes.items())
        if has_green or self._new_alarms:
            self._modes.take(at, self._new_alarms, has_green)
        for pending in (self._new_calls, self._new_colours, self._new_alarms):
            pending.clear()
        were_green = [light for light in changes if self._colours.get(light, ("",))[0] == "green"]
        for light, state in changes.items():
            self._change_colour(light, state, at)
        if changes := {phase: c for phase, c in changes.items() if phase in self.tables.masks}:
            self._update_stage(changes, at)
        if changes or self._new_reports:
            ended = [phase for phase in were_green if changes.get(phase, "green") != "green"]
            self._plans.take(self.tables, at, self._new_reports, ended)
            self._new_reports = {}

    def _change_colour(self, light: int, state: str, at: int) -> None:
        if light in self._colours:
            old, started = self._colours[light]
            durations = self._last_durations.setdefault((light, old), deque(maxlen=N_USUAL))
            durations.append(at - started)
            self._usuals[light, old] = sum(min(t, CLOCK_END_DS) for t in durations) // len(
                durations
            )
            if old == "green" != state:
                self._green_ends[light] = at
            self._colours_before[light] = old
        if state == "green":
            self.turned_green_at[light] = at
        self._colours[light] = state, at

    def _update_stage(self, changes: Mapping[int, str], at: int) -> None:
        def showing(state: str, among: Iterable[int] = self._colours) -> int:
            return self.tables.phase_set(p for p in among if self._colours[p][0] == state)

        n_new_greens = list(changes.values()).count("green")
        self._green_starts.extend([at] * n_new_greens)
        self._n_recent = sum(start >= at - RECENT_DS for start in self._green_starts)
        self._reds = 0 if n_new_greens else self._reds | showing("red", changes)
        greens, clearing = showing("green"), showing("yellow") | self._reds
        if greens != self._greens or self._changed_at is None:
            self._greens_before, self._greens_at, self._stage_at = self._greens, at, at
        if clearing != self._clearing:
            self._stage_at = at
        if self._is_silence(at):
            self._known_from = at
        self._greens, self._clearing, self._changed_at = greens, clearing, at


def instant(at: datetime, zone: tzinfo | None, last_ds: int = 0) -> int:
    """A time in tenths. In the hour that repeats, a step back from `last_ds` is the second pass."""
    at = at if at.tzinfo else at.replace(tzinfo=zone or UTC)
    first, second = ((round(at.replace(fold=f).timestamp() * 1e3) + 50) // 100 for f in (0, 1))
    return first if first >= last_ds - 600 else second


def read_log(lines: Iterable[str], tables: Tables) -> Iterator[tuple[int, int, int]]:
    """This intersection's events from a CSV file in order of time, with ISO times."""
    rows, last = csv.reader(lines), 0
    filled = ([cell.strip() for cell in row] for row in rows if "".join(row).strip())
    try:
        header = [name.lower() for name in next(filled, [])]
        if missing := [name for name in LOG_COLUMNS if name.lower() not in header]:
            raise ValueError(f"no column {missing[0]}")
        places = [header.index(name.lower()) for name in LOG_COLUMNS]
        for row in filled:
            if len(row) <= max(places) or any(row[len(header) :]):
                raise ValueError("the cells do not match the header")
            signal_id, time, code, parameter = (row[place] for place in places)
            if signal_id == tables.intersection_id:
                at = datetime.fromisoformat(time)
                at_ds = instant(at if tables.zone else at.replace(tzinfo=None), tables.zone, last)
                if at_ds < last:
                    raise ValueError("the time goes back")
                yield (last := at_ds), int(code), int(parameter)
    except (ValueError, csv.Error) as error:
        form = (
            f"UTF-8 CSV of {','.join(LOG_COLUMNS)}, sorted, with times like 2024-05-13 17:30:05.2"
        )
        raise ValueError(f"line {rows.line_num or 1}: {error}. Give {form}.") from None
    if not last:
        raise ValueError(f"no row has the SignalID {tables.intersection_id}. Give its own log.")
    if tables.is_expired(last):
        print(f"warning: the tables expired on {tables.expires_on}. Export anew.", file=sys.stderr)


def each_second(
    signal: Signal, events: Iterable[tuple[int, int, int]]
) -> Iterator[tuple[int, dict[int, Answer]]]:
    """The answers at every whole second, from the first event to the last."""
    last, longest_silence = None, signal.tables.longest_silence_ds
    for at_ds, code, parameter in events:
        if last is not None:
            for now in range(last + -last % 10, min(at_ds, last + longest_silence + 1), 10):
                yield now, signal.answers(now)
        signal.event(at_ds, code, parameter)
        last = at_ds
    if last is not None and last % 10 == 0:
        yield last, signal.answers(last)


def csv_text(text: str) -> str:
    """Text for a CSV cell, with an apostrophe before what a spreadsheet would run as a formula."""
    # Apostrophes may come first, so that text which has one of its own also reads back unchanged.
    is_formula = re.match(r"(?![+-][0-9]+(\.[0-9]+)?\Z)'*[=+\-@\t\r]", text)
    return f"'{text}" if is_formula else text


def main(folder: str, log: str) -> None:
    tables, out = Tables(folder), csv.writer(sys.stdout, lineterminator="\n")
    name = csv_text(tables.intersection_id)
    residuals = [f"{kind}_residual_s" for kind in ("likely", "bound", "min", "max")]
    out.writerow(["intersection_id", "phase", "observed_at", "state", *residuals, "confidence"])
    with Path(log).open(encoding="utf-8-sig", newline="") as lines:
        for now, answers in each_second(Signal(tables), read_log(lines, tables)):
            at = str(tables.local_time(now))
            for phase, a in answers.items():
                times = (a.likely_ds, a.bound_ds, a.min_ds, a.max_ds)
                seconds = [None if time is None else time / 10 for time in times]
                out.writerow([name, phase, at, a.state, *seconds, a.confidence])


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except (BundleError, OSError) as error:
        sys.exit(str(error))
    except ValueError as error:
        sys.exit(f"{sys.argv[2]}, {error}")
