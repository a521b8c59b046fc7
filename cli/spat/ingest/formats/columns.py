"""Finds a table's header, and which column holds what."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from spat.ingest.formats import midnight
from spat.ingest.formats.headers import find_columns, plain
from spat.ingest.formats.unread import unread_columns, unread_warnings
from spat.ingest.formats.wide import Lights, Scan, find_lights, named_lights
from spat.ingest.lights import is_colour, light_number
from spat.ingest.limits import MAX_COLUMNS
from spat.ingest.logfile import LogFile, Row, UnreadableError, listed, rejected
from spat.ingest.options import KINDS, IngestOptions

# A line number and its cells, or its raw text if it cannot be split into cells.
Record = tuple[int, list[str] | str]

_TIME = re.compile(r"\d:\d|^\s*\d{9,}")
_NUMBER = re.compile(r"\s*-?\d+([.,]0+)?\s*")


@dataclass(frozen=True)
class Layout:
    """Which column of a table holds what. `positions` is keyed by the names of --column."""

    kind: str
    positions: dict[str, int]
    width: int
    is_utc: bool = False
    is_id_column_guessed: bool = False
    has_header: bool = True
    n_rows_above: int = 0
    # For a table with a column for each light: each light's number, by its column's position.
    lights: dict[int, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    # The names of the columns that are not read.
    unread: tuple[str, ...] = ()
    are_lights_guessed: bool = False
    # Whether the time is in milliseconds, which may count from the midnight of a date.
    is_in_ms: bool = False

    @property
    def used(self) -> list[int]:
        return sorted({*self.positions.values(), *self.lights})

    def describe(self, file: LogFile) -> None:
        """Copy to `file` what the layout says about it: its kind, its clock and any warnings."""
        file.kind, file.is_utc = self.kind, self.is_utc
        file.is_id_column_guessed = self.is_id_column_guessed
        file.warnings += self.warnings
        file.warnings += unread_warnings(self.unread, may_be_lights=self.are_lights_guessed)
        if not self.has_header:
            names = sorted(self.positions, key=self.positions.__getitem__)
            file.warnings.append(
                f"there is no header, so the columns were read as {', '.join(names)}. If that is "
                "wrong, undo the load and number them with --column NAME=NUMBER."
            )


def find_layout(top: Sequence[Record], options: IngestOptions, scan: Scan | None = None) -> Layout:
    """The layout of a table, from its first rows. `scan` reads on, for lights that begin empty."""
    rows = [(i, line, c) for i, (line, c) in enumerate(top) if isinstance(c, list) and _filled(c)]
    titles: list[tuple[int, list[str]]] = []
    for index, line, cells in rows:
        if len(cells) > MAX_COLUMNS:
            raise UnreadableError(f"over {MAX_COLUMNS:,} columns. Export only the log's.", line)
        if _is_data(cells) and not any(_looks_like_header(c, options) for _, c in titles):
            if layout := _guess_layout(cells, options):
                below = (c for i, _, c in rows if i > index and not _TIME.search(",".join(c)))
                if not any(_kind(find_columns(c, options), options) for c in below):
                    data = [c for i, _, c in rows if i >= index]
                    unread = unread_columns([""] * len(cells), layout.used, data)
                    return replace(layout, n_rows_above=index, unread=unread)
        elif not _is_data(cells) and _kind(find_columns(cells, options), options):
            data = [c for i, _, c in rows if i > index]
            return replace(header_layout(cells, options, line, data), n_rows_above=index + 1)
        titles.append((line, cells))
    if not titles:
        raise UnreadableError("there are no rows. Export the log again.")
    first_data = next((line for line, cells in titles if _is_data(cells)), titles[-1][0] + 1)
    above = [title for title in titles if title[0] < first_data] or titles
    # No row is plainly a header. Try the last row above the data, as in a table with a column for
    # each light, and then the row that names the most known columns.
    line, cells = max(above, key=lambda t: (len(find_columns(t[1], options)), _filled(t[1])))
    for at, names in (above[-1], (line, cells)):
        try:
            layout = header_layout(names, options, at, [c for n, c in titles if n > at], scan)
        except UnreadableError as error:
            last_error = error
        else:
            return replace(layout, n_rows_above=next(i for i, n, _ in rows if n == at) + 1)
    raise last_error


def is_log_header(header: Sequence[str], options: IngestOptions) -> bool:
    """Whether the header alone names a log's time column and its two value columns."""
    return _kind(find_columns(header, options), options) is not None


