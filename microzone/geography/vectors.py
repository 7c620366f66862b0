"""A user's points, lines and polygons, in WGS84 degrees."""

import json
import warnings
import zipfile
from pathlib import Path

import geopandas
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError, ProjError
from shapely.errors import ShapelyError

from microzone.disk import ogr_file
from microzone.encoding import dbf_encoding, named_encoding
from microzone.errors import Gravity, InputError, UnknownCrsError, warn
from microzone.geography.cad import drawn_areas, drawn_entities, reading_options
from microzone.geography.footprint import Footprint
from microzone.geography.kml import read_kml
from microzone.geography.positions import looks_like_degrees

_SAMPLE_BYTES = 50_000_000
_NAME_THE_CRS = (
    "Name its coordinate system with --crs, such as EPSG:32639, or save it in a format that holds "
    "one (a Shapefile needs its .prj)."
)


def read_vector(path: str | Path, crs: str | None = None) -> geopandas.GeoDataFrame:
    """Read a local GIS file, with invalid polygons mended. `crs` serves where the file has none."""
    return read_placed_vector(Path(path), crs)[0]


def read_placed_vector(
    path: Path, crs: str | None, layer: str | None = None
) -> tuple[geopandas.GeoDataFrame, Footprint]:
    """The features of a GIS file or of its `layer`, and how they were placed on the Earth."""
    features = _read_features(path, layer)
    footprint = _footprint_of(features, path, crs)
    return _in_degrees(features, footprint, path), footprint


def layer_names(path: Path) -> list[str]:
    """The layers of a GeoPackage that have shapes."""
    with ogr_file(path) as reachable:
        return list(geopandas.list_layers(reachable).dropna(subset="geometry_type")["name"])


def read_polygons(path: str | Path, crs: str | None = None) -> geopandas.GeoDataFrame:
    """The features of a GIS file that have an area."""
    return read_placed_polygons(Path(path), crs)[0]


def read_placed_polygons(
    path: Path, crs: str | None, layer: str | None = None
) -> tuple[geopandas.GeoDataFrame, Footprint]:
    """The features of a GIS file that have an area, and how they were placed on the Earth."""
    features, is_drawing = _read_features(path, layer), path.suffix.lower() == ".dxf"
    if is_drawing:
        features = drawn_areas(features, path)
    footprint = _footprint_of(features, path, crs)
    features = _in_degrees(features, footprint, path)
    for index in features.index[features.geom_type == "GeometryCollection"]:
        parts = shapely.get_parts(features.geometry[index])
        features.loc[index, features.geometry.name] = shapely.union_all(
            parts[shapely.area(parts) > 0]
        )
    has_area = shapely.area(features.geometry.to_numpy()) > 0
    wanted = "closed polylines or hatches" if is_drawing else "polygons"
    if not has_area.any():
        raise InputError(f"{path} holds no {wanted}. Give a file of areas, not of points or lines.")
    if not has_area.all():
        warn(f"{path}: left out {(~has_area).sum()} feature(s) that are not {wanted}.")
    return features[has_area].reset_index(drop=True), footprint


def _in_degrees(
    features: geopandas.GeoDataFrame, footprint: Footprint, path: Path
) -> geopandas.GeoDataFrame:
    features = features.set_crs(footprint.crs, allow_override=True)
    try:
        features = features.to_crs("EPSG:4326")
    except ProjError as error:
        raise InputError(f"{path} is not placed on the Earth. {_NAME_THE_CRS}") from error
    if not looks_like_degrees(features.total_bounds):
        raise InputError(
            f"{path}: the coordinates do not fit the coordinate system given. {_NAME_THE_CRS}"
        )
    shapes = shapely.force_2d(features.geometry.to_numpy())
    broken = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_valid(shapes)
    if broken.any():
        warn(f"{path}: mended {broken.sum()} invalid polygon(s).", Gravity.ASSUMED)
        shapes[broken] = shapely.make_valid(
            shapes[broken], method="structure", keep_collapsed=False
        )
    features[features.geometry.name] = geopandas.GeoSeries(shapes, features.index, "EPSG:4326")
    return features


def _read_features(path: Path, layer: str | None = None) -> geopandas.GeoDataFrame:
    if not path.exists():
        raise InputError(f"{path}: there is no such file. Give the path of a local GIS file.")
    suffix = path.suffix.lower()
    if suffix == ".dwg":
        raise InputError(f"{path}: DWG is not read. Save the drawing as DXF.")
    return read_kml(path) if suffix in (".kml", ".kmz") else _read_layer(path, layer)


