"""Judges by a datagram's own clock whether it is the newest, and how long it was on its way."""

from spat.roadside.reading import Reading, UnusableError, wrap_half_day

# A datagram that took this much longer than the quickest ones no longer says what the lights show.
_LONGEST_DELAY_MS = 300
# The two clocks drift apart, so this much of each fresh datagram's delay is put down to drift.
_DRIFT_MS = 1
# A backlog grows or shrinks. If datagrams are late by the same amount for this long, that is taken
# for a change of the controller's clock.
_STEADY_MS = 30_000
# The counter counts tenths of up-time, and goes on when the clock is set back. It is believed over
# the clock if it has gone further by more than this.
_COUNTER_LEAD_MS = 300
# A datagram with an earlier time is still the newer one if its counter is at most this far ahead.
_LONGEST_COUNTER_STEP_MS = 1000
# After a silence, this many older datagrams in a row show that the controller's clock went back.
_ENOUGH_OLDER = 3


class Freshness:
    """Compares the time between two datagrams' arrivals with the time between their stamps.

    So the controller's clock need not agree with the host's.
    """

    def __init__(self) -> None:
        # The newest datagram, when it arrived, and how late it was.
        self._newest: Reading | None = None
        self._arrived_ms = self._delay_ms = self._n_older = 0
        # While datagrams are late by about the same amount: since when, and by how much.
        self._late: tuple[int, int] | None = None

    def delay_ms(self, reading: Reading, uptime_ms: int, is_silent: bool) -> int:
        """How late a datagram is. Raises UnusableError if it is too late, or not the newest.

        `uptime_ms` is from a clock of the host that is never set.
        """
        step_ms = _step_ms(self._newest, reading) if self._newest else None
        if self._newest and step_ms is None:
            self._n_older += 1
            if not is_silent or self._n_older < _ENOUGH_OLDER:
                raise UnusableError("reordered")
        self._newest, self._n_older = reading, 0
        if step_ms is None:
            self._delay_ms, self._arrived_ms = 0, uptime_ms
        elif step_ms:
            self._delay_ms += uptime_ms - self._arrived_ms - step_ms
            self._arrived_ms = uptime_ms
        if self._delay_ms > _LONGEST_DELAY_MS:
            if self._late is None or abs(self._delay_ms - self._late[1]) > _LONGEST_DELAY_MS:
                self._late = uptime_ms, self._delay_ms
            if uptime_ms - self._late[0] < _STEADY_MS:
                raise UnusableError("late")
            self._delay_ms = 0
        self._delay_ms, self._late = max(self._delay_ms - _DRIFT_MS, 0), None
        return self._delay_ms


def _step_ms(last: Reading, reading: Reading) -> int | None:
    """How long after `last` the reading was sent. None if it was sent before."""
    clock_ms = wrap_half_day((reading.time_of_day_ms or 0) - (last.time_of_day_ms or 0))
    counter_ms = 100 * ((reading.counter - last.counter) % 256)
    if clock_ms > 0:
        return counter_ms if counter_ms > clock_ms + _COUNTER_LEAD_MS else clock_ms
    if clock_ms < 0:
        return counter_ms if 0 < counter_ms <= _LONGEST_COUNTER_STEP_MS else None
    # A counter that is over half a turn ahead is behind.
    return counter_ms if counter_ms < 100 * 128 else None
