"""The states that follow a light's present one, through the end of its next green."""

from spat.messages.next_greens import Moment, NextGreen
from spat.messages.timing import Timing
from spat.spat_reader import Phase

# Ordering, bounds and costs may put off the start of a state. Its end then stays as forecast, as
# at a force-off, until only this percentage of the forecast length is left. From there it moves.
_LEAST_LENGTH_PERCENT = 50
# A yellow counts as fixed if at least this many in a thousand were near its learned length. Only
# then do the green's minimum and maximum say when the yellow ends.
_FIXED_YELLOW_PERMILLE = 950


def coming_states(present: Timing, green: NextGreen, phase: Phase, rest: str) -> list[Timing]:
    """Each state starts at the likely end of the one before, the first at that of `present`.

    `rest` is what the light shows between greens: red or dark. A forecast's range is no hard
    bound. So a red or green has no maximum, and its minimum is that of the state before.
    """
    states, yellow_ds = [present], 0
    if present.state == "green" and phase.yellow_ds:
        yellow_ds = phase.yellow_ds
        states.append(_yellow(present, yellow_ds, phase.yellow_permille or 0))
    if present.state in ("green", "yellow"):
        red_ds = green.start.forecast_ds - green.interval_end_ds - yellow_ds
        states.append(_following(states[-1], rest, green.start, red_ds))
    green_ds = green.end.forecast_ds - green.start.forecast_ds
    last = _following(states[-1], "green", green.end, green_ds)
    return [*(state._replace(next_green_ds=last.started_ds) for state in states[1:]), last]


def _yellow(green: Timing, yellow_ds: int, permille: int) -> Timing:
    _, _, low, likely, high, confidence, _ = green
    is_fixed = permille >= _FIXED_YELLOW_PERMILLE
    return Timing(
        "yellow",
        likely,
        low + yellow_ds if low and is_fixed else low,
        likely and likely + yellow_ds,
        high + yellow_ds if high and is_fixed else None,
        confidence and confidence * permille / 1000,
    )


def _following(before: Timing, state: str, end: Moment, length_ds: int) -> Timing:
    start_ds = before.likely_end_ds or 0
    end_ds = max(end.at_ds, start_ds + max(length_ds * _LEAST_LENGTH_PERCENT // 100, 1))
    return Timing(state, start_ds, before.min_end_ds, end_ds, None, end.confidence(end_ds))
