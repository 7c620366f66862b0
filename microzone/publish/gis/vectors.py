"""Stations, class polygons and contours, as GeoJSON and in one GeoPackage."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from microzone.atlas.captions import folder_title, layer_title
from microzone.atlas.manifest import Manifest
from microzone.publish.gis.contours import contour_lines
from microzone.publish.gis.geojson import write_geojson
from microzone.publish.gis.metadata import CAUTION, described, licence_of, vector_title
from microzone.publish.gis.polygons import class_polygons
from microzone.site.evidence import shows_class
from microzone.tables.writing import plain_rows

GEOPACKAGE_FILE = "microzone.gpkg"
DRAWN_CLASS = "drawn_class"  # the column that styles go by: see `shows_class`

# Together they also keep the GeoPackage, whose vertices are smaller, under 10 MB.
_CLASSES_BYTES = 5_200_000
_CONTOURS_BYTES = 1_300_000
_VERTEX_BYTES = 19


def write_vectors(folder: Path, manifest: Manifest, stations: gpd.GeoDataFrame) -> int:
    """Write the vector files from the folder's GeoTIFFs. Return the least patch, in cells."""
    (folder / GEOPACKAGE_FILE).unlink(missing_ok=True)
    drawn = [
        row.get(manifest.class_layer) if shows_class(row) else None for row in plain_rows(stations)
    ]
    points = plain_features(stations.assign(**{DRAWN_CLASS: drawn}))
    about = f"{folder_title(manifest)}: stations."
    write_geojson(folder / "stations.geojson", points, collection_members(manifest, about))
    add_to_geopackage(folder, manifest, "stations", "Point", points, about)
    least_cells = _write_classes(folder, manifest) if "vs30" in manifest.layers else 1
    _write_contours(folder, manifest)
    return least_cells


def _write_classes(folder: Path, manifest: Manifest) -> int:
    layer = manifest.held[manifest.class_layer]
    for least_cells, polygons in class_polygons(folder, layer, _CLASSES_BYTES // _VERTEX_BYTES):
        least_km2 = float(f"{least_cells * _cell_km2(manifest):.3g}")
        about = f"{folder_title(manifest)}: class of the median Vs30 ({layer.scheme.name})."
        if least_cells > 1:
            about += (
                f" Patches under {least_cells} cells (about {least_km2:g} km2) took the class of"
                f" their largest neighbour; for one site, read {layer.file}."
            )
        polygons["least_area_km2"] = least_km2
        _label_synthetic(polygons, manifest)
        members = collection_members(manifest, about)
        members |= {"least_patch_cells": least_cells, "least_area_km2": least_km2}
        if write_geojson(folder / "classes.geojson", polygons, members) <= _CLASSES_BYTES:
            break
    add_to_geopackage(folder, manifest, "classes", "Polygon", polygons, about)
    return least_cells


def _write_contours(folder: Path, manifest: Manifest) -> None:
    about = f"{folder_title(manifest)}: contours of the medians."
    if "f0" in manifest.layers:
        about += f" f0: {layer_title('f0', manifest)}."
    for lines in contour_lines(folder, manifest, _CONTOURS_BYTES // _VERTEX_BYTES):
        _label_synthetic(lines, manifest)
        size = write_geojson(
            folder / "contours.geojson", lines, collection_members(manifest, about)
        )
        if size <= _CONTOURS_BYTES:
            break
    add_to_geopackage(folder, manifest, "contours", "LineString", lines, about)


def _label_synthetic(features: gpd.GeoDataFrame, manifest: Manifest) -> None:
    """On each feature, so that the label survives copying one to another file."""
    if manifest.synthetic:
        features["synthetic"] = True


def _cell_km2(manifest: Manifest) -> float:
    """At the map's middle latitude, where cells are in degrees."""
    in_degrees = manifest.cell_m > 1000 * manifest.grid.cell
    middle = (manifest.bounds[1] + manifest.bounds[3]) / 2
    return (manifest.cell_m / 1000) ** 2 * (np.cos(np.radians(middle)) if in_degrees else 1)


def collection_members(manifest: Manifest, about: str) -> dict[str, Any]:
    return {
        "description": about,
        "synthetic": manifest.synthetic,
        "notes": [note.en for note in manifest.notes],
        "credits": manifest.credits,
        "licence": licence_of(manifest),
        "caution": CAUTION,
    }


def add_to_geopackage(
    folder: Path,
    manifest: Manifest,
    layer: str,
    shape: str,
    features: gpd.GeoDataFrame,
    about: str,
    title: str = "",
) -> None:
    """Add a layer to the folder's GeoPackage. One that no map folder has needs a `title`."""
    # SQLite ignores case in names, and GDAL keeps two for itself.
    names = distinct_names(map(str, features.columns), taken={"fid", "geom"})
    features.set_axis(names, axis="columns").to_file(
        folder / GEOPACKAGE_FILE,
        layer=layer,
        driver="GPKG",
        engine="pyogrio",
        index=False,
        geometry_type=shape,
        promote_to_multi=shape.startswith("Multi"),
        # Older QGIS and ArcGIS warn about later versions.
        dataset_options={"VERSION": "1.2"},
        layer_options={"DESCRIPTION": about},
        layer_metadata=described(title or vector_title(layer, manifest), manifest),
    )


def distinct_names(names: Iterable[str], taken: set[str], *, match_case: bool = False) -> list[str]:
    """Add _2, _3 and so on to each name that is taken."""
    fold = str if match_case else str.lower
    distinct = []
    last_number: dict[str, int] = {}
    for name in names:
        candidate, number = name or "column", last_number.get(name, 1)
        while fold(candidate) in taken:
            number += 1
            candidate = f"{name or 'column'}_{number}"
        last_number[name] = number
        taken.add(fold(candidate))
        distinct.append(candidate)
    return distinct


def plain_features(features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Geometry first, then every column as numbers, booleans or text."""
    table = features.drop(columns=features.geometry.name).reset_index(drop=True)
    names = distinct_names(map(str, table.columns), taken={"geometry"}, match_case=True)
    columns = {name: _plain(table.iloc[:, index]) for index, name in enumerate(names)}
    return gpd.GeoDataFrame({"geometry": features.geometry.array, **columns}, crs=features.crs)


def _plain(column: pd.Series) -> pd.Series:
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind == "boolean":
        return column.astype("boolean")
    if kind == "integer" and (column.dropna().abs() < 2**63).all():
        return column.astype("Int64")
    if kind in ("floating", "mixed-integer-float"):
        numbers = column.astype("Float64").astype(float)
        return numbers.where(np.isfinite(numbers))
    return column.astype(object).map(str, na_action="ignore").astype("string")
