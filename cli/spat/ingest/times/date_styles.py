"""Decides for each file whether its dates put the day or the month first."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

from spat.ingest.formats.batch import Batch
from spat.ingest.logfile import LogFile
from spat.ingest.options import IngestOptions
from spat.warehouse import Database

_DATE = r"(\d\d?)([-/. ]+)(\d\d?)[-/., ]+(\d{4}|\d\d)"
_WORDS = {"mdy": "month first", "dmy": "day first"}
_OTHER = {"mdy": "dmy", "dmy": "mdy"}
# An order is proven if it reads at least this percentage of the rows more than the other does.
_PROVING_PERCENT = 1


@dataclass
class _Dates:
    """The dates of one file that begin with a day or a month, and how many rows have each."""

    counts: dict[str, int] = field(default_factory=dict)
    # The first line of each, where the reader numbers its lines.
    lines: dict[str, int | None] = field(default_factory=dict)

    def days(self, order: str) -> dict[str, date]:
        return {text: day for text in self.counts if (day := _read(text, order))}

    def proven(self) -> str | None:
        """The order that reads clearly more rows. A rare mistyped date does not decide it."""
        mdy, dmy = (self.days(order) for order in _WORDS)
        lead = sum(self.counts[text] for text in mdy) - sum(self.counts[text] for text in dmy)
        if abs(lead) * 100 < _PROVING_PERCENT * sum(self.counts.values()):
            return None
        return "mdy" if lead > 0 else "dmy"

    def consecutive(self) -> str | None:
        """The order in which the dates are consecutive days, if only one order makes them so."""
        runs = [order for order in _WORDS if _is_run(set(self.days(order).values()))]
        return runs[0] if len(runs) == 1 else None


def settle_date_styles(db: Database, batches: list[Batch], options: IngestOptions) -> None:
    """Set each file's `date_style`, or refuse the file if its dates stay ambiguous."""
    found: dict[LogFile, _Dates] = defaultdict(_Dates)
    for batch in batches:
        if not batch.cells[1].is_timestamp:
            batch.attempt(db, lambda batch: _collect(db, batch, found))
    open_files = [file for file in found if not (file.date_style or file.error)]
    for file in open_files:
        file.date_style = options.date_order or found[file].proven()
    proven = {file.date_style for file in open_files} - {None}
    for file in open_files:
        if not file.date_style:
            _infer(file, found[file], next(iter(proven)) if len(proven) == 1 else None)


def _collect(db: Database, batch: Batch, found: dict[LogFile, _Dates]) -> None:
    files = {file.number: file for file in batch.live}
    time = batch.cells[1].text
    rows = db.execute(rf"""
        with starts as (
            select file_no, count(*) as n, min(line) as line, max(strlen({time})) as width,
                if({time} < 'A', left(ltrim({time}), 12), left({time}, 24)) as start
            from ({batch.source(batch.live)}) group by all
        )
        select file_no, regexp_extract(start, '^\D*({_DATE})(\D|$)', 1) as day, sum(n), min(line),
            -- Excel's days since 1900, with enough decimals for tenths. Not seconds since midnight.
            bool_or(regexp_matches(start, '^\d{{5}}[.,]\d{{6}}') and width > 12),
            max(serial) - min(serial),
            -- Tenths since 1970, if most rows have them. A few among seconds are just bad rows.
            2 * sum(if(regexp_matches(start, '^\d{{11}}([.,]|\s*$)'), n, 0))
                > sum(sum(n)) over (partition by file_no)
        from (select *, try_cast(regexp_extract(start, '^(\d{{1,6}})([.,]\d+)?$', 1) as integer)
            as serial from starts)
        group by file_no, day order by all""").fetchall()
    for number, day, n, line, is_fine, span, is_tenths in rows:
        if file := files.get(number):
            if day:
                dates = found[file]
                dates.counts[day] = n
                dates.lines[day] = line
            elif is_tenths:
                file.date_style = "tenths"
            elif is_fine and span <= 31:
                file.date_style = "serial"


def _infer(file: LogFile, dates: _Dates, of_other_files: str | None) -> None:
    mdy, dmy = dates.days("mdy"), dates.days("dmy")
    unclear = [text for text in mdy if text in dmy and mdy[text] != dmy[text]]
    if not unclear:
        file.date_style = "mdy" if len(mdy) >= len(dmy) else "dmy"
        return
    if all("." in text for text in unclear) and dates.consecutive() != "mdy":
        file.date_style = "dmy"
        return
    # ATSPM writes 8/9/2023. Countries that put the day first pad it with a zero.
    is_atspm = file.kind == "events" and any(
        re.fullmatch(r"(\d/[1-9]\d?|[1-9]\d/\d)/\d{4}", text) for text in unclear
    )
    for order, why in (
        (dates.consecutive(), "because that makes them consecutive days"),
        (of_other_files, "as in the other files"),
        ("mdy" if is_atspm else None, "as ATSPM writes them"),
    ):
        if order:
            file.date_style = order
            file.warnings.append(
                f"the dates fit either order and were read {_WORDS[order]}, {why}. If that is "
                f"wrong, undo the load and give --date-order {_OTHER[order]}."
            )
            return
    text = unclear[0]
    file.refuse(
        f'the date "{text}" could be {mdy[text]} (month first) or {dmy[text]} (day first). '
        "Say which with --date-order mdy or --date-order dmy.",
        dates.lines[text],
    )


def _read(text: str, order: str) -> date | None:
    first, second, year = map(int, re.findall(r"\d+", text))
    month, day = (first, second) if order == "mdy" else (second, first)
    try:
        return date(year if year > 99 else year + (2000 if year < 70 else 1900), month, day)
    except ValueError:
        return None


def _is_run(days: set[date]) -> bool:
    return len(days) > 1 and (max(days) - min(days)).days == len(days) - 1
