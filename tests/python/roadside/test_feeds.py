"""The feeds file and the options."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spat import SpatError
from spat.roadside.feeds import feeds_from

HEADER = "intersection_id,listen,controller,send\n"
HERE = "udp://127.0.0.1:6053"


def read(folder, text, encoding="utf-8", **options):
    (folder / "feeds.csv").write_bytes(text.encode(encoding))
    return feeds_from(options, folder / "feeds.csv")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_spreadsheets_file_is_read_and_options_fill_its_empty_cells(tmp_path, encoding):
    text = (
        "Our feeds\r\n Intersection ID ;Listen;poll;community file;send;Remarks\r\n"
        ";;;;\r\n# later\r\n"
        f'7;"{HERE}";;;udp://[::1]:1516;new\r\n'
        "Öst; ;snmp://localhost:501;secret.txt\r\n"
    )
    one, two = read(tmp_path, text, encoding, send="udp://127.0.0.1:9")
    assert (one.intersection_id, one.listen, one.send) == ("7", ("127.0.0.1", 6053), ("::1", 1516))
    assert (two.intersection_id, two.poll, two.send.port) == ("Öst", ("localhost", 501), 9)
    assert two.community_file == tmp_path / "secret.txt"
    assert (one.reference, two.reference) == ({"region": 0, "id": 7}, None)


def test_a_feed_may_leave_out_its_region_and_name_its_road_authority(tmp_path):
    text = f"intersection_id,listen,region,map_revision\n7,{HERE},None,12\n"
    [feed] = read(tmp_path, text, region="3", road_authority_id="840.49")
    assert (feed.reference, feed.map_revision) == ({"id": 7}, 12)
    assert feed.road_authority_id == {"relRdAuthID": "840.49"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no column intersection_id"),
        (HEADER, "has no feeds"),
        ("intersection_id,listen,controler\n", "line 1: the column 'controler' is unknown"),
        (f"{HEADER}7,127.0.0.1:6053", "line 2: listen cannot be read. Write udp://HOST:PORT"),
        (f"{HEADER}7,udp://127.0.0.1:65536", "line 2: listen cannot be read"),
        (f"{HEADER}7,{HERE},127.0.0.1:5", "line 2: controller cannot be read"),
        (f"{HEADER}7,,", "line 2: Give one of listen and poll"),
        (f"{HEADER},{HERE}", "line 2: intersection_id is empty"),
        (f"{HEADER}7,{HERE},,,x", "line 2: a cell has no column"),
        (f"{HEADER}7,{HERE},,{HERE}", "line 2: send is the address listened on"),
        (f"{HEADER}7,{HERE}\n7,{HERE[:-1]}", "line 3: 7 has an earlier line"),
        (f"{HEADER}7,{HERE}\n8,{HERE},127.0.0.2", "line 3: 7 also listens on"),
        (f"notes,intersection_id,listen\n#3 Elm,7,{HERE}", "line 2: # may begin a note"),
        (f"intersection_id,listen,timezone\n7,{HERE},Denver", "line 2: timezone cannot be read"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_the_cause(tmp_path, text, words):
    with pytest.raises(SpatError, match=f"feeds.csv.*{words}"):
        read(tmp_path, text)


def test_a_community_put_in_the_address_is_not_repeated():
    with pytest.raises(SpatError, match="--poll cannot be read") as error:
        feeds_from({"intersection_id": "7", "poll": "snmp://hush@127.0.0.1:161"}, None)
    assert "hush" not in str(error.value)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.sampled_from([*',;"\r\n7', HERE, f"8,{HERE}"]) | st.sampled_from("\0\t #é\u2028"))
)
def test_any_text_gives_whole_feeds_or_an_error_that_names_the_file(tmp_path_factory, parts):
    try:
        feeds = read(tmp_path_factory.getbasetemp(), HEADER + "".join(parts))
    except SpatError as error:
        assert "feeds.csv" in str(error)
    else:
        assert all(feed.intersection_id and feed.listen for feed in feeds)