def _read_layer(path: Path, layer: str | None) -> geopandas.GeoDataFrame:
    """The layer of that name, or else the first."""
    is_drawing = path.suffix.lower() == ".dxf"
    try:
        options = reading_options(path) if is_drawing else {}
        with warnings.catch_warnings(), ogr_file(path) as reachable:
            warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's remarks on what we mend.
            source = _readable(reachable)
            layers = geopandas.list_layers(source).dropna(subset="geometry_type")["name"]
            layers = layers if layer is None else layers[layers == layer]
            first = int(layers.index[0]) if len(layers) else None
            features = (
                None
                if first is None
                else geopandas.read_file(
                    source,
                    layer=first,
                    on_invalid="fix",
                    encoding=_shapefile_encoding(path),
                    **options,
                )
            )
    except (RuntimeError, ValueError, OSError, zipfile.BadZipFile, ShapelyError) as error:
        raise InputError(
            f"{path} cannot be read as a GIS file ({error}). Save it as GeoJSON or GeoPackage, "
            "or as a Shapefile with its .shx and .dbf beside it."
        ) from error
    if features is not None and is_drawing:
        features = drawn_entities(features, path)
    if features is None or not shapely.get_num_coordinates(features.geometry.to_numpy()).any():
        raise InputError(
            f"{path} holds no readable shapes. Give a file of points, lines or polygons, "
            "with numbers as their coordinates."
        )
    if len(layers) > 1:
        warn(
            f"{path} has {len(layers)} layers; the first, {layers.iloc[0]}, is used. "
            "To use another, save it in a file of its own."
        )
    return features


def _shapefile_encoding(path: Path) -> str | None:
    """GDAL reads a Shapefile with no .cpg as Latin-1, Persian too, and believes a wrong one."""
    table, cpg = _shapefile_part(path, ".dbf"), _shapefile_part(path, ".cpg")
    named = named_encoding(cpg)
    encoding = dbf_encoding(table, named)
    if not table or (cpg and named in (None, encoding)):
        return None
    text = table[int.from_bytes(table[8:10], "little") :]
    if encoding != "utf-8" or not text.isascii():
        why = f"has a .cpg file that wrongly says {named}"
        why = why if cpg else "has no .cpg file to name its encoding"
        warn(f"{path} {why}; its text is read as {encoding}.", Gravity.ASSUMED)
    return encoding


def _shapefile_part(path: Path, suffix: str) -> bytes:
    """The start of one file of a Shapefile, loose or zipped."""
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            names = {
                Path(name).suffix.lower(): name
                for name in sorted(archive.namelist())
                if not Path(name).name.startswith("._")
            }
            if suffix in names:
                with archive.open(names[suffix]) as stream:
                    return stream.read(_SAMPLE_BYTES)
    elif path.suffix.lower() == ".shp":
        parts = {p.suffix.lower(): p for p in path.parent.iterdir() if p.stem == path.stem}
        if suffix in parts:
            with parts[suffix].open("rb") as stream:
                return stream.read(_SAMPLE_BYTES)
    return b""


def _readable(path: Path) -> Path | bytes:
    """GDAL reads JSON only as UTF-8, and Windows tools often write UTF-16."""
    if path.suffix.lower() not in {".json", ".geojson"}:
        return path
    content = path.read_bytes()
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line} is not UTF-8 text, as GeoJSON must be") from error
    if not text.lstrip().startswith("{"):
        raise ValueError("GeoJSON must begin with {")
    return text.strip().encode()


def _footprint_of(features: geopandas.GeoDataFrame, path: Path, named: str | None) -> Footprint:
    """`named` is the stations' system too, so it yields to the file's own, and to plain degrees."""
    own, bounds = features.crs, tuple(features.total_bounds)
    in_degrees = looks_like_degrees(bounds)
    # GeoJSON claims degrees whatever it holds, and a local system places nothing.
    if own is not None and (own.is_projected or (own.is_geographic and in_degrees)):
        return Footprint(own, bounds)
    if named is not None and (given := _parse_crs(named)).is_geographic == in_degrees:
        return Footprint(given, bounds, stated=False)
    if not in_degrees or own is not None:
        raise UnknownCrsError(f"{path} does not say what its coordinates are. {_NAME_THE_CRS}")
    warn(f"{path} has no coordinate system; it is read as WGS84 degrees.", Gravity.ASSUMED)
    return Footprint(CRS("EPSG:4326"), bounds, stated=False)


def _parse_crs(name: str) -> CRS:
    try:
        return CRS.from_user_input(name)
    except CRSError as error:
        raise InputError(
            f"{name!r} is not a coordinate system. Give an EPSG code, such as EPSG:32639."
        ) from error
