"""SQL that turns a row's cells into typed values, or into the reason to reject the row."""

from collections.abc import Mapping

from spat.ingest import limits
from spat.ingest.formats.batch import Batch
from spat.ingest.lights import COLOUR_WORDS, LIGHT_NAMES, PREFIXES, STATES
from spat.ingest.options import IngestOptions
from spat.ingest.sql import Cell
from spat.ingest.times.parsing import with_times
from spat.warehouse import sql_text

IS_IN_RANGE = (
    f"written_at >= '{limits.FIRST_YEAR}-01-01' and written_at < '{limits.LAST_YEAR + 1}-01-01'"
)
_BLANK = r"[\s\pZ\x{feff}]"
_WIDE_DIGITS = "".join(map(chr, range(0xFF10, 0xFF1A)))


def parsed_rows(batch: Batch, options: IngestOptions) -> str:
    """A query for the batch's rows in typed columns. `reason` is null in a good row.

    `bad_cell` is the text at fault, and `id_number` the id where the file holds it as a number.
    """
    intersection, time, first, second = batch.cells
    value1 = _whole(first) if batch.kind == "events" else _light(first)
    value2 = _light(second) if batch.kind == "rings" else _whole(second)
    if batch.kind == "samples":
        value2 = _colour(second, options.states)
    timed = with_times(batch.source(batch.live), time, batch.live)
    checks = _checks(batch)
    reason = " ".join(f"when {condition} then {why}" for condition, why, _ in checks)
    bad_cell = " ".join(f"when {condition} then {cell}" for condition, _, cell in checks)
    # For typed cells it is faster to test for any fault than to compute the reason. For text the
    # checks are costly, so the reason is reused.
    any_fault = " or ".join(f"({condition})" for condition, _, _ in checks)
    is_faulty = f"({any_fault}) is true" if time.is_timestamp else "reason is not null"
    return f"""
        select file_no, line, intersection_id, id_number, written_at, stated_offset_s, value1,
            value2, case {reason} end as reason, {is_faulty} as is_faulty,
            case when reason is not null then left(case {bad_cell} end, 60) end as bad_cell,
            case when reason is not null then left({batch.row_text}, {limits.MAX_CELL_CHARS}) end
                as row_text
        from (
            select *, {_id(intersection)} as intersection_id, {value1} as value1,
                {value2} as value2,
                {intersection.sql if intersection.is_integer else "null::bigint"} as id_number
            from ({_with_tenths(timed, batch.tick) if batch.tick else timed})
        )"""


def _with_tenths(timed: str, tick: Cell) -> str:
    """Adds the tenths to a time of whole seconds. A time with a fraction has them already."""
    return f"""
        select * replace (
            if(needs_tenths and tenths between 0 and 9,
                written_at + to_milliseconds(100 * tenths::bigint), written_at) as written_at
        )
        from (
            select *, {tick.sql} is not null and epoch_us(written_at) % 1000000 = 0 as needs_tenths,
                case when {tick.sql} is not null then {_whole(tick)} end as tenths
            from ({timed})
        )"""


def _checks(batch: Batch) -> list[tuple[str, str, str]]:
    """For each fault, SQL for its condition, reason and bad cell. The first that holds is used."""
    intersection, time, first, second = batch.cells
    bad_time = rf"""case
        when regexp_full_match({time.text}, '\s*\d+:\d\d?(:\d\d?)?([.,]\d+)?( ?[AP]M)?\s*')
            then 'no_date'
        when regexp_full_match({time.text}, '\s*\d+[-/.]\d+[-/.]\d+([ T]\d\d?:\d\d( ?[AP]M)?)?\s*')
            then 'no_seconds'
        else 'bad_time' end"""
    no_id = intersection.sql if intersection.is_integer else "intersection_id"
    checks = [
        ("problem is not null", "problem", batch.row_text),
        ("written_at is null", bad_time, time.text),
        (f"not ({IS_IN_RANGE})", "'year_out_of_range'", time.text),
        (f"{no_id} is null", "'bad_id'", intersection.text),
    ]
    if batch.tick:
        is_bad = "needs_tenths and coalesce(tenths, -1) not between 0 and 9"
        checks.append((is_bad, "'bad_tick'", batch.tick.text))
    if batch.kind == "events":
        checks.append(("value1 is null", "'bad_event_code'", first.text))
        checks.append(("value2 is null", "'bad_event_param'", second.text))
    elif batch.kind == "samples":
        is_phase = (
            f"(coalesce(value1, 0) between 1 and {max(PREFIXES.values()) + limits.MAX_PHASE} "
            f"and value1 % 1000 between 1 and {limits.MAX_PHASE})"
        )
        checks.append((f"not {is_phase}", "'bad_phase'", first.text))
        checks.append((_is_blank(second), "'no_state'", second.text))
        checks.append(("value2 is null", "'unknown_state'", _trim(second.text)))
    else:
        for value, cell in (("value1", first), ("value2", second)):
            is_phase = f"coalesce({value}, -1) between 0 and {limits.MAX_PHASE}"
            checks.append((f"not {is_phase} and not {_is_blank(cell)}", "'bad_phase'", cell.text))
    return checks


