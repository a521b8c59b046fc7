"""Answers from a spat bundle: how long each light of an intersection will stay as it is.

    python spat_reader.py BUNDLE/INTERSECTION LOG.csv     every second's answers, as CSV

    signal = Signal(Tables("BUNDLE/INTERSECTION"))
    signal.event(at_ds, code, parameter)                  each event, in order of time
    signal.answers(now_ds)                                at any tick, by phase

Times are whole tenths of a second (`_ds`) from 1970: UTC if the bundle has a time zone, else on
the controller's own clock. Phase p is bit p - 1 of a set of phases. Standard library only.
The answers are statistical advice, unfit for safety functions.
"""

import csv
import hashlib
import json
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import partial
from math import isqrt
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

FORMAT_VERSION = 1
DAY_DS = 864_000
EPOCH = datetime(1970, 1, 1)
COLOURS = {1: "green", 7: "yellow", 8: "yellow", 9: "red", 10: "red", 11: "red", 12: "red"}
# The event that begins each colour, for a caller that has only the colours.
CODES = {"green": 1, "yellow": 8, "red": 10, "dark": 12}
LOG_COLUMNS = ("SignalID", "Timestamp", "EventCode", "EventParam")

# As in macros/numbers.sql.
SLOT_DS, DAY_PART_DS, RECENT_DS, CLOCK_END_DS = 9000, 108_000, 6000, 6000
UPSET_DS, IN_STEP_DS, DRIFT_STEP_DS, NO_DRIFT = 1800, 30, 100, 99
PREVIOUS_LEAD_DS, PREVIOUS_SPAN_DS, MOST_ACTIVITY = 900, 1200, 15

Situation = Mapping[str, int | None]
# weight, five points, minimum, maximum
Cell = tuple[int, Sequence[int], int | None, int | None]


class BundleError(Exception):
    """The bundle is damaged, incomplete or newer than this reader."""


class Context(NamedTuple):
    name: str
    key_columns: list[str]
    clock: str
    is_widening: bool

    def locate(self, situation: Situation) -> tuple[int, int] | None:
        """Where the clock's step begins and how far into it the clock is; None if it has none."""
        reading = situation.get(self.clock) if self.clock else 0
        if reading is None:
            return None
        if reading >= CLOCK_END_DS:
            return CLOCK_END_DS, 0
        step = 50 if reading < 600 or not self.is_widening else 100 if reading < 2400 else 300
        return reading - reading % step, reading % step


class Slot(NamedTuple):
    cycle_length_s: int
    anchor_phase: int
    anchor_s: int
    silence_s: int


class Phase(NamedTuple):
    yellow_ds: int | None
    yellow_permille: int | None
    red_clearance_ds: int
    conflicts: int


@dataclass
class Answer:
    """Tenths that remain of a phase's state. None is unknown."""

    state: str
    started_ds: int
    likely_ds: int | None = None
    bound_ds: int | None = None
    min_ds: int | None = None
    max_ds: int | None = None
    confidence: float | None = None
    # The pooled (time, weight) points, shortest first, for `quantile`.
    points: Sequence[tuple[int, int]] = ()


def quantile(points: Sequence[tuple[int, int]], part: float, whole: float) -> int:
    """The first point at which the weights so far reach part / whole of their total."""
    wanted, so_far = part * sum([weight for _, weight in points]), 0
    for time, weight in points:
        so_far += weight
        if so_far * whole >= wanted:
            return time
    return points[-1][0]


