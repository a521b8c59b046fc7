"""The lines of settings/signal_groups.csv that an agency starts from."""

from collections.abc import Callable, Iterator, Sequence

from spat.answers.paper import check_intersection
from spat.bundle.files import sendable_lights
from spat.bundle.numbering import Numbering
from spat.warehouse import Warehouse, sql_text

COLUMNS = ("intersection_id", "phase", "signal_group", "is_protected")


def group_lines(
    warehouse: Warehouse, intersections: Sequence[str], tell: Callable[[str], None]
) -> Iterator[tuple[str, str, int | None, str]]:
    """Each light with the group that it is sent as now, or with none.

    `tell` gets a line for each flashing arrow that was recognised from an overlap's yellows.
    """
    with warehouse.connect() as db:
        for intersection_id in intersections:
            check_intersection(db, intersection_id)
        ids = [i for (i,) in db.sql("select intersection_id from dim_intersections").fetchall()]
        numbering = Numbering(warehouse, ids)
        for intersection_id in sorted(set(intersections or ids)):
            here = f"intersection_id = {sql_text(intersection_id)}"
            lights = db.sql(f"""
                select phase, name, flashing_arrow, opposing_phase from dim_lights
                where {here} order by phase""").fetchall()
            names = {light: name for light, name, *_ in lights}
            arrows = {light: arrow for light, _, arrow, _ in lights if arrow}
            for turn, _, overlap, opposing in lights:
                if opposing:
                    tell(
                        f"Intersection {intersection_id}: the long yellows of overlap "
                        f"{names[overlap]} are taken for phase {turn}'s flashing yellow arrow, "
                        f"against phase {opposing}."
                    )
            sendable, permissive = sendable_lights(db, here)
            sent = numbering.signal_groups(intersection_id, sendable, permissive)
            heads = {g: arrows[p] for g, p, is_protected in sent if is_protected and p in arrows}
            sent = [line for line in sent if line[2] or line[0] not in heads]
            sent += [(group, arrow, 0) for group, arrow in heads.items()]
            named = {light for _, light, _ in sent}
            for group, light, is_protected in [
                *sorted(sent),
                *((None, light, 0) for light in sendable if light not in named),
            ]:
                name = names.get(light, str(light))
                yield intersection_id, name, group, "true" if is_protected else "false"
