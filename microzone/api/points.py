"""Look up every point of a table in the maps."""

import os
import shlex
import subprocess
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from microzone.atlas import Atlas
from microzone.disk import write_whole
from microzone.errors import Gravity, InputError, OutsideMapsError, warn
from microzone.publish.exports.points import (
    OUTSIDE,
    Outcome,
    answered,
    points_json,
    points_workbook,
)
from microzone.tables import write_csv
from microzone.tables.sites import Sites, read_sites


def query_points(
    atlas: Atlas,
    source: Path | str | bytes | pd.DataFrame,
    *,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    hazard: str | None = None,
    region: str | None = None,
    language: str = "en",
) -> pd.DataFrame:
    """The table's own columns, then `status` and the answers. No row is dropped or moved.

    A column of the table that has the name of an answer gets the prefix `input_`.
    """
    sites = read_sites(source, crs=crs, columns=columns)
    answers, outcome = answered(atlas, sites, hazard, region, language)
    _warn_of_misses(atlas, sites, outcome, region)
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


def _warn_of_misses(atlas: Atlas, sites: Sites, outcome: Outcome, region: str | None) -> None:
    count, outside = len(outcome.status), outcome.status == OUTSIDE
    if outside.any():
        first = int(outside.argmax())
        why = _why_outside(atlas, sites.lat[first], sites.lon[first], region)
        warn(
            f"{outside.sum()} of {count} points are {OUTSIDE}, and are marked so under "
            f"status. The first is {sites.sheet.at(first)}. {why}",
            Gravity.DROPPED,
        )
    if (unplaced := ~outside & (outcome.status != "ok")).any():
        warn(
            f"{sites.sheet.at_all(unplaced)}: no usable position, so no answer for "
            f"{unplaced.sum()} of {count} rows. See the column status_reason.",
            Gravity.DROPPED,
        )
    if outcome.looks_swapped:
        options = " ".join(f"--column {_quoted(one)}" for one in sites.swapping_columns)
        warn(
            f"The two coordinates look swapped: exchanged, {outcome.swappable} of {count} rows "
            f"would be on a map. To read them so, give {options}.",
            Gravity.DROPPED,
        )


def _quoted(word: str) -> str:
    """Windows's command prompt takes single quotes for part of the word."""
    return subprocess.list2cmdline([word]) if os.name == "nt" else shlex.quote(word)


def _why_outside(atlas: Atlas, lat: float, lon: float, region: str | None) -> str:
    try:
        atlas.query(lat, lon, region=region)
    except (OutsideMapsError, InputError) as error:
        return str(error)
    return ""
