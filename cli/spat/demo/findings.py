"""The paper's three findings, read from the demo's tables."""

import textwrap

from spat import api
from spat.answers.paper import Answer, Key
from spat.simulate import SITE_1
from spat.warehouse import Database, Warehouse

# The paper's own example: the side street of its first site, in the peak plan.
SITE, CYCLE_LENGTH_S, PHASE = SITE_1.intersection_id, 120, 4
_HERE = Key(SITE, CYCLE_LENGTH_S, PHASE, "split").where()


def paragraphs(warehouse: Warehouse) -> list[str]:
    """An example look-up, the three findings, and what context adds to them."""

    def lookup(elapsed: float, **costs: int) -> Answer:
        return api.lookup(
            SITE,
            PHASE,
            elapsed,
            cycle_length=CYCLE_LENGTH_S,
            under_cost=costs.get("under", 1),
            over_cost=costs.get("over", 1),
            warehouse=warehouse.folder,
        )

    with warehouse.connect() as db:
        [(rise_s, before_s, after_s)] = db.sql(f"""
            select elapsed_s, lag(residual_s) over (order by elapsed_s) as before_s, residual_s
            from fct_residuals where {_HERE} order by residual_s - before_s desc limit 1
        """).fetchall()
        blind_s, informed_s = (_error(db, name, rise_s) for name in ("history_only", "mean"))
        [(baseline_s, context_s)] = db.sql(
            "select weighted_avg(baseline_mae60_s, n_seconds), weighted_avg(mae60_s, n_seconds) "
            "from fct_scores"
        ).fetchall()
    first = lookup(0)
    early_s, late_s = lookup(0, over=4)["least_loss_s"], lookup(0, under=4)["least_loss_s"]
    texts = [
        f"All figures are from simulated logs. At {SITE}, in the {CYCLE_LENGTH_S} s plan, phase "
        f"{PHASE} turns green. Going by {first['n']} past splits, this split will last "
        f"{first['min_s']:g} to {first['max_s']:g} s, {first['mean_s']:.1f} s on average, and with "
        f"80% confidence at least {first['bound_s']:g} s.",
        f"1. Elapsed time lowers the error. From {rise_s} s into the split, a prediction that "
        f"ignores the elapsed time is off by {blind_s:.1f} s on average. One that uses it is off "
        f"by {informed_s:.1f} s.",
        f"2. The residual can rise. At {rise_s - 1} s, {before_s:.1f} s are expected to remain. "
        f"A second later, if the phase has been extended, {after_s:.1f} s are.",
        "3. Two approaches want different estimates. For drivers who have the green, predicting "
        "its end too late is worse than too early. If it is four times worse, the best estimate "
        f"as the phase begins is {early_s:g} s. For drivers waiting at red, with the costs the "
        f"other way round, it is {late_s:g} s.",
        "Beyond the paper: using the other lights, the cycle clock and the calls lowers the error "
        f"of the time left in green and red from {baseline_s:.1f} s to {context_s:.1f} s, on "
        "held-out days at both sites.",
    ]
    return [textwrap.fill(text, 88, break_on_hyphens=False) for text in texts]


def _error(db: Database, predictor: str, first_s: int) -> float:
    """A predictor's mean absolute error over all cases and seconds from `first_s` on."""
    [(error_s,)] = db.execute(
        f"select weighted_avg(mae_s, n) from fct_errors where {_HERE} "
        "and predictor = ? and elapsed_s >= ?",
        [predictor, first_s],
    ).fetchall()
    return float(error_s)
