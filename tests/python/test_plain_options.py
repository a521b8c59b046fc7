"""The quick reading of a `lookup` command line agrees with Typer's, or leaves it to Typer."""

from functools import wraps
from inspect import signature

import typer
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from spat.commands.lookup import lookup
from spat.plain_options import read_plain

NEEDED = ["--intersection", "007", "--phase", "4", "--elapsed", "2.5"]
FLAGS = ["--phase", "--alpha", "--at", "--format", "--warehouse", "--greens", "--off-plan", "--no"]
VALUES = ["4", " 4", "-1", "1_0", "0.5", "1e3", "", "json", "JSON", "a b", "a=b", "--phase", "--"]


def read_by_typer(words):
    found = []
    app = typer.Typer()
    app.command()(wraps(lookup)(lambda **arguments: found.append(arguments)))
    CliRunner().invoke(app, words)
    return found[0] if found else None


@st.composite
def command_lines(draw):
    words = NEEDED[draw(st.sampled_from([0, 0, 0, 2])) :]
    for flag, value in draw(
        st.lists(st.tuples(*map(st.sampled_from, [FLAGS, VALUES])), max_size=2)
    ):
        words += draw(st.sampled_from([[flag, value], [f"{flag}={value}"], [flag]]))
    return words


@settings(max_examples=300, deadline=None, derandomize=True)
@given(command_lines())
def test_what_is_read_quickly_is_what_typer_reads(words):
    if (arguments := read_plain(lookup, words)) is not None:
        bound = signature(lookup).bind(**arguments)
        bound.apply_defaults()
        assert bound.arguments == read_by_typer(words)


def test_a_usual_line_is_read_quickly_with_the_warehouse_of_the_environment(monkeypatch):
    monkeypatch.setenv("SPAT_WAREHOUSE", "elsewhere")
    arguments = read_plain(lookup, [*NEEDED, "--format=json"])
    assert str(arguments.pop("warehouse")) == "elsewhere"
    assert arguments == {"intersection": "007", "phase": 4, "elapsed": 2.5, "style": "json"}
