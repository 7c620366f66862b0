"""What a map folder holds for its figures beside the layers: shapes, and the stations' logs."""

import json
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from microzone.atlas.manifest import STATIONS_FILE, ZONES_FILE, Manifest, damaged
from microzone.disk import ogr_folder

GEOLOGY_FILE, ELEVATION_FILE = "geology.geojson", "basemap/elevation.tif"


def stored_features(
    folder: Path, manifest: Manifest
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame | None, dict[str, gpd.GeoDataFrame]]:
    """Read the stations, zones and overlays of a finished folder, as `Sheets` takes them."""
    with ogr_folder(folder) as home:
        zones = gpd.read_file(home / ZONES_FILE) if (home / ZONES_FILE).is_file() else None
        overlays = {one["name"]: gpd.read_file(home / one["file"]) for one in manifest.overlays}
        return gpd.read_file(home / STATIONS_FILE), zones, overlays


def stored_shapes(folder: Path, file: str) -> tuple[NDArray[np.object_], list[dict[str, Any]]]:
    """Read a GeoJSON file's shapes and their properties. A folder without it has none."""
    stored = _read(folder, file)
    features = stored.get("features", [{"geometry": stored}] if stored else [])
    features = [one for one in features if one.get("geometry")]
    shapes = np.array([shapely.geometry.shape(one["geometry"]) for one in features], object)
    return shapes, [one.get("properties") or {} for one in features]


def stored_plots(folder: Path) -> dict[str, dict[str, Any]]:
    """Read each station's curve, profile and log."""
    return _read(folder, "station_plots.json")


def _read(folder: Path, file: str) -> dict[str, Any]:
    if not (folder / file).is_file():
        return {}
    try:
        return dict(json.loads((folder / file).read_bytes()))
    except (ValueError, TypeError) as error:
        raise damaged(folder, f"{file} cannot be read") from error
