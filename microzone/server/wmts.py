"""The capabilities document of OGC WMTS 1.0.0."""

from collections.abc import Mapping
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, tostring

from rio_tiler.constants import WEB_MERCATOR_TMS

from microzone.atlas.layers import LAYERS
from microzone.atlas.manifest import Manifest
from microzone.server.tile_cells import TILE_PIXELS
from microzone.server.tile_images import detail_zoom, layer_title, tile_layers

CAPABILITIES_PATH = "wmts/1.0.0/WMTSCapabilities.xml"
_NAMESPACES = {
    "xmlns": "http://www.opengis.net/wmts/1.0",
    "xmlns:ows": "http://www.opengis.net/ows/1.1",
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
    _add(service, "ows:Title", "Microzone")
    _add(service, "ows:ServiceType", "OGC WMTS")
    _add(service, "ows:ServiceTypeVersion", "1.0.0")
    operations = SubElement(root, "ows:OperationsMetadata")
    for name in ("GetCapabilities", "GetTile"):
        operation = SubElement(operations, "ows:Operation", name=name)
        http = SubElement(SubElement(operation, "ows:DCP"), "ows:HTTP")
        get = SubElement(http, "ows:Get", {"xlink:href": f"{base_url}wmts?"})
        encoding = SubElement(get, "ows:Constraint", name="GetEncoding")
        _add(SubElement(encoding, "ows:AllowedValues"), "ows:Value", "KVP")

    contents = SubElement(root, "Contents")
    for identifier, (region, layer) in layer_identifiers(regions).items():
        manifest = regions[region]
        element = _add_layer(contents, identifier, layer_title(manifest, layer), manifest)
        template = (
            f"{base_url}tiles/{quote(region)}/{layer}/{{TileMatrix}}/{{TileCol}}/{{TileRow}}.png"
        )
        SubElement(
            element, "ResourceURL", format="image/png", resourceType="tile", template=template
        )
    for zoom in sorted({detail_zoom(manifest) for manifest in regions.values()}):
        _add_matrix_set(contents, zoom)
    SubElement(root, "ServiceMetadataURL", {"xlink:href": base_url + CAPABILITIES_PATH})
    return tostring(root, encoding="utf-8", xml_declaration=True)


def _add(parent: Element, tag: str, value: object) -> None:
    # XML cannot hold control characters, even escaped.
    SubElement(parent, tag).text = "".join(sign for sign in str(value) if sign >= " ")


def _matrix_set_name(deepest_zoom: int) -> str:
    return f"WebMercator{deepest_zoom}"


def _add_layer(contents: Element, identifier: str, title: str, manifest: Manifest) -> Element:
    layer = SubElement(contents, "Layer")
    _add(layer, "ows:Title", title)
    credits = [f"{credit}." for credit in manifest.credits]
    _add(layer, "ows:Abstract", " ".join([*(note.en for note in manifest.notes), *credits]))
    west, south, east, north = manifest.bounds
    box = SubElement(layer, "ows:WGS84BoundingBox")
    _add(box, "ows:LowerCorner", f"{west} {south}")
    _add(box, "ows:UpperCorner", f"{east} {north}")
    _add(layer, "ows:Identifier", identifier)
    _add(SubElement(layer, "Style", isDefault="true"), "ows:Identifier", "default")
    _add(layer, "Format", "image/png")
    link = SubElement(layer, "TileMatrixSetLink")
    _add(link, "TileMatrixSet", _matrix_set_name(detail_zoom(manifest)))
    return layer


def _add_matrix_set(contents: Element, deepest_zoom: int) -> None:
    matrices = SubElement(contents, "TileMatrixSet")
    _add(matrices, "ows:Identifier", _matrix_set_name(deepest_zoom))
    _add(matrices, "ows:SupportedCRS", "urn:ogc:def:crs:EPSG::3857")
    _add(matrices, "WellKnownScaleSet", "urn:ogc:def:wkss:OGC:1.0:GoogleMapsCompatible")
    for zoom in range(deepest_zoom + 1):
        known, matrix = WEB_MERCATOR_TMS.matrix(zoom), SubElement(matrices, "TileMatrix")
        _add(matrix, "ows:Identifier", zoom)
        _add(matrix, "ScaleDenominator", known.scaleDenominator)
        _add(matrix, "TopLeftCorner", " ".join(map(str, known.pointOfOrigin)))
        _add(matrix, "TileWidth", TILE_PIXELS)
        _add(matrix, "TileHeight", TILE_PIXELS)
        _add(matrix, "MatrixWidth", 2**zoom)
        _add(matrix, "MatrixHeight", 2**zoom)
