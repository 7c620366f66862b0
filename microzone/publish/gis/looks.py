"""How each layer is drawn, whatever the format of the style."""

from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Literal, NamedTuple

from microzone.atlas.layers import QUANTITIES, Layer, layers_for
from microzone.atlas.liquefaction import LPI_CLASSES
from microzone.atlas.manifest import SETBACK_FILE, ZONES_FILE, Manifest
from microzone.figures.colours import SHADES, ramp
from microzone.messages import Words
from microzone.publish.gis.metadata import mapped_chance, raster_title, vector_title
from microzone.publish.gis.vectors import DRAWN_CLASS
from microzone.publish.zones.reading import DISTRICTS_FILE

_LINE_COLOURS = ("#252525", "#762a83", "#1b7837", "#b35806", "#2166ac")
FAULT_COLOUR = "#b2182b"

Symbol = Literal[
    "fill",
    "zone",
    "hatch",
    "outline",
    "line",
    "thick",
    "station",
    "hole",
    "inferred",
    "zonation",
    "dot",
]


class Entry(NamedTuple):
    """One line of a legend. In a vector's, the value "" stands for all others."""

    value: str
    label: str
    colour: str


@dataclass(frozen=True)
class RasterLook:
    """With `ramp` the colours run into each other; without, each belongs to one value."""

    title: str
    entries: list[Entry]
    ramp: bool
    band: int = 1


@dataclass(frozen=True)
class VectorLook:
    """`field` chooses the entry. With `one_at_a_time`, only the first is switched on."""

    symbol: Symbol
    entries: list[Entry]
    field: str = ""
    labelled_by: str = ""
    one_at_a_time: bool = False


def raster_looks(manifest: Manifest) -> dict[str, RasterLook]:
    """By the stem of each GeoTIFF."""
    looks = {}
    for name, layer in manifest.held.items():
        title = raster_title(layer, manifest)
        if layer.kind == "class":
            classes = enumerate(_classes(layer, manifest), 1)
            entries = [entry._replace(value=str(number)) for number, entry in classes]
            looks[name] = RasterLook(title, entries, ramp=False)
        elif layer.kind == "probability":
            mapped = mapped_chance(layer)
            looks[mapped.name] = RasterLook(mapped.title, _stops(layer, manifest), ramp=True)
            # A style shows one band: the commonest soft class.
            band = layer.band_count - 1
            stops = _stops(layer, manifest, f" (class {layer.scheme.labels[band - 1]})")
            looks[name] = RasterLook(title, stops, ramp=True, band=band)
        elif layer.limits:
            looks[name] = RasterLook(title, _lpi_stops(layer, manifest), ramp=True)
        else:
            looks[name] = RasterLook(title, _stops(layer, manifest, Words().unit(layer)), ramp=True)
    return looks


def vector_looks(folder: Path, manifest: Manifest) -> dict[str, VectorLook]:
    """By the name of each layer of the GeoPackage."""
    field = manifest.class_layer
    classes = _classes(layers_for(manifest.scheme)[field], manifest)
    or_none = [*classes, Entry("", "No class", "#ffffff")]
    unclassed = Entry("", "No Vs30 measured or logged", "#ffffff")
    quantities = [
        Entry(name, raster_title(manifest.held[name], manifest) + _stamp(manifest), colour)
        for name, colour in zip(QUANTITIES, cycle(_LINE_COLOURS))
        if name in manifest.layers
    ]
    looks = {
        "stations": VectorLook("station", [*classes, unclassed], DRAWN_CLASS, "station"),
        # The contours of all quantities at once could not be read.
        "contours": VectorLook("line", quantities, "layer", "value", one_at_a_time=True),
    }
    if field in manifest.layers:
        looks["classes"] = VectorLook("fill", classes, field)
    if (folder / ZONES_FILE).exists():
        looks["zones"] = VectorLook("zone", or_none, field, "zone")
    if (folder / DISTRICTS_FILE).exists():
        looks["districts"] = VectorLook("zone", or_none, field, "district")
    if manifest.faults:
        looks["faults"] = VectorLook(
            "thick", [Entry("", "Fault", FAULT_COLOUR)], labelled_by="name"
        )
    if (folder / SETBACK_FILE).exists():
        title = vector_title("fault_setback", manifest)
        looks["fault_setback"] = VectorLook("hatch", [Entry("", title, FAULT_COLOUR)])
    return looks


def _stamp(manifest: Manifest) -> str:
    return " (SYNTHETIC)" if manifest.synthetic else ""


def _classes(layer: Layer, manifest: Manifest) -> list[Entry]:
    texts = (text + _stamp(manifest) for text in layer.legend)
    return list(map(Entry, layer.scheme.labels, texts, layer.scheme.colours))


def _lpi_stops(layer: Layer, manifest: Manifest) -> list[Entry]:
    """The ramp's own stops, and one where each class begins, which names it."""
    scale = ramp(layer.name, manifest.layers[layer.name])
    stops = {float(stop.value): stop for stop in _stops(layer, manifest)}
    colours = scale.table()
    for start, key in zip((0.0, *layer.limits), LPI_CLASSES, strict=True):
        colour = "#" + bytes(colours[round(float(scale.position(start)) * (SHADES - 1))]).hex()
        label = f"{start:g}: {Words()(key)} from here{_stamp(manifest)}"
        stops[start] = Entry(f"{start:g}", label, colour)
    return [stops[value] for value in sorted(stops)]


def _stops(layer: Layer, manifest: Manifest, unit: str = "") -> list[Entry]:
    scale = ramp(layer.name, manifest.layers[layer.name])
    return [
        Entry(f"{stop:.6g}", f"{float(f'{stop:.3g}'):g}{unit}{_stamp(manifest)}", colour)
        for stop, colour in zip(scale.steps(len(scale.colours)), scale.colours, strict=True)
    ]
