"""What is kept of dbt's parse between builds must never change what a build makes."""

import os
import shutil
import subprocess
import sys

import pytest

from harness import ROOT, Built
from spat.dbt_cache import Cache, project_key

LOG = "SignalID,Timestamp,EventCode,EventParam\n{id},2024-06-03 08:00:00.0,1,2\n"


@pytest.fixture
def checkout(tmp_path):
    copy = tmp_path / "checkout"
    for name in ("cli/spat", "macros", "models", "seeds", "tests/data"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in ROOT.glob("*.yml"):
        shutil.copy(path, copy)
    return copy


def test_one_parse_serves_every_warehouse_until_a_model_changes(checkout, tmp_path):
    env = {"PYTHONPATH": str(checkout / "cli")}
    subprocess.run([sys.executable, "-m", "spat.precompile"], env=os.environ | env, check=True)

    def built(name):
        site = Built(tmp_path / name)
        (log := tmp_path / f"{name}.csv").write_text(LOG.format(id=name))
        site.spat("ingest", log, env=env)
        site.spat("build", "--select", "+int_events", env=env)
        [cache] = checkout.glob("cli/spat/__pycache__/*.dbt")
        return site.rows("select intersection_id, event_param from int_events"), cache.stat().st_ino

    first, first_cache = built("a")
    second, second_cache = built("b")
    [model] = checkout.glob("models/**/int_events.sql")
    model.write_text(model.read_text().replace("events.event_param", "7 as event_param"))
    third, third_cache = built("c")
    assert (first, second, third) == ([("a", 2)], [("b", 2)], [("c", 7)])
    assert first_cache == second_cache == third_cache


@pytest.mark.parametrize(
    "name",
    ["dbt_project.yml", "macros/time.sql", "models/new.yml", "seeds/new.csv", "tests/data/new.sql"],
)
def test_every_kind_of_project_file_is_in_the_key(checkout, name):
    before = project_key(checkout)
    (checkout / name).write_text("changed")
    assert project_key(checkout) != before


def test_only_a_whole_cache_with_the_same_key_is_used(tmp_path):
    path = tmp_path / "cache"
    saved = Cache("key", b"manifest", {("plain", "text"): compile("1", "text", "eval")})
    saved.save(path)
    assert Cache.load("key", path) == saved
    assert Cache.load("other", path) == Cache("other")
    whole = path.read_bytes()
    for damaged in (b"", whole[:-1], whole.replace(b"manifest", b"manifast")):
        path.write_bytes(damaged)
        assert Cache.load("key", path) == Cache("key")


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    (tmp_path / "file").touch()
    Cache("key", b"manifest").save(tmp_path / "file" / "cache")
    assert Cache.load("key", tmp_path / "file" / "cache") == Cache("key")
