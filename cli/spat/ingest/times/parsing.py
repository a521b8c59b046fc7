"""SQL that reads a time in any of the ways that people write one.

DuckDB's cast is used only after a regex has matched. By itself it would ignore a "PM", and read
01/02/24 as the year 1.
"""

from spat.ingest.logfile import LogFile
from spat.ingest.sql import Cell, among

_ISO = r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(\.\d+)?Z?"
_SLASHED = r"\d\d?/\d\d?/\d{4} \d\d?:\d\d?:\d\d?\.\d{1,6}"
_NUMBER = r"\s*-?\d{1,19}([.,]\d+)?\s*"
_COMPACT = r"^(\d{4})(\d\d)(\d\d)[T _]?(\d\d)(\d\d)(\d\d)($|\D)"
_ANY = (
    r"^(?:(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? )?"
    r"(\d{1,4}|[A-Z]{3,9})[-/. ]+(\d{1,2}|[A-Z]{3,9})[-/., ]+(\d{1,4})[.,]?[ T_]"
    r"(\d\d?):(\d\d?):(\d\d?)(?:[.,](\d+))? ?(?:([AP])\.?M\.?)? ?"
    r"(Z|UTC|GMT)?(?:([+-])(\d\d?)(?::?([0-5]\d))?)?$"
)
_PARTS = ["a", "b", "c", "hh", "mm", "ss", "fraction", "half", "utc", "sign", "off_h", "off_m"]
_MONTHS = "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
_SERIAL_OF_1970 = 25_569


def with_times(source: str, time: Cell, files: list[LogFile]) -> str:
    """The source's rows, with `written_at` (null if unreadable) and its `stated_offset_s`."""
    said_utc = f"case when {among('file_no', (f.number for f in files if f.is_utc))} then 0 end"
    if time.type == "TIMESTAMP WITH TIME ZONE":
        written = f"case when isfinite({time.sql}) then make_timestamp(epoch_us({time.sql})) end"
        return f"select *, {written} as written_at, 0 as stated_offset_s from ({source})"
    if time.is_timestamp:
        return f"""
            select *, cast({time.sql} as timestamp) as written_at, {said_utc} as stated_offset_s
            from ({source})"""
    is_day_first = among("file_no", (f.number for f in files if f.date_style == "dmy"))
    is_serial = among("file_no", (f.number for f in files if f.date_style == "serial"))
    is_tenths = among("file_no", (f.number for f in files if f.date_style == "tenths"))
    return f"""
        with texts as (select *, {time.text} as stamp from ({source})),
        usual as (
            select *, case
                when regexp_full_match(stamp, '{_ISO}') then try_cast(stamp as timestamp)
                when not regexp_full_match(stamp, '{_SLASHED}') then null
                when {is_day_first} then try_strptime(stamp, '%d/%m/%Y %H:%M:%S.%f')
                else try_strptime(stamp, '%m/%d/%Y %H:%M:%S.%f')
            end as usual_at from texts
        ),
        numbers as (
            select *, case
                when usual_at is null and regexp_full_match(stamp, '{_NUMBER}')
                    and not regexp_matches(trim(stamp), '{_COMPACT}')
                then try_cast(replace(stamp, ',', '.') as decimal(38, 12))
            end as number from usual
        ),
        others as (
            select *, case when usual_at is null and number is null
                then regexp_extract({_tidy("stamp")}, '{_ANY}', {_PARTS})
            end as part from numbers
        )
        select *,
            case
                when usual_at is not null then usual_at
                when number is null then {_from_parts(is_day_first)}
                when {is_serial} then {_from_serial()}
                when {is_tenths} and number between 0 and 1e11
                    then make_timestamp(cast(number * 100000 as bigint))
                else {_from_epoch()}
            end as written_at,
            coalesce(case
                when usual_at is not null then case when suffix(stamp, 'Z') then 0 end
                when number is not null then case when not ({is_serial}) then 0 end
                when part.sign <> '' then if(part.sign = '-', -60, 60)
                    * (60 * part.off_h::integer + coalesce(try_cast(part.off_m as integer), 0))
                when part.utc <> '' then 0
            end, {said_utc}) as stated_offset_s
        from others"""


def may_state_offsets(time: Cell, files: list[LogFile]) -> bool:
    """False where `with_times` gives no row a `stated_offset_s`."""
    return time.type != "TIMESTAMP" or any(file.is_utc for file in files)


def _tidy(text: str) -> str:
    spaced = rf"trim(regexp_replace(upper({text}), '[\s\pZ]+', ' ', 'g'))"
    return rf"regexp_replace({spaced}, '{_COMPACT}', '\1-\2-\3 \4:\5:\6\7')"


def _from_parts(is_day_first: str) -> str:
    names = _MONTHS.split()
    spellings = [*names, *(name[:3] for name in names)]
    a, b, c, hour = (f"try_cast(part.{name} as integer)" for name in ("a", "b", "c", "hh"))
    month_a, month_b = (
        f"coalesce({number}, (list_position({spellings}, part.{name}) - 1) % 12 + 1)"
        for name, number in (("a", a), ("b", b))
    )
    year = f"case length(part.c) when 4 then {c} when 2 then {c} + if({c} < 70, 2000, 1900) end"
    day = f"""case
        when {a} is not null and length(part.a) = 4 then concat_ws('-', part.a, {month_b}, {c})
        when {a} is null or ({b} is not null and not ({is_day_first}))
            then concat_ws('-', {year}, {month_a}, {b})
        else concat_ws('-', {year}, {month_b}, {a}) end"""
    hours = f"""case when part.half = '' then {hour}
        when {hour} <= 12 then {hour} % 12 + if(part.half = 'P', 12, 0) end"""
    clock = f"{hours} || ':' || part.mm || ':' || part.ss || '.' || part.fraction || '0'"
    return f"""case when coalesce(try_cast(part.off_h as integer), 0) <= 14
        then try_cast({day} || ' ' || {clock} as timestamp) end"""


def _from_epoch() -> str:
    """Seconds, milliseconds, microseconds or nanoseconds: only one gives a year in range."""
    micros = """case when number < 1e11 then number * 1000000 when number < 1e14 then number * 1000
        when number < 1e17 then number else trunc(number)::hugeint // 1000 end"""
    return f"make_timestamp(case when number < 0 then 0 else cast({micros} as bigint) end)"


def _from_serial() -> str:
    days = f"least(greatest(number, 0), 1e6)::double - {_SERIAL_OF_1970}"
    return f"epoch_ms(cast(({days}) * 8640000 as bigint) * 10)"
