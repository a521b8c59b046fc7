"""Runs the `spat` command, and builds each warehouse that tests share only once."""

import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar
from unittest.mock import patch

import pytest
from filelock import FileLock

import spat.main
from spat.warehouse import Warehouse

ROOT = Path(__file__).parents[2]
FIELD_DATA = ROOT.parent / "shared" / "data"
# Most tests are not about accuracy, so their builds learn the context tables from a small sample.
SMALL_SAMPLE = (
    "fewest_instants=2000, instants_per_stage_duration=0, "
    "holdout_instants=500, countdown_instants=30"
)


@contextmanager
def full_sample():
    """Builds in this block learn from as many instants as a user's do."""
    with patch.dict(os.environ, SPAT_TUNING=""):
        yield


def run_spat(*arguments, warehouse=None, check=True, **how):
    """Run the command in this process, which saves starting Python.

    With any option of `subprocess.run` it gets a process of its own. `env` adds to the environment.
    """
    words = [*map(str, arguments), *(["--warehouse", str(warehouse)] if warehouse else [])]
    done = _in_own_process(words, **how) if how else _in_this_process(words)
    assert not check or done.returncode == 0, done.stderr
    return done


def _in_own_process(words, env=None, **how):
    return subprocess.run(
        [sys.executable, "-m", "spat", *words],
        env=os.environ | {name: str(value) for name, value in (env or {}).items()},
        **{"capture_output": True, "encoding": "utf-8", "check": False} | how,
    )


def _in_this_process(words):
    out, err, code = io.StringIO(), io.StringIO(), 0
    with patch.object(sys, "argv", ["spat", *words]), redirect_stdout(out), redirect_stderr(err):
        try:
            spat.main.run()
        except SystemExit as stop:
            code = stop.code or 0
    if isinstance(code, str):  # Python prints such a message as it exits.
        print(code, file=err)
        code = 1
    return subprocess.CompletedProcess(words, code, out.getvalue(), err.getvalue())


def field_data(name):
    """A file or folder of real logs. Skips the test where they are absent."""
    if not (FIELD_DATA / name).exists():
        pytest.skip(f"needs the real logs in ../shared/data/{name}")
    return FIELD_DATA / name


@dataclass(frozen=True)
class Built:
    """A warehouse and its logs. Other tests share it: to change it, take a `copy`."""

    home: Path
    # A file that passes dbt's parse of the project from one warehouse's first build to the others'.
    shared_parse: ClassVar[Path | None] = None

    @property
    def warehouse(self):
        return self.home / "warehouse"

    @property
    def logs(self):
        return self.home / "logs"

    def spat(self, *arguments, **how):
        own, shared = Warehouse(self.warehouse).parse, self.shared_parse
        is_shared = shared and arguments[0] == "build" and not how and not own.exists()
        if is_shared and not os.environ.get("SPAT_TUNING"):
            shared = shared.with_stem("full_sample")  # A parse holds for one set of vars.
        if is_shared and shared.exists():
            shutil.copyfile(shared, own)
        done = run_spat(*arguments, warehouse=self.warehouse, **how)
        if is_shared and own.exists():
            # A rename is atomic, and the other worker may be reading.
            shutil.copyfile(own, shared.with_suffix(f".{os.getpid()}")).replace(shared)
        return done

    def json(self, *arguments):
        return json.loads(self.spat(*arguments, "--format", "json").stdout)

    def rows(self, query, *parameters):
        with Warehouse(self.warehouse).connect() as db:
            return db.execute(query, parameters).fetchall()

    def copy(self, home):
        shutil.copytree(self.home, home, dirs_exist_ok=True)
        return Built(Path(home))


def build_once(folder, name, make):
    """The warehouse that `make(built)` fills, made by the first worker that asks for it."""
    built = Built(folder / name)
    finished = built.home / "finished"
    with FileLock(f"{built.home}.lock"):
        if not finished.exists():
            shutil.rmtree(built.home, ignore_errors=True)
            built.logs.mkdir(parents=True)
            make(built)
            finished.touch()
    return built


def first_files_only(folder):
    """Cut an exported folder down to what a reader of the first release takes from it."""
    lines = (folder / "settings.csv").read_text().splitlines(keepends=True)
    (folder / "settings.csv").write_text("".join(s for s in lines if "_bound_percent" not in s))
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["sha256"] = {
        name: hashlib.sha256((folder / name).read_bytes()).hexdigest()
        for name in manifest["sha256"]
        if not name.startswith(("more_", "lights", "patterns", "plans", "unseen_"))
    }
    (folder / "manifest.json").write_text(json.dumps(manifest))
    return folder
