"""One input file: what is known about it, and what became of its rows."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

# One row as text: line number, intersection, time, the kind's two values, the reason to reject it
# (or ""), the row's raw text, and its tenths of a second if those have a column of their own.
Row = tuple[int, str, str, str, str, str, str, str]
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")


class Reading(NamedTuple):
    """What a format module returns. Cells stay text, so that SQL parses every format alike."""

    kind: str
    rows: Iterator[Row]
    # Events that follow from the rows, read after them. They land, but are not counted as rows.
    derived_events: Iterator[Row] | None = None


class UnreadableError(Exception):
    """A whole file cannot be read. The text gives the cause and the fix."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.line = line


@dataclass(eq=False)
class LogFile:
    """One input file and its row counts. If `error` is set, none of its rows was landed."""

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
    # How its times are written: "mdy", "dmy", "serial" or "tenths"; and whether they are UTC.
    date_style: str | None = None
    is_utc: bool = False
    # Guesses that are checked later, against the file's rows.
    is_code_page_guessed: bool = False
    is_id_column_guessed: bool = False
    # For a member of an archive, where it was unpacked. Its `path` is like fleet.zip/monday.csv.
    unpacked: Path | None = None

    @property
    def content(self) -> Path:
        return self.unpacked or self.path

    @property
    def name(self) -> str:
        return printable(str(self.path))

    @property
    def n_landed(self) -> int:
        return self.n_rows - self.n_duplicate - self.n_rejected

    def refuse(self, problem: str, line: int | None = None) -> None:
        """Leave the whole file out of the load. If it is refused twice, the first cause is kept."""
        where = self.name if line is None else f"{self.name}, line {line}"
        self.error = self.error or f"{where}: {printable(problem)}"
        self.n_rows = self.n_duplicate = self.n_rejected = 0
        self.intersections, self.warnings = [], []

    @contextmanager
    def refusing(self) -> Iterator[None]:
        """Refuse the file if reading it fails. A full disk is not the file's fault."""
        try:
            yield
        except UnreadableError as error:
            self.refuse(str(error), error.line)
        except OSError as error:
            if error.errno in _NO_ROOM:
                raise
            self.refuse(f"{error.strerror}. Check the file and its rights.")


def is_system_file(name: str) -> bool:
    """Whether a file's name marks it as hidden, temporary or made by the operating system."""
    return name.startswith((".", "~$")) or name.lower() in _SYSTEM_FILES


def rejected(line: int, reason: str, text: str) -> Row:
    """A row that could not even be split into cells."""
    return (line, "", "", "", "", reason, text, "")


def printable(text: str) -> str:
    """Text that is safe to show: control characters and stray bytes become escapes."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def listed(words: list[str], most: int = 8) -> str:
    """The first few words, for a message."""
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return printable(", ".join(word[:60] for word in words[:most]) + more)
