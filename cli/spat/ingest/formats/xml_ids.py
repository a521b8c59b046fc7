"""Finds the id of an XML row in the elements around it.

An element may hold several signals, each with its id before its rows, or each with it after them.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

from spat.ingest.formats.keyed import id_fields, with_id
from spat.ingest.formats.source import Source
from spat.ingest.formats.xml_stream import Element, xml_elements
from spat.ingest.logfile import UnreadableError

# Ids that follow their rows, or share an element with other ids, are held in memory.
_MOST_IDS = 500_000
_FIX = "Put each signal in an element of its own, with its id first."


class _Mark(NamedTuple):
    """An element that states an id."""

    number: int
    name: str
    text: str


@dataclass(slots=True)
class _Block:
    """The ids among an element's children, and the numbers of the first and last row within it."""

    marks: list[_Mark] = field(default_factory=list)
    first_row: int = 0
    last_row: int = 0


class _Division(NamedTuple):
    """How an element's rows divide among signals. There is one more id than there are borders."""

    name: str
    borders: list[int]
    ids: list[str]


class EnclosingIds:
    """Gives each row the id of the nearest element around it that has one."""

    def __init__(self, source: Source, row_name: str) -> None:
        self._source, self._row_name = source, row_name
        self._ids = lru_cache(lambda fields: id_fields(dict(fields), source.options))
        self._is_id = lru_cache(lambda name: bool(id_fields({name: name}, source.options)))

    def fields_of(self, row: Element) -> dict[str, str]:
        fields = row.fields | row.repeats
        # A row's own id spares a second reading of the file. But a plain `id` may number the rows.
        has_id = any(text and name != "id" and self._is_id(name) for name, text in fields.items())
        for element in _around(row):
            outer = self._ids(tuple(element.fields.items()))
            if (outer or not has_id) and (division := self._divisions.get(element.number)):
                outer = {division.name: division.ids[bisect(division.borders, row.number)]}
            if outer:
                return with_id(fields, outer)
        return fields

    @cached_property
    def _divisions(self) -> dict[int, _Division]:
        """By its number, each element that does not simply state one id before its rows."""
        divisions, n_held = {}, 0
        blocks: dict[int, _Block] = defaultdict(_Block)
        for element in xml_elements(self._source.text):
            if block := blocks.pop(element.number, None):
                if division := self._divide(element, block):
                    divisions[element.number] = division
                else:
                    n_held -= len(block.marks)
            if element.name == self._row_name:
                for outer in _around(element):
                    block = blocks[outer.number]
                    block.first_row = block.first_row or element.number
                    block.last_row = element.number
            elif element.parent and not element.has_children and self._is_id(element.name):
                mark = _Mark(element.number, element.name, element.text.strip())
                blocks[element.parent.number].marks.append(mark)
                if (n_held := n_held + 1) > _MOST_IDS:
                    problem = f"over {_MOST_IDS:,} ids stand between the rows. {_FIX}"
                    raise UnreadableError(problem, element.line)
        return divisions

    def _divide(self, element: Element, block: _Block) -> _Division | None:
        if not block.first_row:
            return None
        stated = element.fields | {mark.name: mark.text for mark in block.marks if mark.text}
        name = next(iter(self._ids(tuple(stated.items()))), "")
        marks = [mark for mark in block.marks if mark.name == name]
        if marks and marks[0].text != element.fields.get(name, marks[0].text):
            marks.insert(0, _Mark(element.number, name, element.fields[name]))  # An attribute.
        if not marks or (len(marks) == 1 and marks[0].number < block.first_row):
            return None
        numbers, ids = [mark.number for mark in marks], [mark.text for mark in marks]
        if len(set(ids)) == 1:
            return _Division(name, [], ids[:1])
        is_list = any(a.number + 1 == b.number and a.text != b.text for a, b in pairwise(marks))
        if not is_list and numbers[0] < block.first_row:
            return _Division(name, numbers[1:], ids)
        if not is_list and numbers[-1] > block.last_row:
            return _Division(name, numbers[:-1], ids)
        problem = f"<{element.name}> has several ids, and it is unclear which rows belong to which."
        raise UnreadableError(f"{problem} {_FIX}", element.line)


def _around(element: Element) -> Iterator[Element]:
    while element.parent:
        yield (element := element.parent)
