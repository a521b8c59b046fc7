"""What the user can say about files that do not say it themselves."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Literal
from zoneinfo import ZoneInfo

from spat.errors import SpatError
from spat.ingest.limits import MAX_ID_CHARS, MAX_PHASE

# For each kind of log, its two columns beside the intersection and the time.
KINDS = {
    "events": ("event_code", "event_param"),
    "samples": ("phase", "state"),
    "rings": ("ring1_phase", "ring2_phase"),
}
COLUMN_NAMES = ("intersection_id", "timestamp", "date", *(c for k in KINDS.values() for c in k))
COLOURS = ("green", "yellow", "red", "dark")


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

    def __post_init__(self) -> None:
        given = self.intersection
        if given is not None and not (0 < len(given.strip()) <= MAX_ID_CHARS):
            raise SpatError(f"--intersection needs an id of 1 to {MAX_ID_CHARS} characters.")
        if not all(text.isprintable() for text in (given or "", *self.states)):
            raise SpatError("--intersection and --state take printable text only.")
        if self.phase is not None and not 1 <= self.phase <= MAX_PHASE:
            raise SpatError(f"--phase {self.phase}: give a number from 1 to {MAX_PHASE}.")
        if self.date_order not in (None, "mdy", "dmy"):
            raise SpatError(f"--date-order {self.date_order}: write mdy or dmy.")
        _check_choices("--column", self.columns, COLUMN_NAMES)
        _check_choices("--state", self.states.values(), COLOURS)
        self._check_timezone()
        self._check_encoding()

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
    ) -> "IngestOptions":
        """From the command line's values, where `column` and `state` are lists of A=B."""
        columns = _pairs("--column", column, "timestamp=Zeit")
        states = _pairs("--state", state, "AMB=yellow")
        return cls(
            intersection,
            phase,
            timezone,
            {name.lower(): header for name, header in columns.items()},
            {value: colour.lower() for value, colour in states.items()},
            date_order,
            encoding,
            sheet,
        )

    def to_json(self) -> str:
        """The options that were given, the same text for the same options."""
        return json.dumps({k: v for k, v in asdict(self).items() if v}, sort_keys=True)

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
