"""How long a log may be quiet before rows are probably missing from it."""

from collections import deque

# A log may be quiet for _PAUSE_RATIO times its longest pause of the last _RECENT_DS, and at
# least _SHORTEST_WAIT_DS.
_PAUSE_RATIO, _RECENT_DS, _SHORTEST_WAIT_DS = 2, 6000, 100


class Pauses:
    def __init__(self) -> None:
        self.last_row_ds: int | None = None
        # The end and the length of each recent long pause between rows.
        self._pauses: deque[tuple[int, int]] = deque()

    def note_row(self, at_ds: int) -> None:
        pause_ds = at_ds - (self.last_row_ds or at_ds)
        self.last_row_ds = at_ds
        if _PAUSE_RATIO * pause_ds > _SHORTEST_WAIT_DS:
            self._pauses.append((at_ds, pause_ds))
        while self._pauses and self._pauses[0][0] < at_ds - _RECENT_DS:
            self._pauses.popleft()

    def longest_wait_ds(self) -> int:
        return max((_PAUSE_RATIO * ds for _, ds in self._pauses), default=_SHORTEST_WAIT_DS)
