"""A command's flags, made from the fields of its settings class."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

import typer

from microzone.cli.options import Config
from microzone.errors import InputError
from microzone.settings import Declared, SettingError, column_map, declared


def with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Replace the parameter `settings` by a flag for each field of its class, and --config."""
    own = inspect.signature(command).parameters
    if "settings" not in own:
        return command
    # The class is named in quotes and loaded here, so that a list of the commands makes none.
    settings_class = getattr(import_module("microzone.study.settings"), own["settings"].annotation)
    options = {one.name: one for one in declared(settings_class)}

    def run(context: typer.Context, config: Path | None, **given: Any) -> None:
        try:
            values = {name: _value(one, given.pop(name)) for name, one in options.items()}
            settings = settings_class(**{k: v for k, v in values.items() if v is not None})
        except SettingError as error:
            name = error.args[0]
            key, source = options[name].key.replace("_", "-"), context.get_parameter_source(name)
            in_file = source is not None and source.name == "DEFAULT_MAP"
            raise InputError(error.naming(f"{config}: {key}" if in_file else f"--{key}")) from None
        command(settings=settings, **given)

    parameters = [
        keyword("context", typer.Context, inspect.Parameter.empty),
        *(one for one in own.values() if one.name != "settings"),
        *map(_flag, options.values()),
        keyword("config", Config, None),
    ]
    return with_parameters(run, command, parameters)


def with_parameters(
    run: Callable[..., None], command: Callable[..., Any], parameters: list[inspect.Parameter]
) -> Callable[..., None]:
    """Make `run` stand for `command`, with the parameters from which Typer makes its flags."""
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__annotations__ = {one.name: one.annotation for one in parameters}
    keywords = [one.replace(kind=one.KEYWORD_ONLY) for one in parameters]
    vars(run)["__signature__"] = inspect.Signature(keywords)
    return run


def keyword(name: str, kind: Any, default: Any) -> inspect.Parameter:
    """Make a keyword parameter."""
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default)


def _flag(one: Declared) -> inspect.Parameter:
    kind, default, metavar, text = one.kind, one.default, one.option.metavar, one.option.help
    word: Any = Path if metavar in ("FILE", "DIR") else str
    if get_origin(kind) is Literal:
        kind, metavar = str, "|".join(get_args(kind))
    elif get_origin(kind) in (Sequence, Mapping):
        kind, default, text = list[word], None, f"{text} Repeatable."
    elif one.is_list or (kind not in (bool, int, float) and get_origin(kind) is not tuple):
        kind = word
    if default is MISSING:
        default = inspect.Parameter.empty
    flag = typer.Option(f"--{one.key.replace('_', '-')}", metavar=metavar or None, help=text)
    return keyword(one.name, Annotated[kind | None, flag], default)


def _value(one: Declared, given: Any) -> Any:
    if get_origin(one.kind) is Mapping:
        return column_map(given)
    if one.is_list and given is not None:
        try:
            return tuple(map(float, given.replace(",", " ").split()))
        except ValueError:
            raise SettingError(one.name, given, "numbers with commas between") from None
    return given
