"""KML elements. Users' text passes through `add` or `html_table`, and stays text."""

import re
from collections.abc import Mapping
from html import escape
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import shapely
from shapely.geometry.base import BaseGeometry

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, tag: str, **children: object) -> Element:
    """Append an element, with a child of text for each keyword, in their order."""
    element = SubElement(parent, tag)
    for name, text in children.items():
        SubElement(element, name).text = _NOT_XML.sub(" ", str(text))
    return element


def label(text: object) -> str:
    """Google Earth reads a name as HTML in a balloon, so a name may open no tag."""
    return str(text).replace("<", "\uff1c").replace(">", "\uff1e")


def html_table(properties: Mapping[str, Any]) -> str:
    rows = (
        f"<tr><th align='left'>{escape(key)}</th><td dir='auto'>{escape(_shown(value))}</td></tr>"
        for key, value in properties.items()
        if value is not None
    )
    return f"<table>{''.join(rows)}</table>"


def add_geometry(parent: Element, geometry: BaseGeometry) -> None:
    if isinstance(geometry, shapely.Point):
        add(parent, "Point", coordinates=_coordinates(geometry))
    elif isinstance(geometry, shapely.LineString):
        add(parent, "LineString", tessellate=1, coordinates=_coordinates(geometry))
    elif isinstance(geometry, shapely.Polygon):
        polygon = add(parent, "Polygon", tessellate=1)
        for number, ring in enumerate([geometry.exterior, *geometry.interiors]):
            boundary = add(polygon, "innerBoundaryIs" if number else "outerBoundaryIs")
            add(boundary, "LinearRing", coordinates=_coordinates(ring))
    else:
        several = add(parent, "MultiGeometry")
        for part in shapely.get_parts(geometry):
            add_geometry(several, part)


def _coordinates(geometry: BaseGeometry) -> str:
    return " ".join(f"{lon:.6f},{lat:.6f}" for lon, lat in shapely.get_coordinates(geometry))


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {_shown(part)}" for key, part in value.items())
    return str(round(value, 5) if isinstance(value, float) else value)
