"""Finds a table's header, and which column holds what."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from spat.ingest.limits import MAX_COLUMNS
from spat.ingest.logfile import LogFile, Row, UnreadableError, listed, rejected
from spat.ingest.options import KINDS, IngestOptions

# A line number and its cells; or, where the cells cannot be told apart, its text.
Record = tuple[int, list[str] | str]

# Without case, spaces, punctuation and anything in brackets. The earlier spelling wins.
_SPELLINGS = {
    "intersection_id": "intersectionid signalid deviceid locationidentifier locationid "
    "intersectionnumber controllerid intersection signal device location controller site id",
    "timestamp": "timestamp datetime observedat loggedat eventtime eventtimestamp localtime "
    "timestamputc utctimestamp datetimeutc timeutc utctime timestampms epochms epoch time ts",
    "date": "date",
    "event_code": "eventcode eventtypeid eventid eventtype code event",
    "event_param": "eventparam eventparameter parameter param",
    "phase": "phase phaseid phasenumber signalgroup signalgroupid",
    "state": "state signalstate phasestate eventstate colour color indication status",
    "ring1_phase": "ring1phase ring1",
    "ring2_phase": "ring2phase ring2",
}
_TIME = re.compile(r"\d:\d|^\s*\d{9,}")
_NUMBER = re.compile(r"\s*-?\d+([.,]0+)?\s*")


@dataclass(frozen=True)
class Layout:
    """Where a table keeps each column, by the names that --column takes."""

    kind: str
    positions: dict[str, int]
    width: int
    is_utc: bool = False
    is_id_column_guessed: bool = False
    has_header: bool = True
    n_rows_above: int = 0

    def describe(self, file: LogFile) -> None:
        """Note in the file's account what the layout says about it."""
        file.kind, file.is_utc = self.kind, self.is_utc
        file.is_id_column_guessed = self.is_id_column_guessed
        if not self.has_header:
            names = sorted(self.positions, key=self.positions.__getitem__)
            file.warnings.append(
                f"there is no header, so the columns were read as {', '.join(names)}. If that is "
                "wrong, undo the load and number them with --column NAME=NUMBER."
            )


def find_layout(top: Sequence[Record], options: IngestOptions) -> Layout:
    """The layout of a table, from its first rows."""
    rows = [(i, line, c) for i, (line, c) in enumerate(top) if isinstance(c, list) and _filled(c)]
    titles: list[tuple[int, list[str]]] = []
    for index, line, cells in rows:
        if len(cells) > MAX_COLUMNS:
            raise UnreadableError(f"over {MAX_COLUMNS:,} columns. Export only the log's.", line)
        if _is_data(cells) and not any(_looks_like_header(c, options) for _, c in titles):
            if layout := _guess_layout(cells, options):
                below = (c for i, _, c in rows if i > index and not _TIME.search(",".join(c)))
                if not any(_kind(_find_columns(c, options), options) for c in below):
                    return replace(layout, n_rows_above=index)
        elif not _is_data(cells) and _kind(_find_columns(cells, options), options):
            return replace(header_layout(cells, options, line), n_rows_above=index + 1)
        titles.append((line, cells))
    if not titles:
        raise UnreadableError("there are no rows. Export the log again.")
    line, cells = max(titles, key=lambda t: (len(_find_columns(t[1], options)), _filled(t[1])))
    return header_layout(cells, options, line)


def header_layout(header: Sequence[str], options: IngestOptions, line: int | None = None) -> Layout:
    """The layout that a header gives. Refuses one that lacks a column."""
    found = _find_columns(header, options)
    kind = _kind(found, options) or max(KINDS, key=lambda k: sum(c in found for c in KINDS[k]))
    names = listed([cell.strip() for cell in header if cell.strip()], 12)
    for name, wanted in options.columns.items():
        if name not in found and name in ("intersection_id", "timestamp", *KINDS[kind]):
            problem = f'no "{wanted}" among the columns {names}. Check --column {name}.'
            raise UnreadableError(problem, line)
    supplied = {"intersection_id": "--intersection ID", "phase": "--phase NUMBER"}
    for name in _missing(found, kind, options):
        other = f", or give it with {supplied[name]}" if name in supplied else ""
        raise UnreadableError(
            f"no {name} among the columns {names}. Name it with --column {name}=HEADER{other}.",
            line,
        )
    used = ("intersection_id", "timestamp", "date", *KINDS[kind])
    positions = {name: found[name] for name in used if name in found}
    plain = [_plain(cell) for cell in header]
    for name, at in positions.items():
        if name not in options.columns and plain.count(plain[at]) > 1:
            raise UnreadableError(
                f'two columns are called "{header[at]}". Choose one by its place, with '
                f"--column {name}={at + 1}.",
                line,
            )
    is_utc = bool(re.search(r"(?i)(utc|gmt)(?!\s*[-+\u2212]\s*\d)", header[found["timestamp"]]))
    id_at = None if "intersection_id" in options.columns else found.get("intersection_id")
    return Layout(kind, positions, len(header), is_utc, id_at is not None and plain[id_at] == "id")


