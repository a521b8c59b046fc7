"""A program written against a release still runs."""

import subprocess
import sys

import pytest

from promises import surface
from promises.compatibility import breaks


@pytest.fixture
def offered(release):
    return release.recorded("surface")


def test_every_command_takes_what_it_took(offered):
    assert breaks(offered["commands"], surface.commands()) == []


def test_every_exported_name_is_called_as_it_was(offered):
    assert breaks(offered["names"], surface.names()) == []


def test_every_public_column_keeps_its_type(offered, rebuilt):
    assert breaks(offered["tables"], surface.tables(rebuilt.warehouse)) == []


@pytest.mark.parametrize(
    ("words", "code"),
    [
        ("status --on 2030-01-01 --allow stale", 0),
        ("lookup --intersection nowhere --phase 2 --elapsed 0", 1),
        ("lookup --no-such-option", 2),
        ("status --on 2030-01-01", 3),
    ],
)
def test_exit_codes_keep_their_meaning(stored, words, code):
    done = stored.spat(*words.split(), check=False)
    assert done.returncode == code
    assert "Traceback" not in done.stderr


def test_install_scripts_can_still_precompile(tmp_path):
    assert subprocess.run([sys.executable, "-m", "spat.precompile"], cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("later", "is_break"),
    [
        (lambda a, b=1, *, c=2: None, False),
        (lambda a=0, b=1, c=2, d=3: None, False),
        (lambda a, b=1: None, True),
        (lambda a, b, *, c=2: None, True),
        (lambda a, b=5, *, c=2: None, True),
        (lambda a, d=0, b=1, *, c=2: None, True),
        (lambda a, *, b=1, c=2: None, True),
        (lambda a, /, b=1, *, c=2: None, True),
        (lambda a, b=1, *, c=2, d: None, True),
    ],
)
def test_only_additions_pass_for_compatible(later, is_break):
    earlier = surface.describe(lambda a, b=1, *, c=2: None)
    assert bool(breaks(earlier, surface.describe(later))) == is_break
