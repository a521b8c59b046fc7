"""The meter on a terminal and in a log. Its clock is a false one, so nothing here waits."""

import os
import re
import subprocess
import sys

import pytest

WORK = """
import itertools
from spat.commands import progress

progress.monotonic = itertools.count(step={step_s}).__next__
with progress.Meter("Building") as meter:
    meter.steps("nothing", 0, 0)
    for number in range(1, 91):
        meter.steps(f"[model {{number}}]", number, 90)
        if number == 50:
            meter.tell("warning: [bold] stays as written")
print("result")
"""
WARNING = "warning: [bold] stays as written"


def start(stderr, step_s=10, **env):
    return subprocess.Popen(
        [sys.executable, "-c", WORK.format(step_s=step_s)],
        stdout=subprocess.PIPE,
        stderr=stderr,
        env={k: v for k, v in os.environ.items() if not k.startswith(("TTY_", "FORCE_"))} | env,
        text=True,
    )


def in_a_log(**how):
    result, told = start(subprocess.PIPE, **how).communicate()
    assert result == "result\n", told
    return told.splitlines()


def on_a_terminal(kind):
    screen, line = pytest.importorskip("pty").openpty()
    work = start(line, TERM=kind, COLUMNS="100")
    os.close(line)
    shown = b""
    try:
        while chunk := os.read(screen, 4096):
            shown += chunk
    except OSError:  # Linux's way to say that the other end has closed.
        pass
    os.close(screen)
    assert work.communicate()[0] == "result\n", shown
    return shown.decode()


@pytest.mark.parametrize("env", [{}, {"FORCE_COLOR": "1"}])
def test_a_log_gets_a_plain_line_for_each_quarter(env):
    lines = [f"Building: {n} of 90 ([model {n}])" for n in (23, 45, 68, 90)]
    assert in_a_log(**env) == [*lines[:2], WARNING, *lines[2:]]


def test_quick_work_leaves_only_its_warnings_in_a_log():
    assert in_a_log(step_s=0) == [WARNING]


def test_a_terminal_gets_one_bar_that_is_cleared_at_the_end():
    shown = on_a_terminal("xterm")
    text = re.sub(r"\x1b\[[\d;?]*[A-Za-z]", "", shown)
    assert re.search(r"90/90 .* \[model 90\]", text)
    assert WARNING in text
    # One line for the warning, and one for the bar, which the cursor then goes up to erase.
    assert shown.count("\n") == 2
    assert shown.endswith("\x1b[1A\x1b[2K")
    assert shown.rindex("\x1b[?25h") > shown.rindex("\x1b[?25l"), "the cursor stays hidden"


def test_a_terminal_that_cannot_redraw_gets_the_lines_of_a_log():
    assert on_a_terminal("dumb").splitlines() == in_a_log()
