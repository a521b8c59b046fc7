"""Each intersection's input and output addresses, from the options or from a feeds file."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from spat.errors import SpatError
from spat.j2735 import LAST_STATION_ID, IntersectionReferenceId, RoadAuthorityId
from spat.j2735.identity import LAST_ID, LAST_REVISION, NO_REGION, reference_id, road_authority_id
from spat.roadside.addresses import Address, parse_address, parse_host

_LARGEST_FILE = 4_000_000


@dataclass(frozen=True)
class Feed:
    intersection_id: str
    listen: Address | None = None
    poll: Address | None = None
    controller: str | None = None
    send: Address | None = None
    community_file: Path | None = None
    timezone: ZoneInfo | None = None
    j2735_id: int | None = None
    region: int | None = 0
    station_id: int | None = None
    road_authority_id: RoadAuthorityId | None = field(default=None, hash=False)
    map_revision: int | None = None

    @property
    def reference(self) -> IntersectionReferenceId | None:
        """Its J2735 region and id, which are used unless its tables give them."""
        number = self.j2735_id
        if number is None and re.fullmatch("[0-9]{1,9}", self.intersection_id):
            number = int(self.intersection_id)
        return None if number is None or number > LAST_ID else reference_id(number, self.region)


def _id(text: str) -> str:
    if len(text) > 100 or not text.isprintable():
        raise ValueError("at most 100 printable characters")
    return re.sub(r"^(\d+)\.0$", r"\1", text)


def _number(largest: int, text: str) -> int:
    found = re.fullmatch(r"([0-9]{1,10})(?:[.,]0)?", text)
    if not found or int(found[1]) > largest:
        raise ValueError(f"a whole number from 0 to {largest}")
    return int(found[1])


def _region(text: str) -> int | None:
    try:
        return None if text.lower() == NO_REGION else _number(LAST_ID, text)
    except ValueError as error:
        raise ValueError(f"{error}, or {NO_REGION}") from None


def _zone(text: str) -> ZoneInfo:
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        raise ValueError("an IANA zone like America/Denver") from None


_COLUMNS: dict[str, Callable[[str], Any]] = {
    "intersection_id": _id,
    "listen": partial(parse_address, scheme="udp"),
    "poll": partial(parse_address, scheme="snmp"),
    "controller": parse_host,
    "send": partial(parse_address, scheme="udp"),
    "community_file": Path,
    "timezone": _zone,
    "j2735_id": partial(_number, LAST_ID),
    "region": _region,
    "road_authority_id": road_authority_id,
    "map_revision": partial(_number, LAST_REVISION),
    "station_id": partial(_number, LAST_STATION_ID),
}
# The one column of free text. Any other unknown column is refused, because a misspelt `controller`
# would silently let every sender in.
_NOTES = "notes"
# When given as options together with --feeds, these fill the file's empty cells.
_SHARED = (
    "listen",
    "send",
    "community_file",
    "timezone",
    "region",
    "road_authority_id",
    "map_revision",
)


def feeds_from(options: Mapping[str, str | None], path: Path | None) -> list[Feed]:
    """The feeds in the file, or else the one feed that the options describe.

    The keys of `options` are the file's column names.
    """
    given = _parsed(options, _flag)
    if path is None:
        if "intersection_id" not in given:
            raise SpatError("Give --intersection with --listen or --poll, or give --feeds FILE.")
        return [_feed(given, _flag)]
    if own := [name for name in given if name not in _SHARED]:
        raise SpatError(f"{_flag(own[0])} is for one feed. Give it as a column of {path}.")
    feeds: list[Feed] = []
    for line, cells in _rows(path):
        try:
            values = _parsed(cells, str)
            if "community_file" in values:
                values["community_file"] = path.parent / values["community_file"]
            shared = {k: v for k, v in given.items() if k != "listen" or "poll" not in values}
            feed = _feed(shared | values, str)
            _check_distinct(feed, feeds)
        except SpatError as error:
            raise SpatError(f"{path}, line {line}: {error}") from None
        feeds.append(feed)
    if not feeds:
        raise SpatError(f"{path} has no feeds. Add a line for each intersection.")
    return feeds


def _flag(column: str) -> str:
    return "--" + column.replace("intersection_id", "intersection").replace("_", "-")


def _parsed(cells: Mapping[str, str | None], label: Callable[[str], str]) -> dict[str, Any]:
    values = {}
    for name, text in cells.items():
        try:
            if text and text.strip() and name != _NOTES:
                values[name] = _COLUMNS[name](text.strip())
        except ValueError as error:
            raise SpatError(f"{label(name)} cannot be read. Write {error}.") from None
    return values


def _feed(values: dict[str, Any], label: Callable[[str], str]) -> Feed:
    if "intersection_id" not in values:
        raise SpatError("intersection_id is empty. Fill it in.")
    if ("listen" in values) == ("poll" in values):
        raise SpatError(f"Give one of {label('listen')} and {label('poll')}: there is no default.")
    if "controller" in values and "poll" in values:
        raise SpatError(f"{label('controller')} is for {label('listen')}. Leave it out.")
    if "send" in values and values["send"] == values.get("listen"):
        raise SpatError(f"{label('send')} is the address listened on. Give the roadside unit's.")
    return Feed(**values)


def _check_distinct(feed: Feed, earlier: list[Feed]) -> None:
    for other in earlier:
        if feed.intersection_id == other.intersection_id:
            raise SpatError(f"{feed.intersection_id} has an earlier line. Keep one of the two.")
        controllers = {feed.controller, other.controller}
        if feed.listen and feed.listen == other.listen and len(controllers - {None}) < 2:
            raise SpatError(
                f"{other.intersection_id} also listens on {feed.listen}, and a datagram does not "
                "name its intersection. Give each its own port, or its own controller."
            )


def _rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """The lines below the header. Titles above it and lines that begin with # are passed over."""
    lines = io.StringIO(_text(path), newline=None).readlines()
    n_above = next((n for n, line in enumerate(lines) if _is_header(line)), None)
    if n_above is None:
        raise SpatError(
            f"{path}: no column intersection_id. Begin the file with a header like "
            "intersection_id,listen,controller,send."
        )
    delimiter = max(",;\t|", key=lines[n_above].count)
    reader = csv.reader(lines[n_above:], delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        header = [_column(cell) for cell in next(reader)]
        for name in filter(None, header):
            if name not in (*_COLUMNS, _NOTES) or header.count(name) > 1:
                raise csv.Error(
                    f"the column {name[:40]!r} is unknown or repeated. "
                    f"Use any of {', '.join(_COLUMNS)} and {_NOTES}, once"
                )
        for row in reader:
            if row and row[0].startswith("#") and header[0] == _NOTES and "".join(row[1:]).strip():
                raise csv.Error("# may begin a note or switch the line off. Put the notes last")
            if not "".join(row).strip() or row[0].startswith("#"):
                continue
            if any(c.strip() and not "".join(header[n : n + 1]) for n, c in enumerate(row)):
                raise csv.Error("a cell has no column. Remove it, or name it in the header")
            yield n_above + reader.line_num, dict(zip(header, row, strict=False))
    except csv.Error as error:
        raise SpatError(f"{path}, line {n_above + reader.line_num}: {error}.") from None


def _column(cell: str) -> str:
    letters = re.sub(r"[\W_]", "", cell.lower())
    known = {name.replace("_", ""): name for name in _COLUMNS} | {"intersection": "intersection_id"}
    known |= dict.fromkeys(("notes", "note", "remarks", "comment", "comments"), _NOTES)
    return known.get(letters, cell.strip())


def _is_header(line: str) -> bool:
    cells = re.split("[,;\t|]", line)
    return not line.startswith("#") and "intersection_id" in map(_column, cells)


def _text(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(_LARGEST_FILE + 1)
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text or len(data) > _LARGEST_FILE:
        raise SpatError(f"{path} is not a table of feeds in UTF-8. Save it as CSV UTF-8.")
    return text.rstrip("\x1a")
