"""Answers from the paper's tables, whose key is cycle length, phase and elapsed time."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from spat.errors import SpatError, listed
from spat.spat_reader import LAST_PHASE, light_number
from spat.warehouse import Database, sql_text

Answer = dict[str, Any]
STATES = ("split", "green", "yellow", "red")
APPROACHES = ("joint", "sum")
# Far more than a look-up needs. Beyond these, times would lose their tenths and then overflow.
MOST_CYCLES_AHEAD = 1_000_000
MOST_SECONDS = 1_000_000_000


@dataclass(frozen=True)
class Key:
    intersection_id: str
    cycle_length_s: int
    phase: int
    state: str

    def where(self, *, with_state: bool = True) -> str:
        # Literals, because binding a parameter makes DuckDB import pandas and numpy.
        return (
            f"intersection_id = {sql_text(self.intersection_id)} "
            f"and cycle_length_s = {self.cycle_length_s:d} and phase = {self.phase:d}"
        ) + (f" and state = {sql_text(self.state)}" if with_state else "")


@dataclass(frozen=True)
class Quantiles:
    """The probabilities of the two quantiles that a look-up asks for.

    They are exact fractions, because in floats 1 - 0.88 is not 0.12.
    """

    bound: Fraction
    least_loss: Fraction

    @classmethod
    def of(cls, alpha: float, under_cost: float, over_cost: float) -> "Quantiles":
        if not 0 <= alpha <= 1:
            raise SpatError(f"--alpha is {alpha}. Give a confidence from 0 to 1, such as 0.8.")
        if not (min(under_cost, over_cost) >= 0 and 0 < under_cost + over_cost < math.inf):
            raise SpatError("--under-cost and --over-cost must be 0 or more, and not both 0.")
        under, over = Fraction(str(under_cost)), Fraction(str(over_cost))
        return cls(1 - Fraction(str(alpha)), under / (under + over))


def light(flag: str, text: str) -> int:
    try:
        return light_number(text)
    except ValueError:
        raise SpatError(
            f'{flag} names "{text}". Give a phase from 1 to 255, a walk as P2, an overlap as OA.'
        ) from None


def check_cycles_ahead(cycles_ahead: int) -> None:
    if cycles_ahead < 0:
        raise SpatError(f"--cycles-ahead is {cycles_ahead}. Give 0 or more.")
    if cycles_ahead > MOST_CYCLES_AHEAD:
        raise SpatError(f"--cycles-ahead is too large. Give at most {MOST_CYCLES_AHEAD:,}.")


def own_end(db: Database, key: Key, elapsed_s: float, wanted: Quantiles) -> Answer:
    """When the state ends, from the cases that lasted longer than `elapsed_s`."""
    bins = db.execute(
        f"select min_s, n - n_longer, mean_s from fct_survivors where {key.where()} order by min_s"
    ).fetchall()
    if not bins:
        raise explain_missing(db, key)
    survivors = [row for row in bins if row[0] > elapsed_s]
    if not survivors:
        return unknown(
            f"no {key.state} in the window lasted over {elapsed_s:g} s; "
            f"the longest was {bins[-1][0]:g} s"
        )
    mean_s = survivors[0][2]
    answer = _summary([row[:2] for row in survivors], mean_s, elapsed_s, wanted)
    return answer | {"next_s": next_green(db, key, elapsed_s, mean_s)}


def later_start(
    db: Database,
    key: Key,
    elapsed_s: float,
    wanted: Quantiles,
    *,
    target_phase: int,
    approach: str,
    cycles_ahead: int,
) -> Answer:
    """When the target phase next starts and ends, or does so `cycles_ahead` cycles later."""
    if key.state not in ("split", "green"):
        raise SpatError("Later phases are counted from the start of green. Use --state split.")
    if cycles_ahead and not key.cycle_length_s:
        raise SpatError("A signal that runs free has no cycle to add. Leave out --cycles-ahead.")
    if target_phase > LAST_PHASE:
        raise SpatError("The later greens of a walk or an overlap need a log. Give --log and --at.")
    bins = _later_bins(db, key, target_phase, approach, elapsed_s)
    if not bins:
        targets = _distinct(
            db, "fct_later_start_histograms", "target_phase", key.where(with_state=False)
        )
        if not targets:
            raise explain_missing(
                db, Key(key.intersection_id, key.cycle_length_s, key.phase, "split")
            )
        if target_phase not in targets:
            raise SpatError(f"No target phase {target_phase}. There are: {listed(targets)}.")
        return unknown(f"no case in the window lasted over {elapsed_s:g} s")
    shift_s = cycles_ahead * key.cycle_length_s
    starts = [(round(start_s + shift_s, 1), n) for start_s, n, _ in bins]
    n = sum(n for _, n in starts)
    mean_s = sum(start_s * n for start_s, n in starts) / n
    end_s = sum(total_s for *_, total_s in bins) / n + shift_s
    return _summary(starts, mean_s, elapsed_s, wanted) | {
        "next_s": mean_s + key.cycle_length_s if key.cycle_length_s else None,
        "start_s": mean_s,
        "end_s": end_s,
    }


def unknown(reason: str) -> Answer:
    fields = ("mean_s", "residual_s", "bound_s", "least_loss_s", "min_s", "max_s", "next_s")
    times = dict.fromkeys((*fields, "likely_residual_s"))
    return {"is_known": False, "unknown_reason": reason, "n": 0} | times


def _summary(
    bins: list[tuple[Any, ...]], mean_s: float, elapsed_s: float, wanted: Quantiles
) -> Answer:
    n = sum(count for _, count in bins)

    def quantile(probability: Fraction) -> float:
        to_go = math.ceil(n * probability)
        return float(next(value for value, count in bins if (to_go := to_go - count) <= 0))

    return {
        "is_known": True,
        "context": "paper",
        "n": n,
        "mean_s": mean_s,
        "residual_s": mean_s - elapsed_s,
        "bound_s": quantile(wanted.bound),
        "least_loss_s": quantile(wanted.least_loss),
        "min_s": bins[0][0],
        "max_s": bins[-1][0],
        "likely_residual_s": round(quantile(Fraction(1, 2)) - elapsed_s, 3),
    }


def _later_bins(
    db: Database, key: Key, target_phase: int, approach: str, elapsed_s: float
) -> list[tuple[Any, ...]]:
    kept_by = "split_s" if approach == "joint" else "start_s"
    return db.execute(
        f"""select start_s, cast(sum(n) as bigint), sum(n * end_s) from fct_later_start_histograms
        where {key.where(with_state=False)} and target_phase = {target_phase:d}
            and {kept_by} > {elapsed_s:.17e}
        group by start_s order by start_s"""
    ).fetchall()


def next_green(db: Database, key: Key, elapsed_s: float, end_s: float) -> float | None:
    """The paper's nextTime: when the phase next turns green, from the start of this state."""
    if key.state in ("split", "green"):
        bins = _later_bins(db, key, key.phase, "joint", elapsed_s)
        if bins or key.state == "split":
            n = sum(row[1] for row in bins)
            return float(sum(row[0] * row[1] for row in bins) / n) if n else None
    # With no later start of this phase to go by, add the mean durations of the colours to come.
    means = dict(
        db.execute(
            "select state, arg_max(mean_s, n) from fct_survivors "
            f"where {key.where(with_state=False)} group by state"
        ).fetchall()
    )
    to_come = STATES[STATES.index(key.state) + 1 :]
    return end_s + sum(means.get(state, 0) for state in to_come) if "red" in means else None


