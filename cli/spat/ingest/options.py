"""The options by which the user supplies what a log file leaves out."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Literal
from zoneinfo import ZoneInfo

from spat.errors import SpatError
from spat.ingest.lights import STATES, is_light, light_number
from spat.ingest.limits import FIRST_YEAR, LAST_YEAR, MAX_ID_CHARS, MAX_PHASE
from spat.ingest.logfile import UnreadableError

# For each kind of log, the two columns that it has besides the intersection and the time.
KINDS = {
    "events": ("event_code", "event_param"),
    "samples": ("phase", "state"),
    "rings": ("ring1_phase", "ring2_phase"),
}
COLUMN_NAMES = (
    "intersection_id",
    "timestamp",
    "date",
    "tick",
    *(c for k in KINDS.values() for c in k),
)


@dataclass(frozen=True)
class IngestOptions:
    """The reading options. A wrong one raises SpatError at once."""

    intersection: str | None = None
    phase: int | None = None
    timezone: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    states: Mapping[str, str] = field(default_factory=dict)
    date_order: Literal["mdy", "dmy"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    intersection_from: str | None = None
    year: int | None = None

    def __post_init__(self) -> None:
        given = self.intersection
        if given is not None and not (0 < len(given.strip()) <= MAX_ID_CHARS):
            raise SpatError(f"--intersection needs an id of 1 to {MAX_ID_CHARS} characters.")
        if not all(text.isprintable() for text in (given or "", *self.states)):
            raise SpatError("--intersection and --state take printable text only.")
        if self.phase is not None and not is_light(self.phase):
            raise SpatError(f"--phase {self.phase}: give a number from 1 to {MAX_PHASE}.")
        if self.date_order not in (None, "mdy", "dmy"):
            raise SpatError(f"--date-order {self.date_order}: write mdy or dmy.")
        if self.year is not None and not FIRST_YEAR <= self.year <= LAST_YEAR:
            raise SpatError(f"--year {self.year}: give a year from {FIRST_YEAR} to {LAST_YEAR}.")
        _check_choices(
            "--column", (name for name in self.columns if not light_number(name)), COLUMN_NAMES
        )
        _check_choices("--state", self.states.values(), STATES)
        self._check_timezone()
        self._check_encoding()
        self._check_pattern()

    @classmethod
    def from_flags(
        cls,
        *,
        intersection: str | None = None,
        phase: int | None = None,
        timezone: str | None = None,
        column: Iterable[str] | None = None,
        state: Iterable[str] | None = None,
        date_order: Literal["mdy", "dmy"] | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
        intersection_from: str | None = None,
        year: int | None = None,
    ) -> "IngestOptions":
        """From the command line's values, where `column` and `state` are lists of A=B."""
        columns = _pairs("--column", column, "timestamp=Zeit")
        states = _pairs("--state", state, "AMB=yellow")
        return cls(
            intersection,
            phase,
            timezone,
            {name.lower(): header for name, header in columns.items()},
            {value: colour.lower().replace("-", "_") for value, colour in states.items()},
            date_order,
            encoding,
            sheet,
            intersection_from,
            year,
        )

    @property
    def id_advice(self) -> str:
        """What to do about a file that has no id."""
        if self.intersection_from:
            return "--intersection-from finds none in the path. Correct the pattern."
        return "Give --intersection ID, or --intersection-from REGEX."

    def for_file(self, intersection: str) -> "IngestOptions":
        """The options with an id that a file's path or header gives."""
        try:
            return replace(self, intersection=intersection)
        except SpatError:
            raise UnreadableError(
                f'the id "{intersection[:60]}" is garbled or over {MAX_ID_CHARS} characters. '
                "Rename the file, or check --intersection-from."
            ) from None

    def to_json(self) -> str:
        """The options that were given, as JSON. Equal options always give equal text."""
        return json.dumps({k: v for k, v in asdict(self).items() if v}, sort_keys=True)

    def _check_pattern(self) -> None:
        try:
            if (
                self.intersection_from is not None
                and not re.compile(self.intersection_from).pattern
            ):
                raise re.error("it is empty")
        except (re.error, OverflowError, RecursionError) as error:
            raise SpatError(
                f"--intersection-from is not a regular expression ({error}). "
                r"Put the id in brackets, as in 'signal-(\d+)'."
            ) from None

    def _check_timezone(self) -> None:
        try:
            if self.timezone is not None:
                ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError):
            raise SpatError(
                f'--timezone "{self.timezone}" is not a known zone. '
                "Write an IANA name, such as America/New_York."
            ) from None

    def _check_encoding(self) -> None:
        try:
            if self.encoding is not None:
                b"text".decode(self.encoding, "replace")
        except (LookupError, ValueError):
            raise SpatError(
                f'--encoding "{self.encoding}" is not a known encoding. '
                "Write a name such as utf-8, cp1252 or shift_jis."
            ) from None


def _check_choices(flag: str, given: Iterable[str], choices: tuple[str, ...]) -> None:
    for word in given:
        if word not in choices:
            raise SpatError(f'{flag}: "{word}" is not one of {", ".join(choices)}.')


def _pairs(flag: str, texts: Iterable[str] | None, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        left, _, right = (part.strip() for part in text.partition("="))
        if not (left and right):
            raise SpatError(f'{flag} "{text}" lacks a side. Write it like {flag} {example}.')
        if pairs.setdefault(left, right) != right:
            raise SpatError(f'{flag} gives "{left}" two meanings. Keep one.')
    return pairs
