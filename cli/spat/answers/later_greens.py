"""A look-up's answer about a later green, from the forecast of the light that it asks about."""

from fractions import Fraction
from itertools import pairwise

from spat import spat_reader as reader
from spat.answers import cautions
from spat.answers.contexts import mean_ds
from spat.answers.following import Follower
from spat.answers.paper import Answer, Quantiles, unknown

# A forecast's range leaves out this share of the true times on each side.
_RANGE_TAIL = Fraction(1, 10)


def later_green(
    signal: Follower,
    fitness: cautions.Fitness,
    now_ds: int,
    elapsed_s: float,
    wanted: Quantiles,
    *,
    target: int,
    n_skipped: int,
) -> Answer:
    """The target's next green, or the one `n_skipped` after it.

    As from the paper's tables, times count from `elapsed_s` ago, and `end_s` ends the split.
    """
    tables, name = signal.tables, signal.names[target]
    forecast = None if signal.is_untimed(target, now_ds) else signal.forecasts(now_ds).get(target)
    if forecast is None:
        return unknown(f"light {name}: {cautions.unknown_reason(signal, target, now_ds)}")
    greens = forecast.greens()
    # Past the forecast's last green, a cycle is added for each. A walk may not come every cycle.
    n_added = max(n_skipped + 1 - len(greens), 0)
    length_s = signal.running_plan(now_ds).plan.cycle_length_s if target <= reader.LAST_PHASE else 0
    if not greens or (n_added and not length_s):
        return unknown(f"the forecast of light {name} reaches only {len(greens)} greens ahead")
    start, end = greens[n_skipped - n_added]

    def since_start(left_ds: float) -> float:
        return round(elapsed_s + n_added * length_s + left_ds / 10, 3)

    def quantile(probability: Fraction) -> float:
        share = _calibrated(probability, Fraction(tables.range_percent, 100))
        return since_start(reader.quantile(start.points, *share.as_integer_ratio()))

    mean_s, learned = since_start(mean_ds(start.points)), tables.phases[target]
    next_s = mean_s + length_s if length_s else None
    if n_skipped + 1 < len(greens):
        next_s = since_start(mean_ds(greens[n_skipped + 1][0].points))
    clearance_ds = (learned.yellow_ds or 0) + learned.red_clearance_ds
    unfit_reason = fitness.unfit_reason(now_ds)
    return {
        "is_known": True,
        "context": "forecast",
        "n": None,
        "likely_s": since_start(start.likely_ds),
        "confidence": None if n_added else start.confidence,
        "mean_s": mean_s,
        "residual_s": round(mean_s - elapsed_s, 3),
        "bound_s": quantile(wanted.bound),
        "least_loss_s": quantile(wanted.least_loss),
        "min_s": None,
        "max_s": None,
        "next_s": next_s,
        "start_s": mean_s,
        "end_s": since_start(mean_ds(end.points) + clearance_ds),
        "likely_green_end_s": since_start(end.likely_ds),
        "caution": cautions.caution(signal, now_ds, [forecast.answer], unfit_reason),
        "likely_residual_s": round(since_start(start.likely_ds) - elapsed_s, 3),
    }


def _calibrated(probability: Fraction, tail: Fraction) -> Fraction:
    """The blend's quantile for a probability. The holdout gave `tail` for the ends of the range."""
    none, whole = Fraction(0), Fraction(1)
    knots = [(none, none), (_RANGE_TAIL, tail), (1 - _RANGE_TAIL, 1 - tail), (whole, whole)]
    return next(
        low + (high - low) * (probability - first) / (last - first)
        for (first, low), (last, high) in pairwise(knots)
        if probability <= last
    )