def table_rows(
    records: Iterable[Record], layout: Layout, options: IngestOptions, separator: str = ","
) -> Iterator[Row]:
    """Pick the log's cells from each row below the header."""
    names = ("intersection_id", "timestamp", *KINDS[layout.kind], "date")
    id_at, time_at, first_at, second_at, date_at = (layout.positions.get(n, -1) for n in names)
    intersection, phase = options.intersection or "", str(options.phase)
    width, needed = layout.width, max(layout.positions.values()) + 1
    for line, cells in records:
        if isinstance(cells, str):
            yield rejected(line, "bad_quotes", cells)
            continue
        text = separator.join(cells)
        if len(cells) != width or not cells[time_at].strip():
            if not _filled(cells):
                continue
            if len(cells) < needed or _filled(cells[width:]):
                yield rejected(line, "wrong_cell_count", text)
                continue
        yield (
            line,
            cells[id_at] if id_at >= 0 else intersection,
            cells[time_at] if date_at < 0 else f"{cells[date_at]} {cells[time_at]}",
            cells[first_at] if first_at >= 0 else phase,
            cells[second_at],
            "",
            text,
        )


def _filled(cells: Sequence[str]) -> int:
    return sum(1 for cell in cells if cell.strip(" \t\xa0\0\x1a"))


@lru_cache(maxsize=4096)
def _plain(header: str) -> str:
    text = unicodedata.normalize("NFKC", header).casefold()
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", text)


def _find_columns(header: Sequence[str], options: IngestOptions) -> dict[str, int]:
    exact, plain = [cell.strip() for cell in header], [_plain(cell[:200]) for cell in header]
    found: dict[str, int] = {}
    for name, wanted in options.columns.items():
        if wanted in exact:
            found[name] = exact.index(wanted)
        elif _plain(wanted) and _plain(wanted) in plain:
            found[name] = plain.index(_plain(wanted))
        elif wanted.isdecimal() and 1 <= int(wanted) <= len(header):
            found[name] = int(wanted) - 1
    free = {word: at for at, word in enumerate(plain) if at not in found.values()}
    if options.intersection:
        free.pop("id", None)  # It may as well number the rows.
    for name, spellings in _SPELLINGS.items():
        places = [free[word] for word in spellings.split() if word in free]
        if places and name not in options.columns:
            found[name] = places[0]
    if "date" in found and "date" not in options.columns:
        if "timestamp" not in found and "timestamp" not in options.columns:
            found["timestamp"] = found.pop("date")
        elif "timestamp" not in found or plain[found["timestamp"]] not in ("time", "timeutc"):
            del found["date"]
    return found


def _missing(found: dict[str, int], kind: str, options: IngestOptions) -> list[str]:
    supplied = {"intersection_id": options.intersection, "phase": options.phase}
    needed = ("timestamp", *KINDS[kind], "intersection_id")
    return [name for name in needed if name not in found and not supplied.get(name)]


def _kind(found: dict[str, int], options: IngestOptions) -> str | None:
    """The kind of log whose columns are there. One that --column names goes first."""
    kinds = sorted(KINDS, key=lambda kind: not set(KINDS[kind]) & set(options.columns))
    return next((k for k in kinds if set(_missing(found, k, options)) <= {"intersection_id"}), None)


def _is_data(cells: Sequence[str]) -> bool:
    return _filled(cells) > 1 and any(_TIME.search(c) and c.strip()[0].isdigit() for c in cells)


def _looks_like_header(cells: Sequence[str], options: IngestOptions) -> bool:
    """Whether a row above the data names columns, so that their order must not be guessed."""
    is_numbered = any(wanted.isdecimal() for wanted in options.columns.values())
    return _filled(cells) > 2 and not _is_data(cells) and not is_numbered


def _guess_layout(cells: Sequence[str], options: IngestOptions) -> Layout | None:
    """With no header: the id, then the two values in their usual order, and the time anywhere."""
    found = {name: int(at) - 1 for name, at in options.columns.items() if at.isdecimal()}
    if len(found) < len(options.columns) or not all(0 <= i < len(cells) for i in found.values()):
        return None
    rest = [at for at, cell in enumerate(cells) if cell.strip() and at not in found.values()]
    if "timestamp" not in found:
        times = sorted((i for i in rest if _TIME.search(cells[i])), key=lambda i: ":" in cells[i])
        if not times:
            return None
        found["timestamp"] = times[-1]
        rest.remove(times[-1])
    kind = next((k for k in KINDS if set(KINDS[k]) & set(found)), None)
    if kind is None:
        is_coded = bool(rest and _NUMBER.fullmatch(cells[rest[-1]]))
        kind = "events" if is_coded and not (options.states or options.phase) else "samples"
    open_names = [name for name in ("intersection_id", *KINDS[kind]) if name not in found]
    if len(rest) != len(open_names):
        open_names = _missing(found, kind, options)
        if open_names and len(rest) != len(open_names):
            return None
    found |= dict(zip(open_names, rest, strict=False))
    first = KINDS[kind][0]
    if first in open_names and not _NUMBER.fullmatch(cells[found[first]]):
        return None
    return Layout(kind, found, len(cells), has_header=False)
