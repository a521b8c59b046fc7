"""The controller's broadcast, against real samples and hand-made bytes."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness import field_data
from roadside.rig import MAIN, datagram
from spat.roadside.datagram import decode, encode
from spat.roadside.reading import UnusableError

quick = settings(max_examples=100, derandomize=True, deadline=None, database=None)


def samples(name):
    return [decode(bytes.fromhex(x)) for x in field_data(f"roadside/{name}").read_text().split()]


def phases(reading, colour):
    return {p for p, shown in reading.display.colours.items() if shown == colour and p <= 16}


def test_the_short_sample_reads_as_its_source_says():
    [reading] = samples("tscbm_241_v2xhub.hex")
    assert phases(reading, "green") == {2, 6}
    assert phases(reading, "red") == set(range(1, 17)) - {2, 6}
    assert reading.time_of_day_ms == 73_761_000
    assert (reading.bounds[2], reading.bounds[4]) == ((0, None), (40, None))
    assert reading.bounds[9] == (0, 0)


def test_the_long_samples_read_as_their_source_says():
    readings = samples("tscbm_245_carma.hex")
    assert [phases(r, "green") for r in readings] == [{2, 6}] + 3 * [{4, 8}] + 3 * [set()]
    assert [phases(r, "yellow") for r in readings] == 4 * [set()] + 3 * [{4, 8}]
    assert [r.display.flashing for r in readings] == 5 * [set()] + [{4, 8}, {2, 6}]
    assert readings[0].time_of_day_ms == 1000 * (11 * 3600 + 27 * 60 + 24) + 500
    assert (readings[0].bounds[2], readings[0].bounds[1002]) == ((0, 50), (50, 390))


def test_walks_overlaps_arrows_and_calls_have_the_numbers_of_lights():
    shown = {"walk": [2], "clear": [4], "dont_walk": [4, 16], "calls": [16]}
    display = decode(datagram(o_yellow=[1, 2], o_flashing=[1], o_green=[16], **shown)).display
    assert display.timed == {
        **{1002: "green", 1004: "yellow", 1016: "red"},
        **{2001: "green", 2002: "yellow", 2016: "green"},
    }
    assert (display.arrows, display.calls) == ({2001}, {1016})


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "short"),
        (datagram()[:240], "short"),
        (datagram() + b"\0", "garbled"),
        (b"\xce" + datagram()[1:], "garbled"),
        (datagram()[:15] + b"\x07" + datagram()[16:], "garbled"),
        (datagram(86_401_000), "garbled"),
        (datagram()[:239] + b"\x03\xe8", "garbled"),
        (datagram(green=[2], red=[2]), "garbled"),
    ],
    ids=range(8),
)
def test_a_datagram_that_cannot_be_right_is_refused(data, reason):
    with pytest.raises(UnusableError, match=reason):
        decode(data)


@quick
@given(st.dictionaries(st.integers(0, 244), st.integers(0, 255)), st.sampled_from([7, 241, 245]))
def test_any_damage_gives_a_refusal_or_a_sound_reading(damage, length):
    data = bytearray(datagram(calls=[], **MAIN))
    for place, byte in damage.items():
        data[place] = byte
    try:
        reading = decode(bytes(data[:length]))
    except UnusableError as error:
        assert error.args[0] == ("short" if length < 241 else "garbled")
    else:
        assert all(1 <= light % 1000 <= 16 for light in reading.display.colours)
        assert all(low <= (high or low) < 36_000 for low, high in reading.bounds.values())


@quick
@given(
    st.dictionaries(st.integers(1, 16), st.sampled_from(["red", "yellow", "green"])),
    st.integers(0, 86_399_999),
    st.integers(1, 9000),
    st.integers(0, 31),
)
def test_what_a_controller_says_is_read_and_can_be_played_again(colours, ms, low, status):
    masks = {c: [p for p in colours if colours[p] == c] for c in colours.values()}
    reading = decode(datagram(ms, status, {p: (low, low + p) for p in colours}, **masks))
    assert (reading.display.colours, reading.time_of_day_ms) == (colours, ms)
    assert reading.bounds == {p: (low, low + p) for p in colours}
    assert decode(encode(reading)) == reading
