"""Runs dbt on spat's project, as a subprocess, and relays its progress."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from spat.errors import SpatError

Progress = Callable[[str], None]
# Called with the step just done, its number, and how many steps there are.
Steps = Callable[[str, int, int], None]

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the dbt project inside the package; a checkout has it at the top.
PROJECT = _PACKAGE / "dbt" if (_PACKAGE / "dbt").is_dir() else _PACKAGE.parents[1]
_NEVER_BUILT = ("_unit_tests", "_exposures")


def lean_project(work: Path) -> Path:
    """A copy of the project without what a build never runs, and dbt would be slow to parse."""
    project = work / "project"
    parts = ("macros", "models", "seeds", "tests/data")
    paths = [path for part in parts for path in (PROJECT / part).rglob("*.*")]
    for path in (PROJECT / "dbt_project.yml", *paths):
        if path.is_file() and not path.name.startswith(_NEVER_BUILT):
            copy = project / path.relative_to(PROJECT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
    return project


def run_dbt(
    arguments: Sequence[str],
    *,
    variables: Mapping[str, object],
    environment: Mapping[str, object],
    work: Path,
    progress: Progress,
    steps: Steps = lambda name, number, n_all: None,
    project: Path = PROJECT,
    parse: Path | None = None,
    prepare: Callable[[], None] = lambda: None,
) -> None:
    """Run one dbt command, writing only under `work`. Raises SpatError if it fails.

    `parse` is a file that keeps dbt's partial parse from one run to the next.
    `prepare` runs while dbt loads, and ends before dbt opens the database.
    """
    command = [
        # -P keeps spat's own modules, such as `errors`, from standing in for dbt's.
        *(sys.executable, "-P", str(Path(__file__).with_name("dbt_process.py")), *arguments),
        *("--project-dir", str(project), "--profiles-dir", str(PROJECT)),
        *("--target-path", str(work / "target"), "--log-path", str(work / "logs")),
        *("--vars", json.dumps(variables), "--log-level", "none", "--log-level-file", "none"),
        *("--no-use-colors", "--fail-fast"),
        *([] if "--write-json" in arguments else ["--no-write-json"]),
    ]
    parsed = work / "target" / "partial_parse.msgpack"
    if parse and parse.exists():
        parsed.parent.mkdir(exist_ok=True)
        parse.replace(parsed)
    # The settings of the user's other dbt projects must not steer this one.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")}
    complaints: dict[str, list[str]] = {"error": [], "other": []}
    with subprocess.Popen(
        command,
        cwd=work,
        env=inherited | {name: str(value) for name, value in environment.items()},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as dbt:
        assert dbt.stdin and dbt.stdout
        try:
            prepare()
            with suppress(BrokenPipeError):  # dbt has failed already, and its output says why.
                os.write(dbt.stdin.fileno(), b"\n")
            for line in dbt.stdout:
                _relay(line, progress, steps, complaints)
            dbt.wait()
        except BaseException:
            dbt.kill()
            raise
    if dbt.returncode:
        lines = list(dict.fromkeys(complaints["error"] or complaints["other"]))[-6:]
        detail = "\n".join(line[:2000] for line in lines) or f"exit code {dbt.returncode}"
        raise SpatError(f"dbt stopped:\n{detail}")
    if parse and parsed.exists():
        parsed.replace(parse)


def _relay(line: str, progress: Progress, steps: Steps, complaints: dict[str, list[str]]) -> None:
    """Report one line of dbt's output if it is progress; keep it if it may explain a failure."""
    try:
        event = json.loads(line)
        kind, (text, *counts) = event["spat"], event["values"]
    except (ValueError, KeyError, TypeError):
        kind, text = "other", line.strip()
    if kind == "refusal":
        raise SpatError(text)
    if kind == "step":
        steps(text, *counts)
    elif kind == "warning":
        progress(text)
    elif text:
        complaints[kind].append(text)
