"""Splits a JSON file into messages without holding it in memory."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import TextIO

from spat.ingest import limits
from spat.ingest.logfile import UnreadableError

# The line where a message begins, the message (None if it is not JSON), and its text.
Message = tuple[int, object, str]

_BETWEEN = re.compile(r"[\s,\[\]]*")
_TOO_LONG = "a message is over 1 MB long. Write one SPaT message a line."


def json_messages(path: Path) -> Iterator[Message]:
    """The objects of a file: one a line, one after another, or in an array."""
    with path.open(encoding="utf-8-sig", errors="replace") as stream:
        is_lines = _has_one_a_line(stream)
        stream.seek(0)
        yield from _by_line(stream) if is_lines else _by_value(stream)


def _lines(stream: TextIO) -> Iterator[str]:
    return iter(lambda: stream.readline(limits.MAX_MESSAGE_CHARS + 1), "")


def _parse(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def _has_one_a_line(stream: TextIO) -> bool:
    top = [line for line in islice(_lines(stream), 5) if line.strip()]
    if not top or top[0].lstrip().startswith("["):
        return False
    # The first line of a recording may be the end of a message.
    return any(line.startswith("{") and isinstance(_parse(line), dict) for line in top)


def _by_line(stream: TextIO) -> Iterator[Message]:
    for number, line in enumerate(_lines(stream), start=1):
        if len(line) > limits.MAX_MESSAGE_CHARS:
            raise UnreadableError(_TOO_LONG, number)
        if text := line.strip():
            yield number, _parse(text.removesuffix(",")), text


def _by_value(stream: TextIO) -> Iterator[Message]:
    decoder, text, at, line = json.JSONDecoder(), "", 0, 1
    while True:
        if len(text) - at <= limits.MAX_MESSAGE_CHARS and (more := stream.read(2**21)):
            text, at = text[at:] + more, 0
        if at == len(text):
            return
        if (gap := _BETWEEN.match(text, at)) and gap.end() > at:
            end = gap.end()
        else:
            message, end = _decode(decoder, text, at, line)
            yield line, message, text[at:end]
        line, at = line + text.count("\n", at, end), end


def _decode(decoder: json.JSONDecoder, text: str, at: int, line: int) -> tuple[object, int]:
    try:
        return decoder.raw_decode(text, at)
    except json.JSONDecodeError as error:
        reached = len(text) if error.msg.startswith("Unterminated") else error.pos
        if reached - at >= limits.MAX_MESSAGE_CHARS:
            raise UnreadableError(_TOO_LONG, line) from None
        problem = f"the JSON is damaged or cut short ({error.msg}). Fetch the file again."
        raise UnreadableError(problem, line + text.count("\n", at, error.pos)) from None
    except (RecursionError, ValueError):
        problem = "the JSON nests too deep or has an endless number. Fetch the file again."
        raise UnreadableError(problem, line) from None
