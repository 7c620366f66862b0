"""A user's faults, or any other vector file, cut to the map."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from microzone.geography.vectors import read_vector
from microzone.publish.gis.geojson import write_geojson
from microzone.publish.gis.vectors import distinct_names, plain_features
from microzone.tables import safe_filename


def read_overlays(
    paths: Sequence[str | Path], crs: str | None = None
) -> dict[str, gpd.GeoDataFrame]:
    """Each file's features in degrees, under the file's name."""
    files = list({Path(path).resolve(): Path(path) for path in paths}.values())
    names = distinct_names((path.stem for path in files), set())
    return {
        name: plain_features(read_vector(path, crs))
        for name, path in zip(names, files, strict=True)
    }


def clipped(features: gpd.GeoDataFrame, area: shapely.Geometry) -> gpd.GeoDataFrame:
    """What lies in `area`, less the scraps of features that only touch its edge."""
    shapely.prepare(area)
    near = features[shapely.intersects(area, features.geometry.to_numpy())]
    whole = near.geometry.to_numpy()
    cut, crossing = whole.copy(), ~shapely.covers(area, whole)
    cut[crossing] = shapely.intersection(shapely.make_valid(whole[crossing]), area)
    kept = (shapely.get_dimensions(cut) == shapely.get_dimensions(whole)) & ~shapely.is_empty(cut)
    cut = shapely.orient_polygons(shapely.transform(cut, lambda xy: xy.round(6)))
    return near.set_geometry(gpd.GeoSeries(cut, near.index, near.crs))[kept]


def write_overlays(folder: Path, overlays: Mapping[str, gpd.GeoDataFrame]) -> list[dict[str, str]]:
    """Write each as GeoJSON. Return the manifest's records."""
    records = []
    for name, features in overlays.items():
        file = f"overlay_{safe_filename(name)}.geojson"
        # A GIS draws nothing of a collection of shapes, so each of its members is a feature.
        while (mixed := features.geom_type == "GeometryCollection").any():
            features = pd.concat([features[~mixed], features[mixed].explode()])
        write_geojson(folder / file, features, {"description": name})
        records.append({"name": name, "file": file})
    return records
