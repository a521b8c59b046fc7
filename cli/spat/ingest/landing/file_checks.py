"""Counts each file's rows, and refuses a file whose faults show that it was misread."""

import re
import shlex
from collections import defaultdict
from typing import NamedTuple

from spat.ingest import limits
from spat.ingest.formats.batch import Batch
from spat.ingest.logfile import LogFile, listed, printable
from spat.ingest.options import IngestOptions
from spat.ingest.path_ids import atspm_id, id_by_pattern
from spat.ingest.sql import among
from spat.warehouse import Database

# For each reason: the cause, with {} for the cell at fault, and the fix.
REASONS = {
    "no_date": (
        'the time "{}" has no date, as happens when a spreadsheet such as Excel saves a log',
        "Export the log again without opening it, or name its dates with --column date=HEADER",
    ),
    "no_seconds": (
        'the time "{}" has no seconds, as happens when a spreadsheet such as Excel saves a log',
        "Export the log again without opening it",
    ),
    "bad_time": (
        '"{}" is not a time',
        "Write times like 2024-05-13 15:00:00.1, or check --date-order and --column",
    ),
    "year_out_of_range": (
        f'the time "{{}}" is not in the years {limits.FIRST_YEAR} to {limits.LAST_YEAR}',
        "Check the controller's clock, and that numbers are times since 1970",
    ),
    "bad_tick": (
        'the tick "{}" is not a number of tenths from 0 to 9',
        "If that column means something else, rename it",
    ),
    "bad_id": (
        f'the intersection id "{{}}" is empty, garbled or over {limits.MAX_ID_CHARS} characters',
        "Check --column intersection_id=HEADER and --encoding",
    ),
    "bad_event_code": (
        'the event code "{}" is not a whole number',
        "Check --column event_code=HEADER",
    ),
    "bad_event_param": (
        'the parameter "{}" is not a whole number',
        "Check --column event_param=HEADER",
    ),
    "bad_phase": (
        f'the phase "{{}}" is not a number from 1 to {limits.MAX_PHASE}, or like B, P2 or OA',
        "Number the phases, or check --column",
    ),
    "no_state": ("the state is empty", "Check --column state=HEADER"),
    "unknown_state": ('state "{}" is not a known colour', "Map it with --state VALUE=COLOUR"),
    "wrong_cell_count": (
        'the row "{}" has more or fewer cells than the header',
        "Put quotes around cells that hold the separator. If the file is cut short, fetch it again",
    ),
    "bad_quotes": ('the row "{}" opens a quote and does not close it', "Correct the quotes"),
    "missing_field": ('the record "{}" lacks a field that the others have', "Check the export"),
    "cut_short": ("the last event is cut short", "Fetch the file again"),
    "bad_json": ('"{}" is not JSON', "Fetch the file again"),
    "not_spat": (
        "the JSON is not a SPaT message with a date",
        "Record ODE, ProcessedSpat or J2735 messages with their time, or export the log as CSV",
    ),
}
_MOST_STATES = 20
# A single unknown state refuses a file that has fewer rows than this for each such state.
_ROWS_PER_ODD_STATE = 100
# A column "id" that differs in every row is taken for a row number if there are more rows than
# this.
_FEW_IDS = 10
# The begin-green codes of a phase, a pedestrian signal, an overlap and a pedestrian overlap.
_GREENS = (1, 21, 61, 67)


class _Fault(NamedTuple):
    line: int
    reason: str
    cell: str
    n: int

    @property
    def cause(self) -> str:
        return printable(REASONS[self.reason][0].format(self.cell))


def check_files(db: Database, batches: list[Batch], options: IngestOptions) -> None:
    """Fill in each file's counts and warnings from the survey, or refuse it."""
    batches = [batch for batch in batches if not batch.is_derived]
    files = {file.number: file for batch in batches for file in batch.files}
    for number, n_rows, n_rejected, ids in db.execute(f"""
        select file_no, sum(n_rows), sum(if(is_rejected, n_rows, 0)),
            list(distinct intersection_id) filter (not is_rejected)
        from survey where {among("batch_no", (batch.number for batch in batches))}
        group by all""").fetchall():
        file = files[number]
        file.n_rows, file.n_rejected, file.intersections = n_rows, n_rejected, sorted(ids or [])
    for batch in batches:
        faults = _faults(db, batch) if any(file.n_rejected for file in batch.files) else {}
        with_greens = _with_greens(db, batch)
        for file in batch.files:
            if file.n_rejected:
                _check_faults(file, faults[file.number])
            if file.is_code_page_guessed:
                _check_code_page(file)
            if file.is_id_column_guessed and _FEW_IDS < len(file.intersections) == file.n_landed:
                file.refuse(
                    'the column "id" differs in every row, so it probably numbers the rows. Give '
                    "--intersection ID, or name the column with --column intersection_id=HEADER."
                )
            if not file.error:
                _warn(file, file.number in with_greens, options)


