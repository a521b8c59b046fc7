"""Every light's coming greens, as the rows of `spat forecast`. docs/forecasts.md has the fields."""

from collections.abc import Callable, Iterator, Mapping
from datetime import datetime, timedelta

from spat import spat_reader as reader
from spat.answers import cautions, heads
from spat.answers.following import Follower
from spat.answers.paper import Answer
from spat.answers.sources import Source
from spat.bundle.files import light_tables
from spat.errors import SpatError, listed
from spat.messages.groups import Group
from spat.warehouse import Database

GREENS = ("next_green", "second_green")
# The six times of a green, and of both greens. Each is a field with `_s`, and may be with `_at`.
_GREEN_TIMES = ("start", "start_low", "start_high", "end", "end_low", "end_high")
TIMES = [f"{green}_{time}" for green in GREENS for time in _GREEN_TIMES]
# A time outside these years is a slip of the keyboard.
_YEARS = range(1970, 3000)


class Forecaster:
    """One intersection's forecasts. Its `signal` must be given the log up to the time asked."""

    def __init__(self, db: Database, intersection_id: str) -> None:
        try:
            self.tables = light_tables(db, intersection_id, with_forecasts=True)
        except (ValueError, LookupError) as error:
            raise SpatError(
                f"The tables of intersection {intersection_id} are damaged ({error}). "
                "Run `spat build --full-refresh`."
            ) from None
        self.signal, self._fitness = Follower(db, self.tables), cautions.Fitness(db, self.tables)
        self._lights = {light: Group(light, None) for light in sorted(self.tables.phases)}
        arrows = heads.arrow_heads(db, intersection_id)
        overlaps = {head.yellow_overlap or head.permissive for head in arrows.values()}
        self._heads = {
            light: head
            for light, head in sorted((self._lights | arrows).items())
            if light not in overlaps
        }

    def by_light(self, now_ds: int) -> Iterator[Answer]:
        """A row for each light, as the log and `spat replay` number them."""
        return (row for row, _ in self._rows(self._lights, now_ds))

    def by_head(self, now_ds: int) -> Iterator[Answer]:
        """A row for each head, so that a turn and its flashing arrow are one. With clock times."""
        for row, greens in self._rows(self._heads, now_ds):
            for name in TIMES:
                left_s = row[f"{name}_s"]
                at = None if left_s is None else self._clock(now_ds + round(10 * left_s))
                row[f"{name}_at"] = at
            for n, name in enumerate(GREENS):
                is_arrow = greens[n].is_flashing_arrow if n < len(greens) else None
                row[f"{name}_is_flashing_arrow"] = is_arrow
            yield row

    def _rows(
        self, shown: Mapping[int, Group], now_ds: int
    ) -> Iterator[tuple[Answer, list[heads.Green]]]:
        signal = self.signal
        colours, modes = signal.colours(now_ds), signal.modes(now_ds)
        colours = {
            light: c for light, c in colours.items() if not signal.has_stopped(light, now_ds)
        }
        forecasts = {
            light: forecast
            for light, forecast in signal.forecasts(now_ds).items()
            if not signal.is_untimed(light, now_ds)
        }
        unfit_reason, observed_at = self._fitness.unfit_reason(now_ds), self._clock(now_ds)
        for light, head in shown.items():
            answers = [forecasts[own].answer for own in head[:2] if own in forecasts]
            greens = heads.coming_greens(head, forecasts)[: len(GREENS)]
            times_s = [time / 10 for green in greens for time in (*green.start_ds, *green.end_ds)]
            state = heads.state_of(head, colours)
            left_ds = heads.time_left_ds(head, state, forecasts)
            caution = cautions.caution(signal, now_ds, answers, unfit_reason)
            if head.permissive and len(answers) == 1 and light in self.tables.phases:
                lacking = "flashing" if light in forecasts else "green"
                note = f"its {lacking} arrow has no forecast now, and is left out"
                caution = "; ".join(filter(None, [caution, note]))
            # A turn that only ever flashes has no light of its own.
            lead = light if light in self.tables.phases else head.permissive or light
            row = {
                "intersection_id": self.tables.intersection_id,
                "phase": light,
                "light": signal.names.get(light, str(light)),
                "observed_at": observed_at,
                "state": state,
                "likely_residual_s": None if left_ds is None else left_ds / 10,
                **{f"{t}_s": times_s[n] if n < len(times_s) else None for n, t in enumerate(TIMES)},
                "green_probability": heads.green_chances(head, forecasts),
                "is_known": bool(answers),
                "unknown_reason": None
                if answers
                else cautions.unknown_reason(signal, lead, now_ds),
                "mode": " ".join(sorted(modes)) or None,
                "fits_no_plan": any(answer.fits_no_plan for answer in answers),
                "is_fit_to_broadcast": unfit_reason is None,
                "caution": caution,
            }
            yield row, greens

    def _clock(self, at_ds: int) -> datetime:
        return reader.EPOCH + timedelta(milliseconds=100 * self.tables.local_ds(at_ds))


def check_year(at: datetime) -> None:
    if not isinstance(at, datetime):
        raise SpatError(f"The time is {at!r}. Give a datetime.")
    if at.year not in _YEARS:
        raise SpatError(f"--at is {at}. Check its year.")


def forecasts_at(source: Source, at: datetime, warn: Callable[[str], None]) -> list[Answer]:
    """Each head's forecast at one time. An intersection that has none does not stop the others."""
    if not source.files and len(source.ids) > 1:
        raise SpatError(f"Give --intersection, or a log file. There are: {listed(source.ids)}.")
    rows: list[Answer] = []
    errors = []
    for name in source.ids:
        try:
            forecaster = Forecaster(source.db, name)
            rows += forecaster.by_head(source.follow(forecaster.signal, at, warn))
        except SpatError as error:
            errors.append(str(error))
    if len(errors) == len(source.ids):
        raise SpatError("\n".join(errors))
    for line in errors:
        warn(f"warning: {line}")
    return rows
