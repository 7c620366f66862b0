"""Where the files that stations name, such as curves and profiles, are on this machine.

The columns keep the names as the user wrote them, so that no output shows a private path.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

import pandas as pd

# Each column that names a file, and the one that carries its location until rows are merged.
LOCATIONS = {"curve": "_curve_location", "profile": "_profile_location"}


@dataclass(frozen=True)
class _Links:
    paths: Mapping[str, Mapping[str, Path]]  # by column, then by station

    def __deepcopy__(self, memo: Any) -> "_Links":
        return self  # pandas copies a frame's attrs at every step


def linked_files(stations: pd.DataFrame, column: str) -> dict[str, Path]:
    """The file that each station names in `column`, by station."""
    if column not in stations:
        return {}
    paths = stations.attrs.get("links", _Links({})).paths.get(column, {})
    return {name: paths[name] for name in stations["station"] if name in paths}


def locate_files(rows: pd.DataFrame, folder: Path) -> None:
    """Note where each file is, given the folder of the table that names it."""
    folder = folder.resolve()
    for column, location in LOCATIONS.items():
        names = rows[column].dropna()
        rows[location] = names.map(lambda name: folder / name.replace("\\", "/")).astype(object)
        rows[column] = names.map(_public).astype(object)


def locate_files_again(rows: pd.DataFrame, checked: pd.DataFrame) -> None:
    """For a frame: a location found earlier holds, and other names start at the working folder."""
    locate_files(rows, Path())
    for column, location in LOCATIONS.items():
        if "station" in checked and (known := linked_files(checked, column)):
            rows[location] = rows["station"].map(known).combine_first(rows[location])


def links_of(stations: pd.DataFrame) -> _Links:
    by_name = stations.set_index("station")
    return _Links({c: dict(by_name[location].dropna()) for c, location in LOCATIONS.items()})


def _public(name: str) -> str:
    absolute = PureWindowsPath(name).is_absolute() or PurePosixPath(name).is_absolute()
    return PureWindowsPath(name).name if absolute else name
