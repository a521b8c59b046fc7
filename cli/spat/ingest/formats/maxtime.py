"""Reads the XML event log of MAXTIME controllers."""

from collections.abc import Iterator
from pathlib import Path
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from spat.ingest import limits
from spat.ingest.logfile import LogFile, Reading, Row, UnreadableError
from spat.ingest.options import IngestOptions

_FEED_CHARS = 2**16


def read_maxtime(path: Path, file: LogFile, options: IngestOptions) -> Reading:
    file.date_style = "mdy"
    return Reading("events", _rows(path, options.intersection))


class _Events(ContentHandler):
    def __init__(self, parser: DefusedExpatParser, intersection: str | None) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self.n_chars_in_element = 0
        self._parser = parser
        self._given = intersection
        self._stated = ""
        self._open: list[str] = []

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        name, line = name.rpartition(":")[2].lower(), self._parser.getLineNumber() or 1
        if not self._open and name not in ("eventresponses", "eventresponse"):
            raise UnreadableError("this XML is not a MAXTIME event log. Export it as CSV.", line)
        if len(self._open) >= limits.MAX_NESTING:
            problem = f"the XML nests over {limits.MAX_NESTING} deep. Fetch the file again."
            raise UnreadableError(problem, line)
        self._open.append(name)
        self.n_chars_in_element = 0
        if name in ("eventresponse", "intersectionnumber"):
            self._stated = ""
        elif name == "event":
            intersection = self._stated.strip() or self._given
            if not intersection:
                problem = "no IntersectionNumber comes before the events. Give --intersection ID."
                raise UnreadableError(problem, line)
            cells = {key.lower(): value for key, value in attrs.items()}
            at, code, value = (cells.get(k, "") for k in ("timestamp", "eventtypeid", "parameter"))
            self.rows.append((line, intersection, at, code, value, "", f"{at},{code},{value}"))

    def endElement(self, name: str) -> None:
        self._open.pop()

    def characters(self, content: str) -> None:
        if self._open[-1] == "intersectionnumber":
            self._stated += content


def _rows(path: Path, intersection: str | None) -> Iterator[Row]:
    parser = DefusedExpatParser(forbid_dtd=True)
    events = _Events(parser, intersection)
    parser.setContentHandler(events)
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as stream:
            # XML allows nothing before its declaration, but editors leave blank lines there.
            chunk = stream.read(_FEED_CHARS).lstrip()
            while chunk:
                events.n_chars_in_element += len(chunk)
                if events.n_chars_in_element > limits.MAX_MESSAGE_CHARS:
                    problem = "an element is over 1 MB long. Fetch the file again."
                    raise UnreadableError(problem, parser.getLineNumber())
                parser.feed(chunk)
                yield from events.rows
                events.rows.clear()
                chunk = stream.read(_FEED_CHARS)
            parser.close()
            yield from events.rows
    except SAXParseException as error:
        problem = f"the XML is damaged or cut short ({error.getMessage()}). Fetch the file again."
        raise UnreadableError(problem, error.getLineNumber()) from None
    except DefusedXmlException:
        raise UnreadableError("the XML has a DOCTYPE, which no log has. Remove it.") from None
