"""What US and European validators ask of a message."""

import pytest
from pycrate_asn1dir.ITS_IS import SPATEM_PDU_Descriptions

from harness import field_data
from j2735.decoder import decode
from roadside.rig import MAIN, Rig, write_bundle
from sample_bundle import SAMPLE_ID, sample_log
from spat.j2735 import Edition, EventState, spatem_frame
from spat.j2735.identity import Identity
from spat.messages.composer import Composer
from spat.messages.options import MessageOptions
from spat.messages.scene import Scene
from spat.messages.timing import Timing

US_2016, US_2024 = MessageOptions(Edition.Y2016), MessageOptions(Edition.Y2024)
EUROPE = MessageOptions(Edition.Y2016, is_spatem=True)


def marks(options, timing, now_ds):
    movements = {1: (EventState.RED, timing)}
    spat = Composer(options).compose(Identity({"id": 1}), movements, Scene({}, {}), 100 * now_ds)
    return spat["intersections"][0]["states"][0]["state-time-speed"][0]["timing"]


def ending(end_ds):
    return Timing("red", None, end_ds, end_ds, end_ds, 0.9, end_ds)


@pytest.mark.parametrize(
    ("options", "now_ds", "last_ds"),
    [
        (US_2016, 0, 35_990),
        (US_2016, 30_540, 35_990),
        (US_2016, 30_600, 41_999),
        (US_2024, 30_000, 65_999),
    ],
)
def test_no_end_is_sent_that_would_be_read_as_past(options, now_ds, last_ds):
    last, unknown = last_ds % 36_000, options.edition.unknown_mark
    assert marks(options, ending(last_ds), now_ds)["maxEndTime"] == last
    assert marks(options, ending(last_ds + 1), now_ds) == {
        "startTime": unknown,
        "minEndTime": last,
        "likelyTime": last,
        "maxEndTime": unknown,
        "nextTime": unknown,
    }


@pytest.mark.parametrize("options", [US_2016, US_2024, EUROPE])
@pytest.mark.parametrize("end_ds", [990, 1000])
def test_an_end_that_has_come_is_sent_as_a_tenth_from_now(options, end_ds):
    found = marks(options, ending(end_ds), 1000)
    assert {found[name] for name in found.keys() - {"startTime", "confidence"}} == {1001}


def test_only_the_2016_edition_gives_the_present_states_start():
    starts = [
        marks(o, Timing("red", 900), 1000).get("startTime") for o in (US_2016, US_2024, EUROPE)
    ]
    assert starts == [900, 36_111, None]


@pytest.mark.parametrize(
    ("timing", "sent"),
    [
        (Timing("red"), {"minEndTime": 1251, "maxEndTime": 36_000}),
        (Timing("red", 0, 1300, 1400), {"minEndTime": 1300, "maxEndTime": 36_000}),
        (
            Timing("red", 0, 1300, 1400, 37_199, 0.1),
            {"minEndTime": 1300, "maxEndTime": 1199, "likelyTime": 1400, "confidence": 0},
        ),
        # This maximum's mark, 1200, would be read as the start of the present minute.
        (Timing("red", 0, 1300, None, 37_200), {"minEndTime": 1300, "maxEndTime": 36_000}),
    ],
)
def test_a_spatem_has_no_unknown_mark_and_no_likely_time_without_a_confidence(timing, sent):
    assert marks(EUROPE, timing, 1250) == sent


@pytest.mark.parametrize(
    ("bits", "status"), [(0, "0200"), (0x1B, "0200"), (4, "0080"), (128, "0100")]
)
def test_a_spatem_has_exactly_one_status_bit(bits, status):
    rig = Rig(options=EUROPE)
    rig.show(1, status=bits, **MAIN)
    assert rig.status == status
    rig.wait(10)
    assert rig.status == "0080"
    assert sum("Give its MAPEM's with --map-revision" in line for line in rig.told) == 1


def test_the_spatem_sample_is_written_again_byte_for_byte():
    sample = bytes.fromhex(field_data("roadside/spatem_made.hex").read_text())
    assert spatem_frame(decode(sample[6:]), 12_111) == sample


def test_a_logs_spatems_decode_in_pycrate_and_follow_the_european_profile(spat, tmp_path):
    options = ["--bundle", write_bundle(tmp_path), "--format", "spatem", "--station-id", 70_000]
    done = spat("message", "-", "--every", 20, *options, input=sample_log().replace(SAMPLE_ID, "7"))
    assert "its SPATEMs have revision 0" in done.stderr
    spatem, n_likely = SPATEM_PDU_Descriptions.SPATEM, 0
    for line in done.stdout.split():
        spatem.from_uper(bytes.fromhex(line))
        found = spatem.get_val()
        assert found["header"] == {"protocolVersion": 2, "messageID": 4, "stationID": 70_000}
        [intersection] = found["spat"]["intersections"]
        assert intersection["revision"] == 0
        for state in intersection["states"]:
            timing = state["state-time-speed"][0]["timing"]
            assert "startTime" not in timing and 36_001 not in timing.values()
            assert ("likelyTime" in timing) == ("confidence" in timing)
            n_likely += "likelyTime" in timing
    assert n_likely > 100
