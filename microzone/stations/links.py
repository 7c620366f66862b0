"""The files that a table names. Its columns keep them as written, so no private path shows."""

from pathlib import Path, PurePosixPath, PureWindowsPath

import pandas as pd

from microzone.stations.columns import CURVE


def locate_files(rows: pd.DataFrame, folder: Path) -> None:
    """Note where each curve is, given the folder of the table that names it."""
    folder, curves = folder.resolve(), rows["curve"].dropna()
    rows[CURVE] = curves.map(lambda name: folder / name.replace("\\", "/")).astype(object)
    for column in ("curve", "profile"):
        rows[column] = rows[column].dropna().map(_public).astype(object)


def _public(name: str) -> str:
    absolute = PureWindowsPath(name).is_absolute() or PurePosixPath(name).is_absolute()
    return PureWindowsPath(name).name if absolute else name
