"""The placemarks of a KML or KMZ file, from all its folders. Links are never followed."""

import html
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import geopandas
import numpy as np
import pandas as pd
import shapely

from microzone.encoding import guess_encoding
from microzone.errors import Gravity, InputError, LimitError, warn
from microzone.numeric import Array

MOST_KML_BYTES = 300_000_000
_SAVE_AGAIN = "Save it again from Google Earth or a GIS."
_NUMBER_TYPES = ("int", "uint", "short", "ushort", "float", "double")
_TAG = re.compile(r"<(/?)([A-Za-z]\w*)[^<>]*>")


def read_kml(path: Path) -> geopandas.GeoDataFrame:
    """Each placemark that has a shape, in degrees.

    The columns are its `Name`, its `Folder`, its ExtendedData, and the rows of a table in its
    description, or else the `description` itself.
    """
    roots = [_parsed(content, path) for content in _documents(path)]
    records, shapes, unread = [], [], []
    for root in roots:
        for number, (placemark, folder) in enumerate(_placemarks(root), 1):
            record = _attributes(placemark, folder)
            try:
                shape = _shape(placemark)
            except (ValueError, shapely.errors.ShapelyError):
                unread.append(f"number {number}, {record['Name'] or 'unnamed'}")
                continue
            if shape is not None:
                records.append(record)
                shapes.append(shape)
    if not shapes:
        raise InputError(f"{path} {_why_empty(roots)}")
    if unread:
        warn(
            f"{path}: left out {len(unread)} placemark(s) whose coordinates are not longitudes "
            f"and latitudes, or are too few. The first is {unread[0]}.",
            Gravity.DROPPED,
        )
    table = pd.DataFrame(records).dropna(axis="columns", how="all")
    for name in _number_fields(roots) & set(table):
        table[name] = pd.to_numeric(table[name], errors="coerce")
    table = table.rename(columns={"geometry": "geometry_"})
    return geopandas.GeoDataFrame(table, geometry=shapes, crs="EPSG:4326")


def _documents(path: Path) -> list[bytes]:
    """A KMZ may keep each layer in a file of its own."""
    try:
        if not zipfile.is_zipfile(path):
            return [path.read_bytes()]
        with zipfile.ZipFile(path) as archive:
            members = [
                member
                for member in archive.infolist()
                if member.filename.lower().endswith(".kml")
                and not Path(member.filename).name.startswith("._")
            ]
            if sum(member.file_size for member in members) > MOST_KML_BYTES:
                raise LimitError(
                    f"{path} unpacks to over {MOST_KML_BYTES // 10**6} MB. Cut it to your area, "
                    "or save it as a GeoPackage."
                )
            documents = []
            for member in members:
                with archive.open(member) as stream:  # no more than it claims, whatever it holds
                    documents.append(stream.read(member.file_size))
            return documents
    except LimitError:
        raise
    except (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path} cannot be unpacked ({error}). {_SAVE_AGAIN}") from error


def _parsed(content: bytes, path: Path) -> Element:
    text = content.decode(guess_encoding(content), "replace").lstrip()
    if "<!ENTITY" in text:
        raise InputError(f"{path} declares XML entities, which plain KML does not. {_SAVE_AGAIN}")
    # ArcGIS writes this attribute without declaring its prefix.
    text = re.sub(r'\sxsi:schemaLocation="[^"<]*"', "", text)
    try:
        return ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{path} cannot be read as KML ({error}). {_SAVE_AGAIN}") from error


def _why_empty(roots: list[Element]) -> str:
    if any(root.find(".//{*}GroundOverlay") is not None for root in roots):
        return "holds a picture of a map, and no shapes. Give the polygons it was drawn from."
    if any(root.find(".//{*}NetworkLink") is not None for root in roots):
        return "only links to other files, which are not fetched. Save its contents as a KMZ."
    return "holds no readable shapes. Give placemarks with longitudes and latitudes."


