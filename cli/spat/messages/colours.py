"""Which of the colours that a log gives can be believed. A lost event leaves a wrong one behind."""

from spat.messages.tables import MessageTables
from spat.spat_reader import Answer

_FOLLOWERS = {"green": ("yellow",), "yellow": ("red", "green"), "red": ("green",)}


class Colours:
    """Filters the reader's answers, message after message."""

    def __init__(self, tables: MessageTables) -> None:
        self._tables = tables
        self._sent: dict[int, Answer] = {}
        self._sent_at = 0
        # For each phase, the start of the last green that a conflicting one overtook.
        self._overtaken: dict[int, int] = {}

    def believed(self, answers: dict[int, Answer], now_ds: int) -> dict[int, Answer]:
        greens = {phase: a.started_ds for phase, a in answers.items() if a.state == "green"}
        for phase, started in greens.items():
            if any(
                greens.get(rival, -1) >= started for rival in self._tables.rivals.get(phase, ())
            ):
                self._overtaken[phase] = started
        self._sent = {
            phase: answer
            for phase, answer in answers.items()
            if not (self._is_over(phase, answer) or self._skips(phase, answer, now_ds))
        }
        self._sent_at = now_ds
        return self._sent

    def _is_over(self, phase: int, answer: Answer) -> bool:
        return answer.is_overdue or self._overtaken.get(phase) == answer.started_ds

    def _skips(self, phase: int, answer: Answer, now_ds: int) -> bool:
        """Whether a colour is missing since the last message, with no time for it to have shown."""
        before = self._sent.get(phase)
        return (
            before is not None
            and before.started_ds != answer.started_ds
            and answer.state not in _FOLLOWERS[before.state]
            and now_ds - self._sent_at < (self._tables.phase(phase).yellow_ds or 0)
        )
