"""The `spat` command: finds the subcommand and turns errors into messages."""

import errno
import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from spat import __version__
from spat.errors import SpatError

# Each command is a function in the module of the same name in `spat.commands`.
COMMANDS = (
    "ingest",
    "undo",
    "build",
    "lookup",
    "forecast",
    "sql",
    "groups",
    "export",
    "replay",
    "message",
    "serve",
    "play",
    "status",
    "report",
    "demo",
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"spat {__version__}")
        raise typer.Exit


def overview(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Learn from traffic-signal logs how long each light will stay as it is.

    \b
    Example:
      spat ingest logs/
      spat build
      spat lookup --intersection 227 --phase 4 --cycle-length 130 --elapsed 20
    """


def make_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(overview)
    for name in names:
        app.command()(getattr(import_module(f"spat.commands.{name}"), name))
    return app


def _allow_any_text() -> None:
    """Let ids and paths with any characters work in any locale."""
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        # Restart in UTF-8 mode. Nothing else also covers arguments, paths and child processes.
        os.execve(sys.executable, sys.orig_argv, os.environ | {"PYTHONUTF8": "1"})
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def run() -> None:
    _allow_any_text()
    try:
        # Setting up only the command asked for keeps it quick.
        asked = tuple(name for name in sys.argv[1:2] if name in COMMANDS)
        make_app(asked or COMMANDS)(prog_name="spat")
    except SpatError as error:
        sys.exit(str(error))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        fix = "Free some space" if error.errno == errno.ENOSPC else "Check the path and its rights"
        where = f"{error.filename}: " if error.filename else ""
        sys.exit(f"{where}{error.strerror or error}. {fix}, then run the command again.")
    except Exception as error:
        import duckdb  # Only now, since `serve` runs without it.

        cause = str(error).partition("\n")[0]
        if isinstance(error, duckdb.CatalogException):
            sys.exit(f"{cause} Run `spat build` with no --select to make it.")
        if isinstance(error, duckdb.IOException | duckdb.OutOfMemoryException):
            sys.exit(f"{cause}\nCheck disk and memory, then run it again.")
        raise
