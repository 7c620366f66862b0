"""Places to measure next, as GeoJSON for a GIS and the page, and as GPX for a field receiver."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import geopandas as gpd

from microzone.atlas.manifest import Manifest
from microzone.publish.geojson import write_geojson

GEOJSON_FILE = "suggestions.geojson"
GPX_FILE = "suggestions.gpx"


def write_suggestions(
    folder: Path, places: gpd.GeoDataFrame, manifest: Manifest, summary: str
) -> None:
    members = {"description": summary, "synthetic": manifest.synthetic, "credits": manifest.credits}
    write_geojson(folder / GEOJSON_FILE, places, members)
    (folder / GPX_FILE).write_bytes(_gpx(places, summary))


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
        SubElement(point, "desc").text = (
            f"{'SYNTHETIC. ' * place.synthetic}Rank {place.rank}: measure {place.measure}. "
            f"Expected gain {place.gain_km2:g} km2, {place.gain_percent:g}% of the map."
        )
        SubElement(point, "sym").text = "Flag, Blue"
    indent(root)
    return tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"
