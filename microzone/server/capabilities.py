"""The capabilities document of OGC WMTS 1.0.0."""

from collections.abc import Mapping
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement

from microzone.atlas.layers import LAYERS
from microzone.atlas.manifest import Manifest
from microzone.server.feature_info import INFO_FORMATS
from microzone.server.ows import OWS, add, document
from microzone.server.tile_cells import TILE_PIXELS, WEB_MERCATOR_TMS
from microzone.server.tile_images import detail_zoom, layer_title, tile_layers

CAPABILITIES_PATH = "wmts/1.0.0/WMTSCapabilities.xml"
INFO_PATH = "wmts/1.0.0/{Layer}/{TileMatrix}/{TileRow}/{TileCol}/{J}/{I}.{Ending}"
_NAMESPACES = {
    "xmlns": "http://www.opengis.net/wmts/1.0",
    "xmlns:ows": OWS,
    "xmlns:xlink": "http://www.w3.org/1999/xlink",
}


def layer_identifiers(regions: Mapping[str, Manifest]) -> dict[str, tuple[str, str]]:
    """Each WMTS layer's region and layer."""
    return {
        f"{region}_{layer}": (region, layer)
        for region, manifest in regions.items()
        for layer in tile_layers(manifest)
        if layer in LAYERS or layer == "veil"
    }


def capabilities(regions: Mapping[str, Manifest], base_url: str) -> bytes:
    root = Element("Capabilities", _NAMESPACES, version="1.0.0")
    service = SubElement(root, "ows:ServiceIdentification")
    add(service, "ows:Title", "Microzone")
    add(service, "ows:ServiceType", "OGC WMTS")
    add(service, "ows:ServiceTypeVersion", "1.0.0")
    operations = SubElement(root, "ows:OperationsMetadata")
    for name in ("GetCapabilities", "GetTile", "GetFeatureInfo"):
        operation = SubElement(operations, "ows:Operation", name=name)
        http = SubElement(SubElement(operation, "ows:DCP"), "ows:HTTP")
        get = SubElement(http, "ows:Get", {"xlink:href": f"{base_url}wmts?"})
        encoding = SubElement(get, "ows:Constraint", name="GetEncoding")
        add(SubElement(encoding, "ows:AllowedValues"), "ows:Value", "KVP")

    contents = SubElement(root, "Contents")
    for identifier, (region, layer) in layer_identifiers(regions).items():
        manifest = regions[region]
        title, tiles = layer_title(manifest, layer), f"{base_url}tiles/{quote(region)}/{layer}"
        element = _add_layer(contents, identifier, title, manifest, f"{tiles}/legend.png")
        _add_address(element, "tile", "image/png", tiles + "/{TileMatrix}/{TileCol}/{TileRow}.png")
        info = base_url + INFO_PATH.replace("{Layer}", quote(identifier))
        for media_type, (ending, _) in INFO_FORMATS.items():
            _add_address(element, "FeatureInfo", media_type, info.replace("{Ending}", ending))
    for zoom in sorted({detail_zoom(manifest) for manifest in regions.values()}):
        _add_matrix_set(contents, zoom)
    SubElement(root, "ServiceMetadataURL", {"xlink:href": base_url + CAPABILITIES_PATH})
    return document(root)


def matrix_set_name(deepest_zoom: int) -> str:
    return f"WebMercator{deepest_zoom}"


def _add_address(layer: Element, kind: str, media_type: str, template: str) -> None:
    SubElement(layer, "ResourceURL", format=media_type, resourceType=kind, template=template)


def _add_layer(
    contents: Element, identifier: str, title: str, manifest: Manifest, legend_url: str
) -> Element:
    layer = SubElement(contents, "Layer")
    add(layer, "ows:Title", title)
    credits = [f"{credit}." for credit in manifest.credits]
    add(layer, "ows:Abstract", " ".join([*(note.en for note in manifest.notes), *credits]))
    west, south, east, north = manifest.bounds
    box = SubElement(layer, "ows:WGS84BoundingBox")
    add(box, "ows:LowerCorner", f"{west} {south}")
    add(box, "ows:UpperCorner", f"{east} {north}")
    add(layer, "ows:Identifier", identifier)
    style = SubElement(layer, "Style", isDefault="true")
    add(style, "ows:Identifier", "default")
    SubElement(style, "LegendURL", {"format": "image/png", "xlink:href": legend_url})
    add(layer, "Format", "image/png")
    for media_type in INFO_FORMATS:
        add(layer, "InfoFormat", media_type)
    link = SubElement(layer, "TileMatrixSetLink")
    add(link, "TileMatrixSet", matrix_set_name(detail_zoom(manifest)))
    return layer


def _add_matrix_set(contents: Element, deepest_zoom: int) -> None:
    matrices = SubElement(contents, "TileMatrixSet")
    add(matrices, "ows:Identifier", matrix_set_name(deepest_zoom))
    add(matrices, "ows:SupportedCRS", "urn:ogc:def:crs:EPSG::3857")
    add(matrices, "WellKnownScaleSet", "urn:ogc:def:wkss:OGC:1.0:GoogleMapsCompatible")
    for zoom in range(deepest_zoom + 1):
        known, matrix = WEB_MERCATOR_TMS.matrix(zoom), SubElement(matrices, "TileMatrix")
        add(matrix, "ows:Identifier", zoom)
        add(matrix, "ScaleDenominator", known.scaleDenominator)
        add(matrix, "TopLeftCorner", " ".join(map(str, known.pointOfOrigin)))
        add(matrix, "TileWidth", TILE_PIXELS)
        add(matrix, "TileHeight", TILE_PIXELS)
        add(matrix, "MatrixWidth", 2**zoom)
        add(matrix, "MatrixHeight", 2**zoom)
