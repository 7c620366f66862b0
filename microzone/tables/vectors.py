"""Points with attributes: GeoJSON, GPX, KML, GeoPackage, Shapefile, and frames from Python."""

import json
import re
import sqlite3
import sys
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from microzone.encoding import dbf_encoding, named_encoding, warn_if_garbled
from microzone.errors import Gravity, InputError, warn
from microzone.tables.headers import Wanted
from microzone.tables.limits import check_content, check_shape
from microzone.tables.sheet import Cells, Points, Sheet
from microzone.tables.text import quoted
from microzone.tables.wording import worded

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_NOWHERE = (np.nan, np.nan)


def frame_sheet(frame: pd.DataFrame, name: str) -> Sheet:
    """Rows count from 1, whatever the frame's index."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{name} must be a pandas DataFrame, not {type(frame).__name__}.")
    if isinstance(frame.index.name, str) and frame.index.name not in (*frame.columns, "row"):
        frame = frame.reset_index()
    headers: list[str] = []
    columns: list[Cells] = []
    geometries = []
    for header, series in frame.items():
        if series.dtype.name == "geometry":
            geometries.append(series.array)
            continue
        headers.append(str(header))
        if isinstance(series.dtype, np.dtype) and series.dtype.kind in "iufb":
            columns.append(series.to_numpy())
        else:
            columns.append(series.astype(object).where(series.notna(), "").tolist())
    sheet = Sheet(name, headers, columns, np.arange(1, len(frame) + 1))
    return replace(sheet, points=_points(geometries[0], sheet)) if geometries else sheet


def _points(geometries: Any, sheet: Sheet) -> Points | None:
    import shapely

    shapes = np.array(geometries)
    polygons = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_empty(shapes)
    area = np.full(len(shapes), np.nan)
    whole = shapely.make_valid(shapes[polygons])
    area[polygons], shapes[polygons] = shapely.area(whole), shapely.centroid(whole)
    counts = shapely.get_num_coordinates(shapes)
    if (counts > 1).any():
        raise InputError(worded("table_not_points", place=sheet.at_all(counts > 1)))
    xy = np.full((len(shapes), 2), np.nan)
    xy[counts == 1] = shapely.get_coordinates(shapes)
    return Points(xy[:, 0], xy[:, 1], geometries.crs, area) if counts.any() else None


def records_sheet(
    name: str,
    records: list[dict[str, Any]],
    positions: list[Any] | None = None,
    crs: str | None = None,
) -> Sheet:
    """Make a sheet with a row for each record, and for each a geometry's x and y if it has one."""
    headers = list(dict.fromkeys(key for record in records for key in record))
    check_shape(len(records), len(headers), name)
    columns: list[Cells] = [[_cell(record.get(key)) for record in records] for key in headers]
    xy = np.array(positions or [_NOWHERE], dtype=float).reshape(-1, 2)
    points = None if np.isnan(xy).all() else Points(xy[:, 0], xy[:, 1], crs)
    return Sheet(name, list(map(_cell, headers)), columns, np.arange(1, len(records) + 1), points)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return value
    if isinstance(value, str):  # JSON may spell half of a surrogate pair
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, list | dict):
        return _cell(json.dumps(value, ensure_ascii=False))
    if isinstance(value, int) and abs(value) > sys.float_info.max:  # JSON sets no limit
        return str(value)
    return "" if value is None else value


def read_geojson(text: str, name: str) -> Sheet:
    """GeoJSON, or a plain JSON list of records."""
    document = json.loads(text)
    if isinstance(document, list):
        return records_sheet(name, document)
    features = [document] if document.get("type") == "Feature" else document["features"]
    records, positions = [], []
    area = np.full(len(features), np.nan)
    for number, feature in enumerate(features, 1):
        geometry = feature.get("geometry") or {"type": "Point"}
        position = geometry.get("coordinates") or _NOWHERE
        if geometry["type"] == "MultiPoint" and len(position) == 1:
            position = position[0]
        elif geometry["type"] in ("Polygon", "MultiPolygon"):
            position, area[number - 1] = _centre_and_area(geometry, f"{name}, row {number}")
        elif geometry["type"] != "Point":
            raise InputError(worded("table_not_points", place=f"{name}, row {number}"))
        identity = {"id": feature["id"]} if isinstance(feature.get("id"), str) else {}
        records.append(identity | (feature.get("properties") or {}))
        positions.append(position[:2])
    crs = (document.get("crs") or {}).get("properties", {}).get("name")
    in_degrees = all(not abs(float(x)) > 360 for x, _ in positions)
    sheet = records_sheet(name, records, positions, crs or ("EPSG:4326" if in_degrees else None))
    return replace(sheet, points=sheet.points and replace(sheet.points, area=area))


def _centre_and_area(geometry: dict[str, Any], place: str) -> tuple[Any, float]:
    import shapely

    try:
        polygon = shapely.make_valid(shapely.from_geojson(json.dumps(geometry)))
        return polygon.centroid.coords[0], polygon.area
    except (shapely.errors.ShapelyError, IndexError):
        raise InputError(f"{place}: the geometry is not a point or a whole polygon.") from None


