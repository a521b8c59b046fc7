"""Names the columns of a file that were not read."""

from collections.abc import Collection, Iterable, Sequence

from spat.ingest.logfile import listed

_MOST_NAMED = 40


def unread_columns(
    header: Sequence[str], used: Collection[int], below: Sequence[Sequence[str]]
) -> tuple[str, ...]:
    """The headers of the columns that are not `used`, or their numbers where they have none.

    A column with no header and no value, as after a final separator, is not counted.
    """
    return tuple(
        name.strip() or f"number {at + 1}"
        for at, name in enumerate(header)
        if at not in used and (name.strip() or any(row[at:] and row[at].strip() for row in below))
    )


def unread_warnings(columns: Iterable[str], *, may_be_lights: bool = False) -> list[str]:
    """One warning, or none. It holds no counts, so that files with equal columns share it."""
    if not (names := list(dict.fromkeys(columns))):
        return []
    noun, verb = ("column", "was") if len(names) == 1 else ("columns", "were")
    advice = " If a light is missing, undo the load and name every light: --column NUMBER=HEADER."
    return [f"the {noun} {listed(names, _MOST_NAMED)} {verb} not read.{advice * may_be_lights}"]
