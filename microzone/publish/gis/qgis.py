"""The style `<name>.qml` and the metadata `<name>.qmd`, which QGIS reads with the layer `name`."""

import sqlite3
from collections.abc import Mapping
from contextlib import closing
from itertools import permutations
from pathlib import Path
from xml.etree.ElementTree import Element

import pandas as pd
import pyogrio

from microzone.atlas.manifest import Manifest
from microzone.publish.gis.looks import RasterLook, Symbol, VectorLook, raster_looks, vector_looks
from microzone.publish.gis.markup import QGIS_VERSION, add, add_options, inert, rgba, xml_text
from microzone.publish.gis.metadata import described, vector_title
from microzone.publish.gis.vectors import GEOPACKAGE_FILE
from microzone.site.evidence import HV_CURVES, KINDS, ZONATION

INK = "#222222"
FONT = "Arial"  # it has Persian letters on Windows and macOS, and a stand-in on Linux
# Each kind of symbol: its type and class in QGIS, the option that holds its colour, and the others.
_SYMBOLS: dict[Symbol, tuple[str, str, str, dict[str, object]]] = {
    "fill": ("fill", "SimpleFill", "color", {"outline_style": "no"}),
    "zone": ("fill", "SimpleFill", "color", {"outline_color": rgba(INK)}),
    "hatch": ("fill", "SimpleFill", "color", {"style": "b_diagonal", "outline_style": "dash"}),
    "outline": ("fill", "SimpleFill", "outline_color", {"style": "no", "outline_width": 0.35}),
    "line": ("line", "SimpleLine", "line_color", {"line_width": 0.15}),
    "thick": ("line", "SimpleLine", "line_color", {"line_width": 0.55}),
    "station": (
        "marker",
        "SimpleMarker",
        "color",
        {"name": "triangle", "size": 3.6, "outline_width": 0.4},
    ),
    "hole": ("marker", "SimpleMarker", "color", {"name": "triangle", "size": 3.6}),
    "inferred": ("marker", "SimpleMarker", "color", {"size": 2.6, "outline_width": 0.4}),
    "zonation": ("marker", "SimpleMarker", "color", {"name": "diamond", "size": 3}),
    "dot": ("marker", "SimpleMarker", "color", {"size": 1.4, "outline_color": rgba("#ffffff")}),
}
_OF_STATIONS = ("station", "hole", "inferred")
_STATION_NAMES_BELOW_SCALE = 50_000


def write_styles(folder: Path, manifest: Manifest) -> None:
    """Write a style beside each layer, and into the GeoPackage if that has been written."""
    for name, raster in raster_looks(manifest).items():
        write_style(folder, name, raster, described(raster.title, manifest))
    embedded = {}
    for name, vector in vector_looks(folder, manifest).items():
        tags = described(vector_title(name, manifest), manifest)
        embedded[name] = write_style(folder, name, vector, tags)
    if (folder / GEOPACKAGE_FILE).exists():
        embed_styles(folder / GEOPACKAGE_FILE, embedded)


def write_style(
    folder: Path,
    name: str,
    look: RasterLook | VectorLook,
    tags: Mapping[str, str],
    method_field: str = "vs30_method",
) -> tuple[str, str]:
    """Write `name.qml` and `name.qmd`, and return their texts."""
    texts = style_texts(look, tags, method_field)
    for suffix, text in zip(("qml", "qmd"), texts, strict=True):
        (folder / f"{name}.{suffix}").write_text(text, encoding="utf-8")
    return texts


def style_texts(
    look: RasterLook | VectorLook, tags: Mapping[str, str], method_field: str = "vs30_method"
) -> tuple[str, str]:
    """Give a layer's style and its metadata, as XML."""
    style = Element("qgis", version=QGIS_VERSION, styleCategories="Symbology|Labeling")
    add_style(style, look, method_field)
    metadata = Element("qgis", version=QGIS_VERSION)
    add_metadata(metadata, tags)
    return xml_text(style), xml_text(metadata)


