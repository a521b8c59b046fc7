"""One input file: what is known about it, and what became of its rows."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

# Line, intersection, time, the kind's two values, a reason to reject it or "", its text, and the
# tenths of its second where they have a column of their own.
Row = tuple[int, str, str, str, str, str, str, str]
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_CLUTTER = ("thumbs.db", "desktop.ini", "__macosx")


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
    # How its times are written: "mdy", "dmy", "serial" or "tenths"; and whether they are UTC.
    date_style: str | None = None
    is_utc: bool = False
    # Guesses that its rows may yet prove wrong.
    is_code_page_guessed: bool = False
    is_id_column_guessed: bool = False
    # Where a member of an archive was saved. Its `path` is the archive's, then its own name.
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
        """Leave the whole file out of the load. The first cause stands."""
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


def is_clutter(name: str) -> bool:
    """Whether a name in a folder or an archive is hidden, or one that a system leaves behind."""
    return name.startswith((".", "~$")) or name.lower() in _CLUTTER


def rejected(line: int, reason: str, text: str) -> Row:
    """A row whose cells could not even be told apart."""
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
