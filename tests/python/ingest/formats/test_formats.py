"""Econolite, MAXTIME and recorded SPaT, and the limits on every format."""

import gzip
import io
import zipfile
import zlib
from datetime import datetime, timedelta

from ingest.landed import CLEAN, CLEAN_ROWS, HEADER
from ingest.samples import MAXTIME, econolite, ode, processed

AT = datetime(2024, 3, 4, 6)


def test_econolite_counts_unsigned_tenths_from_the_header_time(site):
    log = econolite((10, 10, 0x0A0A), (1, 2, 65_000), (8, 2, 10)) + b"\x01"
    site.land(zlib.compress(log), intersection="5")
    assert site.select("logged_at, event_code", "events") == [
        (AT + timedelta(seconds=257.4), 10),
        (AT + timedelta(seconds=6500.4), 1),
        (AT + timedelta(seconds=6555.0), 8),
    ]
    assert site.select("line, reason", "rejects") == [(4, "cut_short")]


def test_econolite_takes_its_id_from_the_name_then_the_option_then_the_address(site):
    log = econolite((1, 2, 0))
    named, plain = site.write("0012_ECON_10.0.0.7.dat", log), site.write("ECON_10.0.0.7.dat", log)
    given = site.land(named, plain, intersection="5")
    assert [file.intersections for file in given.files] == [["0012"], ["5"]]
    alone = site.land(plain)
    assert alone.files[0].intersections == ["10.0.0.7"]
    assert "IP address" in alone.warnings[0]


def test_maxtime_puts_the_month_first_whatever_the_option_says(site):
    site.land(MAXTIME.encode("utf-16"), date_order="dmy")
    assert site.rows() == [("42", AT + timedelta(seconds=0.5), 1, 2)]
    assert site.select("line, reason", "rejects") == [(5, "bad_event_param")]


def test_a_spat_message_is_timed_by_its_own_clock_nearest_to_its_receipt(site):
    lines = [
        'end of a message"}}',
        ode("2024-03-04T05:59:58Z", 1_500, "PROTECTED_MOVEMENT_ALLOWED"),
        ode("2024-03-04T06:01:01Z", 59_000, "permissive-clearance"),
        ode("2025-01-01T00:00:01Z", 59_000, "PRE_MOVEMENT", minute_of_year=527_039),
        ode("2025-01-02T00:00:01Z", 65_535, 9),
        '{"messageId": 20}',
    ]
    site.land("\n".join(lines))
    assert site.select("logged_at, state", "samples") == [
        (AT + timedelta(seconds=1.5), "green"),
        (AT + timedelta(seconds=59), "permissive_yellow"),
        (datetime(2024, 12, 31, 23, 59, 59), "red"),
        (datetime(2025, 1, 2, 0, 0, 1), "flash"),
    ]
    assert site.select("line, reason", "rejects") == [(1, "bad_json"), (6, "not_spat")]


def test_messages_may_stand_alone_in_a_row_or_in_an_array(site):
    message = processed("2024-03-04T06:00:00Z", "STOP_AND_REMAIN")
    site.land(message, message * 2, f"[\n{message},\n{message}\n]")
    assert site.rows("samples") == [("9", AT, 2, "red")] * 5


def zipped(name, content):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return out.getvalue()


def test_a_file_past_a_limit_or_cut_short_is_refused_whole(site):
    zeros, clean = bytes(20 * 2**20), CLEAN.replace("007", "8").encode()
    message = processed("2024-03-04T06:00:00Z", "DARK")
    refusals = {
        gzip.compress(zeros): "unpacks to more than",
        zlib.compress(zeros): "unpacks to more than",
        zipped("xl/workbook.xml", zeros): "unpacks to more than",
        zipped("xl/workbook.xml", "<"): "workbook is damaged",
        zipped("log.csv", clean)[:-30]: "zip archive is damaged",
        gzip.compress(gzip.compress(gzip.compress(gzip.compress(clean)))): "more than 3 times",
        gzip.compress(clean)[:-9]: "cut short",
        zlib.compress(clean)[:-5]: "cut short",
        clean + b"8,2024-03-15 06:00:00,1,2\n" * 200 + b"x" * 70_000: "line 205: the line is over",
        HEADER + "," * 2_000: "over 1,000 columns",
        '{"a":' * 100_000: "nests too deep",
        f'{message}{{"a": "{"x" * 3_000_000}"}}': "over 1 MB",
        f"[{message},{message[:-20]}": "cut short",
        MAXTIME[:-20]: "line 6: the XML is damaged or cut short",
        "<EventResponses>" * 100: "nests over",
        f"<EventResponses a='{'x' * 2_000_000}'/>": "over 1 MB",
        '<!DOCTYPE a [<!ENTITY b "c">]><EventResponses>&b;</EventResponses>': "DOCTYPE",
        "<html></html>": "not a MAXTIME event log",
        econolite()[:60]: "Phases in use",
    }
    result = site.land(*refusals, CLEAN)
    for file, expected in zip(result.files, refusals.values(), strict=False):
        assert expected in file.error
    assert site.rows() == CLEAN_ROWS
    assert site.rows("samples") == []
