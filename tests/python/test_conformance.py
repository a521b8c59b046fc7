"""The bundle's reader against `spat replay`, which shares no code with it.

`transform/test_field_logs.py` makes the same comparison on real logs.
"""

from comparing import failed_cases
from spat import spat_reader


def test_the_reader_equals_replay_on_every_conformance_case(cases, tmp_path):
    names = sorted(log.name.removesuffix(".events.csv") for log in cases.glob("*.events.csv"))
    assert len(names) >= 30
    assert failed_cases(cases, names, spat_reader.__file__, tmp_path) == {}
