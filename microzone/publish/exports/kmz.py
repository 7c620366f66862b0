"""A map for Google Earth: layers as ground overlays with legends, stations and zones."""

import json
from html import escape
from io import BytesIO
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring
from zipfile import ZIP_DEFLATED, ZipFile

from PIL import Image, ImageDraw
from shapely.errors import ShapelyError
from shapely.geometry import shape

from microzone.atlas.captions import folder_title, layer_title, synthetic_prefix
from microzone.atlas.folder import MapFolder, replaced, stamp_of
from microzone.atlas.manifest import STATIONS_FILE, ZONES_FILE, Manifest, damaged
from microzone.disk import replacing
from microzone.figures.colours import palette, png, shades
from microzone.figures.maps.keys import legend_png
from microzone.geography.grid import Block, Grid
from microzone.numeric import Array
from microzone.publish.exports.kml import add, add_geometry, html_table, label
from microzone.publish.exports.sampling import degree_lattice, sample
from microzone.publish.gis.faults import FAULT_LAYERS
from microzone.publish.gis.metadata import provenance, raster_title, vector_title
from microzone.site.classes import ClassScheme
from microzone.site.evidence import shows_class

_TILE_PIXELS = 1024  # within any graphics card's texture size
_MARKER = "images/station.png"


def write_kmz(folder: MapFolder, path: Path) -> list[str]:
    """Write the archive, and return the names of its layers."""
    manifest = folder.manifest
    # An overlay is a box in degrees. Finer pixels keep a projected map's cell edges in place.
    fineness = 1 if manifest.grid.crs == "EPSG:4326" else 2
    lattice = degree_lattice(manifest, manifest.cell_m / fineness)
    tiles = list(lattice.blocks(_TILE_PIXELS))
    names = [name for name, layer in manifest.held.items() if layer.kind != "probability"]
    document = _document(folder, lattice, tiles, names)
    with replacing([path]) as (partial,), ZipFile(partial, "w") as archive:
        archive.writestr("doc.kml", document, ZIP_DEFLATED)  # readers take the first entry
        archive.writestr(_MARKER, _marker_png())
        for name in names:
            title = synthetic_prefix(manifest) + raster_title(manifest.held[name], manifest)
            archive.writestr(f"images/{name}_legend.png", legend_png(name, manifest, title))
        for number, tile in enumerate(tiles):
            layers = sample(folder, *lattice.centres(tile))
            for name in names:
                archive.writestr(f"images/{name}_{number}.png", _overlay(name, layers, manifest))
    return names


def _overlay(name: str, layers: dict[str, Array], manifest: Manifest) -> bytes:
    layer, span = manifest.held[name], manifest.layers[name]
    values = layer.values(layers) if layer.kind == "class" else layers[name]
    return png(shades(name, span, values), palette(layer, span).tobytes())


def _document(folder: MapFolder, lattice: Grid, tiles: list[Block], names: list[str]) -> bytes:
    manifest = folder.manifest
    paragraphs = [*provenance(manifest), *(note.fa for note in manifest.notes)]
    about = "".join(f"<p dir='auto'>{escape(text)}</p>" for text in paragraphs)
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document", name=label(folder_title(manifest)), open=1, description=about)
    _add_styles(document, manifest.scheme)

    choice = add(document, "Folder", name="Layers", open=1, styleUrl="#one-of")
    for name in names:
        title = synthetic_prefix(manifest) + label(layer_title(name, manifest))
        visible = int(name == names[0])
        layer = add(choice, "Folder", name=title, visibility=visible, styleUrl="#whole")
        for number, tile in enumerate(tiles):
            overlay = add(layer, "GroundOverlay", name=title, visibility=visible, color="c0ffffff")
            add(overlay, "Icon", href=f"images/{name}_{number}.png")
            add(overlay, "LatLonBox", **_edges(lattice, tile))
        legend = add(layer, "ScreenOverlay", name="Legend", visibility=visible)
        add(legend, "Icon", href=f"images/{name}_legend.png")
        SubElement(legend, "overlayXY", x="0", y="0", xunits="fraction", yunits="fraction")
        SubElement(legend, "screenXY", x="10", y="40", xunits="pixels", yunits="pixels")

    _add_features(document, folder, "Stations", STATIONS_FILE)
    if (folder.path / ZONES_FILE).is_file():
        _add_features(document, folder, "Zones", ZONES_FILE)
    for name, file in FAULT_LAYERS.items():
        if (folder.path / file).is_file():
            _add_features(document, folder, vector_title(name, manifest), file)
    for drawn in manifest.overlays:
        _add_features(document, folder, drawn["name"], drawn["file"])
    if stamp_of(folder.path) != folder.stamp:
        raise replaced(folder.path)
    return tostring(root, encoding="utf-8", xml_declaration=True)


def _edges(lattice: Grid, tile: Block) -> dict[str, float]:
    rows, columns = tile
    return {
        "north": lattice.north - rows.start * lattice.cell,
        "south": lattice.north - rows.stop * lattice.cell,
        "east": lattice.west + columns.stop * lattice.cell,
        "west": lattice.west + columns.start * lattice.cell,
    }


def _add_styles(document: Element, scheme: ClassScheme) -> None:
    for name, kind in (("one-of", "radioFolder"), ("whole", "checkHideChildren")):
        add(SubElement(document, "Style", id=name), "ListStyle", listItemType=kind)
    for number, colour in enumerate(("#ffffff", *scheme.colours)):
        style = SubElement(document, "Style", id=f"class{number}")
        abgr = f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}"
        add(add(style, "IconStyle", color=abgr, scale=0.7), "Icon", href=_MARKER)
        add(style, "LabelStyle", scale=0.7)
        add(style, "LineStyle", color="ff202020", width=2)
        add(style, "PolyStyle", color="01ffffff")  # unseen, yet it takes a click


def _add_features(document: Element, folder: MapFolder, title: str, file: str) -> None:
    group = add(document, "Folder", name=label(title))
    try:
        for feature in json.loads((folder.path / file).read_bytes())["features"]:
            if feature["geometry"]:
                _add_placemark(group, feature, folder.manifest)
    except (OSError, ValueError, LookupError, TypeError, ShapelyError) as error:
        raise damaged(folder.path, f"{file} cannot be read ({error})") from error


def _add_placemark(group: Element, feature: dict[str, Any], manifest: Manifest) -> None:
    properties = feature["properties"] or {}
    name = next((properties[key] for key in ("station", "zone", "name") if properties.get(key)), "")
    site_class, labels = properties.get(manifest.class_layer), manifest.scheme.labels
    if "station" in properties and not shows_class(properties):
        site_class = None
    stamp = "<p>SYNTHETIC map</p>" if manifest.synthetic else ""
    placemark = add(
        group,
        "Placemark",
        name=label(name),
        description=stamp + html_table(properties),
        styleUrl=f"#class{labels.index(site_class) + 1 if site_class in labels else 0}",
    )
    add_geometry(placemark, shape(feature["geometry"]))


def _marker_png() -> bytes:
    """A white triangle, which each style tints. Google's own icons would need the network."""
    image, buffer = Image.new("RGBA", (64, 64)), BytesIO()
    ImageDraw.Draw(image).polygon([(32, 4), (61, 56), (3, 56)], "white", "black", width=4)
    image.save(buffer, "PNG")
    return buffer.getvalue()
