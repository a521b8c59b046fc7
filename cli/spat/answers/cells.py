"""The cells behind an answer, as `spat lookup --explain` lists them."""

from spat import spat_reader as reader
from spat.answers.paper import Answer, Key
from spat.warehouse import Database, sql_text

# The median is the third of a cell's five quantiles.
_MEDIAN_PLACE = 2
_CLOCK_WORDS = {
    "elapsed_ds": "into this state",
    "long_ds": "into this state",
    "stage_ds": "into the stage",
    "greens_ds": "since the greens changed",
    "cycle_ds": "into the cycle",
    "anchor_ds": "since the anchor's green",
    "turn_ds": "since a conflicting phase changed",
}
# These clocks count toward an expected end, and read EXPECTED_END_LEAD_DS when it comes.
_EXPECTED_ENDS = {
    "usual_ds": "its usual end",
    "previous_ds": "its previous end",
    "rival_ds": "that phase's usual end",
}


def cells_behind(
    db: Database, tables: reader.Tables, key: Key, elapsed_s: float, columns: reader.Situation
) -> list[Answer]:
    """The cells that the reader blends, the one with the largest share of the weight first."""
    matches = tables.matches(key.phase, key.state, columns)
    points = {name: reader.cell_points(match) for name, match in matches.items()}
    weights = {name: sum(weight for _, weight in own) for name, own in points.items()}
    contexts = [context for context in tables.contexts if context.name in matches]
    places = {context.name: _key_and_step(context, columns) for context in contexts}
    described = _cases_and_words(db, key, places)
    cells = []
    for context in contexts:
        (cell_weight, *_), context_weight, _ = matches[context.name]
        cell_key, step_ds = places[context.name]
        n, words = described[context.name]
        median_ds, _ = points[context.name][_MEDIAN_PLACE]
        cells.append(
            {
                "context": context.name,
                "key": words,
                "clock": _clock_in_words(context.clock, columns.get(context.clock) or 0),
                "n": n,
                "median_s": round(elapsed_s + median_ds / 10, 3),
                "share": round(weights[context.name] / sum(weights.values()), 3),
                "cell_weight": cell_weight,
                "context_weight": context_weight,
                "cell_key": cell_key,
                "step_ds": step_ds,
            }
        )
    return sorted(cells, key=lambda cell: (-weights[cell["context"]], cell["context"]))


def _key_and_step(context: reader.Context, columns: reader.Situation) -> tuple[str, int]:
    """The cell_key and step_ds of the context's cell in a situation that it matches."""
    place = context.locate(columns)
    assert place
    return " ".join(str(columns[name]) for name in context.key_columns), place[0]


def _cases_and_words(
    db: Database, key: Key, places: dict[str, tuple[str, int]]
) -> dict[str, tuple[int, str]]:
    """By context, its cell's cases and its key in words. The reader's tables have neither."""
    if not places:
        return {}
    wanted = ", ".join(
        f"({sql_text(name)}, {sql_text(cell_key)}, {step_ds:d})"
        for name, (cell_key, step_ds) in places.items()
    )
    rows = db.execute(f"""
        select context, n, key_in_words from fct_context_cells
        where intersection_id = {sql_text(key.intersection_id)} and phase = {key.phase:d}
            and state = {sql_text(key.state)} and (context, cell_key, step_ds) in ({wanted})""")
    return {name: (n, words) for name, n, words in rows.fetchall()}


def paper_cell(key: Key, elapsed_s: float, n: int, median_s: float) -> Answer:
    """An answer from the paper's tables has one cell: the survivors under its cycle length."""
    return {
        "context": "paper",
        "key": f"{key.cycle_length_s} s cycle" if key.cycle_length_s else "free running",
        "clock": _clock_in_words("elapsed_ds", round(10 * elapsed_s)),
        "n": n,
        "median_s": median_s,
        "share": 1.0,
    }


def _clock_in_words(clock: str, reading_ds: int) -> str | None:
    if clock in _EXPECTED_ENDS:
        past_ds = reading_ds - reader.EXPECTED_END_LEAD_DS
        side = "before" if past_ds < 0 else "after"
        return f"{abs(past_ds) / 10:g} s {side} {_EXPECTED_ENDS[clock]}"
    return f"{reading_ds / 10:g} s {_CLOCK_WORDS.get(clock, f'on {clock}')}" if clock else None
