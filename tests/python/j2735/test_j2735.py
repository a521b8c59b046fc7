"""The codec against published messages and against pycrate, an independent ASN.1 decoder."""

import json
import math
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyasn1.codec.ber import encoder
from pyasn1.type.univ import ObjectIdentifier

from harness import FIELD_DATA
from j2735.decoder import decode
from spat.errors import SpatError
from spat.j2735 import (
    Edition,
    EventState,
    Status,
    confidence_code,
    d_second,
    encode_spat,
    json_frame,
    minute_of_year,
    time_mark,
    uper_frame,
)
from spat.j2735.identity import road_authority_id

VECTORS = FIELD_DATA / "j2735" / "vectors.json"
OLD, NEW = Edition.Y2016, Edition.Y2024


def message(intersection=(), movement=(), event=(), timing=()):
    """A published one-movement SPAT, with any of its fields replaced."""
    event = {
        "eventState": EventState.PROTECTED_GREEN,
        "timing": {"minEndTime": 24100, **dict(timing)},
        **dict(event),
    }
    states = [{"signalGroup": 2, "state-time-speed": [event], **dict(movement)}]
    head = {"id": {"id": 7}, "revision": 1, "status": "0000", "moy": 1000, "timeStamp": 500}
    return {"intersections": [{**head, "states": states, **dict(intersection)}]}


def record(required, **optional):
    return st.fixed_dictionaries(required, optional=optional)


def some(items, most=3):
    return st.lists(items, min_size=1, max_size=most)


marks, minutes = st.integers(0, 36001), st.integers(0, 527040)
octets, words = st.integers(0, 255), st.integers(0, 65535)
names = st.text(st.characters(max_codepoint=127), min_size=1, max_size=63)
timings = record(
    {"minEndTime": marks},
    startTime=marks,
    maxEndTime=marks,
    likelyTime=marks,
    confidence=st.integers(0, 15),
    nextTime=marks,
)
events = record({"eventState": st.sampled_from(EventState)}, timing=timings)
movements = record({"signalGroup": octets, "state-time-speed": some(events)}, movementName=names)
intersections = record(
    {
        "id": record({"id": words}, region=words),
        "revision": st.integers(0, 127),
        "status": words.map("{:04X}".format),
        "states": some(movements),
    },
    name=names,
    moy=minutes,
    timeStamp=words,
    enabledLanes=some(octets, 16),
)


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(record({"intersections": some(intersections)}, timeStamp=minutes, name=names))
def test_an_independent_decoder_reads_the_same_values(spat):
    body = encode_spat(spat, OLD)
    assert decode(body) == spat
    assert encode_spat(spat, NEW) == body


def test_the_longest_lists_decode():
    event = {"eventState": "dark"}
    movement = {"movementName": "x" * 63, "signalGroup": 255, "state-time-speed": [event] * 16}
    wide = message({"states": [movement] * 255, "enabledLanes": list(range(16))})
    spat = {"intersections": wide["intersections"] + message()["intersections"] * 31}
    assert decode(encode_spat(spat, OLD)) == spat
    with pytest.raises(SpatError, match="a frame holds 16383"):
        uper_frame(spat, OLD)


@pytest.mark.skipif(not VECTORS.exists(), reason="the public vectors are not beside the checkout")
def test_public_vectors_are_reproduced_bit_for_bit():
    vectors = json.loads(VECTORS.read_text())["vectors"]
    assert len(vectors) >= 3
    for vector in vectors:
        assert encode_spat(vector["decoded"], OLD).hex() == vector["spat_hex"].lower()
        if vector["has_message_frame"]:
            padding = bytes(vector["trailing_zero_bytes_after_frame"])
            assert uper_frame(vector["decoded"], OLD) + padding == bytes.fromhex(vector["hex"])


@pytest.mark.parametrize("edition", Edition)
def test_a_published_frame_is_reproduced(edition):
    assert uper_frame(message(), edition).hex() == "00131300180003810000003e801f40000204602f1200"
    assert json_frame(message(), edition) == (
        '{"messageId":19,"value":{"SPAT":{"intersections":[{"id":{"id":7},"revision":1,'
        '"status":"0000","moy":1000,"timeStamp":500,"states":[{"signalGroup":2,"state-time-speed":'
        '[{"eventState":"protected-Movement-Allowed","timing":{"minEndTime":24100}}]}]}]}}}'
    )


@pytest.mark.parametrize(("n_characters", "head"), [(59, "00137f"), (60, "00138080")])
def test_a_frame_of_128_bytes_takes_a_two_byte_length(n_characters, head):
    # 145 bits of message, and for each name 6 bits and 7 a character: 1011 or 1018 bits.
    spat = message({"name": "a" * 63}, {"movementName": "b" * n_characters})
    assert uper_frame(spat, OLD) == bytes.fromhex(head) + encode_spat(spat, OLD)


def test_only_the_newer_edition_carries_its_unknown_mark():
    spat = message(timing={"minEndTime": 36111})
    # The published frame ends in its mark and 7 bits of padding.
    assert uper_frame(spat, NEW)[-3:] == (36111 << 7).to_bytes(3)
    with pytest.raises(SpatError, match=r"minEndTime is 36111.*0\.\.36001"):
        uper_frame(spat, OLD)


