"""`gis/`: the study's layers in the user's own coordinate system, with a QGIS project."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import pandas as pd
import shapely
from pyproj import CRS

from microzone.atlas.captions import folder_title, synthetic_prefix
from microzone.atlas.manifest import ZONES_FILE, Manifest
from microzone.disk import ogr_folder
from microzone.errors import InputError, held_warnings
from microzone.geography.vectors import read_placed_vector
from microzone.publish.gis.faults import FAULT_LAYERS
from microzone.publish.gis.looks import Entry, VectorLook, vector_looks
from microzone.publish.gis.metadata import described, vector_title
from microzone.publish.gis.overlays import clipped
from microzone.publish.gis.project.contents import (
    OVERLAY_COLOURS,
    OVERLAY_SYMBOLS,
    Item,
    LayerGroup,
    raster_groups,
)
from microzone.publish.gis.project.document import write_groups
from microzone.publish.gis.qgis import INK, embed_styles, style_texts
from microzone.publish.gis.vectors import (
    GEOPACKAGE_FILE,
    add_to_geopackage,
    distinct_names,
    plain_features,
)
from microzone.publish.zones.reading import DISTRICTS_FILE
from microzone.study.maps.stored import outline_of, read_json
from microzone.study.project import roles
from microzone.study.project.handover.rasters import copy_rasters
from microzone.study.project.handover.results import Results, are_holes, are_recordings
from microzone.study.project.handover.systems import own_system
from microzone.study.project.record import GIS, MAP, StudyRecord

RASTERS = "rasters"
_DEGREES = "EPSG:4326"
_NO_DATE = "2000-01-01T00:00:00.000Z"  # so that the same results give the same file
_GEOLOGY_COLOURS = ("#e6d8a8", "#b5d1a0", "#d9a98c", "#a9c4d9", "#cdb4d4", "#f0c987", "#c2c2b0")
# These name files of another folder, or are too long for a table of attributes.
_NOT_ATTRIBUTES = ("curve", "profile", "spectrum", "liquefaction_tests", "rock_sa", "surface_sa")


class _Vector(NamedTuple):
    """One layer of the GeoPackage, as yet in degrees."""

    name: str
    title: str
    features: gpd.GeoDataFrame
    look: VectorLook
    shown: bool = True
    ours: bool = True  # it carries the map's terms


def write_gis(results: Path, folder: Path, record: StudyRecord) -> None:
    """Write `gis/` from the map, and from the GIS files in the project's `folder`."""
    found = Results(results)
    manifest, map_folder = found.manifest, results / MAP
    crs = own_system(record, manifest, folder)
    copies = copy_rasters(map_folder, results / GIS / RASTERS, manifest, crs)
    looks = vector_looks(map_folder, manifest)
    vectors = [
        *_points(found, looks["stations"]),
        *_overlays(found, looks),
        *_areas(map_folder, manifest, looks),
        *_geology(folder, record, manifest),
    ]
    names = distinct_names((one.name for one in vectors), {"layer_styles"})
    vectors = [one._replace(name=name) for one, name in zip(vectors, names, strict=True)]
    with ogr_folder(results / GIS) as out:
        _write_geopackage(out, vectors, manifest, crs)
        # The print layout's scale is worked out in metres or degrees, and not in feet.
        fits_layout = crs.is_geographic or crs.axis_info[0].unit_conversion_factor == 1
        write_groups(
            out, _groups(vectors, copies), copies, crs, copies if fits_layout else manifest
        )


def _points(found: Results, look: VectorLook) -> Iterator[_Vector]:
    """A station that has both a log and a recording is in both layers."""
    stations = found.stations
    holes, recordings = are_holes(stations), are_recordings(stations)
    styled_by = (look.field, "vs30_method")
    for name, title, chosen, own_look in (
        ("holes", "Holes", holes, replace(look, symbol="hole")),
        ("recordings", "Recordings", recordings, replace(look, symbol="inferred")),
        ("stations", "Other stations", ~holes & ~recordings, look),
    ):
        if (rows := stations[chosen]).empty:
            continue
        kept = [
            one
            for one in rows
            if one in styled_by or rows[one].notna().any()
            if one not in _NOT_ATTRIBUTES and not str(one).endswith("figure")
        ]
        points = gpd.points_from_xy(rows["lon"], rows["lat"], crs=_DEGREES)
        yield _Vector(name, title, gpd.GeoDataFrame(rows[kept], geometry=points), own_look)


def _overlays(found: Results, looks: dict[str, VectorLook]) -> Iterator[_Vector]:
    """The faults, whole, with their setback, and all else that the map draws."""
    map_folder, manifest = found.path / MAP, found.manifest
    for name, file in FAULT_LAYERS.items():
        if name in looks:
            title = vector_title(name, manifest)
            yield _Vector(name, title, _features(map_folder, file), looks[name], ours=False)
    for overlay, colour in zip(manifest.overlays, cycle(OVERLAY_COLOURS)):
        for shape, own in _by_shape(_features(map_folder, overlay["file"])).items():
            look = VectorLook(OVERLAY_SYMBOLS[shape], [Entry("", "", colour)])
            yield _Vector("overlay", overlay["name"], own, look, ours=False)


