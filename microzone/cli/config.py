"""`--config`: a TOML file whose keys are a command's options, or the name of a study."""

from difflib import get_close_matches
from pathlib import Path
from typing import Any

import typer

from microzone.cli import COMMANDS
from microzone.cli.studies import STUDIES
from microzone.errors import InputError


def load_config(context: typer.Context, path: Path | None) -> Path | None:
    """Make the settings the command's defaults. A `[command]` table overrides the top level."""
    if path is None:
        return None
    path, command = Path(path), context.command_path.split()[1]
    settings = _settings(path, command)
    sections = {
        key: value for key, value in settings.items() if key in COMMANDS and isinstance(value, dict)
    }
    chosen = {key: value for key, value in settings.items() if key not in sections}
    chosen |= sections.get(command, {})

    options = {
        _plain(flag): option
        for option in context.command.params
        for flag in option.opts
        if flag.startswith("--") and flag != "--config"
    }
    defaults = {}
    for key, value in chosen.items():
        option = options.get(_plain(key))
        if option is None:
            close = get_close_matches(_plain(key), options, n=1)
            remedy = f"Did you mean {close[0]}?" if close else f"It takes: {', '.join(options)}."
            raise InputError(f"{path}: {key} is not an option of {context.command_path}. {remedy}")
        default = _default(option, value, path.parent)
        try:
            option.process_value(context, default)
        except (typer.BadParameter, TypeError) as error:
            raise InputError(f"{path}: {key} = {value!r} will not do. {error}") from None
        defaults[str(option.name)] = default
    context.default_map = defaults
    return path


def _settings(path: Path, command: str) -> dict[str, Any]:
    """Read the file, or where there is none, take the study of that name."""
    study = STUDIES.get(_plain(str(path)))
    if study is not None and not path.is_file():
        if command not in study:
            raise InputError(
                f"--config {path}: that study has settings for {', '.join(study)}, and none for "
                f"{command}. Leave --config out."
            )
        return study
    if not path.exists():
        raise InputError(
            f"--config {path} is neither a file nor a study. Check the path, or name one of: "
            f"{', '.join(STUDIES)}."
        )
    from microzone.tables import read_settings

    return read_settings(path)


def _plain(name: str) -> str:
    return name.strip().lstrip("-").lower().replace("_", "-")


def _default(option: Any, value: Any, folder: Path) -> Any:
    """A setting as the command line would give it. Paths start from the settings file."""
    if isinstance(value, dict):
        value = [f"{ours}={theirs}" for ours, theirs in value.items()]
    items = [str(item) for item in (value if isinstance(value, list) else [value])]
    metavar = option.metavar or ""
    if metavar in ("FILE", "DIR"):
        items = [str(folder / item) for item in items]
    elif "FILE" in metavar:
        items = [
            str(folder / item) if (folder / item.partition(":")[0]).is_file() else item
            for item in items
        ]
    return items if option.multiple or option.nargs != 1 else ",".join(items)