def add_style(
    layer: Element, look: RasterLook | VectorLook, method_field: str = "vs30_method"
) -> None:
    """Style a layer of a project, or the root of a style file."""
    if isinstance(look, RasterLook):
        _add_raster_renderer(layer, look)
        return
    if look.field:
        renderer = add(layer, "renderer-v2", type="categorizedSymbol", attr=look.field)
        listed = add(renderer, "categories")
        for index, (value, label, _) in enumerate(look.entries):
            shown = str(not (index and look.one_at_a_time)).lower()
            add(listed, "category", value=value, label=inert(label), symbol=index, render=shown)
    else:
        renderer = add(layer, "renderer-v2", type="singleSymbol")
    symbols = add(renderer, "symbols")
    for index, entry in enumerate(look.entries):
        drawn = add_symbol(symbols, look.symbol, entry.colour, str(index))
        if look.symbol == "station":
            _shape_by_method(drawn, method_field)
    if look.labelled_by:
        _add_labels(layer, look)


def add_symbol(parent: Element, kind: Symbol, colour: str, name: str = "") -> Element:
    """Return the symbol's one layer."""
    shape, symbol_class, colour_option, options = _SYMBOLS[kind]
    symbol = add(parent, "symbol", name=name, type=shape, alpha=0.6 if kind == "zone" else 1)
    drawn = add(symbol, "layer", **{"class": symbol_class, "enabled": 1})
    add_options(drawn, {"outline_color": rgba(INK), **options, colour_option: rgba(colour)})
    return drawn


def add_metadata(parent: Element, tags: Mapping[str, str]) -> None:
    """What QGIS shows under a layer's Information and Metadata."""
    add(parent, "type", "dataset")
    for element, tag in (
        ("title", "title"),
        ("abstract", "caution"),
        ("rights", "credits"),
        ("license", "licence"),
    ):
        add(parent, element, tags[tag])
    add(parent, "constraints", tags["caution"], type="Use")


def _add_raster_renderer(layer: Element, look: RasterLook) -> None:
    kind = "singlebandpseudocolor" if look.ramp else "paletted"
    renderer = add(
        add(layer, "pipe"), "rasterrenderer", type=kind, band=look.band, opacity=1, alphaBand=-1
    )
    if look.ramp:
        low, high = look.entries[0].value, look.entries[-1].value
        renderer.attrib |= {"classificationMin": low, "classificationMax": high}
        colours = add(
            add(renderer, "rastershader"),
            "colorrampshader",
            colorRampType="INTERPOLATED",
            clip=0,
            minimumValue=low,
            maximumValue=high,
        )
        # The continuous legend would drop the labels, and with them the units.
        add(colours, "rampLegendSettings", useContinuousLegend=0)
    else:
        colours = add(renderer, "colorPalette")
    tag = "item" if look.ramp else "paletteEntry"
    for value, label, colour in look.entries:
        add(colours, tag, value=value, label=label, color=colour, alpha=255)


