"""Runs dbt on spat's project, as a subprocess, and relays its progress."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from spat.errors import SpatError

Progress = Callable[[str], None]

_PACKAGE = Path(__file__).parent
# A wheel carries the dbt project inside the package; a checkout has it at the top.
PROJECT = _PACKAGE / "dbt" if (_PACKAGE / "dbt").is_dir() else _PACKAGE.parents[1]

# Parsing makes millions of small objects that all stay in use, so collecting is wasted time.
_START_DBT = "import gc; gc.set_threshold(200_000); from dbt.cli.main import cli; cli()"


def run_dbt(
    arguments: Sequence[str],
    *,
    variables: Mapping[str, object],
    environment: Mapping[str, object],
    work: Path,
    progress: Progress,
) -> None:
    """Run one dbt command, writing only under `work`. Raises SpatError if it fails."""
    command = [
        *(sys.executable, "-c", _START_DBT, *arguments),
        *("--project-dir", str(PROJECT), "--profiles-dir", str(PROJECT)),
        *("--target-path", str(work / "target"), "--log-path", str(work / "logs")),
        *("--vars", json.dumps(variables), "--log-format", "json", "--log-level-file", "none"),
        *("--no-use-colors", "--no-write-json", "--no-partial-parse", "--fail-fast"),
    ]
    # The settings of the user's other dbt projects must not steer this one.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")}
    errors = []
    with subprocess.Popen(
        command,
        cwd=work,
        env=inherited | {name: str(value) for name, value in environment.items()},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as dbt:
        try:
            for line in dbt.stdout or ():
                errors += _relay(line, progress)
        except BaseException:
            dbt.kill()
            raise
    if dbt.returncode:
        detail = "\n".join(list(dict.fromkeys(errors))[-6:]) or f"exit code {dbt.returncode}"
        raise SpatError(f"dbt stopped:\n{detail}")


def _relay(line: str, progress: Progress) -> list[str]:
    """Report one line of dbt's output if it is progress; return it if it may explain a failure."""
    try:
        event = json.loads(line)
        info, data = event["info"], event["data"]
    except (ValueError, KeyError, TypeError):
        return [line.rstrip()] if line.strip() else []
    if info["name"] == "LogModelResult":
        name = data["node_info"]["node_name"]
        progress(f"[{data['index']}/{data['total']}] {name} {data['execution_time']:.1f} s")
    elif info["name"] == "NoNodesForSelectionCriteria":
        raise SpatError(f"{info['msg']}. Name a model, as in --select +fct_intervals.")
    elif info["name"] == "RunResultWarningMessage":
        progress(f"warning: {data.get('node_info', {}).get('node_name', '')}: {info['msg']}")
    elif info["level"] == "error" and info["name"] != "MainStackTrace":
        return [info["msg"].strip()]
    return []
