"""Changes to `study.toml`. Each says what it replaces, so that none overwrites another unseen."""

import tomllib
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal

import tomlkit
from pydantic import BaseModel

from microzone.app.refusal import RefusalError
from microzone.site.design_spectrum import hazard_zone
from microzone.study.project.decisions import Decisions
from microzone.study.project.decisions_file import editing, inline, set_setting, table_in


class Edit(BaseModel):
    """One key of `[study]`, or one entry of its files or stations. None is its absence."""

    table: Literal["settings", "files", "stations"]
    name: str
    was: Any = None
    value: Any = None


def shown(decisions: Decisions) -> dict[str, dict[str, Any]]:
    """Give the decisions as the page holds them: plain data, less whatever is blank."""
    return {
        "settings": _filled(asdict(decisions.settings)),
        "files": {name: _filled(asdict(one)) for name, one in decisions.files.items()},
        "stations": {name: _filled(asdict(one)) for name, one in decisions.stations.items()},
    }


def apply_edits(folder: Path, edits: Sequence[Edit]) -> None:
    """Make all the edits, or none if one is stale or would leave a file that the study refuses."""
    with editing(folder) as document:
        now = shown(_decisions_in(folder, document))
        for edit in edits:
            if (now[edit.table].get(edit.name) or None) != (edit.was or None):
                raise RefusalError(409, "app_conflict", name=edit.name)
            if edit.table == "settings":
                set_setting(document, edit.name, edit.value)
            else:
                _set_entry(table_in(document, edit.table), edit)
        if hazard := _decisions_in(folder, document).settings.hazard:
            hazard_zone(hazard)


def _set_entry(table: Any, edit: Edit) -> None:
    if not isinstance(edit.value or {}, dict):
        raise RefusalError(422, "app_bad_request")
    given = {key.replace("_", "-"): value for key, value in _filled(edit.value or {}).items()}
    key = next((one for one in table if one.replace("\\", "/") == edit.name), edit.name)
    has_comment = key in table and "#" in tomlkit.dumps({key: table[key]})
    if not given and not has_comment:  # or else an empty entry keeps it
        table.pop(key, None)
    elif list(given) == ["role"]:
        table[key] = given["role"]
    elif isinstance(table.get(key), tomlkit.items.Table):  # it may have comments of its own
        for old in set(table[key]) - given.keys():
            del table[key][old]
        table[key].update({name: x for name, x in given.items() if table[key].get(name) != x})
    else:
        table[key] = inline(given)


def _decisions_in(folder: Path, document: tomlkit.TOMLDocument) -> Decisions:
    return Decisions.of(folder, tomllib.loads(tomlkit.dumps(document)), {})


def _filled(values: dict[str, Any]) -> dict[str, Any]:
    plain = {key: list(x) if isinstance(x, tuple) else x for key, x in values.items()}
    blanks: tuple[Any, ...] = (None, "", [], {})
    return {key: x for key, x in plain.items() if x is not False and x not in blanks}