def _add_labels(layer: Element, look: VectorLook) -> None:
    """With a white halo: along a line, beside a point, or inside an area."""
    layer.set("labelsEnabled", "1")
    settings = add(add(layer, "labeling", type="simple"), "settings")
    text = add(
        settings,
        "text-style",
        fieldName=look.labelled_by,
        isExpression=0,
        allowHtml=0,
        fontFamily=FONT,
        fontSize=7 if look.symbol in ("line", *_OF_STATIONS) else 8.5,
        fontSizeUnit="Point",
        fontWeight=50,
        fontItalic=int(look.symbol == "line"),
        textColor=rgba(INK),
        textOpacity=1,
    )
    halo = {"bufferSize": 0.6, "bufferSizeUnits": "MM", "bufferColor": rgba("#ffffff")}
    add(text, "text-buffer", bufferDraw=1, bufferOpacity=0.85, bufferJoinStyle=128, **halo)
    placement = add(settings, "placement", distUnits="MM", repeatDistanceUnits="MM")
    rendering = add(settings, "rendering", drawLabels=1, obstacle=0, upsidedownLabels=0)
    if look.symbol == "line":
        # On the line, every 12 cm, and not on scraps shorter than 2.5 cm.
        placement.attrib |= {"placement": "2", "placementFlags": "9", "repeatDistance": "120"}
        placement.set("priority", "2")
        rendering.set("minFeatureSize", "25")
    elif look.symbol == "thick":
        placement.attrib |= {"placement": "2", "placementFlags": "10", "dist": "1"}  # above it
    elif look.symbol in (*_OF_STATIONS, "dot"):
        placement.attrib |= {"placement": "0", "dist": "1.2", "priority": "6"}
    else:
        placement.attrib |= {"placement": "4", "centroidInside": "1", "priority": "8"}
    if look.symbol in _OF_STATIONS:
        # In the file, scaleMax is the denominator beyond which labels are hidden.
        limits = {"scaleMin": "0", "scaleMax": str(_STATION_NAMES_BELOW_SCALE)}
        rendering.attrib |= {"scaleVisibility": "1", **limits}


def only_inferred(method_field: str, curves: str) -> str:
    """A condition, in SQL and for QGIS, on a station's Vs30. `curves` gives its `inverted_from`."""
    kinds = tuple(name for name, kind in KINDS.items() if not kind.validates and name != ZONATION)
    unscaled = (*sorted(HV_CURVES), *map("+".join, permutations(sorted(HV_CURVES))))
    method = f"coalesce(\"{method_field}\", '')"
    inverted = f"{method} = 'inversion' AND coalesce({curves}, '') IN {unscaled}"
    return f"({method} IN {kinds} OR ({inverted}))"


def _shape_by_method(marker: Element, field: str) -> None:
    """As on the figures, a zonation's points are diamonds and an inferred Vs30 is a circle."""
    option = add(add(marker, "data_defined_properties"), "Option", type="Map")
    add(option, "Option", name="type", type="QString", value="collection")
    for name in ("properties", "name"):
        option = add(option, "Option", name=name, type="Map")
    inferred = only_inferred(field, "attribute($currentfeature, 'inverted_from')")
    shape = f"if(\"{field}\" = '{ZONATION}', 'diamond', if({inferred}, 'circle', 'triangle'))"
    add(option, "Option", name="active", type="bool", value="true")
    add(option, "Option", name="expression", type="QString", value=shape)
    add(option, "Option", name="type", type="int", value=3)  # an expression


def embed_styles(geopackage: Path, styles: Mapping[str, tuple[str, str]]) -> None:
    """Put each layer's style in the table `layer_styles`, and its metadata in gpkg_metadata."""
    table = pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": list(styles),
            "f_geometry_column": "geom",
            "styleName": list(styles),
            "styleQML": [style for style, _ in styles.values()],
            "styleSLD": "",
            "useAsDefault": True,
            "description": "Microzone's style",
            "owner": "",
            "ui": "",
        }
    )
    pyogrio.write_dataframe(table, geopackage, layer="layer_styles", driver="GPKG")
    with closing(sqlite3.connect(geopackage)) as database, database:
        database.execute("ALTER TABLE layer_styles ADD COLUMN update_time DATETIME")
        for name, (_, metadata) in styles.items():
            row = database.execute(
                "INSERT INTO gpkg_metadata (md_scope, md_standard_uri, mime_type, metadata) "
                "VALUES ('dataset', 'http://mrcc.com/qgis.dtd', 'text/xml', ?)",
                [metadata],
            )
            database.execute(
                "INSERT INTO gpkg_metadata_reference (reference_scope, table_name, md_file_id) "
                "VALUES ('table', ?, ?)",
                [name, row.lastrowid],
            )