def header_layout(
    header: Sequence[str],
    options: IngestOptions,
    line: int | None = None,
    below: Sequence[Sequence[str]] = (),
    scan: Scan | None = None,
) -> Layout:
    """The layout from a header and a few rows `below` it. Raises if a column is missing."""
    found = find_columns(header, options)
    kind, names = _kind(found, options), listed([c.strip() for c in header if c.strip()], 12)
    if kind == "samples" and named_lights(header, options):
        kind = None
    scan = scan if "timestamp" in found else None
    lights, warnings, are_lights_guessed = (
        Lights({}) if kind else find_lights(header, below, found.values(), options, line, scan)
    )
    kind = kind or ("samples" if lights else _likely_kind(found, below, options))
    values = () if lights else KINDS[kind]
    for name, wanted in options.columns.items():
        is_lost = light_number(name) not in (None, *lights.values()) and kind == "samples"
        if is_lost or (
            name not in found and name in ("intersection_id", "timestamp", "tick", *values)
        ):
            problem = f'no "{wanted}" among the columns {names}. Check --column {name}.'
            raise UnreadableError(problem, line)
    for name in _missing(found, kind, options):
        if not (lights and name in KINDS[kind]):
            problem = f"no {name} among the columns {names}. {_advice(name, below, options)}"
            raise UnreadableError(problem, line)
    used = ("intersection_id", "timestamp", "date", "tick", *values)
    positions = {name: found[name] for name in used if name in found}
    words = [plain(cell) for cell in header]
    for name, at in positions.items():
        if name not in options.columns and words.count(words[at]) > 1:
            raise UnreadableError(
                f'two columns are called "{header[at]}". Choose one by its place, with '
                f"--column {name}={at + 1}.",
                line,
            )
    is_utc = bool(re.search(r"(?i)(utc|gmt)(?!\s*[-+\u2212]\s*\d)", header[found["timestamp"]]))
    id_at = None if "intersection_id" in options.columns else found.get("intersection_id")
    is_guessed = id_at is not None and words[id_at] == "id"
    return Layout(
        kind,
        positions,
        len(header),
        is_utc,
        is_guessed,
        lights=lights,
        warnings=warnings,
        unread=unread_columns(header, {*positions.values(), *lights}, below),
        are_lights_guessed=are_lights_guessed,
        is_in_ms=words[found["timestamp"]] == midnight.HEADER,
    )


def choose_table(
    noun: str, titles: list[str], layout_of: Callable[[str], Layout], options: IngestOptions
) -> tuple[str, Layout]:
    """The one sheet or table of a file that holds a log. Raises if none does, or several do."""
    chosen = [t for t in titles if options.sheet is None or t.lower() == options.sheet.lower()]
    if not chosen and titles:
        raise UnreadableError(f'no {noun} "{options.sheet}" among {listed(titles)}. Check --sheet.')
    layouts, errors = {}, []
    for title in chosen:
        try:
            layouts[title] = layout_of(title)
        except UnreadableError as error:
            errors.append(error)
    if not layouts:
        # Report the error of a table that has times first: it is more likely to be the log.
        errors.sort(key=lambda error: str(error).startswith(("no timestamp", "there are no")))
        raise next(iter(errors), UnreadableError("there are no rows. Export the log again."))
    if len(layouts) > 1:
        raise UnreadableError(
            f"the {noun}s {listed(list(layouts))} all hold logs. Ingest each with --sheet NAME."
        )
    return layouts.popitem()


