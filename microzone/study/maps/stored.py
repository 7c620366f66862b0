"""What a map folder keeps for its next update, by when its own tables may be long gone."""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely
from rasterio.errors import RasterioError
from rasterio.features import shapes

from microzone.atlas.manifest import (
    FAULTS_FILE,
    MANIFEST_FILE,
    STATIONS_FILE,
    ZONES_FILE,
    Manifest,
    damaged,
)
from microzone.atlas.rasters import open_layer
from microzone.atlas.water import read_water
from microzone.disk import file_digest
from microzone.errors import Gravity, InputError, MapFolderError, warn
from microzone.geography.grid import Grid
from microzone.geography.regions import Region
from microzone.mapping.surroundings import covariate_file, covariate_kind
from microzone.publish.gis.faults import Faults
from microzone.publish.zones.given_back import without_figures
from microzone.publish.zones.reading import DISTRICTS_FILE
from microzone.publish.zones.summary import read_zones
from microzone.stations.columns import CURVE, HOLE_FIGURE, ON_THE_MAP, listed
from microzone.stations.inputs import Inputs
from microzone.study.maps.overlays import Drapes

# Elevation and covariates are too large to keep, so their places are. It is never served.
SOURCES_FILE = ".sources.json"
# Every row and hole as it was given, and the outline. These are never served either.
EVIDENCE_FILE, OUTLINE_FILE = ".evidence.json", ".outline.json"
_SAME_PLACE_DECIMALS = 5  # about a metre


def read_json(folder: Path, file: str) -> Any:
    """Read one of a map's files, or say that the map is damaged."""
    try:
        return json.loads((folder / file).read_bytes())
    except (OSError, ValueError) as error:
        raise damaged(folder, f"{file} cannot be read ({error})") from error


def write_evidence(folder: Path, inputs: Inputs, plots: dict[str, Any], region: Region) -> None:
    """Keep what the map was given. A curve is kept as its plot, since its file may move."""
    rows = inputs.rows.copy()
    for column, kind in ((CURVE, "curve"), (HOLE_FIGURE, "liquefaction")):
        kept = {name: own.get(kind) for name, own in plots.items()}
        rows[column] = rows[ON_THE_MAP].map(kept.get).where(rows[column].notna())
    (folder / EVIDENCE_FILE).write_text(replace(inputs, rows=rows).to_json(), encoding="utf-8")
    if region.outline is not None:
        (folder / OUTLINE_FILE).write_text(shapely.to_geojson(region.outline), encoding="utf-8")


def evidence_of(folder: Path) -> Inputs | None:
    """What a map was given. None for a folder of a release that did not keep it."""
    if not (folder / EVIDENCE_FILE).is_file():
        return None
    try:
        return Inputs.from_json((folder / EVIDENCE_FILE).read_bytes())
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise MapFolderError(
            f"{folder / EVIDENCE_FILE} is damaged ({error}). Build the map again from its tables, "
            "or delete that file to update from the map's stations alone."
        ) from error


def stations_of(folder: Path) -> pd.DataFrame:
    """The map's stations as it published them."""
    try:
        return pd.DataFrame(
            [one["properties"] for one in read_json(folder, STATIONS_FILE)["features"]]
        )
    except (LookupError, TypeError) as error:
        raise damaged(folder, f"{STATIONS_FILE} holds no stations") from error


