"""One input file: what is known about it, and what became of its rows."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

# Line, intersection, time, the kind's two values, a reason to reject it or "", and its text.
Row = tuple[int, str, str, str, str, str, str]


class Reading(NamedTuple):
    """What a reader returns. Cells stay text: SQL parses them, the same way for every format."""

    kind: str
    rows: Iterator[Row]


class UnreadableError(Exception):
    """A whole file cannot be read. The text gives the cause and the fix."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.line = line


@dataclass(eq=False)
class LogFile:
    """A file's account. If `error` is set, nothing of the file was landed."""

    number: int
    path: Path
    format: str = ""
    kind: str = ""
    fingerprint: str = ""
    n_rows: int = 0
    n_duplicate: int = 0
    n_rejected: int = 0
    intersections: list[str] = field(default_factory=list)
    is_skipped: bool = False
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    # How its times are written: "mdy", "dmy" or "serial"; and whether its header calls them UTC.
    date_style: str | None = None
    is_utc: bool = False
    # Guesses that its rows may yet prove wrong.
    is_code_page_guessed: bool = False
    is_id_column_guessed: bool = False

    @property
    def name(self) -> str:
        return printable(str(self.path))

    @property
    def n_landed(self) -> int:
        return self.n_rows - self.n_duplicate - self.n_rejected

    def refuse(self, problem: str, line: int | None = None) -> None:
        """Leave the whole file out of the load. The first cause stands."""
        where = self.name if line is None else f"{self.name}, line {line}"
        self.error = self.error or f"{where}: {printable(problem)}"
        self.n_rows = self.n_duplicate = self.n_rejected = 0
        self.intersections, self.warnings = [], []


def rejected(line: int, reason: str, text: str) -> Row:
    """A row whose cells could not even be told apart."""
    return (line, "", "", "", "", reason, text)


def printable(text: str) -> str:
    """Text that is safe to show: control characters and stray bytes become escapes."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def listed(words: list[str], most: int = 8) -> str:
    """The first few words, for a message."""
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return printable(", ".join(word[:60] for word in words[:most]) + more)
