"""The project's print layout, an A3 sheet. Lengths are in millimetres."""

import math
from base64 import b64encode
from dataclasses import dataclass
from uuid import NAMESPACE_OID, uuid5
from xml.etree.ElementTree import Element

from pyproj import CRS, Transformer

from microzone.atlas.captions import folder_title
from microzone.atlas.manifest import Manifest
from microzone.figures.colours import rgb
from microzone.geography.grid import METRES_PER_DEGREE
from microzone.publish.gis.markup import add, add_crs, inert, rgba
from microzone.publish.gis.metadata import described
from microzone.publish.gis.qgis import FONT, INK, add_symbol

Box = tuple[float, float, float, float]  # left, top, width, height

_PAGE = (420, 297)
_MAP: Box = (18, 30, 290, 250)
_COLUMN_LEFT, _COLUMN_WIDTH = 320, 88
_WORDS_TOP, _WORDS_HEIGHT = 178, 104
_LETTER_MM2 = 0.095  # the room that a letter of 1 pt takes in a paragraph, generously
_RED = "#b2182b"
# QGIS's numbers for the kinds of item.
_TYPES = {"page": 65638, "map": 65639, "picture": 65640, "label": 65641, "legend": 65642}
_TYPES |= {"scale bar": 65646}
_ARROW = (
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 80" stroke="#222" stroke-width="2">'
    b'<path d="M13 20V3l14 17V3" fill="none" stroke-width="3"/>'
    b'<path d="M20 27 6 76l14-12z" fill="#222"/><path d="m20 27 14 49-14-12z" fill="#fff"/></svg>'
)


@dataclass(frozen=True)
class Sheet:
    """What the layout's map shows. `crs` is in metres, so that the scale bar holds."""

    crs: CRS
    middle: tuple[float, float]
    scale: float

    @classmethod
    def of(cls, manifest: Manifest) -> "Sheet":
        grid, crs = manifest.grid, CRS(manifest.grid.crs)
        west, north = grid.west, grid.north
        south, east = north - grid.height * grid.cell, west + grid.width * grid.cell
        if crs.is_geographic:
            lon, lat = (west + east) / 2, (south + north) / 2
            crs = CRS(f"+proj=laea +lat_0={lat:.2f} +lon_0={lon:.2f} +datum=WGS84 +units=m")
            to_metres = Transformer.from_crs(grid.crs, crs, always_xy=True)
            west, south, east, north = to_metres.transform_bounds(
                west, max(south, -90), east, min(north, 90)
            )
        least = 1000 * max((east - west) / _MAP[2], (north - south) / _MAP[3])
        step = 10 ** math.floor(math.log10(least) - 1)  # two digits
        return cls(crs, ((west + east) / 2, (south + north) / 2), math.ceil(least / step) * step)

    def metres(self, paper_mm: float) -> float:
        return paper_mm * self.scale / 1000


def add_layout(layouts: Element, sheet: Sheet, manifest: Manifest) -> None:
    layout = add(layouts, "Layout", name="Map", units="mm", printResolution=300)
    pages = add(layout, "PageCollection")
    add_symbol(pages, "fill", "#ffffff")
    _add_item(pages, "page", "page", (0, 0, *_PAGE))
    _add_map(layout, sheet, manifest)
    title = folder_title(manifest)
    _add_label(layout, "title", title, (18, 10, 390, 14), min(22, 1500 / len(title)), bold=True)
    _add_legend(layout)
    _add_scale_bar(layout, sheet)
    arrow = _add_item(layout, "picture", "north arrow", (_COLUMN_LEFT + 77, 152, 9, 18))
    arrow.attrib |= {"file": f"base64:{b64encode(_ARROW).decode()}", "mode": "0"}
    arrow.attrib |= {"mapUuid": _uuid("map"), "northMode": "1", "resizeMode": "0"}  # true north

    tags, grid_crs = described("", manifest), CRS(manifest.grid.crs)
    made = (
        f"Scale 1:{sheet.scale:,.0f} on A3. Grid: {grid_crs.name}"
        f"{'; projection: Lambert azimuthal equal-area' if grid_crs.is_geographic else ''}. "
        f"Cells of {manifest.cell_m:,.0f} m. "
        f"Made by Microzone {manifest.microzone_version}, {manifest.created[:10]}."
    )
    words = {
        "caution": tags["caution"],
        "credits": "\n\n".join([made, tags["credits"], f"Licence: {tags['licence']}"]),
    }
    # Each text has its share of the room, with some for the ends of its paragraphs.
    letters = {name: len(text) + 200 for name, text in words.items()}
    total, top = sum(letters.values()), float(_WORDS_TOP)
    size = min(9, math.sqrt(_COLUMN_WIDTH * _WORDS_HEIGHT / (_LETTER_MM2 * total)))
    for name, text in words.items():
        height = _WORDS_HEIGHT * letters[name] / total
        _add_label(layout, name, text, (_COLUMN_LEFT, top, _COLUMN_WIDTH, height), size)
        top += height
    if manifest.synthetic:
        stamp = _add_label(layout, "synthetic", "SYNTHETIC", _MAP, 96, bold=True, colour=_RED)
        stamp.attrib |= {"halign": "4", "valign": "128", "opacity": "0.3"}  # centred


def _uuid(name: str) -> str:
    return f"{{{uuid5(NAMESPACE_OID, name)}}}"


