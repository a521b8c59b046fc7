"""Why a forecast should not be relied on, or why there is none, in words."""

from collections.abc import Iterable

from spat import spat_reader as reader
from spat.answers.following import Follower
from spat.bundle.files import SHELF_LIFE
from spat.warehouse import Database, sql_text


class Fitness:
    """Whether an intersection's tables are fit to broadcast, by the rule of its messages."""

    def __init__(self, db: Database, tables: reader.Tables) -> None:
        [(self._reason, last_date)] = db.sql(f"""
            select if(is_fit_to_broadcast, null, unfit_reason), window_last_date
            from dim_intersections left join fct_status using (intersection_id)
            where intersection_id = {sql_text(tables.intersection_id)}""").fetchall()
        self._tables, self._expires_on = tables, last_date + SHELF_LIFE

    def unfit_reason(self, now_ds: int) -> str | None:
        is_expired = self._tables.local_time(now_ds).date() > self._expires_on
        return self._reason or (f"its tables expired on {self._expires_on}" if is_expired else None)


def caution(
    signal: Follower, now_ds: int, answers: Iterable[reader.Answer], unfit_reason: str | None
) -> str | None:
    """All that speaks against these answers, and the forecasts that go with them."""
    modes = signal.modes(now_ds)
    found = [f"the signal is in {mode.replace('_', ' ')}" for mode in sorted(modes)]
    if since := signal.quiet_since(now_ds):
        found.append(f"the log has no row since {since}, so a change may be missing")
    for answer in answers:
        if answer.is_doubtful and not modes:
            found.append("the log shows a conflicting phase green at the same time")
        if answer.is_overdue:
            found.append("the log lacks the end of this yellow")
        if answer.fits_no_plan:
            found.append("no learned plan fits the cycle that is running")
    if unfit_reason:
        found.append(f"not fit to broadcast ({unfit_reason})")
    return "; ".join(dict.fromkeys(found)) or None


def unknown_reason(signal: Follower, light: int, now_ds: int) -> str:
    """Why a light has no forecast."""
    colours = signal.colours(now_ds)
    if not signal.tables.later_cells.chances:
        return "the tables have no forecasts yet: run `spat build`"
    if "flash" in signal.modes(now_ds):
        return "the signal is in flash"
    if signal.has_stopped(light, now_ds):
        return "its samples have stopped"
    if light not in colours:
        if not colours and signal.has_shown(light):
            return "the log has shown no change for too long"
        return "the log does not show its colour yet"
    if (state := colours[light][0]) == "dark":
        return "it is dark"
    if signal.is_untimed(light, now_ds):
        return "the log does not show when its colour began"
    return f"too few past cases are like this {state}"
