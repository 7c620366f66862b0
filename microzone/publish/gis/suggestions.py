"""Places to measure next, as GeoJSON for a GIS and the page, and as GPX for a field receiver."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import geopandas as gpd
import numpy as np
import shapely

from microzone.atlas.captions import synthetic_prefix
from microzone.atlas.manifest import Manifest
from microzone.geography.positions import metres_per_degree
from microzone.publish.gis.geojson import write_geojson

GEOJSON_FILE = "suggestions.geojson"
GPX_FILE = "suggestions.gpx"
MARKS_FILE = "suggestions_marks.geojson"

_CROSS = np.array([[[-1, -1], [1, 1]], [[-1, 1], [1, -1]]])
_CROSS_SHARE = 0.009  # of the map's longer side, from the middle to each edge


def write_suggestions(
    folder: Path, places: gpd.GeoDataFrame, manifest: Manifest, summary: str
) -> None:
    members = {"description": summary, "synthetic": manifest.synthetic, "credits": manifest.credits}
    write_geojson(folder / GEOJSON_FILE, places, members)
    (folder / GPX_FILE).write_bytes(_gpx(places, summary))


def write_marks(folder: Path, places: gpd.GeoDataFrame, manifest: Manifest) -> dict[str, str]:
    """Crosses for the page, where a dot would pass for a station. Return the manifest's record."""
    arm_m = _CROSS_SHARE * max(manifest.grid.width, manifest.grid.height) * manifest.cell_m
    middles = places[["lon", "lat"]].to_numpy()
    arms = arm_m / np.column_stack(metres_per_degree(middles[:, 1]))
    ends = (middles[:, None, None] + _CROSS * arms[:, None, None]).round(6)
    marks = places.set_geometry(shapely.multilinestrings(shapely.linestrings(ends)))
    name = synthetic_prefix(manifest) + "Where to measure next"
    write_geojson(folder / MARKS_FILE, marks, {"description": name})
    return {"name": name, "file": MARKS_FILE}


def _gpx(places: gpd.GeoDataFrame, summary: str) -> bytes:
    """GPX 1.1, whose schema fixes the order of the elements."""
    root = Element(
        "gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1", creator="Microzone"
    )
    printable = "".join(letter for letter in summary if letter >= " ")
    SubElement(SubElement(root, "metadata"), "desc").text = printable
    for place in places.itertuples():
        point = SubElement(root, "wpt", lat=f"{place.lat:.6f}", lon=f"{place.lon:.6f}")
        SubElement(point, "name").text = place.name
        stamp = "SYNTHETIC. " if place.synthetic else ""
        SubElement(point, "desc").text = (
            f"{stamp}Rank {place.rank}: measure {place.measure}. "
            f"Expected gain {place.gain_km2:g} km2, {place.gain_percent:g}% of the map."
        )
        SubElement(point, "sym").text = "Flag, Blue"
    indent(root)
    return tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"
