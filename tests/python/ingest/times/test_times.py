"""Ways to write a time, time zones, and the nights when the clocks change."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from ingest.landed import event_log
from spat.ingest import land_logs
from spat.warehouse.settings import read_timezones

AT = datetime(2024, 3, 15, 18, 4, 5, 200_000)
DENVER = "America/Denver"
# Denver's clocks went back at 08:00 UTC.
AUTUMN = [datetime(2024, 11, 3, 6, tzinfo=UTC) + timedelta(minutes=5 * i) for i in range(48)]


def in_file_order(site, columns):
    return site.select(columns, "events", "order by event_param")


def test_every_spelling_gives_the_same_time(site):
    spellings = {
        "2024-03-15T18:04:05.2": None,
        "2024/3/15  18:4:5.20": None,
        "3/15/2024 18:04:5.20": None,
        "15/03/2024 18:04:05.2": None,
        "03/15/24 6:04:05.2 PM": None,
        "2024-03-15 06:04:05.200 p.m.": None,
        '"15.03.2024 18:04:05,2"': None,
        "15-Mar-24 18:04:05.2": None,
        '"Friday, March 15, 2024 6:04:05.2\u202fPM"': None,
        "20240315T180405.2": None,
        "45366.752837963": None,
        "2024-03-15 18:04:05.2000000Z": 0,
        "2024-03-15 18:04:05.2 UTC": 0,
        "2024-03-15T18:04:05.2+05:30": 19_800,
        "2024-03-15 18:04:05.2 -0700": -25_200,
        "1710525845.2": 0,
        "1710525845200": 0,
        "1710525845200000": 0,
        "1710525845200000000": 0,
    }
    result = site.land(*(event_log(text, intersection=i) for i, text in enumerate(spellings)))
    assert result.errors == []
    found = site.select("logged_at, utc_offset_s", "events", "order by intersection_id::integer")
    assert found == [(AT, offset_s) for offset_s in spellings.values()]
    assert sum("plans will follow the UTC clock" in warning for warning in result.warnings) == 1


def test_twelve_am_is_midnight_and_twelve_pm_is_noon(site):
    site.land(event_log("3/15/2024 12:00:01 AM", "3/15/2024 12:00:01 PM"))
    assert in_file_order(site, "hour(logged_at)") == [(0,), (12,)]


def test_what_is_not_surely_a_time_is_rejected(site):
    doubtful = ["2024-03-15 18:04:05 EST", "2024-03-15 13:00:00 PM", "2024-03-15", "infinity"]
    doubtful += ["45366.5", "1.7E+12", "2024-03-15 18:04:05+77", "9" * 19, "-5", "1 Foo 2024 1:2:3"]
    result = site.land(event_log(AT, *doubtful))
    assert result.files[0].n_rejected == len(doubtful)
    assert in_file_order(site, "logged_at") == [(AT,)]


@pytest.mark.parametrize(
    ("dates", "order", "first_day", "is_told"),
    [
        (["03/04/2024"], "dmy", "2024-04-03", False),
        (["03/04/2024"], "mdy", "2024-03-04", False),
        (["03/04/2024", "13/04/2024"], None, "2024-04-03", False),
        (["03.04.2024"], None, "2024-04-03", False),
        (["04/04/2024"], None, "2024-04-04", False),
        (["03/04/2024", "04/04/2024"], None, "2024-04-03", True),
        (["3/4/2024"], None, "2024-03-04", True),
    ],
)
def test_day_and_month_are_settled_by_evidence(site, dates, order, first_day, is_told):
    result = site.land(event_log(*(f"{date} 10:00:00.0" for date in dates)), date_order=order)
    assert in_file_order(site, "logged_at::date::varchar")[0] == (first_day,)
    assert ["--date-order" in warning for warning in result.warnings] == [True] * is_told


def test_an_open_date_order_is_refused_unless_other_files_settle_it(site):
    unclear = site.write("unclear.csv", event_log("03/04/2024 10:00:00"))
    (error,) = site.land(unclear).errors
    assert 'line 2: the date "03/04/2024" could be 2024-03-04' in error
    assert "--date-order" in error
    site.land(unclear, event_log("13/04/2024 10:00:00"))
    assert site.select("day(logged_at)", "events") == [(3,), (13,)]


@pytest.mark.parametrize("zone", [DENVER, "Australia/Lord_Howe", "Europe/Dublin", "Asia/Kolkata"])
def test_stated_instants_move_to_the_local_clock(site, zone):
    instants = [datetime(2024, 1, 1, tzinfo=UTC) + timedelta(minutes=30 * i) for i in range(17_568)]
    site.land(event_log(*(at.isoformat() for at in instants)), timezone=zone)
    local = [at.astimezone(ZoneInfo(zone)) for at in instants]
    assert in_file_order(site, "logged_at, utc_offset_s, is_ambiguous") == [
        (at.replace(tzinfo=None), at.utcoffset().total_seconds(), False) for at in local
    ]


def wall_clock(instants):
    return [at.astimezone(ZoneInfo(DENVER)).replace(tzinfo=None) for at in instants]


def true_times(site):
    rows = site.select("logged_at - to_seconds(utc_offset_s)", "events", "where not is_ambiguous")
    return sorted(at.replace(tzinfo=UTC) for (at,) in rows)


@pytest.mark.parametrize(
    "pieces",
    [
        [AUTUMN],
        [AUTUMN[::-1]],
        [AUTUMN[:24], AUTUMN[24:]],
        [AUTUMN[:18], AUTUMN[18:30], AUTUMN[30:]],
        [AUTUMN[start : start + 3] for start in range(0, 48, 3)],
    ],
    ids=["one file", "newest first", "cut at the change", "cut around it", "quarter hours"],
)
def test_the_order_of_the_rows_resolves_the_repeated_hour(site, pieces):
    logs = [event_log(*wall_clock(piece)) + "\n" * i for i, piece in enumerate(pieces)]
    result = site.land(*logs, timezone=DENVER)
    assert true_times(site) == AUTUMN
    assert result.warnings == []
    assert sum(file.n_duplicate for file in result.files) == 0
    assert site.select("utc_offset_s, sum(n_rows)", "minutes", "group by 1 order by 1") == [
        (-25_200, 24),
        (-21_600, 24),
    ]


@pytest.mark.parametrize(
    "arrange",
    [
        sorted,
        lambda times: random.Random(1).sample(times, len(times)),
        lambda times: sorted(times[::2]) + sorted(times[1::2]),
    ],
    ids=["sorted", "shuffled", "sorted by phase"],
)
def test_a_repeated_hour_in_another_order_is_flagged(site, arrange):
    result = site.land(event_log(*arrange(wall_clock(AUTUMN))), timezone=DENVER)
    assert true_times(site) == AUTUMN[:12] + AUTUMN[36:]
    assert site.select("sum(n_rows)", "minutes", "where is_ambiguous") == [(24,)]
    assert "flagged" in result.warnings[0]


def test_the_skipped_hour_is_flagged_and_a_green_across_it_keeps_its_length(site):
    stamps = ["2024-03-10 01:59:50", "2024-03-10 02:30:00", "2024-03-10 03:00:10"]
    site.land(event_log(*stamps), timezone=DENVER)
    start, end = true_times(site)
    assert end - start == timedelta(seconds=20)
    assert in_file_order(site, "is_ambiguous") == [(False,), (True,), (False,)]


def test_a_zone_is_remembered_and_a_contradiction_refused(site):
    site.land(event_log(AT, intersection='"a,b"'), timezone=DENVER)
    assert read_timezones(site.warehouse) == {"a,b": DENVER}
    later = site.write("later.csv", event_log(AT + timedelta(hours=1), intersection='"a,b"'))
    (error,) = site.land(later, timezone="Europe/Paris").errors
    assert f"puts intersection a,b in {DENVER}" in error
    site.land(later, event_log(AT, intersection="c"))
    assert site.select("intersection_id, utc_offset_s", "events") == [
        ("a,b", -21_600),
        ("a,b", -21_600),
        ("c", None),
    ]


def test_zones_from_another_warehouse_apply_and_are_not_remembered(site):
    logs = [site.write(name, event_log(AT, intersection=name)) for name in "ab"]
    land_logs(logs, site.warehouse, timezones={"a": DENVER, "*": "Asia/Tokyo"})
    assert site.select("intersection_id, utc_offset_s", "events") == [("a", -21_600), ("b", 32_400)]
    assert read_timezones(site.warehouse) == {}


def test_logs_with_and_without_a_zone_are_warned_of(site):
    site.land(event_log(AT))
    result = site.land(event_log(AT + timedelta(hours=1)), timezone=DENVER)
    assert "some logs have a time zone and some have none" in result.warnings[0]


def test_a_header_that_says_utc_is_believed(site):
    site.land(event_log(AT).replace("Timestamp", "Timestamp (UTC)"), timezone=DENVER)
    assert in_file_order(site, "logged_at") == [(AT - timedelta(hours=6),)]


def test_rows_from_after_tomorrow_land_with_a_warning(site):
    now = datetime.now(UTC).replace(tzinfo=None)
    future = now + timedelta(days=3)
    (warning,) = site.land(
        event_log(now + timedelta(hours=14), intersection="east"),
        event_log(AT, future, intersection="wrong"),
    ).warnings
    assert warning.startswith("Intersection wrong: some rows are dated in the future, up to ")
    assert f"{future:%Y-%m-%d}" in warning
    assert len(site.rows()) == 3
    [(load_id, loaded_at)] = site.select("load_id, loaded_at", "load")
    assert load_id == 1
    assert abs(loaded_at - now) < timedelta(minutes=10)
