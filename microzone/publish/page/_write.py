"""Put the page together with Folium."""

import html
import json
import math
from pathlib import Path
from typing import Any

import folium
from folium.template import Template
from pyproj import CRS

from microzone.atlas.manifest import Manifest
from microzone.atlas.water import read_water
from microzone.errors import MapFolderError, warn
from microzone.publish.page import _content
from microzone.publish.page._assets import (
    STREETS_HOST,
    asset,
    script_json,
    scripts,
    styles,
)
from microzone.publish.page._geography import geography, geojson
from microzone.publish.page._grids import CHUNK_CELLS, deflated, pack_grids, pack_relief
from microzone.publish.page._vectors import pack_vectors

PAGE_FILE = "index.html"
MOST_PAGE_BYTES = 20_000_000
_FRAME_BYTES = 600_000  # Leaflet, the font, and our own scripts and styles

_EMBEDDED_SCRIPTS = ("packed", "tiles", "embedded")

# The browser itself refuses every request but the optional background's.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    f"font-src data:; img-src 'self' data: {STREETS_HOST}"
)


class _Verbatim(folium.Element):
    """Folium reads an element's text as a template, which users' text must never be."""

    _template = Template("{{ this.text }}")

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text


class _Start(folium.MacroElement):
    """Hands Folium's map to the app."""

    _template = Template(
        "{% macro script(this, kwargs) %}"
        "window.microzone = startEmbedded({{ this._parent.get_name() }});"
        "{% endmacro %}"
    )


def write_page(folder: Path, manifest: Manifest) -> None:
    """Write `index.html` from the folder's GeoTIFFs, stations, zones and overlays."""
    try:
        page = _render(manifest, _data(folder, manifest))
        (folder / PAGE_FILE).write_text(page, encoding="utf-8", newline="\n")
    except OSError as error:
        raise MapFolderError(
            f"Cannot write {folder / PAGE_FILE}: {error}. Check that the folder is whole, that "
            "the disk has room and that you may write there."
        ) from error


def _data(folder: Path, manifest: Manifest) -> dict[str, Any]:
    grid = manifest.grid
    epsg = CRS(grid.crs).to_epsg() or 0
    if not (epsg == 4326 or (epsg // 100 in (326, 327) and 1 <= epsg % 100 <= 60)):
        raise MapFolderError(
            f"The page cannot show {folder}, whose grid is in {grid.crs}. "
            "Build the map in EPSG:4326 or a WGS84 UTM zone."
        )
    stations, trimmed = _content.pack_stations(folder)
    vectors, missing = pack_vectors(folder, manifest)
    info = _content.describe(manifest, manifest.region) | {"stations_trimmed": trimmed}
    info["downloads"] = _content.downloads(manifest, [path.name for path in folder.iterdir()])
    around = geography(manifest.bounds) | {
        "own_water": [*map(geojson, read_water(folder).values())]
    }
    data = {
        "info": info,
        "strings": _content.strings(),
        "geography": deflated(json.dumps(around, ensure_ascii=False).encode()),
        "relief": pack_relief(folder),
        "stations": stations,
        "vectors": vectors,
        "missing": missing,
    }
    packed = pack_grids(folder, manifest, MOST_PAGE_BYTES - _FRAME_BYTES - len(script_json(data)))
    if packed.step > 1:
        coarse_m = math.floor(manifest.cell_m * packed.step + 0.5)
        info["coarsened"] = {"shown": coarse_m, "cell": info["cell_m"]}
        warn(
            f"The map {manifest.region} is too large for one page, so {PAGE_FILE} shows it in "
            f"{coarse_m} m cells. The GeoTIFFs and `microzone query` keep every cell."
        )
    data["chunks"] = packed.chunks
    data["grid"] = {
        "epsg": epsg,
        "west": grid.west,
        "north": grid.north,
        "cell": grid.cell * packed.step,
        # Fractions, where the map ends inside the last coarse cell.
        "width": grid.width / packed.step,
        "height": grid.height / packed.step,
        "step": packed.step,
        "chunk": CHUNK_CELLS,
    }
    return data


def _head() -> str:
    return (
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<link rel="icon" href="data:,">\n'
        f"<style>{styles()}</style>\n"
        f"<script>{asset('vendor/leaflet.js')}</script>"
    )


def _render(manifest: Manifest, data: dict[str, Any]) -> str:
    west, south, east, north = manifest.bounds
    leaflet_map = folium.Map(
        location=((south + north) / 2, (west + east) / 2),
        tiles=None,
        zoom_snap=0.25,
        minZoom=3,
        maxZoom=20,
    )
    # Folium would fetch these from the network. Leaflet is embedded, and the rest are unused.
    leaflet_map.default_js, leaflet_map.default_css = [], []
    leaflet_map.glyphicons_css = ""
    leaflet_map.add_child(_Start())

    figure = folium.Figure(title=html.escape(f"Microzone: {manifest.region}"))
    figure.add_child(leaflet_map)
    figure.header.add_child(_Verbatim(_head()))
    figure.html.add_child(
        _Verbatim(
            f"{asset('layout.html')}"
            f'<script id="data" type="application/json">{script_json(data)}</script>\n'
            f"<script>{scripts(*_EMBEDDED_SCRIPTS)}</script>"
        )
    )
    return figure.render()