def _add_item(parent: Element, kind: str, name: str, box: Box) -> Element:
    left, top, width, height = box
    return add(
        parent,
        "LayoutItem",
        type=_TYPES[kind],
        id=name,
        uuid=_uuid(name),
        position=f"{left:g},{top:g},mm",
        size=f"{width:g},{height:g},mm",
        zValue=len(parent),
        visibility=1,
        frame=str(kind == "map").lower(),
        background=str(kind in ("map", "page")).lower(),
        outlineWidthM="0.3,mm",
    )


def _font(size_pt: float, *, bold: bool = False) -> str:
    """As Qt describes one."""
    return f"{FONT},{size_pt:.1f},-1,5,{75 if bold else 50},0,0,0,0,0"


def _add_text_style(parent: Element, size_pt: float) -> None:
    style = {"fontFamily": FONT, "fontSize": size_pt, "fontSizeUnit": "Point", "fontWeight": 50}
    add(parent, "text-style", textColor=rgba(INK), textOpacity=1, **style)


def _add_label(
    layout: Element,
    name: str,
    text: str,
    box: Box,
    size_pt: float,
    *,
    bold: bool = False,
    colour: str = INK,
) -> Element:
    label = _add_item(layout, "label", name, box)
    label.attrib |= {"labelText": inert(text), "htmlState": "0", "halign": "1", "valign": "32"}
    add(label, "LabelFont", description=_font(size_pt, bold=bold), style="")
    red, green, blue = rgb(colour)
    add(label, "FontColor", red=red, green=green, blue=blue, alpha=255)
    return label


def _round_step(most: float) -> float:
    power = 10.0 ** math.floor(math.log10(most))
    return max(first * power for first in (1, 2, 5) if first * power <= most * (1 + 1e-9))


def _add_map(layout: Element, sheet: Sheet, manifest: Manifest) -> None:
    """It follows the layers that are switched on, as the legend does."""
    item = _add_item(layout, "map", "map", _MAP)
    item.attrib |= {"keepLayerSet": "false", "drawCanvasItems": "true", "labelMargin": "1,mm"}
    (x, y), across, down = sheet.middle, sheet.metres(_MAP[2] / 2), sheet.metres(_MAP[3] / 2)
    add(item, "Extent", xmin=x - across, xmax=x + across, ymin=y - down, ymax=y + down)
    add_crs(add(item, "crs"), sheet.crs)
    crs = CRS(manifest.grid.crs)
    step = _round_step(across / 2 / (METRES_PER_DEGREE if crs.is_geographic else 1))
    grid = add(item, "ComposerMapGrid", name="Grid", uuid=_uuid("grid"), show=1, position=3)
    settings = {
        "gridStyle": 1,  # crosses
        "crossLength": 2,
        "intervalX": step,
        "intervalY": step,
        "gridFrameStyle": 3,  # ticks outside
        "gridFrameWidth": 1.5,
        "gridFramePenThickness": 0.2,
        "showAnnotation": 1,
        "annotationFormat": 3 if crs.is_geographic else 0,  # with N and E, or plain
        "annotationPrecision": max(0, -math.floor(math.log10(step))),
        "frameAnnotationDistance": 1,
    }
    for side in ("left", "right", "top", "bottom"):
        upright = side in ("left", "right")
        settings[f"{side}AnnotationPosition"] = 1  # outside
        settings[f"{side}AnnotationDirection"] = int(upright)
        settings[f"{side}AnnotationDisplay"] = 1 if upright else 2  # northings, or eastings
    grid.attrib |= {name: str(value) for name, value in settings.items()}
    add_symbol(add(grid, "lineStyle"), "line", INK)
    add_crs(grid, crs)
    _add_text_style(grid, 8)


def _add_legend(layout: Element) -> None:
    legend = _add_item(layout, "legend", "legend", (_COLUMN_LEFT, _MAP[1], _COLUMN_WIDTH, 115))
    legend.attrib |= {"map_uuid": _uuid("map"), "legendFilterByMap": "1", "title": ""}
    legend.attrib |= {"symbolWidth": "7", "symbolHeight": "4", "boxSpace": "0"}
    legend.attrib |= {"resizeToContents": "1", "columnCount": "1", "rasterBorder": "0"}
    styles = add(legend, "styles")
    for name, size_pt, margins in (
        ("subgroup", 9.5, {"marginTop": 3.5}),
        ("symbol", 9, {"marginTop": 1.5}),
        ("symbolLabel", 9, {"marginTop": 1.5, "marginLeft": 2}),
    ):
        style = add(styles, "style", name=name, alignment=1, **margins)
        add(style, "styleFont", description=_font(size_pt, bold=name == "subgroup"), style="")


def _add_scale_bar(layout: Element, sheet: Sheet) -> None:
    segment_m = _round_step(sheet.metres(30))
    unit, unit_m = ("km", 1000) if segment_m >= 1000 else ("m", 1)
    bar = _add_item(layout, "scale bar", "scale bar", (_COLUMN_LEFT, 158, 70, 12))
    settings = {
        "mapUuid": _uuid("map"),
        "style": "Single Box",
        "unitType": "meters",
        "unitLabel": unit,
        "numMapUnitsPerScaleBarUnit": unit_m,
        "numUnitsPerSegment": segment_m,
        "numSegments": 2,
        "numSegmentsLeft": 0,
        "height": 2,
        "labelBarSpace": 1.5,
        "boxContentSpace": 0,
    }
    bar.attrib |= {name: str(value) for name, value in settings.items()}
    _add_text_style(bar, 9)
