"""Reads a well-formed command line without Typer, whose set-up takes longer than a look-up."""

import os
from collections.abc import Callable, Sequence
from inspect import Parameter, signature
from typing import get_args


def read_plain(command: Callable[..., None], words: Sequence[str]) -> dict[str, object] | None:
    """The arguments that Typer would pass to a command that takes only single-valued options.

    None for anything else, such as --help or a mistake: Typer then has the last word.
    """
    parameters, arguments, texts = {}, {}, {}
    for name, parameter in signature(command).parameters.items():
        option = get_args(parameter.annotation)[1]
        # Inside Annotated, Typer keeps an option's first argument, its flag, as `default`.
        flag = option.default if isinstance(option.default, str) else "--" + name.replace("_", "-")
        parameters[flag] = parameter
        if option.envvar and os.environ.get(option.envvar):
            texts[flag] = os.environ[option.envvar]
    rest = iter(words)
    for word in rest:
        flag, equals, text = word.partition("=")
        if flag not in parameters or _kind(parameters[flag]) is bool:
            return None
        texts[flag] = text if equals else next(rest, "")
    for flag, parameter in parameters.items():
        if flag not in texts and parameter.default is not Parameter.empty:
            continue
        try:
            if not texts.get(flag):
                return None
            arguments[parameter.name] = _kind(parameter)(texts[flag])
        except ValueError:
            return None
    return arguments


def _kind(parameter: Parameter) -> Callable[[str], object]:
    declared = get_args(parameter.annotation)[0]
    return (get_args(declared) or [declared])[0]  # type: ignore[no-any-return]
