"""The one error that users are meant to see."""

from typing import Any


class SpatError(Exception):
    """A problem the user can mend. The message names the cause and the fix."""


def listed(values: list[Any], most: int = 40) -> str:
    """Values for an error or a warning, cut short if there are many."""
    rest = f" and {len(values) - most} more" if len(values) > most else ""
    return ", ".join(map(str, values[:most])) + rest
