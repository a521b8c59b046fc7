"""What a signal head will show, from the forecasts of the one or two lights that drive it."""

from collections.abc import Mapping
from typing import NamedTuple

from spat.j2735 import EventState
from spat.messages.groups import Group
from spat.messages.timing import Timing
from spat.spat_reader import Forecast
from spat.warehouse import Database, sql_text

_STATES = {
    EventState.PROTECTED_GREEN: "green",
    EventState.PERMISSIVE_GREEN: "flashing_arrow",
    EventState.PROTECTED_YELLOW: "yellow",
    EventState.PERMISSIVE_YELLOW: "yellow",
    EventState.RED: "red",
    EventState.DARK: "dark",
}


class Green(NamedTuple):
    """A green that has not yet begun. Each end is a likely, a low and a high time from now."""

    start_ds: tuple[int, ...]
    end_ds: tuple[int, ...]
    is_flashing_arrow: bool


def arrow_heads(db: Database, intersection_id: str) -> dict[int, Group]:
    """The left turns that have a flashing yellow arrow, by phase."""
    rows = db.sql(f"""
        select phase, flashing_arrow, opposing_phase, round(10 * arrow_delay_s)::integer
        from dim_lights
        where intersection_id = {sql_text(intersection_id)} and flashing_arrow is not null""")
    return {
        phase: Group(phase, opposing, False, overlap, delay_ds)
        if opposing
        else Group(phase, overlap, True)
        for phase, overlap, opposing, delay_ds in rows.fetchall()
    }


def state_of(head: Group, colours: Mapping[int, tuple[str, int]]) -> str | None:
    """The head's colour, by the rule of messages. None is not known."""
    timings = {light: Timing(*colour) for light, colour in colours.items()}
    return _STATES.get(head.movement(timings, ())[0])


def coming_greens(head: Group, forecasts: Mapping[int, Forecast]) -> list[Green]:
    """The head's greens and flashing arrows, in order of their likely starts."""
    greens = []
    for light, delay_ds in ((head.protected, 0), (head.permissive, head.arrow_delay_ds)):
        forecast = forecasts.get(light or 0)
        for start, end in forecast.greens() if forecast else ():
            # A change begins with its likely, low and high times.
            start_ds = tuple(time + delay_ds for time in start[:3])
            greens.append(Green(start_ds, end[:3], light != head.protected))
    return sorted(greens)


def green_chances(head: Group, forecasts: Mapping[int, Forecast]) -> list[float] | None:
    """The chance of a green or a flashing arrow in each coming second."""
    own = forecasts.get(head.protected or 0)
    chances = own.green_chances() if own else None
    if (arrow := forecasts.get(head.permissive or 0)) is None:
        return chances
    flashing = arrow.green_chances()
    # An arrow that follows the opposing phase flashes once that has been green for the delay.
    earlier = [float(arrow.answer.state == "green")] * (head.arrow_delay_ds // 10) + flashing
    flashing = list(map(min, flashing, earlier))
    if chances is None:
        return flashing
    # A head never shows both, so their chances add up.
    return [round(min(a + b, 1.0), 4) for a, b in zip(chances, flashing, strict=True)]


def time_left_ds(head: Group, state: str | None, forecasts: Mapping[int, Forecast]) -> int | None:
    """The likely time until the head changes: that of its lit light, or of the first red to end."""
    lit, red = list[int | None](), list[int]()
    for light, delay_ds in ((head.protected, 0), (head.permissive, head.arrow_delay_ds)):
        if forecast := forecasts.get(light or 0):
            if forecast.answer.state == "red":
                red.append(forecast.changes[0].likely_ds + delay_ds)
            else:
                lit.append(forecast.answer.likely_ds)
    # A head can stay red while the opposing phase is green, and then that gives it no time.
    if lit:
        return None if state == "red" else lit[0]
    return min(red, default=None) if state == "red" else None