@pytest.mark.parametrize("frame", [uper_frame, json_frame])
@pytest.mark.parametrize(
    ("spat", "complaint"),
    [
        (message({"id": {"id": 65536}}), "id is 65536.*0..65535"),
        (message({"id": {"id": "007"}}), "id is '007'"),
        (message({"id": {"region": 1}}), "lacks id"),
        (message({"revision": 128}), "revision is 128.*0..127"),
        (message({"moy": 527041}), "moy is 527041.*0..527040"),
        (message({"status": "0x10"}), "status is '0x10'"),
        (message({"states": []}), "states has a length of 0.*1..255"),
        (message({"name": "Straße"}), "name is 'Straße'.*ASCII"),
        (message({"name": "a" * 64}), "name has a length of 64.*1..63"),
        (message(movement={"signalGroup": -1}), "signalGroup is -1.*0..255"),
        (message(event={"eventState": "green"}), "eventState is 'green'.*stop-And-Remain"),
        (message(event={"speeds": []}), "cannot hold speeds"),
        (message(timing={"likelyTime": 36112}), "likelyTime is 36112.*0..36111"),
        (message(timing={"likelyTime": 12.0}), "likelyTime is 12.0"),
        (message(timing={"confidence": 16}), "confidence is 16.*0..15"),
        (message(timing={"confidence": None}), "confidence is None"),
    ],
)
def test_a_value_that_cannot_be_carried_is_named_with_its_range(frame, spat, complaint):
    with pytest.raises(SpatError, match=complaint):
        frame(spat, NEW)


def test_status_bits_count_from_the_left():
    assert (Status.TRAFFIC_DEPENDENT | Status.NO_VALID_MAP).text == "0208"
    assert [flag.value for flag in Status] == [0x8000 >> bit for bit in range(14)]


@pytest.mark.parametrize(
    ("at", "minute", "millisecond"),
    [
        (datetime(2023, 1, 1), 0, 0),
        (datetime(2024, 12, 31, 23, 59, 59, 999_999), 366 * 1440 - 1, 59_999),
        (datetime(2023, 12, 31, 19, 1, 2, 300_000, ZoneInfo("America/New_York")), 1, 2300),
    ],
)
def test_stamps_count_in_utc(at, minute, millisecond):
    assert (minute_of_year(at), d_second(at)) == (minute, millisecond)


@pytest.mark.parametrize(
    ("ahead_ds", "old", "new"),
    [
        (0, 35_400, 35_400),
        (123, 35_523, 35_523),
        (600, 0, 0),
        (750, 150, 150),
        (35_999, 35_399, 35_399),
        (36_000, 36_000, 36_111),
        (-300, 35_100, 35_100),
        (-36_000, 36_001, 36_111),
        (None, 36_001, 36_111),
    ],
)
def test_marks_roll_over_the_hour_and_use_each_editions_own_values(ahead_ds, old, new):
    now = 17_356_895_400  # 2024-12-31 23:59
    at = None if ahead_ds is None else now + ahead_ds
    assert (time_mark(at, now, OLD), time_mark(at, now, NEW)) == (old, new)


def test_confidence_never_claims_more_than_the_probability():
    steps = [21, 36, 47, 56, 62, 68, 73, 77, 81, 85, 88, 91, 94, 96, 98, 100]
    probabilities = [float(f"{percent}e-2") for percent in steps]
    assert [confidence_code(p) for p in probabilities] == list(range(16))
    assert [confidence_code(math.nextafter(p, 0)) for p in probabilities] == [None, *range(15)]


@pytest.mark.parametrize("probability", [-0.1, 80, math.nan])
def test_confidence_must_be_a_probability(probability):
    with pytest.raises(SpatError, match="from 0 to 1"):
        confidence_code(probability)


def test_frames_of_the_2024_module_are_written_again_byte_for_byte():
    full = message({"roadAuthorityID": road_authority_id("1.3.6.1.4.1.99999.5")})
    relative = message({"roadAuthorityID": road_authority_id("840.49")})
    two_events = message()
    two_events["intersections"][0]["states"][0]["state-time-speed"].append(
        {"eventState": "protected-clearance", "timing": {"startTime": 24100, "minEndTime": 24140}}
    )
    assert [uper_frame(spat, NEW).hex() for spat in (full, relative, two_events)] == [
        "00132000580003810000003e801f40000204602f120085812560c0208030d1a3e0a000",
        "00131a00580003810000003e801f40000204602f120082a070c9062000",
        "00131800180003810000003e801f40000214602f12244178917930",
    ]


@settings(max_examples=50, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 2), st.integers(0, 39), st.lists(st.integers(0, 10**10 - 1), max_size=18))
def test_a_road_authority_is_written_as_pyasn1_writes_that_identifier(first, second, rest):
    text = ".".join(map(str, [first, second, *rest]))
    body = encode_spat(message({"roadAuthorityID": road_authority_id(text)}), NEW)
    length_and_content = encoder.encode(ObjectIdentifier(text))[1:]
    in_body, wanted = ("".join(f"{byte:08b}" for byte in b) for b in (body, length_and_content))
    assert wanted in in_body


def test_an_identifier_is_relative_if_it_cannot_be_full_or_says_so():
    assert [road_authority_id(text) for text in ("2.999", "1.40", "1", "relative:1.03")] == [
        {"fullRdAuthID": "2.999"},
        *({"relRdAuthID": text} for text in ("1.40", "1", "1.3")),
    ]


@pytest.mark.parametrize(
    ("authority", "edition"),
    [
        ({"relRdAuthID": "840.49"}, OLD),
        ({"fullRdAuthID": "840.49"}, NEW),
        ({"relRdAuthID": "840..49"}, NEW),
        ({"fullRdAuthID": "1.3", "relRdAuthID": "1.3"}, NEW),
        ({}, NEW),
    ],
)
def test_a_road_authority_that_cannot_be_sent_is_refused(authority, edition):
    with pytest.raises(SpatError, match="roadAuthorityID"):
        encode_spat(message({"roadAuthorityID": authority}), edition)
