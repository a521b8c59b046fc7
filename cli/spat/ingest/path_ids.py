"""Finds an intersection id in a file's path."""

import re
from pathlib import Path

from spat.ingest.options import IngestOptions


def id_by_pattern(path: Path, options: IngestOptions) -> str | None:
    """The id that --intersection-from finds in the path.

    It is the regex's group named `id`, else its first group that matched, else the whole match.
    """
    if not (
        options.intersection_from and (m := re.search(options.intersection_from, path.as_posix()))
    ):
        return None
    groups = [m["id"]] if "id" in m.re.groupindex else m.groups() or [m[0]]
    return next((text.strip() for text in groups if text and text.strip()), None)


def econolite_id(path: Path) -> str | None:
    """The id that collection software puts before the controller's own file name."""
    return _before("_ECON_", path)


def atspm_id(path: Path) -> str | None:
    """The id that begins the name of an ATSPM 5 export."""
    return _before("_IndianaEvent", path)


def _before(mark: str, path: Path) -> str | None:
    match = re.match(f"(.+?){mark}", path.name, re.IGNORECASE)
    return match[1] if match else None
