"""The options of every command that reads a log."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, signature
from typing import Annotated, Any, Literal

import typer


def _text(metavar: str, about: str) -> Any:
    return Annotated[str | None, typer.Option(metavar=metavar, help=about)]


def _texts(metavar: str, about: str) -> Any:
    about += " May be repeated."
    return Annotated[list[str] | None, typer.Option(metavar=metavar, help=about)]


# Named as the arguments of `IngestOptions.from_flags`.
_FLAGS = {
    "intersection": _text("ID", "The intersection id, for files that contain none."),
    "intersection_from": _text("REGEX", r"Take that id from each path, like 'signal-(\d+)'."),
    "phase": Annotated[
        int | None, typer.Option(help="The phase, for colour samples with no phase column.")
    ],
    "timezone": _text("ZONE", "The signals' time zone, like America/Denver."),
    "column": _texts(
        "NAME=HEADER",
        "Identify a column by header or number, like timestamp=Zeit. If it names lights, only "
        "those are read.",
    ),
    "state": _texts(
        "VALUE=COLOUR",
        "Map a state in the log to green, yellow, red, dark, flash, unavailable, permissive_green "
        "or permissive_yellow.",
    ),
    "date_order": Annotated[
        Literal["mdy", "dmy"] | None,
        typer.Option(help="Whether 03/04/2024 has the month or the day first."),
    ],
    "encoding": _text("NAME", "Code page of text files, like cp1251."),
    "sheet": _text("NAME", "Sheet of a workbook, or table of a database, to read."),
    "year": Annotated[int | None, typer.Option(help="Year of J2735 messages that have none.")],
}


def reads_logs(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's `options` parameter with the reading flags, and fill it from them.

    A flag that the command declares itself is not added. If `options` defaults to None, it stays
    None unless a flag is given.
    """
    own = signature(command).parameters
    added = {name: annotation for name, annotation in _FLAGS.items() if name not in own}

    @wraps(command)
    def with_flags(**given: Any) -> None:
        flags = {name: given.pop(name) for name in added}
        if own["options"].default is not None or any(f is not None for f in flags.values()):
            from spat.ingest import IngestOptions  # Slow to import, and most look-ups skip it.

            given["options"] = IngestOptions.from_flags(**flags)
        command(**given)

    parameters = [p for p in own.values() if p.name != "options"]
    parameters += [
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in added.items()
    ]
    vars(with_flags)["__signature__"] = signature(command).replace(parameters=parameters)
    with_flags.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_flags