def explain_missing(db: Database, key: Key) -> SpatError:
    """An error that names the first part of the key not in the tables, and the values that are."""
    check_intersection(db, key.intersection_id)
    where = f"intersection_id = {sql_text(key.intersection_id)}"
    here = f"Intersection {key.intersection_id}"
    phases = _distinct(db, "fct_survivors", "phase", where)
    if not phases:
        return SpatError(f"{here} has no valid interval in its window. fct_exclusions says why.")
    if key.phase not in phases:
        return SpatError(f"{here} has no phase {key.phase}. Its phases are: {listed(phases)}.")
    where += f" and phase = {key.phase:d}"
    lengths = _distinct(db, "fct_survivors", "cycle_length_s", where)
    if key.cycle_length_s not in lengths:
        return SpatError(
            f"{here} has no cycle length {key.cycle_length_s} for phase {key.phase}. "
            f"Its cycle lengths are: {listed(lengths)} (0 is free running)."
        )
    states = _distinct(db, "fct_survivors", "state", key.where(with_state=False))
    return SpatError(
        f"{here} has no {key.state} of phase {key.phase} at cycle length {key.cycle_length_s}."
        f" Use --state with one of: {listed(states)}."
    )


def only_cycle_length(db: Database, intersection_id: str) -> int:
    """The cycle length of a signal that has only one. Raises if it has several."""
    check_intersection(db, intersection_id)
    where = f"intersection_id = {sql_text(intersection_id)}"
    lengths = _distinct(db, "fct_survivors", "cycle_length_s", where)
    if len(lengths) > 1:
        raise SpatError(
            f"Give --cycle-length or --at. The cycle lengths of intersection {intersection_id} "
            f"are: {listed(lengths)} (0 is free running)."
        )
    return int(lengths[0]) if lengths else 0


def check_intersection(db: Database, intersection_id: str) -> None:
    known = _distinct(db, "dim_intersections", "intersection_id", "true")
    if intersection_id not in known:
        raise SpatError(
            f'No intersection "{intersection_id}". There are: {listed(known)}.'
            if known
            else "The tables are empty. Run `spat ingest LOG` and `spat build`."
        )


def _distinct(db: Database, table: str, column: str, where: str) -> list[Any]:
    rows = db.execute(f"select distinct {column} from {table} where {where} order by 1").fetchall()
    return [value for (value,) in rows]
