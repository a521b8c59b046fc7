"""Runs the `spat` command, and builds each warehouse that tests share only once."""

import hashlib
import inspect
import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from filelock import FileLock

from spat.warehouse import Warehouse

ROOT = Path(__file__).parents[2]
FIELD_DATA = ROOT.parent / "shared" / "data"


def run_spat(*arguments, warehouse=None, check=True, env=None, **how):
    """Run the command in a process of its own. `env` adds to the environment."""
    where = ["--warehouse", warehouse] if warehouse else []
    done = subprocess.run(
        [sys.executable, "-m", "spat", *map(str, [*arguments, *where])],
        env=os.environ | {name: str(value) for name, value in (env or {}).items()},
        **{"capture_output": True, "encoding": "utf-8", "check": False} | how,
    )
    assert not check or done.returncode == 0, done.stderr
    return done


def field_data(name):
    """A file or folder of real logs. Skips the test where they are absent."""
    if not (FIELD_DATA / name).exists():
        pytest.skip(f"needs the real logs in ../shared/data/{name}")
    return FIELD_DATA / name


@dataclass(frozen=True)
class Built:
    """A warehouse and its logs. Other tests share it: to change it, take a `copy`."""

    home: Path

    @property
    def warehouse(self):
        return self.home / "warehouse"

    @property
    def logs(self):
        return self.home / "logs"

    def spat(self, *arguments, **how):
        return run_spat(*arguments, warehouse=self.warehouse, **how)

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
    built = Built(folder / f"{name}-{_digest(make)}")
    finished = built.home / "finished"
    with FileLock(f"{built.home}.lock"):
        if not finished.exists():
            shutil.rmtree(built.home, ignore_errors=True)
            built.logs.mkdir(parents=True)
            make(built)
            finished.touch()
    return built


def _digest(make):
    """Changes with the models, the simulator, the recipe's file and the made-up logs."""
    patterns = ["macros/**/*.sql", "models/**/*.sql", "seeds/*.csv", "cli/spat/simulate/*.py"]
    paths = sorted(path for pattern in patterns for path in ROOT.glob(pattern))
    recipe = Path(inspect.getfile(make))
    helpers = (ROOT / "tests" / "python" / "made_up").glob("*.py")
    paths += [ROOT / "dbt_project.yml", recipe, *sorted(helpers)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:12]


def first_files_only(folder):
    """Cut an exported folder down to what a reader of the first release takes from it."""
    lines = (folder / "settings.csv").read_text().splitlines(keepends=True)
    (folder / "settings.csv").write_text("".join(s for s in lines if "_bound_percent" not in s))
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["sha256"] = {
        name: hashlib.sha256((folder / name).read_bytes()).hexdigest()
        for name in manifest["sha256"]
        if not name.startswith(("more_", "lights", "unseen_"))
    }
    (folder / "manifest.json").write_text(json.dumps(manifest))
    return folder