def _places_of(stations: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(stations[["lat", "lon"]].round(_SAME_PLACE_DECIMALS))


def report_replaced(folder: Path, stations: pd.DataFrame) -> None:
    """Warn where a build has taken the place of a map that had other stations."""
    if not (folder / MANIFEST_FILE).is_file():
        return
    try:
        old = stations_of(folder)
    except MapFolderError:
        return
    gone = old["station"][~_places_of(old).isin(_places_of(stations))].tolist()
    if gone:
        warn(
            f"This build replaces the map in {folder}, and lacks {len(gone)} of its {len(old)} "
            f"stations: {listed(gone)}. To add stations to a map and keep its own, use "
            f"`microzone update {folder} TABLE`.",
            Gravity.DROPPED,
        )


def outline_of(folder: Path, manifest: Manifest) -> shapely.Geometry:
    """The outline in degrees. An old folder's is that of the cells mapped or left out as water."""
    if (folder / OUTLINE_FILE).is_file():
        return shapely.geometry.shape(read_json(folder, OUTLINE_FILE))
    grid = Grid(**asdict(manifest.grid))
    for name in manifest.held:
        with suppress(MapFolderError, RasterioError), open_layer(folder, name) as tif:
            mapped = tif.read_masks(1)
            break
    else:
        raise damaged(folder, "none of its rasters can be read")
    if water := read_water(folder).get(True):
        whole = slice(0, grid.height), slice(0, grid.width)
        mapped[Region(manifest.region, grid, water).mask(whole)] = 255
    patches = [shapely.geometry.shape(one) for one, _ in shapes(mapped, mapped, 4, grid.transform)]
    # Drawn in a little, since a region takes every cell that its outline touches.
    inner = gpd.GeoSeries(patches, crs=grid.crs).array.buffer(-grid.cell / 4, join_style="mitre")
    return gpd.GeoSeries(inner).segmentize(10 * grid.cell).to_crs(4326).union_all()


def drapes_of(folder: Path, manifest: Manifest) -> Drapes:
    """The zones, districts, faults and overlays that a map holds."""

    def features(file: str) -> gpd.GeoDataFrame:
        return gpd.GeoDataFrame.from_features(read_json(folder, file)["features"], crs=4326)

    def polygons(file: str, key: str) -> gpd.GeoDataFrame | None:
        if not (folder / file).is_file():
            return None
        if is_edited(folder, manifest, file):
            return read_zones(folder / file, key=key)
        own = without_figures(features(file), key)
        return own.rename(columns={"zone": "zone_2", key: "zone"})

    zones, districts = polygons(ZONES_FILE, "zone"), polygons(DISTRICTS_FILE, "district")
    faults = Faults(features(FAULTS_FILE), manifest.faults["source"]) if manifest.faults else None
    overlays = {one["name"]: features(one["file"]) for one in manifest.overlays}
    return Drapes(zones, overlays, faults, districts)


def is_edited(folder: Path, manifest: Manifest, file: str) -> bool:
    """Whether one of a map's files is there, and no longer what the build wrote."""
    written = manifest.files.get(file, {}).get("sha256")
    return bool(written) and (folder / file).is_file() and file_digest(folder / file) != written


def write_sources(folder: Path, target: Path, named: Sequence[str | Path | None]) -> None:
    """Note where files are, as seen from `target`, the place that `folder` is built for."""
    places = {}
    for path in filter(None, (covariate_file(name)[0] for name in named if name)):
        try:
            places[path.name] = Path(os.path.relpath(path.resolve(), target.resolve())).as_posix()
        except ValueError:  # on another drive
            continue
    if places:
        (folder / SOURCES_FILE).write_text(json.dumps(places), encoding="utf-8")


def find_source(folder: Path, recorded: str, flag: str) -> str:
    """The file of a setting such as `geology.gpkg:unit`, where it was or in the working folder."""
    places = read_json(folder, SOURCES_FILE) if (folder / SOURCES_FILE).is_file() else {}
    kind, named = covariate_kind(recorded)
    for file, column in ((named, ""), named.rpartition(":")[::2]):
        name = Path(file).name
        for path in (folder.resolve() / places.get(name, name), Path(file)):
            if path.is_file():
                return kind + os.path.normpath(path) + (f":{column}" if column else "")
    raise InputError(
        f"The map in {folder} was made with {recorded}, which is no longer where it was. "
        f"Give it again with {flag}."
    )
