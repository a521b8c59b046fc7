"""The spellings of each column's name."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from spat.ingest.formats import midnight
from spat.ingest.options import COLUMN_NAMES, IngestOptions

# Headers are compared without case, spaces, punctuation or anything in brackets. If a table has
# several of a column's spellings, the one listed first wins.
_SPELLINGS = {
    "intersection_id": "intersectionid signalid deviceid locationidentifier locationid "
    "intersectionnumber controllerid intersection signal device location controller site id",
    "timestamp": "timestamp datetime observedat loggedat eventtime eventtimestamp localtime "
    "timestamputc utctimestamp datetimeutc timeutc utctime timestampms epochms epoch time ts",
    "date": "date",
    "tick": "tick",
    "event_code": "eventcode eventtypeid eventid eventtype code event",
    "event_param": "eventparam eventparameter parameter param",
    "phase": "phase phaseid phasenumber signalgroup signalgroupid",
    "state": "state signalstate phasestate eventstate colour color indication status",
    "ring1_phase": "ring1phase ring1",
    "ring2_phase": "ring2phase ring2",
}
# The time columns that need a date column beside them.
_TIMES_OF_DAY = ("time", "timeutc", midnight.HEADER)


@lru_cache(maxsize=4096)
def plain(header: str) -> str:
    text = unicodedata.normalize("NFKC", header).casefold()
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", text)


def column_at(wanted: str, header: Sequence[str]) -> int | None:
    """The position of the column that --column names, by its header or its number."""
    exact, words = [cell.strip() for cell in header], [plain(cell[:200]) for cell in header]
    if wanted in exact:
        return exact.index(wanted)
    if plain(wanted) and plain(wanted) in words:
        return words.index(plain(wanted))
    return int(wanted) - 1 if wanted.isdecimal() and 1 <= int(wanted) <= len(header) else None


def find_columns(header: Sequence[str], options: IngestOptions) -> dict[str, int]:
    """The position of each column that the header or --column names."""
    words = [plain(cell[:200]) for cell in header]
    given = {name: column_at(wanted, header) for name, wanted in options.columns.items()}
    found = {name: at for name, at in given.items() if at is not None and name in COLUMN_NAMES}
    free = {word: at for at, word in enumerate(words) if at not in given.values()}
    if options.intersection or options.intersection_from or "tick" in free:
        free.pop("id", None)  # It may be a row number, as it is in MAXTIME's table.
    for name, spellings in _SPELLINGS.items():
        places = [free[word] for word in spellings.split() if word in free]
        if places and name not in options.columns:
            found[name] = places[0]
    is_maxtime = "eventtypeid" in words or "intersection_id" not in found
    if not is_maxtime and "tick" not in options.columns:
        found.pop("tick", None)  # Outside MAXTIME's logs, a tick may mean anything.
    if "date" in found and "date" not in options.columns:
        if "timestamp" not in found and "timestamp" not in options.columns:
            found["timestamp"] = found.pop("date")
        elif "timestamp" not in found or words[found["timestamp"]] not in _TIMES_OF_DAY:
            del found["date"]
    return found
