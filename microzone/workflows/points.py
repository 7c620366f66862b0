"""Look up every point of a table in the maps."""

import json
from collections.abc import Mapping
from pathlib import Path
from secrets import token_hex
from typing import Any

import pandas as pd

from microzone.atlas import Atlas
from microzone.atlas.columns import CHANCE_COLUMNS, STATION_COLUMNS
from microzone.errors import InputError, OutsideMapsError, warn
from microzone.site.classes import STANDARD_2800
from microzone.tables import read_table, write_csv

OUTSIDE = "outside the maps"


def query_points(
    atlas: Atlas,
    source: Path | str | bytes,
    *,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """The table's own columns, then `status` and the answers. No row is dropped or moved.

    A column of the table that has the name of an answer gets the prefix `input_`.
    """
    table = read_table(source, [], positions="required", crs=crs, columns=columns)
    points = table.frame.reset_index(drop=True)
    answers = pd.DataFrame(atlas.query_many(points["lat"], points["lon"]))
    outside = answers["region"].isna()
    answers.insert(2, "status", outside.map({True: OUTSIDE, False: "ok"}))
    if outside.any():
        first = answers[outside].iloc[0]
        place = table.where(table.frame.index[outside.argmax()])
        warn(
            f"{outside.sum()} of {len(answers)} points are {OUTSIDE}, and are marked so under "
            f"status. The first is {place}. {_why_outside(atlas, first['lat'], first['lon'])}"
        )
    if answers["synthetic"].any():
        warn("Some answers come from a SYNTHETIC map. See the column synthetic.")

    own = points.drop(columns=["lat", "lon"])
    taken = {str(name).casefold() for name in (*answers, "class2800_probability")}
    while clashes := [name for name in own if str(name).casefold() in taken]:
        free = f"input_{clashes[0]}"
        while free in own:
            free = f"input_{free}"
        own = own.rename(columns={clashes[0]: free})
    return pd.concat([own, answers], axis=1)


def points_json(table: pd.DataFrame) -> str:
    """A list with a point on each line, nested as the answer for one point is."""
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    names = [str(name) for name in table]
    records = (_nested(dict(zip(names, row, strict=True))) for row in rows)
    return "[\n" + ",\n".join(json.dumps(record, default=str) for record in records) + "\n]\n"


def write_points(table: pd.DataFrame, path: Path, *, as_json: bool) -> None:
    """The file is replaced whole or not at all."""
    if not as_json:
        write_csv(table, path)
        return
    partial = path.parent / f".{token_hex(8)}.partial"
    try:
        partial.write_text(points_json(table), encoding="utf-8")
        partial.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). Check its folder and the free space."
        ) from error
    finally:
        if partial.exists():
            partial.unlink()


def _nested(record: dict[str, Any]) -> dict[str, Any]:
    chances = dict(zip(STANDARD_2800.labels, map(record.pop, CHANCE_COLUMNS), strict=True))
    station = {key: record.pop(column) for column, key in STATION_COLUMNS.items()}
    record["class2800_probability"] = None if record["class2800"] is None else chances
    record["nearest_station"] = None if station["distance_km"] is None else station
    return record


def _why_outside(atlas: Atlas, lat: float, lon: float) -> str:
    try:
        atlas.query(lat, lon)
    except (OutsideMapsError, InputError) as error:
        return str(error)
    return ""
