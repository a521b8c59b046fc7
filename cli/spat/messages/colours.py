"""Drops the colours that cannot be right. A lost event leaves a light in its old colour."""

from spat.messages.tables import MessageTables
from spat.spat_reader import Answer

_NEXT_COLOURS = {"green": ("yellow",), "yellow": ("red", "green"), "red": ("green",)}


class ColourFilter:
    """Filters the reader's answers, message after message."""

    def __init__(self, tables: MessageTables) -> None:
        self._tables = tables
        self._sent: dict[int, Answer] = {}
        self._sent_at = 0
        # For each phase, the start of its last green during which a conflicting phase turned green.
        # That green must have ended, although the log does not say so.
        self._ended_unlogged: dict[int, int] = {}

    def plausible(self, answers: dict[int, Answer], now_ds: int) -> dict[int, Answer]:
        """The answers, without the lights whose colour must be wrong."""
        greens = {phase: a.started_ds for phase, a in answers.items() if a.state == "green"}
        for phase, started in greens.items():
            if any(
                greens.get(other, -1) >= started for other in self._tables.rivals.get(phase, ())
            ):
                self._ended_unlogged[phase] = started
        self._sent = {
            phase: answer
            for phase, answer in answers.items()
            if not (self._is_over(phase, answer) or self._skips(phase, answer, now_ds))
        }
        self._sent_at = now_ds
        return self._sent

    def _is_over(self, phase: int, answer: Answer) -> bool:
        return answer.is_overdue or self._ended_unlogged.get(phase) == answer.started_ds

    def _skips(self, phase: int, answer: Answer, now_ds: int) -> bool:
        """Whether the light skipped a colour since the last message, too fast to have shown it."""
        before = self._sent.get(phase)
        return (
            before is not None
            and before.started_ds != answer.started_ds
            and answer.state not in _NEXT_COLOURS[before.state]
            and now_ds - self._sent_at < (self._tables.phase(phase).yellow_ds or 0)
        )
