"""A user's faults: reading them, and writing them with the setback that the user chose."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd
import shapely
from pyproj import CRS

from microzone.atlas.captions import folder_title
from microzone.atlas.manifest import FAULTS_FILE, SETBACK_FILE, Manifest
from microzone.errors import Gravity, InputError, warn
from microzone.geography.grid import METRES_PER_DEGREE
from microzone.geography.vectors import read_placed_vector
from microzone.publish.gis.geojson import write_geojson
from microzone.publish.gis.overlays import clipped
from microzone.publish.gis.vectors import add_to_geopackage, plain_features
from microzone.tables.text import cell_text, header_key, quoted

FAULT_LAYERS = {"faults": FAULTS_FILE, "fault_setback": SETBACK_FILE}
_NAME_HEADERS = (
    *("faultname", "name", "nameen", "fault", "نامگسل", "نام", "گسل", "namefa"),
    *("fname", "fltname", "label", "title"),
)
# Over so short a step, a line is straight to a few centimetres in any coordinate system.
_LONGEST_STEP_M = 1000.0
_DECIMALS = 7  # of a degree: a centimetre
_MARGIN_DEGREES = 0.05


class Faults(NamedTuple):
    """Whole lines in degrees, each with a `name`, and the names of the files that they are from."""

    lines: gpd.GeoDataFrame
    source: str


def read_faults(named: Sequence[tuple[Path, str | None]], crs: str | None) -> Faults | None:
    """Read files of faults, each with the column of its names, or None where that is evident."""
    files = {path.resolve(): (path, column) for path, column in named}.values()
    if not files:
        return None
    lines = pd.concat([_read_file(*one, crs) for one in files], ignore_index=True)
    return Faults(lines, ", ".join(path.name for path, _ in files))


def _read_file(path: Path, column: str | None, crs: str | None) -> gpd.GeoDataFrame:
    features, footprint = read_placed_vector(path, crs)
    features = plain_features(features)
    features = gpd.GeoDataFrame(
        {"name": _names(features, column, path)}, geometry=features.geometry
    )
    while (mixed := features.geom_type == "GeometryCollection").any():
        features = pd.concat([features[~mixed], features[mixed].explode()], ignore_index=True)
    dimensions = shapely.get_dimensions(features.geometry.to_numpy())
    are_lines = (dimensions == 1) & ~features.geometry.is_empty
    if not are_lines.any():
        raise InputError(
            f"{path} holds no lines. Give the faults' traces as lines. To draw areas or points, "
            "give the file as --overlay."
        )
    if not are_lines.all():
        warn(
            f"{path}: left out {(~are_lines).sum()} feature(s) that are not lines. No distance is "
            "measured to them.",
            Gravity.DROPPED,
        )
    # A long segment is straight in the file's own system, and in no other.
    unit = METRES_PER_DEGREE
    if not footprint.crs.is_geographic:
        unit = footprint.crs.axis_info[0].unit_conversion_factor
    own = features[are_lines].to_crs(footprint.crs)
    stepped = shapely.segmentize(own.geometry.to_numpy(), _LONGEST_STEP_M / unit)
    return _in_degrees(own.set_geometry(gpd.GeoSeries(stepped, own.index, own.crs)))


def _names(features: gpd.GeoDataFrame, asked: str | None, path: Path) -> list[str]:
    """A fault with no name is called by its file and its place in it."""
    columns = {header_key(one): one for one in features.columns.drop("geometry")}
    if asked and header_key(asked) not in columns:
        raise InputError(
            f"{path} has no column {quoted(asked)}. Name one of its columns after the colon: "
            f"{', '.join(columns.values()) or 'it has none, so give the file alone'}."
        )
    wanted = [header_key(asked)] if asked else map(header_key, _NAME_HEADERS)
    names = [""] * len(features)
    for column in (columns[key] for key in wanted if key in columns):
        cells = ("" if pd.isna(cell) else cell_text(cell) for cell in features[column])
        names = [name or cell for name, cell in zip(names, cells, strict=True)]
    if not any(names) and (features.dtypes == "string").any():
        warn(
            f"{path}: no column evidently names the faults, so they are numbered. To choose one, "
            f"give {path.name}:COLUMN.",
            Gravity.ASSUMED,
        )
    return [name or f"{path.stem} #{number}" for number, name in enumerate(names, 1)]


def _in_degrees(features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    shapes = features.geometry.to_crs(4326).to_numpy()
    shapes = shapely.orient_polygons(shapely.transform(shapes, lambda xy: xy.round(_DECIMALS)))
    return gpd.GeoDataFrame({"name": features["name"].to_numpy()}, geometry=shapes, crs=4326)


def write_faults(
    folder: Path, manifest: Manifest, faults: Faults, setback_m: float | None
) -> dict[str, Any]:
    """Write the faults whole, and any setback that reaches the map. Return the manifest's record.

    Whole, since the nearest fault of a site on the map may lie far off it.
    """
    about = f"{folder_title(manifest)}: the faults of {faults.source}, as given."
    write_geojson(folder / FAULTS_FILE, faults.lines, {"description": about})
    add_to_geopackage(folder, manifest, "faults", "MultiLineString", faults.lines, about)
    if setback_m and not (bands := _setback(faults.lines, setback_m, manifest)).empty:
        about = (
            f"{folder_title(manifest)}: ground within {setback_m:g} m of a fault's trace. "
            "The map's maker chose the width."
        )
        write_geojson(folder / SETBACK_FILE, bands, {"description": about})
        add_to_geopackage(folder, manifest, "fault_setback", "MultiPolygon", bands, about)
    return {"count": len(faults.lines), "setback_m": setback_m, "source": faults.source}


def _setback(lines: gpd.GeoDataFrame, setback_m: float, manifest: Manifest) -> gpd.GeoDataFrame:
    """Each band is drawn in a projection centred on its own fault, so its metres are true."""
    frame = shapely.box(*manifest.bounds)
    # A degree of longitude is a fifth of one of latitude at 78 degrees north.
    near = clipped(lines, frame.buffer(_MARGIN_DEGREES + 5 * setback_m / METRES_PER_DEGREE))
    bands = []
    for row in range(len(near)):
        one = near.iloc[[row]]
        middle = one.geometry.iloc[0].centroid
        local = one.to_crs(CRS(proj="aeqd", lon_0=middle.x, lat_0=middle.y, ellps="WGS84"))
        band = local.buffer(setback_m).segmentize(_LONGEST_STEP_M)
        bands.append(_in_degrees(local.set_geometry(band)))
    if not bands:
        return near
    found = pd.concat(bands, ignore_index=True).assign(setback_m=setback_m)
    return found[found.intersects(frame)]