def read_xml_points(text: str, name: str) -> Sheet:
    """The waypoints of a GPX file or the placemarks of a KML file."""
    if "<!ENTITY" in text or not re.search(r"<(\w+:)?(gpx|kml)\b", text):
        raise InputError(
            f"{name} is XML or HTML, but not plain GPX or KML. Save it as CSV or .xlsx."
        )
    root = ElementTree.fromstring(text.lstrip())
    records: list[dict[str, Any]] = []
    positions: list[Any] = []
    for waypoint in root.iterfind(".//{*}wpt"):
        leaves = (child for child in waypoint.iter() if not len(child) and child is not waypoint)
        records.append({leaf.tag.rpartition("}")[2]: leaf.text for leaf in leaves})
        positions.append((waypoint.attrib["lon"], waypoint.attrib["lat"]))
    placemarks = root.findall(".//{*}Placemark")
    for placemark in placemarks:
        if coordinates := placemark.findtext(".//{*}Point/{*}coordinates"):
            record = {"name": placemark.findtext("{*}name")}
            for item in placemark.iterfind(".//{*}Data"):
                record[item.attrib["name"]] = item.findtext("{*}value")
            for item in placemark.iterfind(".//{*}SimpleData"):
                record[item.attrib["name"]] = item.text
            records.append(record)
            positions.append(coordinates.split(",")[:2])
    if not records:
        raise InputError(f"{name} has no waypoints or point placemarks. Tracks are not read.")
    if len(placemarks) > len(records):
        warn(
            f"{name}: {len(placemarks) - len(records)} placemark(s) are not points; left out.",
            Gravity.DROPPED,
        )
    return records_sheet(name, records, positions, "EPSG:4326")


def read_geopackage(data: bytes, name: str, wanted: Wanted) -> Sheet:
    import pyogrio

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.gpkg"
        path.write_bytes(data)
        merits = {}
        for layer, shape in pyogrio.list_layers(path):
            info = pyogrio.read_info(path, layer=layer)
            merits[layer] = ("Point" in (shape or ""), len(wanted.recognised(info["fields"])))
        named = wanted.named_sheet(list(merits), name)
        chosen = named or max(merits, key=merits.__getitem__)
        if not named and list(merits.values()).count(merits[chosen]) > 1:
            remedy = "give --column sheet=NAME" if wanted.takes_choices else "export it alone"
            warn(
                f"{name}: only the layer {quoted(chosen)} is read. To read another, {remedy}.",
                Gravity.DROPPED,
            )
        info = pyogrio.read_info(path, layer=chosen, force_feature_count=True)
        check_shape(info["features"], len(info["fields"]), name)
        check_content(name, characters=_layer_characters(path, chosen, info["fields"]))
        frame = pyogrio.read_dataframe(path, layer=chosen)
    # A GeoPackage without a CRS declares a placeholder.
    if (crs := getattr(frame, "crs", None)) and crs.name.lower().startswith("undefined"):
        frame = frame.set_crs(None, allow_override=True)
    return frame_sheet(frame, name)


def _layer_characters(path: Path, layer: str, fields: Iterable[str]) -> int:
    """A view can repeat one long text on every row, so the file's size says nothing."""

    def named(identifier: str) -> str:
        return '"' + identifier.replace('"', '""') + '"'

    totals = ", ".join(f"total(length({named(field)}))" for field in fields)
    if not totals:
        return 0
    with closing(sqlite3.connect(path)) as database:
        return int(sum(database.execute(f"SELECT {totals} FROM {named(layer)}").fetchone()))


def read_shapefile(parts: Mapping[str, bytes], name: str) -> Sheet:
    """`parts` holds the files by their lower-case suffix."""
    import pyogrio

    if missing := [suffix for suffix in SHAPEFILE_PARTS[:3] if suffix not in parts]:
        raise InputError(
            f"{name}: the Shapefile lacks its {' and '.join(missing)} file. "
            "Keep all its files together, or zip them."
        )
    named = named_encoding(parts.get(".cpg", b""))
    encoding = dbf_encoding(parts[".dbf"], named)
    if named and encoding != named:
        warn(
            f"{name}: its .cpg file says {named}, which its text is not. It is read as {encoding}.",
            Gravity.ASSUMED,
        )
    with tempfile.TemporaryDirectory() as folder:
        for suffix in parts.keys() - {".cpg"}:
            (Path(folder) / f"table{suffix}").write_bytes(parts[suffix])
        path = Path(folder) / "table.shp"
        info = pyogrio.read_info(path, encoding=encoding, force_feature_count=True)
        check_shape(info["features"], len(info["fields"]), name)
        check_content(name, characters=len(parts[".dbf"]) - parts[".dbf"].count(b" "))
        frame = pyogrio.read_dataframe(path, encoding=encoding)
    if encoding != named:
        texts = (cell for cell in frame.to_numpy().flat if isinstance(cell, str))
        warn_if_garbled(" ".join(texts), encoding, name)
    return frame_sheet(frame, name)
