"""Which layers a project holds, in which groups, and which of them show at first."""

import json
from dataclasses import dataclass, field, replace
from itertools import cycle
from pathlib import Path
from typing import Any

import geopandas as gpd

from microzone.atlas.manifest import RELIEF_FILE, STATIONS_FILE, ZONES_FILE, Manifest
from microzone.atlas.water import WATER_FILE
from microzone.figures.colours import WATER_COLOUR
from microzone.geography.places import places_within
from microzone.publish.gis.faults import FAULT_LAYERS
from microzone.publish.gis.geojson import write_geojson
from microzone.publish.gis.looks import (
    Entry,
    RasterLook,
    Symbol,
    VectorLook,
    raster_looks,
    vector_looks,
)
from microzone.publish.gis.metadata import mapped_chance, raster_title, vector_title
from microzone.publish.gis.qgis import INK, only_inferred
from microzone.publish.gis.vectors import GEOPACKAGE_FILE
from microzone.site.evidence import ZONATION, kind_of

PLACES_FILE = "basemap/places.geojson"
OVERLAY_COLOURS = ("#54278f", "#00441b", "#08306b", "#7f3b08")
OVERLAY_SYMBOLS: dict[str, Symbol] = {"Point": "dot", "LineString": "thick", "Polygon": "outline"}
# The largest places show at any scale. Each next batch shows at a third of the scale before.
_PLACE_BATCHES = (25, 200, 1500)
_CONTOURS_BELOW_SCALE = 1_000_000  # on a map of a country they would hide the classes


@dataclass(frozen=True)
class Item:
    """A layer. The relief has no `look`. `ours` says that it carries the map's terms."""

    name: str
    source: str
    look: RasterLook | VectorLook | None
    shown: bool = False
    ours: bool = True
    in_legend: bool = True
    below_scale: float = 0


@dataclass(frozen=True)
class LayerGroup:
    """In an `exclusive` group, switching one layer on switches the others off."""

    name: str
    items: list[Item] = field(default_factory=list)
    exclusive: bool = False


def leading_layer(manifest: Manifest) -> str:
    held = manifest.held
    return manifest.class_layer if manifest.class_layer in held else next(iter(held))


def project_groups(folder: Path, manifest: Manifest, scale: float) -> list[LayerGroup]:
    """From the top of the map down. `scale` is the denominator at which the whole map is seen."""
    looks = vector_looks(folder, manifest)

    def vector(name: str, title: str, look: VectorLook, subset: str = "", *, shown: bool) -> Item:
        return Item(title, f"./{GEOPACKAGE_FILE}|layername={name}{subset}", look, shown)

    marks = [
        vector("stations", title, look, subset, shown=True)
        for title, look, subset in _kinds_of_station(folder, looks["stations"])
    ]
    marks += [
        vector(name, vector_title(name, manifest), looks[name], shown=True)
        for name in FAULT_LAYERS
        if name in looks
    ]
    marks += _overlays(folder, manifest)
    areas = []
    if zones := looks.get("zones"):
        outline = VectorLook("outline", [Entry("", "", INK)], labelled_by="zone")
        marks.append(vector("zones", "Zones", outline, shown=True))
        areas.append(vector("zones", "Zones by class", replace(zones, labelled_by=""), shown=False))
    if districts := looks.get("districts"):
        areas.append(vector("districts", "Districts by class", districts, shown=False))
    if classes := looks.get("classes"):
        areas.append(vector("classes", vector_title("classes", manifest), classes, shown=False))
    contours = [
        vector(
            "contours",
            f"Contours: {raster_title(manifest.held[entry.value], manifest)}",
            VectorLook("line", [entry], labelled_by="value"),
            f"|subset=\"layer\" = '{entry.value}'",
            shown=not index and scale < _CONTOURS_BELOW_SCALE,
        )
        for index, entry in enumerate(looks["contours"].entries)
    ]
    groups = [
        LayerGroup("Stations, zones and overlays", marks),
        LayerGroup("Contours", contours, exclusive=True),
        LayerGroup("Places, water and relief", _basemap(folder, manifest, scale)),
        LayerGroup("Class polygons", areas),
        *raster_groups(manifest),
    ]
    return [group for group in groups if group.items]


