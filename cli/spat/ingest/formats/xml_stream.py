"""Splits an XML file into elements without holding it in memory."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from spat.ingest import limits
from spat.ingest.logfile import UnreadableError

_FEED_CHARS = 2**16
_ROOT = re.compile(r"<!--.*?-->|<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL)


@dataclass(slots=True)
class Element:
    """An XML element. Its fields are its attributes and the text of its leaf children.

    All names are in lower case. Elements are numbered from 1, in the order in which they begin.
    `repeats` holds the fields that occur again with another value.
    """

    number: int
    line: int
    name: str
    fields: dict[str, str]
    parent: "Element | None"
    text: str = ""
    has_children: bool = False
    repeats: dict[str, str] = field(default_factory=dict)


def root_name(start: str) -> str | None:
    """The name of the outermost element; None if the text is not XML."""
    if not re.match(r"\s*<[?!\w]", start):
        return None
    return next((name.lower() for name in _ROOT.findall(start) if name), "")


def xml_elements(path: Path) -> Iterator[Element]:
    """Each element as it ends."""
    parser = DefusedExpatParser(forbid_dtd=True)
    handler = _Handler(parser)
    parser.setContentHandler(handler)
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as stream:
            # XML allows nothing before its declaration, but editors leave blank lines there.
            chunk = stream.read(_FEED_CHARS).lstrip()
            while chunk:
                handler.n_chars_in_element += len(chunk)
                if handler.n_chars_in_element > limits.MAX_MESSAGE_CHARS:
                    problem = "an element is over 1 MB long. Fetch the file again."
                    raise UnreadableError(problem, parser.getLineNumber())
                parser.feed(chunk)
                yield from handler.ended
                handler.ended.clear()
                chunk = stream.read(_FEED_CHARS)
            parser.close()
            yield from handler.ended
    except SAXParseException as error:
        problem = f"the XML is damaged or cut short ({error.getMessage()}). Fetch the file again."
        raise UnreadableError(problem, error.getLineNumber()) from None
    except DefusedXmlException:
        raise UnreadableError("the XML has a DOCTYPE, which no log has. Remove it.") from None


class _Handler(ContentHandler):
    def __init__(self, parser: DefusedExpatParser) -> None:
        super().__init__()
        self.ended: list[Element] = []
        self.n_chars_in_element = 0
        self._parser = parser
        self._n_elements = 0
        self._open: list[Element] = []

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        line = self._parser.getLineNumber() or 1
        if len(self._open) >= limits.MAX_NESTING:
            problem = f"the XML nests over {limits.MAX_NESTING} deep. Fetch the file again."
            raise UnreadableError(problem, line)
        if parent := self._open[-1] if self._open else None:
            parent.has_children = True
        fields = {_local(key): text for key, text in attrs.items() if not key.startswith("xmlns")}
        self._n_elements += 1
        self._open.append(Element(self._n_elements, line, _local(name), fields, parent))
        self.n_chars_in_element = 0

    def endElement(self, name: str) -> None:
        self.ended.append(element := self._open.pop())
        parent = element.parent
        if parent and not element.has_children and len(parent.fields) < limits.MAX_COLUMNS:
            text = element.text.strip()
            if parent.fields.setdefault(element.name, text) != text:
                parent.repeats[f"{element.name} (again)"] = text

    def characters(self, content: str) -> None:
        if not self._open[-1].has_children:
            self._open[-1].text += content


def _local(name: str) -> str:
    return name.rpartition(":")[2].lower()
