"""The order in which a large load is written."""

import pytest

from spat.ingest.landing import row_groups

# 20 intersections, each with 50 events on each of 30 days.
FLEET = """
    select 10 + i % 20 as SignalID, 1 as EventCode, 2 as EventParam,
        timestamp '2024-03-01' + to_days((i // 20 % 30)::int) + to_seconds(i // 600) as Timestamp
    from range(30000) as rows(i)"""


@pytest.mark.parametrize(
    ("order", "written"),
    [
        ("hash(i)", "logged_at::date, intersection_id, logged_at"),
        ("SignalID, Timestamp", "intersection_id, logged_at"),
    ],
)
def test_events_of_many_days_are_sorted_only_if_scattered(site, monkeypatch, order, written):
    monkeypatch.setattr(row_groups, "_GROUP_ROWS", 50)
    site.land(site.parquet("fleet.parquet", f"{FLEET} order by {order}"))
    rows = site.select("intersection_id, logged_at", "events", "")
    assert len(set(rows)) == 30_000
    assert rows == site.select("intersection_id, logged_at", "events", f"order by {written}")
