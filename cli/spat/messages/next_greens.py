"""Keeps a steady forecast of each light's next green, from the reader's forecasts."""

from collections.abc import Container, Mapping
from typing import NamedTuple

from spat.messages.likely_ends import Costs, confidence_in, steady_ds
from spat.messages.options import MessageOptions
from spat.spat_reader import Answer, Change, Forecast, Signal

# A forecast costs several times as much as an answer, and its times are far off. So it is made
# again only when the light changes colour, and after this long.
_KEEP_DS = 20


class Moment(NamedTuple):
    """When a green is to start or end. Times are tenths of a second since 1970."""

    # The time to send, after costs and steadiness.
    at_ds: int
    # The reader's forecast of it, which counts from `made_ds`.
    change: Change
    made_ds: int
    # The share of the reader's confidence that the signal's recent intervals bear out.
    confidence_share: float

    @property
    def forecast_ds(self) -> int:
        return self.made_ds + self.change.likely_ds

    def confidence(self, at_ds: int) -> float | None:
        """The chance that the change comes within 2 s of `at_ds`."""
        confidence = confidence_in(self.change, at_ds - self.made_ds)
        return confidence and confidence * self.confidence_share


class NextGreen(NamedTuple):
    """The first green that has not yet begun, as forecast during one interval of the light."""

    interval: tuple[str, int]
    # When the reader expected that interval to end.
    interval_end_ds: int
    start: Moment
    end: Moment


class NextGreens:
    def __init__(self, options: MessageOptions) -> None:
        self._options = options
        self.by_light: dict[int, NextGreen] = {}
        # The signal and tables of the forecasts, and when all were last made.
        self._source: object = None
        self._made_ds = 0

    def renew(
        self,
        signal: Signal,
        answers: Mapping[int, Answer],
        lights: Container[int],
        confidence_share: float,
        now_ds: int,
    ) -> None:
        """Forecast those of `lights` that are due. One with no reliable answer has no forecast."""
        source = signal, signal.tables
        are_all_due = source != self._source or not 0 <= now_ds - self._made_ds < _KEEP_DS
        if are_all_due:
            self._source, self._made_ds = source, now_ds
        before, self.by_light, due = self.by_light, {}, set()
        for light, answer in _reliable(answers).items():
            if light not in lights:
                continue
            kept = before.get(light)
            if kept and kept.interval == (answer.state, answer.started_ds) and not are_all_due:
                self.by_light[light] = kept
            else:
                due.add(light)
        for light, state, situation in signal.situations(now_ds) if due else ():
            # After a red only the green's end is to come. After another colour, its start too.
            n_later = 1 if state == "red" else 2
            forecast = light in due and signal.tables.forecast(
                answers[light], light, situation, n_later
            )
            if forecast and forecast.greens():
                sent = before.get(light)
                self.by_light[light] = self._steadied(forecast, sent, confidence_share, now_ds)

    def _steadied(
        self, forecast: Forecast, sent: NextGreen | None, confidence_share: float, now_ds: int
    ) -> NextGreen:
        answer, (start, end) = forecast.answer, forecast.greens()[0]
        interval = answer.state, answer.started_ds
        # Once a green begins, the next green is another one.
        is_same_green = sent and (answer.state != "green" or sent.interval == interval)
        sent_ds = (sent.start.at_ds, sent.end.at_ds) if sent and is_same_green else (0, 0)

        def moment(change: Change, costs: Costs, last_ds: int) -> Moment:
            at_ds = now_ds + steady_ds(change, costs, last_ds - now_ds)
            return Moment(at_ds, change, now_ds, confidence_share)

        return NextGreen(
            interval,
            now_ds + (answer.likely_ds or 0),
            moment(start, self._options.red_costs, sent_ds[0]),
            moment(end, self._options.green_costs, sent_ds[1]),
        )


def _reliable(answers: Mapping[int, Answer]) -> dict[int, Answer]:
    return {
        light: answer
        for light, answer in answers.items()
        if answer.likely_ds is not None and not (answer.is_doubtful or answer.fits_no_plan)
    }