def blend(answer: Answer, matches: list[tuple[Cell, int, int]], percent: int) -> tuple[int, int]:
    """Fill an answer from (cell, trust, tenths into its step). Returns strength and agreement."""
    points, heaviest, low, high = [], 0, 0, None
    for (weight, times, min_ds, max_ds), trust, into in matches:
        say = weight * trust
        points += [(max(t - into, 3), 100 * say) if t > into else (3, say) for t in times]
        heaviest = max(heaviest, weight)
        if min_ds is not None and max_ds is not None:
            low = max(low, min_ds - into)
            high = max_ds - into if high is None else min(high, max_ds - into)
    points.sort()
    answer.points = points
    answer.likely_ds = likely = quantile(points, 50, 100)
    answer.bound_ds = quantile(points, percent, 100)
    answer.min_ds = min(low, quantile(points, 1, 100) * 9 // 10)
    answer.max_ds = None if high is None else max(high, likely)
    near = sum([weight for time, weight in points if likely - 20 <= time <= likely + 20])
    agreement = min(10 * near // sum([weight for _, weight in points]), 9)
    return (heaviest >= 100) + (heaviest >= 1000), agreement


def day_type(local_ds: int, is_holiday: bool) -> int:
    return 7 if is_holiday else (local_ds // DAY_DS + 3) % 7


class Facts(NamedTuple):
    """What holds for the whole intersection at an instant. None is not known."""

    slot: Slot
    day: int
    local_ds: int | None
    anchor_ds: int | None
    is_upset: bool
    n_recent: int | None
    greens: int | None
    greens_before: int | None
    clearing: int
    calls: int | None
    stage_ds: int | None
    greens_ds: int | None


def shared_columns(facts: Facts) -> dict[str, int | None]:
    """The key columns and clocks that all phases share."""
    slot, local_ds, n_recent = facts.slot, facts.local_ds, facts.n_recent
    length, drift = 10 * slot.cycle_length_s, 0
    if length and facts.anchor_ds is not None and local_ds is not None:
        place = (local_ds - facts.anchor_ds) % DAY_DS
        drift = (place - 10 * slot.anchor_s + length // 2) % length - length // 2
    time = None if local_ds is None else local_ds % DAY_DS
    activity = None if n_recent is None else min(isqrt(n_recent), MOST_ACTIVITY)
    return {
        "cycle_length_s": slot.cycle_length_s,
        "anchor_s": slot.anchor_s,
        "off_plan": int(facts.is_upset or abs(drift) > IN_STEP_DS),
        "drift": drift // DRIFT_STEP_DS if abs(drift) > IN_STEP_DS else NO_DRIFT,
        "day_part": None if time is None else time // DAY_PART_DS + 8 * (facts.day >= 5),
        "activity": 0 if length else activity,
        "greens": facts.greens,
        "greens_before": facts.greens_before,
        "clearing": facts.clearing,
        "waiting": None if facts.calls is None else facts.calls & ~(facts.greens or 0),
        "stage_ds": facts.stage_ds,
        "greens_ds": facts.greens_ds,
        "cycle_ds": time % length if length and time is not None else None,
        "anchor_ds": facts.anchor_ds,
    }


def own_columns(elapsed_ds: int, last_time_ds: int | None) -> dict[str, int | None]:
    """The key columns and clocks of one phase."""
    previous = -1 if last_time_ds is None else elapsed_ds - last_time_ds + PREVIOUS_LEAD_DS
    return {
        "elapsed_ds": elapsed_ds,
        "previous_ds": previous if 0 <= previous < PREVIOUS_SPAN_DS else None,
    }


def table(files: Mapping[str, bytes], name: str) -> Iterator[list[str]]:
    return (line.split(",") for line in files[f"{name}.csv"].decode().splitlines()[1:])


def number(text: str) -> int | None:
    return int(text) if text else None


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
        self.schedule = [Slot(*map(int, row[2:])) for row in rows("schedule")]
        self.longest_silence_ds = 10 * max(slot.silence_s for slot in self.schedule)
        self.contexts = [Context(n, k.split(), c, w == "1") for n, k, c, w in rows("contexts")]
        self.phases = {
            int(p): Phase(number(y), number(c), int(r), int(x)) for p, y, c, r, x in rows("phases")
        }
        self.confidences = {tuple(map(int, r[:3])): int(r[3]) / 1000 for r in rows("confidences")}
        self.trusts = {(int(c), int(p), s, n): int(t) for c, p, s, n, t in rows("trusts")}
        steps: dict[str, dict[int, Cell]] = {}
        self.cells: dict[tuple[object, ...], dict[tuple[int, str], dict[int, Cell]]] = {}
        for key_id, context, key, phase, state in rows("keys"):
            phases = self.cells.setdefault((context, *map(int, key.split())), {})
            phases[int(phase), state] = steps[key_id] = {}
        for key_id, step_s, weight, *times, low, high in rows("cells"):
            cell = (int(weight), tuple(map(int, times)), number(low), number(high))
            steps[key_id][10 * int(step_s)] = cell

    def local_ds(self, at_ds: int) -> int:
        offset = datetime.fromtimestamp(at_ds // 10, self.zone or UTC).utcoffset() or timedelta()
        return at_ds + 10 * int(offset.total_seconds())

    def is_expired(self, at_ds: int) -> bool:
        return self.local_ds(at_ds) // DAY_DS > (self.expires_on - EPOCH.date()).days

    def slot(self, local_ds: int) -> tuple[Slot, int]:
        """The plan scheduled for a local time, and its day type."""
        day = day_type(local_ds, local_ds // DAY_DS in self.holidays)
        return self.schedule[96 * day + local_ds % DAY_DS // SLOT_DS], day


class Signal:
    """Follows one controller's events, in constant memory."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.is_flashing = self.is_fault = self._is_entered = False
        # When each phase's red clearance last ended.
        self.cleared_at: dict[int, int] = {}
        self._colours: dict[int, tuple[str, int]] = {}
        self._last_times: dict[tuple[int, str], int] = {}
        self._green_ends: dict[int, int] = {}
        self._green_starts: deque[int] = deque(maxlen=MOST_ACTIVITY**2)
        self._calls: int | None = None
        self._greens = self._greens_before = self._clearing = self._reds = self._n_recent = 0
        self._stage_at = self._greens_at = self._known_from = self._instant = 0
        self._changed_at: int | None = None
        self._preempted_at: int | None = None
        # The events of one instant may come in any order, so they wait here until it has passed.
        self._waiting: set[tuple[int, int]] = set()

    def event(self, at_ds: int, code: int, parameter: int) -> None:
        """Take one event. If the clock jumps back over a second, all that is known is dropped."""
        if at_ds < self._instant - 10:
            Signal.__init__(self, self.tables)
        if at_ds > self._instant:
            self._settle()
            self._instant = at_ds
        if (code in COLOURS or code in (43, 44)) and 1 <= parameter <= 16:
            self._waiting.add((code, parameter))
        elif code == 173:
            self._waiting.add((code, parameter != 2))
            self.is_fault = parameter in (5, 6)  # The fault monitor and the MMU.
        elif code in (105, 111):
            self._preempted_at, self._is_entered = self._instant, code == 105
        elif code in (182, 184) or (code, parameter) == (131, 255):
            self._known_from = self._instant

    def is_preempted(self, now_ds: int) -> bool:
        return self._is_entered and self._is_upset(now_ds)

    def _is_upset(self, now_ds: int) -> bool:
        return self._preempted_at is not None and now_ds - self._preempted_at < UPSET_DS

    def answers(self, now_ds: int) -> dict[int, Answer]:
        """The phases whose colour is known. Give every event up to `now_ds` first."""
        self._settle()
        tables, local_ds = self.tables, self.tables.local_ds(now_ds)
        slot, day = tables.slot(local_ds)
        if self._changed_at is None or self.is_flashing:
            return {}
        if not 0 <= now_ds - self._changed_at <= 10 * slot.silence_s:
            return {}
        anchor_at = self._green_ends.get(slot.anchor_phase)
        facts = Facts(
            slot=slot,
            day=day,
            local_ds=local_ds,
            anchor_ds=None if anchor_at is None else now_ds - anchor_at,
            is_upset=self._is_upset(now_ds),
            n_recent=self._n_recent,
            greens=self._greens,
            greens_before=self._greens_before,
            clearing=self._clearing,
            calls=self._calls,
            stage_ds=now_ds - self._stage_at,
            greens_ds=now_ds - self._greens_at,
        )
        situation = shared_columns(facts)
        keyed = [
            (context, cells)
            for context in tables.contexts
            if (cells := tables.cells.get((context.name, *map(situation.get, context.key_columns))))
        ]
        answers = {}
        for phase, (state, started) in sorted(self._colours.items()):
            if started < self._known_from:
                continue
            answers[phase] = answer = Answer(state, started)
            if state == "yellow":
                self._fill_yellow(answer, phase, now_ds)
                continue
            situation |= own_columns(now_ds - started, self._last_times.get((phase, state)))
            matches = [
                (cell, tables.trusts.get((slot[0], phase, state, context.name), 100), place[1])
                for context, cells in keyed
                if (steps := cells.get((phase, state)))
                and (place := context.locate(situation))
                and (cell := steps.get(place[0]))
            ]
            if matches:
                grade = blend(answer, matches, tables.bound_percent)
                answer.confidence = tables.confidences[(situation["off_plan"] or 0, *grade)]
        return answers

    def _fill_yellow(self, answer: Answer, phase: int, now_ds: int) -> None:
        yellow_ds, permille, *_ = self.tables.phases.get(phase, (None, None))
        if yellow_ds is not None and permille is not None:
            left = max(answer.started_ds + yellow_ds - now_ds, 0)
            answer.likely_ds = answer.bound_ds = answer.min_ds = answer.max_ds = left
            answer.confidence = permille / 1000

    def _settle(self) -> None:
        """Apply the events of the last instant. Among rivals, the one applied last wins."""
        colours = {}
        for code, value in sorted(self._waiting, key=lambda e: (e[0] in (1, 43), e)):
            if code in COLOURS:
                colours[value] = COLOURS[code]
                if code in (11, 12):
                    self.cleared_at[value] = self._instant
            elif code == 173:
                self.is_flashing = bool(value)
                self._known_from = self._instant if value else self._known_from
            else:
                others = (self._calls or 0) & ~(1 << value - 1)
                self._calls = others | (code == 43) << value - 1
        self._waiting.clear()
        now = {phase: state for phase, (state, _) in self._colours.items()}
        if changes := {p: c for p, c in colours.items() if c == "green" or c != now.get(p)}:
            self._change(changes, self._instant)

    def _change(self, changes: Mapping[int, str], at: int) -> None:
        for phase, state in changes.items():
            if phase in self._colours:
                old, started = self._colours[phase]
                self._last_times[phase, old] = at - started
                if old == "green" != state:
                    self._green_ends[phase] = at
            self._colours[phase] = state, at
        showing = {phase: state for phase, (state, _) in self._colours.items()}
        n_new_greens = list(changes.values()).count("green")
        self._green_starts.extend([at] * n_new_greens)
        self._n_recent = sum(start >= at - RECENT_DS for start in self._green_starts)
        self._reds = 0 if n_new_greens else self._reds | phase_set(changes, "red")
        greens, clearing = phase_set(showing, "green"), phase_set(showing, "yellow") | self._reds
        if greens != self._greens or self._changed_at is None:
            self._greens_before, self._greens_at, self._stage_at = self._greens, at, at
        if clearing != self._clearing:
            self._stage_at = at
        silence_s = self.tables.slot(self.tables.local_ds(at))[0].silence_s
        if self._changed_at is not None and at - self._changed_at > 10 * silence_s:
            self._known_from = at
        self._greens, self._clearing, self._changed_at = greens, clearing, at


def phase_set(colours: Mapping[int, str], state: str) -> int:
    return sum(1 << phase - 1 for phase, colour in colours.items() if colour == state)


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


def main(folder: str, log: str) -> None:
    tables, out = Tables(folder), csv.writer(sys.stdout, lineterminator="\n")
    residuals = [f"{name}_residual_s" for name in ("likely", "bound", "min", "max")]
    out.writerow(["intersection_id", "phase", "observed_at", "state", *residuals, "confidence"])
    with Path(log).open(encoding="utf-8-sig", newline="") as lines:
        for now, answers in each_second(Signal(tables), read_log(lines, tables)):
            at = str(EPOCH + timedelta(seconds=tables.local_ds(now) // 10))
            for phase, a in answers.items():
                times = (a.likely_ds, a.bound_ds, a.min_ds, a.max_ds)
                seconds = [None if time is None else time / 10 for time in times]
                out.writerow([tables.intersection_id, phase, at, a.state, *seconds, a.confidence])


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except (BundleError, OSError) as error:
        sys.exit(str(error))
    except ValueError as error:
        sys.exit(f"{sys.argv[2]}, {error}")
