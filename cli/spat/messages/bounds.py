"""Keeps each light's learned minimum and maximum narrowing, as receivers expect."""

from spat.messages.timing import Timing


class LearnedBounds:
    """Remembers the minimum and maximum that were last given for each light's green or red."""

    def __init__(self) -> None:
        self._sent: dict[int, Timing] = {}

    def forget(self) -> None:
        """Let the next bounds be any. Those already sent no longer hold once a mode begins."""
        self._sent.clear()

    def narrow(self, light: int, offered: Timing, last_ds: int) -> Timing:
        """The timing within the tightest bounds of its interval so far.

        No maximum is later than `last_ds`.
        """
        low, high = offered.min_end_ds or 0, offered.max_end_ds
        sent = self._sent.get(light)
        sent = sent if sent and sent.interval == offered.interval else None
        if sent:
            low = max(low, sent.min_end_ds or 0)
        if high is not None and not max(low, offered.likely_end_ds or 0) <= high <= last_ds:
            high = None
        if sent and sent.max_end_ds is None:
            # Receivers would take a maximum that appears later for one that has moved later.
            high = None
        elif sent and sent.max_end_ds is not None and sent.max_end_ds >= low:
            # Only a maximum that can no longer be kept gives way to a later or unknown one.
            high = min(sent.max_end_ds, high or sent.max_end_ds)
        self._sent[light] = timing = offered.within(low, high)
        return timing
