"""Styles in OGC's Styled Layer Descriptor 1.0, for GeoServer."""

from xml.etree.ElementTree import Element

from microzone.publish.gis.looks import RasterLook, VectorLook
from microzone.publish.gis.markup import add, inert, xml_text
from microzone.publish.gis.qgis import INK

_NAMESPACES = {"xmlns": "http://www.opengis.net/sld", "xmlns:ogc": "http://www.opengis.net/ogc"}
_LINE_WIDTHS = {"line": 1, "thick": 2}  # in pixels
_OPACITIES = {"zone": 0.6, "hatch": 0.25}


def sld_text(name: str, look: RasterLook | VectorLook, tags: dict[str, str]) -> str:
    root = Element("StyledLayerDescriptor", _NAMESPACES, version="1.0.0")
    layer = add(root, "NamedLayer")
    add(layer, "Name", name)
    style = add(layer, "UserStyle")
    add(style, "Name", name)
    add(style, "Title", tags["title"])
    add(style, "Abstract", f"{tags['caution']} {tags['licence']} {tags['credits']}")
    rules = add(style, "FeatureTypeStyle")
    if isinstance(look, RasterLook):
        _add_raster_rule(rules, look)
    else:
        _add_vector_rules(rules, look)
    return xml_text(root)


def _add_raster_rule(rules: Element, look: RasterLook) -> None:
    symbolizer = add(add(rules, "Rule"), "RasterSymbolizer")
    add(add(add(symbolizer, "ChannelSelection"), "GrayChannel"), "SourceChannelName", look.band)
    # The standard knows only ramps, which give a class's whole number its own colour too.
    colours = add(symbolizer, "ColorMap")
    for value, label, colour in look.entries:
        # GeoServer runs ${expressions} in a label.
        text = label.replace("${", "$\u2060{")
        add(colours, "ColorMapEntry", color=colour, quantity=value, label=text)


def _add_vector_rules(rules: Element, look: VectorLook) -> None:
    for value, label, colour in look.entries:
        rule = add(rules, "Rule")
        add(rule, "Name", inert(label))
        add(rule, "Title", inert(label))
        if look.field:
            test = "ogc:PropertyIsEqualTo" if value else "ogc:PropertyIsNull"
            condition = add(add(rule, "ogc:Filter"), test)
            add(condition, "ogc:PropertyName", look.field)
            if value:
                add(condition, "ogc:Literal", value)
        _add_symbolizer(rule, look, colour)
    if look.labelled_by and look.symbol != "station":
        text = add(add(rules, "Rule"), "TextSymbolizer")
        add(add(text, "Label"), "ogc:PropertyName", look.labelled_by)
        _add_parameters(text, "Font", {"font-size": 10})
        if look.symbol in _LINE_WIDTHS:
            add(add(text, "LabelPlacement"), "LinePlacement")
        halo = add(text, "Halo")
        add(halo, "Radius", 2)
        _add_parameters(halo, "Fill", {"fill": "#ffffff"})
        _add_parameters(text, "Fill", {"fill": INK})


def _add_symbolizer(rule: Element, look: VectorLook, colour: str) -> None:
    if look.symbol in _LINE_WIDTHS:
        stroke = {"stroke": colour, "stroke-width": _LINE_WIDTHS[look.symbol]}
        _add_parameters(add(rule, "LineSymbolizer"), "Stroke", stroke)
        return
    if look.symbol == "station":
        graphic = add(add(rule, "PointSymbolizer"), "Graphic")
        shape = add(graphic, "Mark")
        add(shape, "WellKnownName", "square")  # elsewhere a triangle means a measured Vs30
        add(graphic, "Size", 11)
    else:
        shape = add(rule, "PolygonSymbolizer")
    opacity = _OPACITIES.get(look.symbol, 1)
    _add_parameters(shape, "Fill", {"fill": colour, "fill-opacity": opacity})
    if look.symbol != "fill":
        _add_parameters(shape, "Stroke", {"stroke": INK, "stroke-width": 0.8})


def _add_parameters(parent: Element, tag: str, parameters: dict[str, object]) -> None:
    element = add(parent, tag)
    for name, value in parameters.items():
        add(element, "CssParameter", value, name=name)
