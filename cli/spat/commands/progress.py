"""Progress on stderr: one bar on a terminal, and in a log a line now and then."""

import sys
from time import monotonic
from typing import Self

# When stderr is not a terminal, print a line at each quarter of the work, but at most this often.
_QUIET_S = 3


class Meter:
    """Shows the progress of one job. `steps` advances it, and `tell` prints a line beside it."""

    def __init__(self, title: str) -> None:
        from rich import progress
        from rich.console import Console

        self._title, self._last, self._told_at = title, 0, monotonic()
        console = Console(stderr=True)
        self._bar = progress.Progress(
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}", markup=False),
            console=console,
            transient=True,
            redirect_stdout=False,
            disable=not sys.stderr.isatty() or console.is_dumb_terminal,
        )
        self._task = self._bar.add_task(title, total=None)

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *error: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def tell(self, line: str) -> None:
        self._bar.console.out(line, highlight=False)

    def steps(self, name: str, number: int, n_all: int) -> None:
        self._bar.update(self._task, description=name, completed=number, total=n_all)
        quarter = 4 * number // max(n_all, 1)
        if self._bar.disable and quarter != self._last and monotonic() > self._told_at + _QUIET_S:
            self._last, self._told_at = quarter, monotonic()
            self.tell(f"{self._title}: {number:,} of {n_all:,} ({name})")
