"""What a click on a tile layer tells, in each format that a GIS may ask for."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from microzone.atlas import Atlas
from microzone.errors import OutsideMapsError
from microzone.server.ows import add, document, xml_text
from microzone.server.tile_images import layer_title, veils
from microzone.site.quantities import FREQUENCIES, LIQUEFACTION

_NO_DATA = "The map has no value here."


@dataclass(frozen=True)
class Info:
    """`fields` have the names of `/api/point`, but for `value`, which is the layer's own."""

    title: str
    fields: dict[str, Any]
    sentences: list[str]

    @property
    def attributes(self) -> dict[str, Any]:
        return {"layer": self.title, **self.fields, "answer": " ".join(self.sentences)}


def feature_info(atlas: Atlas, region: str, layer: str, lat: float, lon: float) -> Info | None:
    """From the map that was clicked, even where another would answer a query. None if clear."""
    try:
        answer = atlas.query(lat, lon, region=region)
    except OutsideMapsError:
        return None
    manifest = atlas.regions[region]
    shown = manifest.held[veils(manifest).get(layer, layer)]
    classes = shown.name.removesuffix("_probability") if shown.by_vs30 else manifest.class_layer
    # `value` is the raster's own class, even where a measurement on the spot overrules it.
    scheme = manifest.declared[classes].scheme
    label = None if answer["vs30"] is None else scheme.label(answer["vs30"])
    chance = answer[f"{classes}_probability"][label] if label else None
    if shown.by_vs30:
        value = chance if shown.kind == "probability" else label
    else:
        value = answer[shown.name]
    if value is None:
        return None
    median = shown.name if shown.kind == "median" else shown.quantity
    keys = [median + ending for ending in ("", "_low90", "_high90", "_sigma", "_support")]
    keys += [f"{shown.quantity}_basis"]
    if shown.quantity in (*FREQUENCIES, "a0", "kg"):
        keys.append("no_peak_probability")
    if shown.quantity in LIQUEFACTION:
        keys += ["lpi_over_5", "liquefaction_caution"]
    here = answer["measured_here"] or {}
    fields = {
        "value": value,
        "unit": None if shown.unit == "1" else shown.unit,
        **{key: answer.get(key) for key in keys},
        "site_class": answer[classes],
        "site_class_probability": label and answer[f"{classes}_probability"][answer[classes]],
        "site_class_scheme": label and scheme.name,
        "measured_here": here.get("station"),
        "measured_here_vs30": here.get("vs30"),
        "synthetic": answer["synthetic"],
        "map": answer["map"],
    }
    fields = {key: _as_stored(one) for key, one in fields.items() if one is not None}
    fields |= {"lat": round(lat, 7), "lon": round(lon, 7)}
    return Info(layer_title(manifest, layer), fields, answer.text(verbose=True).split("\n"))


def _as_stored(value: Any) -> Any:
    """The fewest digits that give the raster's float32."""
    return float(str(np.float32(value))) if isinstance(value, float) else value


def _word(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else xml_text(value)


def _plain(info: Info | None) -> str:
    if info is None:
        return _NO_DATA
    fields = (f"{key} = {_word(value)}" for key, value in info.fields.items())
    return "\n".join([info.title, *fields, "", *info.sentences, ""])


def _html(info: Info | None) -> str:
    body = f"<p>{_NO_DATA}</p>"
    if info is not None:
        rows = "".join(
            f'<tr><th align="left">{key}</th><td>{escape(_word(value))}</td></tr>'
            for key, value in info.fields.items()
        )
        sentences = "".join(f"<p>{escape(line)}</p>" for line in info.sentences)
        body = f"<h3>{escape(info.title)}</h3><table>{rows}</table>{sentences}"
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8"><title>Microzone</title></head>'
        f'<body style="font-family: sans-serif">{body}</body></html>'
    )


def _geojson(info: Info | None) -> str:
    features = []
    if info is not None:
        point = {"type": "Point", "coordinates": [info.fields["lon"], info.fields["lat"]]}
        features = [{"type": "Feature", "id": 1, "geometry": point, "properties": info.attributes}]
    return json.dumps({"type": "FeatureCollection", "features": features})


def _gml(info: Info | None) -> bytes:
    spaces = {"xmlns": "urn:microzone", "xmlns:gml": "http://www.opengis.net/gml"}
    root = Element("gml:FeatureCollection", spaces)
    if info is not None:
        cell = SubElement(SubElement(root, "gml:featureMember"), "cell", {"gml:id": "cell.1"})
        place = SubElement(cell, "geometry")
        point = SubElement(place, "gml:Point", srsName="urn:ogc:def:crs:EPSG::4326")
        add(point, "gml:pos", f"{info.fields['lat']} {info.fields['lon']}")
        for key, value in info.attributes.items():
            add(cell, key, _word(value))
    return document(root)


def _esri_xml(info: Info | None) -> bytes:
    root = Element("FeatureInfoResponse", xmlns="http://www.esri.com/wms")
    if info is not None:
        SubElement(root, "FIELDS", {key: _word(value) for key, value in info.attributes.items()})
    return document(root)


# Each with the ending of its REST address. GML is last because QGIS takes the last that it knows,
# and fails on JSON from a server that writes `content-type` in lower case, as uvicorn does.
INFO_FORMATS: dict[str, tuple[str, Callable[[Info | None], str | bytes]]] = {
    "text/html": ("html", _html),
    "text/plain": ("txt", _plain),
    "text/xml": ("xml", _esri_xml),
    "application/geo+json": ("geojson", _geojson),
    "application/json": ("json", _geojson),
    "application/gml+xml; version=3.1": ("gml", _gml),
}