def _faults(db: Database, batch: Batch) -> dict[int, list[_Fault]]:
    """For each file, the first row of each reason and of each unknown state."""
    faults: dict[int, list[_Fault]] = defaultdict(list)
    for number, *fault in db.execute(f"""
        select file_no, min(line) as first_line, reason,
            arg_min(coalesce(bad_cell, ''), line), count(*) as n
        from ({batch.parsed}) where is_faulty
        group by file_no, reason, if(reason = 'unknown_state', bad_cell, null)
        qualify row_number() over (partition by file_no, reason order by n desc, first_line)
            <= {_MOST_STATES}
        order by all""").fetchall():
        faults[number].append(_Fault(*fault))
    return faults


def _check_faults(file: LogFile, faults: list[_Fault]) -> None:
    # An unknown state refuses the whole file: with one of its colours missing, a log would give
    # wrong durations, not just fewer. But one odd word in a long log is only a damaged row.
    states = [fault for fault in faults if fault.reason == "unknown_state"]
    commonest = max(faults, key=lambda fault: fault.n)
    if any(fault.n > 1 for fault in states) or len(states) * _ROWS_PER_ODD_STATE > file.n_rows:
        first, others = states[0], [f'"{fault.cell}"' for fault in states[1:]]
        also = f", nor {'is' if len(others) == 1 else 'are'} {listed(others)}" if others else ""
        example = shlex.quote(f"{first.cell}=yellow")
        fix = f"Map {'each' if others else 'it'}, for example with --state {example}."
        file.refuse(f"{first.cause}{also}. {fix}", first.line)
    elif file.n_rejected == file.n_rows or _has_lost_times(file, commonest):
        file.refuse(f"{commonest.cause}. {REASONS[commonest.reason][1]}.", commonest.line)
    else:
        file.warnings.append(
            f"rejected {file.n_rejected:,} of {file.n_rows:,} rows, the first at line "
            f"{faults[0].line}: {faults[0].cause}. {REASONS[faults[0].reason][1]}."
        )


def _has_lost_times(file: LogFile, commonest: _Fault) -> bool:
    return commonest.reason in ("no_date", "no_seconds") and commonest.n * 2 > file.n_rows


def _check_code_page(file: LogFile) -> None:
    """Check a guessed code page. The guess matters only if an id has non-ASCII characters."""
    for intersection in (i for i in file.intersections if not i.isascii()):
        problem = f'the text is not UTF-8, and as Windows-1252 an id reads "{intersection}"'
        # In Western European words, accented letters are rarely adjacent. Other scripts that are
        # misread as Windows-1252 come out as runs of them.
        if re.search(r"[^\x00-\x7f]{3}", intersection):
            file.refuse(f"{problem}. Name the code page, for example with --encoding cp1251.")
        else:
            file.warnings.append(
                f"{printable(problem)}. If that is wrong, undo the load and give --encoding."
            )


def _with_greens(db: Database, batch: Batch) -> set[int]:
    if batch.kind != "events":
        return {file.number for file in batch.files}
    greens = f"select file_no from ({batch.parsed}) where value1 in {_GREENS} and not is_faulty"
    query = f"{greens} limit 1" if len(batch.files) == 1 else f"{greens} group by all"
    return {number for (number,) in db.execute(query).fetchall()}


def _warn(file: LogFile, has_greens: bool, options: IngestOptions) -> None:
    if not file.n_rows:
        file.warnings.append("there are no rows below the header. Check the export.")
        return
    if not has_greens:
        file.warnings.append(
            "there are no begin-green events (code 1, 21, 61 or 67), so nothing can be learned "
            "from these rows alone. Export the phase events too."
        )
    found = id_by_pattern(file.path, options)
    given, flag = (
        (found, "--intersection-from") if found else (options.intersection, "--intersection")
    )
    if given and given.strip() not in file.intersections:
        file.warnings.append(f"the log has its own intersection ids, so {flag} is not used.")
    elif given and atspm_id(file.path) not in (None, given):
        file.warnings.append(f"the name begins with another id, but {flag} overrides it.")
