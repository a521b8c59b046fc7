"""A drop folder is not read through again, and yet no change is missed."""

import os
import zipfile

import pytest

from spat.ingest import IngestOptions, land_logs, undo_load
from spat.ingest.formats.archive import Archives
from spat.ingest.landing import discover, unchanged
from spat.warehouse import Warehouse

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows keeps no time of last change")


def log(signal):
    return f"SignalID,Timestamp,EventCode,EventParam\n{signal},2024-03-05 06:00:00.0,1,2\n"


@pytest.fixture
def drop(tmp_path, monkeypatch):
    """A folder that has landed, its warehouse, and `land()`, which names the files it opened."""
    folder, store, opened = tmp_path / "drop", Warehouse(tmp_path / "warehouse"), set()
    folder.mkdir()
    (folder / "a.csv").write_text(log(1))
    with zipfile.ZipFile(folder / "b.zip", "w") as archive:
        archive.writestr("c.csv", log(2))
    expand, fingerprint = Archives.expand, discover._fingerprint
    monkeypatch.setattr(Archives, "expand", lambda s, f: opened.add(f.path.name) or expand(s, f))
    monkeypatch.setattr(
        discover, "_fingerprint", lambda f, *a: opened.add(f.path.name) or fingerprint(f, *a)
    )
    for tick in ("_FINE_TICK_NS", "_COARSE_TICK_NS"):
        monkeypatch.setattr(unchanged, tick, 0)

    def land(**options):
        opened.clear()
        return land_logs([folder], store, IngestOptions(**options)), opened

    land()
    return folder, store, land


def test_only_new_files_are_read(drop):
    folder, _, land = drop
    (folder / "d.csv").write_text(log(3))
    result, opened = land()
    assert opened == {"d.csv"}
    accounts = [(file.path.name, file.is_skipped, file.n_rows) for file in result.files]
    assert accounts == [("a.csv", True, 1), ("c.csv", True, 1), ("d.csv", False, 1)]


def test_a_change_that_keeps_size_and_modification_time_lands(drop):
    folder, _, land = drop
    before = (folder / "a.csv").stat()
    while (folder / "a.csv").stat().st_ctime_ns == before.st_ctime_ns:
        (folder / "a.csv").write_text(log(9))
    os.utime(folder / "a.csv", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert [file.intersections for file in land()[0].files if file.n_landed] == [["9"]]


def test_a_file_written_just_now_is_not_remembered(drop, monkeypatch):
    folder, _, land = drop
    for tick in ("_FINE_TICK_NS", "_COARSE_TICK_NS"):
        monkeypatch.setattr(unchanged, tick, 10**15)
    (folder / "d.csv").write_text(log(3))
    land()
    for tick in ("_FINE_TICK_NS", "_COARSE_TICK_NS"):
        monkeypatch.setattr(unchanged, tick, 0)
    assert land()[1] == {"d.csv"}


def test_files_land_again_after_an_undo(drop):
    _, store, land = drop
    undo_load(store)
    assert [file.n_landed for file in land()[0].files] == [1, 1]


def test_other_options_read_the_files_again(drop):
    assert drop[2](timezone="UTC")[1] == {"a.csv", "b.zip", "c.csv"}


@pytest.mark.parametrize("damage", ["", "[1]", '{"a": 1}'])
def test_a_damaged_memory_only_costs_a_reading(drop, damage):
    _, store, land = drop
    store.fingerprints.write_text(damage)
    result, opened = land()
    assert (result.load_id, opened) == (None, {"a.csv", "b.zip", "c.csv"})


def test_a_remembered_zone_may_be_left_out_and_given_again(site):
    for night, zone in enumerate(["America/Denver", None, None, "America/Denver", None]):
        site.write(f"{night}.csv", log(1).replace("03-05", f"03-1{night}"))
        files = site.land(site.logs, timezone=zone).files
        assert [file.is_skipped for file in files] == [True] * night + [False]
    assert site.select("count(*), min(utc_offset_s)", "events") == [(5, -6 * 3600)]


def test_a_zone_that_a_file_did_not_land_in_is_not_passed_over(site):
    path = site.write("a.csv", log(1))
    site.land(path)
    assert site.land(path, timezone="America/Denver").load_id == 2
    site.land(later := site.write("b.csv", log(1).replace("03-05", "03-06")))
    assert "settings/timezones.csv" in site.land(later, timezone="Europe/Paris").errors[0]