def raster_groups(manifest: Manifest) -> list[LayerGroup]:
    """Group the rasters. The leading one is lowest, so whatever is switched on shows over it."""
    names = ("Support from stations", "Uncertainty", "Estimates", "Site class")
    support, doubt, estimates, classes = groups = [
        LayerGroup(name, exclusive=True) for name in names
    ]
    looks, leading = raster_looks(manifest), leading_layer(manifest)
    for name, layer in manifest.held.items():
        look = looks[name]
        if layer.kind == "probability":
            mapped = mapped_chance(layer)
            doubt.items.append(Item(mapped.title, f"./{mapped.file}", looks[mapped.name]))
            for band, label in enumerate(layer.scheme.labels, 1):
                title = f"Probability of class {label}, {layer.scheme.name}"
                one = replace(looks[mapped.name], band=band)
                doubt.items.append(Item(title, f"./{layer.file}", one))
            continue
        by_kind = {"support": support, "sigma": doubt, "class": support if layer.given else classes}
        item = Item(look.title, f"./{layer.file}", look, shown=name == leading)
        by_kind.get(layer.kind, estimates).items.append(item)
    return groups


def _features(folder: Path, file: str) -> list[dict[str, Any]]:
    return json.loads((folder / file).read_bytes())["features"]


def _kinds_of_station(folder: Path, look: VectorLook) -> list[tuple[str, VectorLook, str]]:
    """A layer for each symbol that occurs, so that the legend explains it: title, look, subset."""
    points = [one["properties"] for one in _features(folder, STATIONS_FILE)]
    methods = {one.get("vs30_method") for one in points if not kind_of(one).validates}
    apart = []
    if methods - {ZONATION}:
        curves = '"inverted_from"' if "inverted_from" in points[0] else "NULL"
        inferred = replace(look, symbol="inferred")
        apart.append(
            ("Stations, Vs30 only inferred", inferred, only_inferred("vs30_method", curves))
        )
    if ZONATION in methods:
        zonation = replace(look, symbol="zonation", labelled_by="")
        apart.append(
            ("Earlier zonation (not measured)", zonation, f"\"vs30_method\" = '{ZONATION}'")
        )
    tests = " OR ".join(test for *_, test in apart)
    rest = f'|subset="vs30_method" IS NULL OR NOT ({tests})' if apart else ""
    return [("Stations", look, rest), *((title, own, f"|subset={x}") for title, own, x in apart)]


def _overlays(folder: Path, manifest: Manifest) -> list[Item]:
    """A layer of QGIS has one kind of geometry, so a mixed file gives several."""
    items = []
    for overlay, colour in zip(manifest.overlays, cycle(OVERLAY_COLOURS)):
        features = _features(folder, overlay["file"])
        shapes = {one["geometry"]["type"].removeprefix("Multi") for one in features}
        for shape, symbol in OVERLAY_SYMBOLS.items():
            if shape in shapes:
                source = f"./{overlay['file']}"
                if len(shapes) > 1:
                    source += f"|geometrytype={shape}"
                look = VectorLook(symbol, [Entry("", "", colour)])
                items.append(Item(overlay["name"], source, look, shown=True, ours=False))
    return items


def _basemap(folder: Path, manifest: Manifest, scale: float) -> list[Item]:
    items = []
    look = VectorLook("dot", [Entry("", "", INK)], labelled_by="name")
    count = _write_places(folder, manifest)
    titles = ("Largest places", "More places", "Small places", "Smallest places")
    ends = (0, *_PLACE_BATCHES, count)
    for batch, title in enumerate(titles):
        if ends[batch] < count:
            ranks = f'|subset="rank" > {ends[batch]} AND "rank" <= {ends[batch + 1]}'
            below = scale / 3**batch if batch else 0
            items.append(Item(title, f"./{PLACES_FILE}{ranks}", look, below_scale=below))
    if (folder / WATER_FILE).is_file():
        water = VectorLook("fill", [Entry("", "", WATER_COLOUR)])
        items.append(Item("Water", f"./{WATER_FILE}", water))
    if (folder / RELIEF_FILE).is_file():
        items.append(Item("Relief", f"./{RELIEF_FILE}", None))
    return [replace(one, shown=True, ours=False, in_legend=one.name == "Water") for one in items]


def _write_places(folder: Path, manifest: Manifest) -> int:
    places = places_within(manifest.bounds)
    if (folder / ZONES_FILE).is_file():  # zones are often the districts, and have their own labels
        places = [place for place in places if place.kind != "district"]
    if places:
        columns = {
            "name": [place.name for place in places],
            "name_fa": [place.name_fa for place in places],
            "kind": [place.kind for place in places],
            "rank": range(1, len(places) + 1),
        }
        points = gpd.points_from_xy([one.lon for one in places], [one.lat for one in places])
        (folder / PLACES_FILE).parent.mkdir(exist_ok=True)
        members = {"description": "Place names, largest first.", "credits": manifest.credits}
        write_geojson(folder / PLACES_FILE, gpd.GeoDataFrame(columns, geometry=points), members)
    return len(places)