def _areas(map_folder: Path, manifest: Manifest, looks: dict[str, VectorLook]) -> Iterator[_Vector]:
    outline = gpd.GeoDataFrame(
        {"name": [manifest.region]}, geometry=[outline_of(map_folder, manifest)], crs=_DEGREES
    )
    line = VectorLook("outline", [Entry("", "", INK)])
    yield _Vector("boundary", "Boundary", _by_shape(outline)["Polygon"], line)
    if "zones" in looks:
        zones = _features(map_folder, ZONES_FILE)
        yield _Vector("zones", "Zones", zones, replace(line, labelled_by="zone"))
    if "districts" in looks:
        districts = _features(map_folder, DISTRICTS_FILE)
        look = replace(line, labelled_by="district")
        yield _Vector("districts", "Districts", districts, look, shown=False)
    if "classes" in looks:
        polygons = _features(map_folder, "classes.geojson")
        title = vector_title("classes", manifest)
        yield _Vector("classes", title, polygons, looks["classes"], shown=False)


def _geology(folder: Path, record: StudyRecord, manifest: Manifest) -> Iterator[_Vector]:
    """What lies within the map's frame, since the file may be of a whole country."""
    for item in (item for item in record.inputs if item.role == "geology"):
        if (features := _users_file(folder, item, record)) is None:
            continue
        units = _by_shape(clipped(features, shapely.box(*manifest.bounds))).get("Polygon")
        if units is None:
            continue
        look = VectorLook("zone", [Entry("", "", _GEOLOGY_COLOURS[0])])
        if (field := item.choice.attribute) in units and units[field].notna().any():
            names = sorted(units[field].dropna().astype(str).unique())
            look = VectorLook("zone", [*map(Entry, names, names, cycle(_GEOLOGY_COLOURS))], field)
        yield _Vector("geology", "Geology", units, look, shown=False, ours=False)


def _users_file(folder: Path, item: roles.Item, record: StudyRecord) -> gpd.GeoDataFrame | None:
    """None for a raster. The build has read the file, and has said what is wrong with it."""
    try:
        with held_warnings():
            crs = item.crs_or(record.settings.get("crs"))
            features, _ = read_placed_vector(folder / item.file, crs, item.layer or None)
    except InputError:
        return None
    return plain_features(features)


def _features(map_folder: Path, file: str) -> gpd.GeoDataFrame:
    """From the JSON itself, since GDAL would take some names for dates."""
    features = read_json(map_folder, file)["features"]
    shapes = [shapely.geometry.shape(one["geometry"]) for one in features]
    table = pd.DataFrame([one["properties"] or {} for one in features])
    return gpd.GeoDataFrame(table, geometry=shapes, crs=_DEGREES)


def _by_shape(features: gpd.GeoDataFrame) -> dict[str, gpd.GeoDataFrame]:
    """Part features into points, lines and polygons, since a layer has one kind."""
    while (mixed := features.geom_type == "GeometryCollection").any():
        features = pd.concat([features[~mixed], features[mixed].explode()], ignore_index=True)
    shapes = features.geom_type.str.removeprefix("Multi")
    return {one: features[shapes == one] for one in OVERLAY_SYMBOLS if (shapes == one).any()}


def _write_geopackage(out: Path, vectors: list[_Vector], manifest: Manifest, crs: CRS) -> None:
    styles = {}
    for vector in vectors:
        features = plain_features(vector.features).to_crs(crs)
        if manifest.synthetic and vector.ours:
            features["synthetic"] = True
        shape = max(features.geom_type, key=len)  # "Multi", if any is
        about = f"{folder_title(manifest)}: {vector.title}."
        add_to_geopackage(out, manifest, vector.name, shape, features, about, vector.title)
        styles[vector.name] = style_texts(vector.look, described(vector.title, manifest))
    embed_styles(out / GEOPACKAGE_FILE, styles)
    with closing(sqlite3.connect(out / GEOPACKAGE_FILE)) as database:
        with database:
            database.execute("UPDATE gpkg_contents SET last_change = ?", [_NO_DATE])
            database.execute("UPDATE gpkg_metadata_reference SET timestamp = ?", [_NO_DATE])
        database.execute("VACUUM")


def _groups(vectors: list[_Vector], copies: Manifest) -> list[LayerGroup]:
    items = [
        Item(
            synthetic_prefix(copies) + one.title,
            f"./{GEOPACKAGE_FILE}|layername={one.name}",
            one.look,
            one.shown,
            one.ours,
        )
        for one in vectors
    ]
    groups = [LayerGroup("Stations, faults and areas", items)]
    for group in raster_groups(copies):
        moved = [replace(one, source=f"./{RASTERS}/{Path(one.source).name}") for one in group.items]
        groups.append(replace(group, items=moved))
    return [group for group in groups if group.items]
