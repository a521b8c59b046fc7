"""The two rules that a stream shares with the build: holes in samples, and flashing arrows."""

import duckdb
import pytest
import yaml

from harness import ROOT
from made_up import lit_logs
from spat.messages import arrows, samples
from spat.messages.arrows import find_heads
from spat.messages.samples import SampledPhase


@pytest.mark.parametrize(("module", "prefix"), [(samples, "sample_"), (arrows, "arrow_")])
def test_the_numbers_are_the_builds(module, prefix):
    numbers = yaml.safe_load((ROOT / "dbt_project.yml").read_text())["vars"]
    shared = {name: n for name, n in numbers.items() if hasattr(module, name.upper())}
    assert shared == {name: getattr(module, name.upper()) for name in shared}
    assert len(shared) >= 3 and all(name.startswith(prefix) for name in shared)


def unseen_starts(built, where):
    """By SQL and by the stream's rule: the samples whose colour may have begun earlier."""
    by_sql = built.rows(
        f"select intersection_id, phase, at_ds from int_changes where not is_seen and {where}"
    )
    phases, by_stream = {}, set()
    for name, phase, at_ds, colour in built.rows(
        f"""select intersection_id, phase,
            (epoch_ms(logged_at) + 50) // 100 - 10 * coalesce(utc_offset_s, 0) as at_ds, max(state)
        from stg_phase_samples where {where} group by all order by at_ds"""
    ):
        sampled = phases.get((name, phase))
        if sampled is None or sampled.is_missing(at_ds):
            by_stream.add((name, phase, at_ds))
        phases.setdefault((name, phase), SampledPhase(at_ds, colour)).take(at_ds, colour)
    return set(by_sql), by_stream


@pytest.mark.parametrize(
    ("name", "n_holes"),
    [("on_change", 0), ("at_10_hz", 0), ("at_1_hz", 0), ("samples_with_hole", 1)],
)
def test_a_stream_finds_the_holes_that_the_build_finds(dirty, name, n_holes):
    by_sql, by_stream = unseen_starts(dirty, f"intersection_id = '{name}'")
    assert by_stream == by_sql
    assert len(by_sql) == 6 * (1 + n_holes)


def test_a_stream_finds_the_holes_in_antwerps_samples(field):
    sampled = "intersection_id in (select intersection_id from stg_phase_samples)"
    by_sql, by_stream = unseen_starts(field, sampled)
    assert by_stream == by_sql != set()


def heads_by_sql(built, name):
    rows = built.rows(f"""select phase, flashing_arrow from dim_lights
        where intersection_id = '{name}' and flashing_arrow is not null""")
    return dict(rows)


def test_a_stream_finds_the_builds_head_of_an_arrow_with_other_numbers(dirty):
    found = {head.phase: head.overlap for head in find_heads(lit_logs.LOGS["arrow"]).values()}
    assert found == heads_by_sql(dirty, "arrow") == {5: 2007}


def test_a_stream_finds_the_builds_head_of_oregons_arrow(oregon):
    events = duckdb.sql(f"""
        select epoch_ms("Timestamp") // 100, EventCode, EventParam
        from '{oregon.logs}/train.parquet' where SignalID = 454""").fetchall()
    found = {head.phase: head.overlap for head in find_heads(events).values() if head.is_phase_seen}
    assert found == heads_by_sql(oregon, "454") == {1: 2001}