def _trim(text: str) -> str:
    return f"regexp_replace({text}, '^{_BLANK}+|{_BLANK}+$', '', 'g')"


def _is_blank(cell: Cell) -> str:
    return f"coalesce(regexp_full_match({cell.text}, '{_BLANK}*'), true)"


def _id(cell: Cell) -> str:
    """The id, without the padding, full-width digits or ".0" that typing and spreadsheets add."""
    if cell.is_integer:
        return cell.text
    most = limits.MAX_ID_CHARS
    typed = f"translate(nfc_normalize({_trim(cell.text)}), '{_WIDE_DIGITS}\xa0', '0123456789 ')"
    tidy = rf"regexp_replace({typed}, '^(\d+)[.,]0$', '\1')"
    return rf"""case
        when regexp_full_match({cell.text}, '[\w-]{{1,{most}}}') then {cell.text}
        when length({tidy}) between 1 and {most}
            and not regexp_matches({tidy}, '[\x00-\x1f\x{{fffd}}]') then {tidy} end"""


def _whole(cell: Cell) -> str:
    """A whole number. DuckDB's cast alone would round 1.5 and accept 0x10."""
    if cell.is_integer:
        return f"try_cast({cell.sql} as integer)"
    plain = f"translate({_trim(cell.text)}, '{_WIDE_DIGITS}\u2212,', '0123456789-.')"
    # 1.000 and 1,000 are left out: either may be one or a thousand.
    pattern = r"[+-]?\d+(\.00?|\.0{4,}|(\.\d+)?[eE][+-]?\d\d?)?"
    number = f"try_cast({plain} as double)"
    return f"""case
        when try_cast({cell.text} as integer)::varchar = {cell.text}
            then try_cast({cell.text} as integer)
        when regexp_full_match({plain}, '{pattern}') and {number} = round({number})
            then try_cast({number} as integer) end"""


def _light(cell: Cell) -> str:
    """A whole number, or the number of a light that is named like B, P2 or OA."""
    if cell.is_integer:
        return _whole(cell)
    name = rf"regexp_replace(lower({_trim(cell.text)}), '^([a-z]+) ?0*([1-9])', '\1\2')"
    named = f"{list(LIGHT_NAMES.values())}[list_position({list(LIGHT_NAMES)}, {name})]"
    return f"coalesce({_whole(cell)}, {named})"


def _colour(cell: Cell, states: Mapping[str, str]) -> str:
    def key(of: Cell) -> str:
        return f"coalesce(({_whole(of)})::varchar, lower(nfc_normalize({_trim(of.text)})))"

    exact = {word: word for word in STATES if word not in map(str.lower, states)} | dict(states)
    usual = " ".join(f"when {sql_text(text)} then '{colour}'" for text, colour in exact.items())
    mapped = " ".join(
        f"when {key(cell)} = {key(Cell(sql_text(text)))} then '{colour}'"
        for text, colour in states.items()
    )
    word = rf"regexp_replace(lower({cell.text}), '[\s\pZ_.''-]', '', 'g')"
    known = f"{list(COLOUR_WORDS.values())}[list_position({list(COLOUR_WORDS)}, {word})]"
    other = f"case {mapped} else {known} end" if mapped else known
    return f"case {cell.text} {usual} else {other} end"
