"""Splits a JSON file into messages without holding it in memory."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

from spat.ingest import limits
from spat.ingest.logfile import UnreadableError

# The line where a message begins, the message (None if it is not JSON), and its text.
Message = tuple[int, Any, str]

TOO_DEEP = "the JSON nests too deep or has an overlong number. Fetch the file again."
_TOO_LONG = "a value is over 1 MB long. Fetch the file again, or export the log as CSV."
# A recording may begin in the middle of a message.
_START = re.compile(r'[\s\[]*\{|\s*\[\s*\]\s*\Z|.*\n\[?\s*\{\s*"')
_BETWEEN = re.compile(r"[\s,\[\]\x1a]*")
_IN_A_VALUE = re.compile(r"[\s,:]*")
_LONG = object()


def is_json(start: str) -> bool:
    return bool(_START.match(start))


def json_text(value: object) -> str:
    return str(value) if isinstance(value, str | int | float) else ""


def json_messages(path: Path, *, has_unique_keys: bool = False) -> Iterator[Message]:
    """The objects of a file: one a line, one after another, or in an array.

    An object that is too long to parse at once is split into several. Each has the object's scalar
    fields and one item of one of its lists. JSON keeps only the last value of a repeated key, so
    `has_unique_keys` refuses an object that would lose one.
    """
    decoder = json.JSONDecoder(object_pairs_hook=_unique if has_unique_keys else None)
    n_lines = 0
    with _open(path) as stream:
        if _has_one_a_line(stream):
            stream.seek(0)
            for line in _lines(stream):
                if len(line) > limits.MAX_MESSAGE_CHARS:
                    break
                n_lines += 1
                if text := line.strip():
                    yield n_lines, _parse(text.removesuffix(","), decoder), text
            else:
                return
    with _open(path) as stream, _open(path) as ahead:
        lookahead = _Walker(ahead, n_lines, decoder)
        yield from _Walker(stream, n_lines, decoder, lookahead).messages()


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        for key, value in pairs:
            if fields[key] != value:
                raise UnreadableError(
                    f'an object has the field "{key[:60]}" twice, with different values. Put each '
                    "signal and each row in an object of its own."
                )
    return fields


def _open(path: Path) -> TextIO:
    return path.open(encoding="utf-8-sig", errors="replace")


def _lines(stream: TextIO) -> Iterator[str]:
    return iter(lambda: stream.readline(limits.MAX_MESSAGE_CHARS + 1), "")


def _parse(text: str, decoder: json.JSONDecoder) -> object:
    try:
        return decoder.decode(text)
    except (ValueError, RecursionError):
        return None


def _has_one_a_line(stream: TextIO) -> bool:
    top = [line for line in islice(_lines(stream), 5) if line.strip()]
    if not top or top[0].lstrip().startswith("[") or top[0].rstrip().endswith(("[", "{")):
        return False
    # The first line of a recording may be the end of a message.
    objects = (line for line in top if line.lstrip(" ").startswith("{"))
    return any(isinstance(_parse(line, json.JSONDecoder()), dict) for line in objects)


class _Walker:
    """Steps through JSON text without loading it whole.

    An object's id may come after its rows, so a second walker reads ahead to find it.
    """

    def __init__(
        self,
        stream: TextIO,
        n_lines_above: int,
        decoder: json.JSONDecoder,
        lookahead: "_Walker | None" = None,
    ) -> None:
        self._stream, self._decoder, self._lookahead = stream, decoder, lookahead
        self._text, self._at, self._line = "", 0, 1
        self._n_lines_above = n_lines_above
        self._lookahead_messages = lookahead.messages() if lookahead else iter(())
        # The scalar fields of each long object that has ended, numbered in the order they began.
        self._fields: dict[int, dict[str, object]] = {}
        self._n_objects = 0

    def messages(self) -> Iterator[Message]:
        self._line += sum(1 for _ in islice(_lines(self._stream), self._n_lines_above))
        while self._next(_BETWEEN):
            yield from self._pieces(0)

    def _pieces(self, depth: int) -> Iterator[Message]:
        line, first = self._line, self._text[self._at]
        value, text = self._decode()
        if value is not _LONG:
            yield line, value, text
        elif first not in "[{" or depth > limits.MAX_NESTING:
            raise UnreadableError(TOO_DEEP if first in "[{" else _TOO_LONG, line)
        else:
            self._move(self._at + 1)
            yield from self._members(depth + 1) if first == "{" else self._items(depth + 1)

    def _items(self, depth: int) -> Iterator[Message]:
        while self._goes_on("]"):
            yield from ((line, [item], text) for line, item, text in self._pieces(depth))

    def _members(self, depth: int) -> Iterator[Message]:
        number, self._n_objects = self._n_objects, self._n_objects + 1
        around, own = self._fields_ahead(number), list[tuple[str, object]]()
        while self._goes_on("}"):
            key = self._decode()[0]
            if not isinstance(key, str) or not self._goes_on("}") or len(own) > limits.MAX_COLUMNS:
                raise self._damaged("Expecting a field", self._at)
            for line, value, text in self._pieces(depth):
                if isinstance(value, list | dict):
                    yield line, around | {key: value}, text
                else:
                    own.append((key, value))
        is_checked = self._decoder.object_pairs_hook is _unique
        self._fields[number] = _unique(own) if is_checked else dict(own)

    def _fields_ahead(self, number: int) -> dict[str, object]:
        if not self._lookahead:
            return {}
        while number not in self._lookahead._fields and next(self._lookahead_messages, None):
            pass
        return self._lookahead._fields.pop(number)

    def _goes_on(self, closer: str) -> bool:
        if not (char := self._next(_IN_A_VALUE)):
            raise self._damaged(f"Expecting {closer}", self._at)
        if char == closer:
            self._move(self._at + 1)
        return char != closer

    def _next(self, gap: re.Pattern[str]) -> str:
        """Skip the gap and return the next character, keeping a whole message buffered."""
        while True:
            is_low = len(self._text) - self._at <= 2 * limits.MAX_MESSAGE_CHARS
            if is_low and (more := self._stream.read(2 * limits.MAX_MESSAGE_CHARS)):
                self._text, self._at = self._text[self._at :] + more, 0
            if not (match := gap.match(self._text, self._at)) or match.end() == self._at:
                return self._text[self._at : self._at + 1]
            self._move(match.end())

    def _move(self, end: int) -> None:
        self._line, self._at = self._line + self._text.count("\n", self._at, end), end

    def _decode(self) -> tuple[object, str]:
        start = self._at
        try:
            value, end = self._decoder.raw_decode(self._text, start)
        except json.JSONDecodeError as error:
            reached = len(self._text) if error.msg.startswith("Unterminated") else error.pos
            if reached - start >= limits.MAX_MESSAGE_CHARS:
                return _LONG, ""
            raise self._damaged(error.msg, error.pos) from None
        except (RecursionError, ValueError):
            raise UnreadableError(TOO_DEEP, self._line) from None
        if end - start > limits.MAX_MESSAGE_CHARS:
            return _LONG, ""
        self._move(end)
        return value, self._text[start:end]

    def _damaged(self, cause: str, at: int) -> UnreadableError:
        problem = f"the JSON is damaged or cut short ({cause}). Fetch the file again."
        return UnreadableError(problem, self._line + self._text.count("\n", self._at, at))
