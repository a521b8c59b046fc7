"""The NTCIP 1202 status objects that are polled, and what their values say."""

from collections.abc import Mapping

from spat.messages.display import Display
from spat.roadside.reading import Reading, UnusableError, colours_of, lights_in
from spat.spat_reader import OVERLAPS, WALKS

_ASC = "1.3.6.1.4.1.1206.4.2.1"


def _groups(table: int, *columns: int) -> list[list[str]]:
    """For each column, its objects for numbers 1 to 8 and 9 to 16."""
    return [[f"{_ASC}.{table}.4.1.{column}.{group}" for group in (1, 2)] for column in columns]


# Red, yellow and green.
_COLOURS = {0: _groups(1, 2, 3, 4), WALKS: _groups(1, 5, 6, 7), OVERLAPS: _groups(9, 2, 3, 4)}
_CALLS = dict(zip((0, WALKS), _groups(1, 8, 9), strict=True))
_FLASH, _PATTERN = f"{_ASC}.3.6.0", f"{_ASC}.4.10.0"
_PREEMPTS = {number: f"{_ASC}.6.2.1.16.{number}" for number in range(1, 9)}
CLOCK = "1.3.6.1.4.1.1206.4.2.6.3.1.0"
_NOT_FLASHING, _FLASH_PATTERN, _PROGRAMMED_FLASH = 2, 255, 3
# The values of preemptState that count as preemption: entry, track, dwell and link. The exit (8) is
# not among them, because an event log also ends the preemption there. At max presence (9) the call
# is still on, but the controller has returned to normal running.
_PREEMPTING = (4, 5, 6, 7)

# Objects are polled in blocks of this many, so that red, yellow and green stay together.
BLOCK_SIZE = 3
Block = tuple[str, ...]
# Red, yellow and green of eight lights each. Phases 1 to 8 come last, and are polled last.
COLOUR_BLOCKS: list[Block] = [
    block for columns in _COLOURS.values() for block in zip(*columns, strict=True)
][::-1]
REQUIRED = COLOUR_BLOCKS[-1]
_STATUS = (*_CALLS[0], *_CALLS[WALKS], _FLASH, _PATTERN, CLOCK, *_PREEMPTS.values())
BLOCKS = [
    *(_STATUS[first : first + BLOCK_SIZE] for first in range(0, len(_STATUS), BLOCK_SIZE)),
    *COLOUR_BLOCKS,
]
WANTED = {"flash": [_FLASH], "preemptions": [*_PREEMPTS.values()], "calls": _CALLS[0]}


def shows_use(block: Block, values: Mapping[str, int]) -> bool:
    """Whether one of the block's lights is yellow or green. Unused lights are dark or red."""
    return block in COLOUR_BLOCKS and any(values.get(oid) for oid in block[1:])


def reading_of(values: Mapping[str, int], clock_age_s: float) -> Reading:
    """A reading from the polled values; missing objects are left out. Raises UnusableError.

    `clock_age_s` is how long ago the controller's clock was read.
    """

    def mask(oids: list[str]) -> int:
        low, high = (values.get(oid, 0) for oid in oids)
        if not (0 <= low <= 255 and 0 <= high <= 255):
            raise UnusableError("garbled")
        return high << 8 | low

    colours: dict[int, str] = {}
    for base, columns in _COLOURS.items():
        colours |= colours_of(base, *map(mask, columns))
    calls = frozenset(i for base, oids in _CALLS.items() for i in lights_in(mask(oids), base))
    preempts = [n for n, oid in _PREEMPTS.items() if values.get(oid) in _PREEMPTING]
    modes = {"preemption": preempts[0]} if preempts else {}
    pattern = values.get(_PATTERN)
    if (flash := values.get(_FLASH) or _NOT_FLASHING) != _NOT_FLASHING:
        modes["flash"] = flash
    elif pattern == _FLASH_PATTERN:
        modes["flash"] = _PROGRAMMED_FLASH
    # The controller's clock counts whole seconds, so take the middle of the second.
    utc_ms = round(1000 * (values[CLOCK] + 0.5 + clock_age_s)) if CLOCK in values else None
    running = pattern if pattern is not None and 0 <= pattern < _FLASH_PATTERN else None
    return Reading(Display(colours, calls=calls, modes=modes, pattern=running), {}, utc_ms=utc_ms)
