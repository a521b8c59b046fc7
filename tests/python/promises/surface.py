"""What programs can use of the installed spat, as plain data. It runs in any release."""

import dataclasses
import inspect
import pkgutil
import re
from enum import Enum
from importlib import import_module
from pathlib import PurePath
from typing import is_typeddict

import typer

import spat
from spat import spat_reader
from spat.main import make_app

READER = (
    *("Tables", "Signal", "Answer", "BundleError"),
    *("quantile", "instant", "read_log", "each_second"),
)
PUBLIC_COLUMNS = """
    select table_name, column_name, data_type from information_schema.columns
    where starts_with(table_name, 'fct_') or starts_with(table_name, 'dim_')
    order by table_name, ordinal_position"""


def tables(warehouse):
    """The type of each public column."""
    found = {}
    for table, column, kind in spat.query(PUBLIC_COLUMNS, warehouse=warehouse).to_numpy():
        found.setdefault(table, {})[column] = kind
    return found


def commands():
    return {
        name: _command(command)
        for name, command in typer.main.get_command(make_app()).commands.items()
    }


def names():
    """Each package's `__all__`, and the reader's documented names."""
    inner = [m.name for m in pkgutil.walk_packages(spat.__path__, "spat.") if m.ispkg]
    found = {
        package.__name__: {name: describe(getattr(package, name)) for name in package.__all__}
        for package in map(import_module, ["spat", *inner])
        if hasattr(package, "__all__")
    }
    found[spat_reader.__name__] = {name: describe(getattr(spat_reader, name)) for name in READER}
    return found


def describe(value):
    if inspect.isfunction(value) or inspect.ismethod(value):
        return {"parameters": _parameters(value)}
    if is_typeddict(value):
        required = value.__required_keys__
        return {
            "parameters": {key: {"is_required": key in required} for key in value.__annotations__}
        }
    if not inspect.isclass(value) or not _is_ours(value):
        return {}
    found = {
        "members": {
            name: describe(getattr(value, name, None))
            for base in value.__mro__
            if _is_ours(base)
            for name in vars(base)
            if not name.startswith("_")
        }
    }
    if issubclass(value, Enum):
        return found | {"values": {name: m.value for name, m in value.__members__.items()}}
    if issubclass(value, Exception):
        return found
    if dataclasses.is_dataclass(value):
        found["members"] |= {field.name: {} for field in dataclasses.fields(value)}
    return found | {"parameters": _parameters(value)}


def _is_ours(kind):
    return kind.__module__.partition(".")[0] == "spat"


def _parameters(function):
    found = {}
    for place, (name, p) in enumerate(inspect.signature(function).parameters.items()):
        found[name] = {}
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            found[name]["takes"] = p.kind.name
        elif p.default is p.empty:
            found[name]["is_required"] = True
        else:
            found[name]["default"] = _plain(p.default)
        if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD):
            found[name]["place"] = place
        if p.kind in (p.KEYWORD_ONLY, p.POSITIONAL_OR_KEYWORD):
            found[name]["is_named"] = True
    return found


def _command(command):
    found, parameters = {}, command.params
    arguments = [p for p in parameters if p.param_type_name == "argument"]
    for p in parameters:
        facts = {"is_required": True} if p.required else {"default": _plain(p.default)}
        if p.multiple or p.nargs == -1:
            facts["is_repeatable"] = True
        if p.envvar:
            facts["variable"] = p.envvar
        usage, _ = p.get_help_record(typer.Context(command)) or ("", "")
        if choices := re.search(r"\w+(\|\w+)+", usage):
            facts["choices"] = {choice: {} for choice in choices[0].split("|")}
        if p in arguments:
            found[f"argument {arguments.index(p) + 1}"] = facts
        else:
            found |= dict.fromkeys([*p.opts, *p.secondary_opts], facts | {"is_flag": p.is_flag})
    return {"parameters": found}


def _plain(value):
    """A default as JSON. Of an object, only the fact that there is one."""
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, PurePath):
        return value.as_posix()
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value if isinstance(value, str | int | float | None) else "(an object)"