def table_rows(
    records: Iterable[Record], layout: Layout, options: IngestOptions, separator: str = ","
) -> Iterator[Row]:
    """Pick the log's cells from each row below the header."""
    names = ("intersection_id", "timestamp", *KINDS[layout.kind], "date", "tick")
    places = (layout.positions.get(name, -1) for name in names)
    id_at, time_at, first_at, second_at, date_at, tick_at = places
    given, phase = options.intersection or "", str(options.phase)
    width, needed = layout.width, layout.used[-1] + 1
    join_time = midnight.time_text if layout.is_in_ms else "{} {}".format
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
        name = cells[id_at] if id_at >= 0 else given
        at = cells[time_at] if date_at < 0 else join_time(cells[date_at], cells[time_at])
        tick = (cells[tick_at] or " ") if tick_at >= 0 else ""
        if layout.lights:
            # An empty cell means that the light has not changed.
            shown = [(n, cells[i]) for i, n in layout.lights.items() if cells[i].strip()]
            for number, state in shown or [(1, "")]:
                yield (line, name, at, str(number), state, "", text, tick)
        else:
            first = cells[first_at] if first_at >= 0 else phase
            yield (line, name, at, first, cells[second_at], "", text, tick)


def cells_of(records: Iterable[Record]) -> Iterator[list[str]]:
    return (cells for _, cells in records if isinstance(cells, list))


def _filled(cells: Sequence[str]) -> int:
    return sum(1 for cell in cells if cell.strip(" \t\xa0\0\x1a"))


def _missing(found: dict[str, int], kind: str, options: IngestOptions) -> list[str]:
    supplied = {"intersection_id": options.intersection, "phase": options.phase}
    needed = ("timestamp", *KINDS[kind], "intersection_id")
    return [name for name in needed if name not in found and not supplied.get(name)]


def _kind(found: dict[str, int], options: IngestOptions) -> str | None:
    """The kind of log whose columns are all there. A kind named by --column is preferred."""
    kinds = sorted(KINDS, key=lambda kind: not set(KINDS[kind]) & set(options.columns))
    return next((k for k in kinds if set(_missing(found, k, options)) <= {"intersection_id"}), None)


def _likely_kind(
    found: dict[str, int], below: Sequence[Sequence[str]], options: IngestOptions
) -> str:
    """The kind of log that a table with a missing column most resembles, for the error's advice."""
    if any(is_colour(cell) for row in below for cell in row):
        return "samples"
    n_found = {kind: sum(name in found for name in names) for kind, names in KINDS.items()}
    if any(n_found.values()):
        return max(n_found, key=n_found.__getitem__)
    rest = [[cell for at, cell in enumerate(row) if at not in found.values()] for row in below]
    is_coded = not rest or any(sum(1 for c in row if _NUMBER.fullmatch(c)) > 1 for row in rest)
    return "events" if is_coded and not (options.states or options.phase) else "samples"


def _advice(name: str, below: Sequence[Sequence[str]], options: IngestOptions) -> str:
    by_column = f"Name it with --column {name}=HEADER"
    if name == "intersection_id" and options.intersection_from:
        return options.id_advice
    if name == "intersection_id":
        return f"{by_column}, give it with --intersection ID, or use --intersection-from REGEX."
    if name == "phase":
        by_light = "a column for each light, number each with --column NUMBER=HEADER."
        if any(sum(map(is_colour, row)) > 1 for row in below):
            return f"As there is {by_light}"
        return f"{by_column}, or give it with --phase NUMBER. If there is {by_light}"
    return f"{by_column}."


def _is_data(cells: Sequence[str]) -> bool:
    return _filled(cells) > 1 and any(_TIME.search(c) and c.strip()[0].isdigit() for c in cells)


def _looks_like_header(cells: Sequence[str], options: IngestOptions) -> bool:
    """Whether a row above the data names columns, so that their order must not be guessed."""
    is_numbered = any(wanted.isdecimal() for wanted in options.columns.values())
    return _filled(cells) > 2 and not _is_data(cells) and not is_numbered


def _guess_layout(cells: Sequence[str], options: IngestOptions) -> Layout | None:
    """The layout of a table with no header, or None if it cannot be guessed.

    The time may be in any column. The others are taken as the id and then the two values.
    """
    found = {name: int(at) - 1 for name, at in options.columns.items() if at.isdecimal()}
    if len(found) < len(options.columns) or not all(0 <= i < len(cells) for i in found.values()):
        return None
    if any(map(light_number, found)):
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
    cell = cells[found[first]] if first in open_names else "0"
    is_named = kind != "events" and light_number(cell) and not is_colour(cell)
    if not (is_named or _NUMBER.fullmatch(cell)):
        return None
    return Layout(kind, found, len(cells), has_header=False)