def _kind(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _text(element: Element, child: str) -> str | None:
    return (element.findtext(f"{{*}}{child}") or "").strip() or None


def _placemarks(root: Element) -> Iterator[tuple[Element, str | None]]:
    """In the file's order, each with the name of its innermost folder."""
    waiting: list[tuple[Element, str | None]] = [(root, None)]
    while waiting:
        element, folder = waiting.pop()
        if _kind(element) == "Placemark":
            yield element, folder
            continue
        if _kind(element) in ("Folder", "Document"):
            folder = _text(element, "name") or folder
        waiting += [(child, folder) for child in reversed(element)]


def _attributes(placemark: Element, folder: str | None) -> dict[str, str | None]:
    description = _text(placemark, "description")
    record = {"Name": _text(placemark, "name"), "Folder": folder}
    stated = _table_rows(description or "") or {"description": description}
    for item in placemark.iterfind(".//{*}Data[@name]"):
        stated[item.attrib["name"]] = _text(item, "value")
    for item in placemark.iterfind(".//{*}SimpleData[@name]"):
        stated[item.attrib["name"]] = (item.text or "").strip() or None
    # A field that is itself called NAME takes the place of the placemark's.
    own = {name.casefold(): name for name in record}
    for name, value in stated.items():
        if value is not None:
            record[own.get(name.casefold(), name)] = value
    return record


def _table_rows(description: str) -> dict[str, str | None]:
    """The fields of an HTML table: a row for each, as ArcGIS writes, or a header over values."""
    rows: list[list[str]] = [[]]
    headers: list[bool] = [False]  # whether each row is all of <th>
    in_cell, end = False, 0
    for tag in _TAG.finditer(description):
        if in_cell:
            rows[-1][-1] += description[end : tag.start()]
        opens, name, end = not tag[1], tag[2].lower(), tag.end()
        if name in ("tr", "table"):
            rows.append([])
            headers.append(True)
            in_cell = False
        elif name in ("td", "th"):
            in_cell = opens
            if opens:
                rows[-1].append("")
                headers[-1] &= name == "th"
    is_header = [header for row, header in zip(rows, headers, strict=True) if len(row) > 1]
    rows = [[html.unescape(cell).strip() for cell in row] for row in rows if len(row) > 1]
    if len(rows) == 2 and (len(rows[0]) > 2 or is_header == [True, False]):
        rows = [list(pair) for pair in zip(*rows, strict=False)]
    return {
        row[0].rstrip(": "): None if row[1] in ("", "<Null>") else row[1]
        for row in rows
        if len(row) == 2 and row[0]
    }


def _number_fields(roots: list[Element]) -> set[str]:
    fields = (one for root in roots for one in root.iterfind(".//{*}SimpleField[@name]"))
    return {one.attrib["name"] for one in fields if one.get("type") in _NUMBER_TYPES}


def _shape(placemark: Element) -> shapely.Geometry | None:
    parts, waiting = [], [placemark]
    while waiting:
        element = waiting.pop()
        kind = _kind(element)
        if kind == "Polygon":
            outer, inner = (
                [_degrees(ring) for ring in element.iterfind(f"{{*}}{side}/{{*}}LinearRing")]
                for side in ("outerBoundaryIs", "innerBoundaryIs")
            )
            (shell,) = outer
            parts.append(shapely.Polygon(shell, inner))
        elif kind == "Point":
            parts.append(shapely.Point(_degrees(element)[0]))
        elif kind in ("LineString", "LinearRing"):
            parts.append(shapely.LineString(_degrees(element)))
        else:
            waiting += reversed(element)
    if len(parts) < 2:
        return parts[0] if parts else None
    joins = {
        "Point": shapely.MultiPoint,
        "LineString": shapely.MultiLineString,
        "Polygon": shapely.MultiPolygon,
    }
    kinds = {part.geom_type for part in parts}
    return joins[kinds.pop()](parts) if len(kinds) == 1 else shapely.GeometryCollection(parts)


def _degrees(element: Element) -> Array:
    """Longitude and latitude from `lon,lat[,height] ...`, where a space may follow a comma."""
    tuples = " ".join((_text(element, "coordinates") or "").split())
    tuples = tuples.replace(", ", ",").replace(" ,", ",")
    degrees = np.array([one.split(",")[:2] for one in tuples.split()], dtype=float)
    if degrees.shape[1:] != (2,) or not (np.abs(degrees) <= (180.001, 90.001)).all():
        raise ValueError("not longitudes and latitudes")
    return degrees
