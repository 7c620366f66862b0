"""The project's XML, zipped. Every path in it is relative to the folder."""

from pathlib import Path
from xml.etree.ElementTree import Element
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from pyproj import CRS

from microzone.atlas.captions import folder_title
from microzone.atlas.manifest import Manifest
from microzone.publish.gis.looks import RasterLook, VectorLook
from microzone.publish.gis.markup import (
    QGIS_VERSION,
    add,
    add_crs,
    add_options,
    inert,
    xml_text,
)
from microzone.publish.gis.metadata import described
from microzone.publish.gis.project.contents import Item, LayerGroup, project_groups
from microzone.publish.gis.project.layout import Sheet, add_layout
from microzone.publish.gis.qgis import add_metadata, add_style

PROJECT_FILE = "microzone.qgz"
_CHECKED = {True: "Qt::Checked", False: "Qt::Unchecked"}
_MULTIPLY = 6  # among QGIS's blend modes
_RELIEF_OPACITY = 0.7


def write_project(folder: Path, manifest: Manifest) -> None:
    """Write it last: it names only the files that the folder holds."""
    groups = project_groups(folder, manifest, Sheet.of(manifest).scale)
    write_groups(folder, groups, manifest, CRS("EPSG:4326"), printed=manifest)


def write_groups(
    folder: Path, groups: list[LayerGroup], manifest: Manifest, vector_crs: CRS, printed: Manifest
) -> None:
    """Write a project in the system of the manifest's grid. Its print layout is on `printed`'s."""
    grid = manifest.grid
    root = Element("qgis", version=QGIS_VERSION, projectname=folder_title(manifest))
    add(root, "title", folder_title(manifest))
    crs = CRS(grid.crs)
    add_crs(add(root, "projectCrs"), crs)
    tree, layers = add(root, "layer-tree-group"), add(root, "projectlayers")
    systems = {False: crs, True: vector_crs}
    for group in groups:
        node = _add_group(tree, group)
        for item in group.items:
            key = f"microzone_{len(layers) + 1:03}"
            _add_node(node, key, item)
            _add_layer(layers, key, item, systems[isinstance(item.look, VectorLook)], manifest)

    south, east = grid.north - grid.height * grid.cell, grid.west + grid.width * grid.cell
    extent = {"xmin": grid.west, "ymin": south, "xmax": east, "ymax": grid.north}
    canvas = add(root, "mapcanvas", name="theMapCanvas", annotationsVisible=1)
    add(canvas, "units", "degrees" if crs.is_geographic else "meters")
    edges = add(canvas, "extent")
    for edge, value in extent.items():
        add(edges, edge, value)
    add_crs(add(canvas, "destinationsrs"), crs)
    add_crs(add(add(root, "ProjectViewSettings"), "DefaultViewExtent", **extent), crs)

    properties = add(root, "properties")
    add(add(properties, "Paths"), "Absolute", "false", type="bool")
    add(add(properties, "SpatialRefSys"), "ProjectionsEnabled", 1, type="int")
    add(add(properties, "Measure"), "Ellipsoid", "EPSG:7030", type="QString")
    metadata, tags = add(root, "projectMetadata"), described("", manifest)
    add(metadata, "title", folder_title(manifest))
    add(metadata, "abstract", "\n".join(tags[key] for key in ("caution", "licence", "credits")))
    add_layout(add(root, "Layouts"), Sheet.of(printed), printed)
    with ZipFile(folder / PROJECT_FILE, "w") as archive:
        undated = ZipInfo("microzone.qgs")
        archive.writestr(undated, xml_text(root), ZIP_DEFLATED)


def _add_group(tree: Element, group: LayerGroup) -> Element:
    shown = [index for index, item in enumerate(group.items) if item.shown]
    # An exclusive group that is on always shows one of its layers.
    checked = _CHECKED[bool(shown) or not group.exclusive]
    node = add(tree, "layer-tree-group", name=group.name, checked=checked, expanded=1)
    if group.exclusive:
        first = shown[0] if shown else 0
        node.attrib |= {"mutually-exclusive": "1", "mutually-exclusive-child": str(first)}
    add_options(add(node, "customproperties"), {"legend/title-style": "hidden"})
    return node


def _add_node(group: Element, key: str, item: Item) -> None:
    node = add(
        group,
        "layer-tree-layer",
        id=key,
        name=inert(item.name),
        source=item.source,
        providerKey=_provider(item),
        checked=_CHECKED[item.shown],
        expanded=int(item.shown and item.ours),
    )
    if not item.in_legend:
        hidden = {"legend/title-style": "hidden", "legend/node-order": "empty"}
        add_options(add(node, "customproperties"), hidden)
    elif isinstance(item.look, RasterLook):  # all but its first line, which names the band
        lines = ",".join(map(str, range(1, len(item.look.entries) + 1)))
        add_options(add(node, "customproperties"), {"legend/node-order": lines})


def _provider(item: Item) -> str:
    return "ogr" if isinstance(item.look, VectorLook) else "gdal"


def _add_layer(layers: Element, key: str, item: Item, crs: CRS, manifest: Manifest) -> None:
    kind = "vector" if isinstance(item.look, VectorLook) else "raster"
    layer = add(layers, "maplayer", type=kind, styleCategories="AllStyleCategories")
    if item.below_scale:
        layer.attrib |= {"hasScaleBasedVisibilityFlag": "1", "minScale": f"{item.below_scale:.0f}"}
    add(layer, "id", key)
    add(layer, "datasource", item.source)
    add(layer, "layername", inert(item.name))
    add_crs(add(layer, "srs"), crs)
    add(layer, "provider", _provider(item), encoding="UTF-8")
    if item.ours:
        add_metadata(add(layer, "resourceMetadata"), described(item.name, manifest))
    if item.look:
        add_style(layer, item.look)
        return
    pipe = add(layer, "pipe")
    shade = {"grayBand": 1, "gradient": "BlackToWhite", "opacity": _RELIEF_OPACITY, "alphaBand": -1}
    stretch = add(
        add(pipe, "rasterrenderer", type="singlebandgray", **shade), "contrastEnhancement"
    )
    for tag, value in (("minValue", 0), ("maxValue", 255), ("algorithm", "NoEnhancement")):
        add(stretch, tag, value)
    add(pipe, "rasterresampler", zoomedInResampler="bilinear", maxOversampling=2)
    add(layer, "blendMode", _MULTIPLY)
