"""Files that are taken in another way: by a step's settings, through a table, or as a copy."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path, PurePosixPath

import pandas as pd

from microzone.mapping.surroundings import covariate_kind
from microzone.settings import declared
from microzone.study.project.decisions import Decisions
from microzone.study.project.roles import Choice
from microzone.study.project.step_keys import STEP_SETTINGS
from microzone.study.project.stock.found import Found, at_its_own_cost, having, shared_folders
from microzone.study.project.stock.joining import PEAKS
from microzone.tables import name_key

_ONLY_SHOWN = [("invert", "borehole")]  # such a file is evidence all the same
_GLANCE_BYTES = 65_536


def named_in_steps(decisions: Decisions) -> dict[str, tuple[str, str]]:
    """Give each file or folder that a step's table names, with that step and key."""
    named = {}
    for step, kind in STEP_SETTINGS.items():
        takes_files = [
            one.key.replace("_", "-")
            for one in declared(kind)
            if "FILE" in one.option.metavar or "DIR" in one.option.metavar
        ]
        for typed, value in decisions.steps.get(step, {}).items():
            key = typed.strip().lstrip("-").lower().replace("_", "-")
            if key not in takes_files or (step, key) in _ONLY_SHOWN:
                continue
            for text in value if isinstance(value, list) else [value]:
                file = covariate_kind(str(text))[1]
                for one in filter(None, (file, file.rpartition(":")[0])):  # FILE:COLUMN
                    named[_name_of(decisions.folder / one, decisions.folder)] = step, key
    return named


def _name_of(path: Path, folder: Path) -> str:
    path, folder = (Path(os.path.normpath(one.absolute())) for one in (path, folder))  # keeps links
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else ""


def without_linked(files: list[Found]) -> list[Found]:
    """Make the profiles and curves that a table names its parts, so that they count once.

    A curve stays by itself where its row has no peak, since that has yet to be picked.
    """
    names = {one.name for one in files}
    linked: set[str] = set()
    for table in having(files, "stations"):
        rows, folder = table.rows, table.folder
        curves = rows["curve"][rows[[*PEAKS]].notna().any(axis=1)]
        own = set()
        for cell in pd.concat([rows["profile"], curves]).dropna().unique():
            name = _name_of(table.path.parent / str(cell).replace("\\", "/"), folder)
            own |= (
                {name}
                if name in names
                else {x for x in names if x.rpartition("/")[0] == name != ""}
            )
        if table.name not in linked:
            table.parts += sorted(own - {table.name})
            linked.update(table.parts)
    return [one for one in files if one.name not in linked]


def drop_copies(files: Sequence[Found]) -> None:
    """Keep one of each set of identical files: one that a table names, or else the plainest.

    Of those with one name, it is the one that lies with the rest of its kind.
    """
    used = [one for one in files if one.is_used]
    cells = {
        name_key(cell)
        for table in having(files, "positions", "stations")
        for cell in table.rows.to_numpy().flat
        if isinstance(cell, str)
    }

    sets = [
        same
        for alike in _alike(used, _kind)
        for similar in _alike(alike, lambda one: _digest(one, _GLANCE_BYTES))
        for same in _alike(similar, _digest)
    ]
    repeated = {one for same in sets for one in same}
    # One file stands for each folder and role, since a survey may have thousands.
    single = {(one.path.parent, one.role): one for one in used if one not in repeated}.values()

    def merit(found: Found) -> tuple[object, ...]:
        path = PurePosixPath(found.name)
        is_named = not cells.isdisjoint(map(name_key, (found.name, path.name, path.stem)))
        is_open = bool(found.questions or found.lacks_crs)
        kin = sum(shared_folders(found, one) for one in single if one.role == found.role)
        company = sum(shared_folders(found, one) for one in single)
        return is_open, not is_named, len(path.name), -kin, -company, len(path.parts), found.name

    for same in sets:
        _keep_one(sorted(same, key=merit))


def _kind(found: Found) -> Hashable:
    """A log may have its name from its file or its folder, and two holes may have like soil."""
    is_placed_by_name = found.role == "logs" and not len(found.points)
    names = tuple(found.rows["station"]) if is_placed_by_name else ()
    return found.role, found.layer, found.path.stat().st_size, names


def _keep_one(same: list[Found]) -> None:
    # The user may have one workbook read twice, for two of its sheets.
    sheets = {one.given.columns.get("sheet") for one in same}
    for sheet in sheets:
        kept, *copies = [one for one in same if one.given.columns.get("sheet") == sheet]
        for copy in copies:
            if kept.given == Choice():
                kept.given = copy.given
            copy.is_copy = True
            copy.refuse(f"It is an exact copy of {kept.name}, and counts once.")


def _alike(files: Sequence[Found], key: Callable[[Found], Hashable]) -> list[list[Found]]:
    groups = defaultdict(list)
    for found in files:
        with at_its_own_cost(found):
            groups[key(found)].append(found)
    return [group for group in groups.values() if len(group) > 1]


def _digest(found: Found, most_bytes: int | None = None) -> bytes:
    """Of a file with its parts: two Shapefiles may differ only in their attributes."""
    digests = []
    for path in [found.path, *(found.folder / part for part in found.parts)]:
        with path.open("rb") as stream:
            whole = hashlib.file_digest(stream, "sha256") if most_bytes is None else None
            digests.append((whole or hashlib.sha256(stream.read(most_bytes))).digest())
    return b"".join(digests)
