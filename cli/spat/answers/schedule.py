"""Which plan runs at a given time."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from spat.answers.paper import check_intersection
from spat.errors import SpatError, listed
from spat.spat_reader import DAY_DS, EPOCH, SLOT_DS, Plan, day_type
from spat.warehouse import Database, sql_text

_PLAN = ", ".join(Plan._fields)


def on_local_clock(db: Database, intersection_id: str, at: datetime) -> datetime:
    """The reading of the intersection's clock. With no zone known, the time is taken as written."""
    check_intersection(db, intersection_id)
    if at.tzinfo:
        [(zone,)] = db.execute(
            f"select timezone from dim_intersections where {_here(intersection_id)}"
        ).fetchall()
        try:
            at = at.astimezone(ZoneInfo(zone)) if zone else at
        except OverflowError:
            raise SpatError(f"--at is {at}, at the calendar's end. Check its year.") from None
    return at.replace(tzinfo=None)


def local_ds(at: datetime) -> int:
    return (at - EPOCH + timedelta(milliseconds=50)) // timedelta(milliseconds=100)


def cycle_length_at(db: Database, intersection_id: str, at: datetime) -> int:
    """The plan that ran, where the log covers the time; else the one that usually runs then."""
    ran = db.execute(
        f"""select cycle_length_s from fct_plans where {_here(intersection_id)}
            and started_at <= timestamp '{at}' and ended_at > timestamp '{at}'"""
    ).fetchall()
    return int(ran[0][0]) if ran else slot_at(db, intersection_id, at)[0].cycle_length_s


def slot_at(db: Database, intersection_id: str, at: datetime) -> tuple[Plan, int]:
    """The schedule's row for a local time, and its day type."""
    holidays = db.execute(f"from dim_holidays where holiday_date = date '{at.date()}'").fetchall()
    day = day_type(local_ds(at), bool(holidays))
    rows = db.execute(
        f"""select {_PLAN} from fct_schedule where {_here(intersection_id)}
            and day_type = {day} and quarter_hour = {local_ds(at) % DAY_DS // SLOT_DS}"""
    ).fetchall()
    if not rows:
        raise SpatError(f"No schedule is learned for {intersection_id}. Give --cycle-length.")
    return Plan(*rows[0]), day


def usual_slot(db: Database, intersection_id: str, cycle_length_s: int) -> Plan:
    """The commonest of the schedule's rows that have this cycle length."""
    check_intersection(db, intersection_id)
    rows = db.execute(
        f"""select {_PLAN} from fct_schedule where {_here(intersection_id)}
        group by all order by count(*) desc, anchor_s"""
    ).fetchall()
    for slot in map(Plan._make, rows):
        if slot.cycle_length_s == cycle_length_s:
            return slot
    raise SpatError(
        f"The schedule of intersection {intersection_id} has no cycle length {cycle_length_s}. "
        f"It has: {listed(sorted({row[0] for row in rows}))} (0 is free running)."
    )


def _here(intersection_id: str) -> str:
    return f"intersection_id = {sql_text(intersection_id)}"
