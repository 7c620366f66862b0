"""Look up every point of a table in the maps."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from microzone.atlas import Atlas
from microzone.disk import write_whole
from microzone.errors import Gravity, InputError, OutsideMapsError, warn
from microzone.publish.exports.points import OUTSIDE, answered, points_json, points_workbook
from microzone.tables import read_table, table_from_frame, write_csv


def query_points(
    atlas: Atlas,
    source: Path | str | bytes | pd.DataFrame,
    *,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    hazard: str | None = None,
    region: str | None = None,
) -> pd.DataFrame:
    """The table's own columns, then `status` and the answers. No row is dropped or moved.

    A column of the table that has the name of an answer gets the prefix `input_`.
    """
    read: Any = table_from_frame if isinstance(source, pd.DataFrame) else read_table
    table = read(source, [], positions="required", crs=crs, columns=columns)
    answers = answered(atlas, table.frame, hazard, region)
    outside = answers["region"].isna()
    if outside.any():
        first = answers[outside].iloc[0]
        place = table.where(table.frame.index[outside.argmax()])
        why = _why_outside(atlas, first["lat"], first["lon"], region)
        warn(
            f"{outside.sum()} of {len(answers)} points are {OUTSIDE}, and are marked so under "
            f"status. The first is {place}. {why}",
            Gravity.DROPPED,
        )
    if answers["synthetic"].any():
        warn("Some answers come from a SYNTHETIC map. See the column synthetic.", Gravity.UNSAFE)
    return answers


def check_destination(out: Path, points: object) -> None:
    """Refuse a file for the answers that cannot or must not be written."""
    read = Path(points) if isinstance(points, str | Path) else None
    if read and out.exists() and read.exists() and out.samefile(read):
        raise InputError(f"--out {out} would overwrite the points. Name another file.")
    if out.suffix.lower() not in (".csv", ".xlsx", ".json"):
        raise InputError(f"--out {out} must end in .csv or .xlsx or .json.")


def write_points(table: pd.DataFrame, path: Path, atlas: Atlas, language: str = "en") -> None:
    """JSON, Excel or CSV, as the name ends. The file is replaced whole or not at all."""
    if path.suffix.lower() == ".json":
        write_whole(path, points_json(table).encode())
    elif path.suffix.lower() == ".xlsx":
        write_whole(path, points_workbook(table, atlas, language=language))
    else:
        write_csv(table, path)


def _why_outside(atlas: Atlas, lat: float, lon: float, region: str | None) -> str:
    try:
        atlas.query(lat, lon, region=region)
    except (OutsideMapsError, InputError) as error:
        return str(error)
    return ""
