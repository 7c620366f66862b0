"""A table of sensor positions, in metres or degrees, to metres east and north."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import Proj

from microzone.errors import InputError, warn
from microzone.tables import STATION, Table, name_key, read_table, read_text
from microzone.tables.fields import LAT, LON, X, Y
from microzone.tables.numerals import parse_numeral
from microzone.tables.text import fold

_NAME = replace(
    STATION, required=True, fallbacks=("sensor", "سنسور", "حسگر", *STATION.fallbacks, "file")
)
_PLANE = [replace(field, quantity="length") for field in (X, Y)]
_GEOGRAPHIC = [replace(field, kind="text") for field in (LAT, LON)]
_BINARY = {".xlsx", ".xlsm", ".xls", ".ods", ".gpkg", ".shp", ".zip", ".kmz"}
_WIDEST_DEG = 0.3  # and no array is this few metres across
_WIDEST_M = 30_000.0


@dataclass(frozen=True)
class Sensors:
    """`degrees` (latitude, longitude) is empty where the table is in local metres."""

    metres: dict[str, tuple[float, float]]
    degrees: dict[str, tuple[float, float]]


def read_sensors(
    path: str | Path, *, crs: str | None = None, columns: Mapping[str, str] | None = None
) -> Sensors:
    """With no header, the columns are name, x, y in metres, or name, latitude, longitude."""
    path = Path(path)
    headed = _with_header(path)
    source = headed or path
    options: dict[str, Any] = {"name": path.name, "columns": dict(columns or {})}
    table = read_table(source, [_NAME, *_GEOGRAPHIC, *_PLANE], **options)
    names = _names(table)
    found = set(table.headers)
    chose_plane = bool(options["columns"].keys() & {"x", "y"})
    if {"x", "y"} <= found and (chose_plane or not {"lat", "lon"} <= found):
        xy = table.frame[["x", "y"]].to_numpy(float)
        if (missing := np.isnan(xy).any(axis=1)).any():
            place = table.where(table.frame.index[missing][0])
            raise InputError(f"{place}: no position. Give one, or remove the row.")
        in_degrees = np.ptp(xy, axis=0).max() < _WIDEST_DEG and 1 < np.abs(xy).max() <= 180
        if crs is None and not in_degrees:
            return Sensors(_checked(table, names, xy), {})
        if headed and in_degrees:
            lat, lon = ("x", "y") if np.abs(xy[:, 0]).max() <= 90 else ("y", "x")
            options["columns"] = {"lat": lat, "lon": lon}
            order = "latitude, longitude" if lat == "x" else "longitude, latitude"
            warn(
                f"{path.name} has no header, and is read as name, {order}. The other order gives "
                "other velocities: if it is meant, add a header that names lat and lon."
            )
    frame = read_table(source, [_NAME], positions="required", crs=crs, **options).frame
    lats, lons = frame["lat"].tolist(), frame["lon"].tolist()
    local = Proj(proj="aeqd", lat_0=lats[0], lon_0=lons[0], ellps="WGS84")
    metres = _checked(table, names, np.column_stack(local(lons, lats)))
    return Sensors(metres, dict(zip(names, zip(lats, lons, strict=True), strict=True)))


def _with_header(path: Path) -> bytes | None:
    """The file under a header of ours, if it is text whose first row is a name and numbers."""
    if path.suffix.lower() in _BINARY:
        return None
    lines = read_text(path).split("\n")
    for line in lines:
        if not line.strip() or line.lstrip().startswith(("#", "%")):
            if re.search(r"(?i)\b(lat|lon|latitude|easting|x)\b.*\b(lat|lon|longitude|y)\b", line):
                return None
            continue
        mark = next((mark for mark in "\t;,|" if mark in line.strip()), None)
        cells = [cell.strip('" ') for cell in line.split(mark)]
        if len(cells) < 3 or any(parse_numeral(fold(cell)) is None for cell in cells[1:3]):
            return None
        header = ["station", "x", "y", *(f"column{n}" for n in range(3, len(cells)))]
        return "\n".join([(mark or " ").join(header), *lines]).encode()
    return None


def _names(table: Table) -> list[str]:
    seen: set[str] = set()
    for row, name in table.frame["station"].items():
        if not isinstance(name, str) or not name:
            raise InputError(f"{table.where(row)}: the sensor has no name. Give its station code.")
        if name_key(name) in seen:
            raise InputError(
                f"{table.name}: {name} is listed twice. For a sensor that was moved, name each "
                "position after the file or folder of its recording."
            )
        seen.add(name_key(name))
    return table.frame["station"].tolist()


def _checked(table: Table, names: list[str], xy_m: np.ndarray) -> dict[str, tuple[float, float]]:
    away_m = np.hypot(*(xy_m - np.median(xy_m, axis=0)).T)
    if away_m.max() > _WIDEST_M:
        raise InputError(
            f"{table.name}: {names[away_m.argmax()]} is {away_m.max() / 1000:.0f} km from the "
            "other sensors. Correct its position."
        )
    return {name: (float(x), float(y)) for name, (x, y) in zip(names, xy_m, strict=True)}
