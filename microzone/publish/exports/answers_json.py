"""Many whole answers as JSON, made a key at a time and not a point at a time.

Each is what `Answer.to_dict` gives, and a test holds the two equal. A value that all of a map's
points share is encoded once.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

from microzone.atlas import shown
from microzone.atlas.answer import OTHER_CLASSES, liquefaction_caution
from microzone.atlas.batches import NEAREST_STATIONS, Share, Step
from microzone.atlas.columns import judgements, labels_of
from microzone.atlas.folder import MapFolder
from microzone.atlas.layers import LAYERS, MEDIANS, layers_for
from microzone.atlas.nearby import Nearby, is_near
from microzone.atlas.siting import Siting
from microzone.atlas.spectra import CLASS_LAYERS, spectra_record
from microzone.atlas.surface import surface_spectra
from microzone.messages import Words
from microzone.numeric import Array
from microzone.site.classes import STANDARD_2800
from microzone.site.quantities import LIQUEFACTION

Texts = bytes | list[bytes]  # the JSON of all the points, or that of each
Cells = Mapping[str, Array]
_NULL = b"null"


def encoded(value: Any) -> bytes:
    """Give one value's JSON, with null for NaN."""
    return to_json(value, inf_nan_mode="null", fallback=str)


def answers_json(
    step: Step, lat: Array, lon: Array, zone: str | None, openings: list[bytes]
) -> list[bytes]:
    """Give an object for each of a step's points. Each begins with its text of `openings`."""
    return _objects(_fields(step, lat, lon, zone), openings)


def _fields(step: Step, lat: Array, lon: Array, zone: str | None) -> dict[str, Texts]:
    share, folder, manifest = step.share, step.share.folder, step.share.folder.manifest
    cells = {name: step.values[:, at.start].astype(float) for name, at in folder.bands.items()}
    around = share.nearby.around_each(lat, lon)
    here = [nearby.measured_here for nearby in around]
    mapped_ms = cells.get("vs30", np.full(len(lat), np.nan))
    classed_ms = np.fmin(mapped_ms, [station["vs30"] if station else np.nan for station in here])
    classes = _classes(folder, step.values, classed_ms, around)
    nearest, nearest_few, stations = _stations(share, lat, lon)
    judged = {key: _labels(x) for key, x in judgements(manifest, cells, stations, around).items()}
    untrusted = _holds(cells, "surface_pga", len(lat)) & [x.by_flagged_analysis for x in around]
    fields: dict[str, Texts] = {
        "lat": _numbers(lat),
        "lon": _numbers(lon),
        "status": encoded("ok"),
        "region": encoded(manifest.region),
        "map": encoded(folder.name),
        "cell_m": encoded(manifest.cell_m),
        "synthetic": encoded(manifest.synthetic),
        **_sitings(share, lat, lon),
        "measured_here": _each(here),
        "site_class": classes[manifest.class_layer],
        "mapped_site_class": _labels(labels_of(manifest.scheme, manifest.scheme.number(mapped_ms))),
        "site_class_probability": classes[f"{manifest.class_layer}_probability"],
        "site_class_scheme": encoded(manifest.scheme.name),
        **classes,
        "class2800_edition": encoded(STANDARD_2800.name),
        **{key: _labels(labels_of(x, x.number(classed_ms))) for key, x in OTHER_CLASSES.items()},
        **_estimate("vs30", cells),
        "vs30_basis": judged["vs30_basis"],
        **_estimate("f0", cells),
        "f0_basis": judged["f0_basis"],
        "f0_kind": _where(_holds(cells, "f0", len(lat)), manifest.f0_kind),
        "no_peak_probability": _numbers(cells.get("no_peak_probability")),
        "deep_or_soft": judged["deep_or_soft"],
    }
    for name in MEDIANS:
        if name not in fields:
            fields |= _estimate(name, cells)
    fields |= {
        "rock_pga": _numbers(cells.get("rock_pga")),
        "surface_spectrum": _surface_spectra(step, lat, lon, here, zone),
        "shaking_warning": _where(untrusted, Words()("short_flagged")),
        "lpi_over_5": _numbers(cells.get("lpi_over_5")),
        "lpi_over_5_support": _numbers(cells.get("lpi_support")),
        "liquefaction_caution": _liquefaction_cautions(folder, cells, len(lat)),
        "left_out": encoded(dict(manifest.left_out)),
        "nearest_station": nearest,
        "nearest_stations": nearest_few,
        "other_maps": [encoded(others) if others else b"[]" for others in step.others],
        "notes": _notes(folder, lat, lon),
        "caution": encoded(Words()("caution")),
    }
    if zone:
        fields["design_spectrum"] = _design_spectra(step, here, zone)
    return fields


def _objects(fields: Mapping[str, Texts], openings: list[bytes]) -> list[bytes]:
    """Join the fields. What does not vary between two fields that do becomes one text."""
    count = len(openings)
    columns, fixed, comma = [openings], b"", b""
    for key, texts in fields.items():
        fixed += comma + encoded(key) + b":"
        comma = b","
        if isinstance(texts, bytes):
            fixed += texts
        else:
            columns += [[fixed] * count, texts]
            fixed = b""
    return list(map(b"".join, zip(*columns, [fixed + b"}"] * count, strict=True)))


def _number_texts(values: NDArray[Any]) -> list[bytes]:
    return encoded(values.tolist())[1:-1].split(b",")


def _numbers(values: Array | None) -> Texts:
    return _NULL if values is None else _number_texts(values)


def _labels(values: Iterable[Any]) -> Texts:
    """Values of one type, of which few are distinct."""
    values = list(values)
    texts = {value: encoded(value) for value in set(values)}
    return texts[values[0]] if len(texts) == 1 else list(map(texts.__getitem__, values))


def _each(values: Sequence[Any]) -> Texts:
    return [_NULL if value is None else encoded(value) for value in values]


def _where(holds: NDArray[np.bool_], value: Any) -> Texts:
    return _labels([value if own else None for own in holds.tolist()])


def _holds(cells: Cells, name: str, count: int) -> NDArray[np.bool_]:
    return ~np.isnan(cells[name]) if name in cells else np.zeros(count, dtype=bool)


def _six_digits(values: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        decimals = np.nan_to_num(5 - np.floor(np.log10(np.abs(values))), posinf=0, neginf=0)
    scale = 10.0 ** np.abs(decimals)
    return np.where(decimals < 0, np.rint(values / scale) * scale, np.rint(values * scale) / scale)


def _estimate(quantity: str, cells: Cells) -> dict[str, Texts]:
    median, sigma, support = map(cells.get, LAYERS[quantity].parts)
    low = high = None
    if median is not None and sigma is not None:
        low, high = map(_six_digits, LAYERS[quantity].transform.interval(median, sigma))
    parts = {"": median, "_sigma": sigma, "_support": support, "_low90": low, "_high90": high}
    return {quantity + ending: _numbers(part) for ending, part in parts.items()}


def _classes(
    folder: MapFolder, values: NDArray[np.float32], vs30_ms: Array, around: list[Nearby]
) -> dict[str, Texts]:
    classes: dict[str, Texts] = {}
    for name, layer in layers_for(folder.manifest.scheme).items():
        is_class = layer.kind == "class" and not layer.given
        if layer.by_vs30 and layer.kind != "probability":
            classes[name] = _labels(labels_of(layer.scheme, layer.scheme.number(vs30_ms)))
        elif name not in folder.bands and (is_class or layer.kind == "probability"):
            classes[name] = _NULL
        elif layer.kind == "probability":
            bands = values[:, folder.bands[name]].T
            chances = dict(zip(layer.scheme.labels, map(_numbers, bands), strict=True))
            classes[name] = texts = _objects(chances, [b"{"] * len(values))
            for row in np.flatnonzero(np.isnan(bands[0])):
                texts[row] = _NULL
        elif is_class:
            numbers = np.nan_to_num(values[:, folder.bands[name].start]).astype(np.uint8)
            if name == "class2800_by_peak":
                numbers[[not is_near(nearby.peak_km) for nearby in around]] = 0
            classes[name] = _labels(labels_of(layer.scheme, numbers))
    return classes


def _stations(share: Share, lat: Array, lon: Array) -> tuple[Texts, Texts, list[Any]]:
    """The nearest station and the nearest few as JSON, and the nearest as a record."""
    records = share.stations.records
    if not records:
        return _NULL, b"[]", [None] * len(lat)
    found, distances_km = share.stations.nearest(lat, lon, NEAREST_STATIONS)
    templates = {}
    for index in np.unique(found).tolist():
        own = {key: value for key, value in records[index].items() if key != "distance_km"}
        templates[index] = encoded(own | {"distance_km": 0}).removesuffix(b"0}")
    ranks = [
        [templates[at] + km + b"}" for at, km in zip(row.tolist(), _number_texts(kms), strict=True)]
        for row, kms in zip(found.T, distances_km.T, strict=True)
    ]
    few = [b"[%b]" % b",".join(texts) for texts in zip(*ranks, strict=True)]
    nearest = zip(found[:, 0].tolist(), distances_km[:, 0].tolist(), strict=True)
    return ranks[0], few, [records[index] | {"distance_km": km} for index, km in nearest]


def _sitings(share: Share, lat: Array, lon: Array) -> dict[str, Texts]:
    if not (share.siting.zones or share.siting.faults):
        return dict.fromkeys(Siting._fields, _NULL)
    columns = zip(*share.siting.at(lat, lon), strict=True)
    return dict(zip(Siting._fields, map(_labels, columns), strict=True))


def _cells(step: Step) -> list[dict[str, Any]]:
    return [step.share.folder.cell_of(row) or {} for row in step.values.tolist()]


def _surface_spectra(
    step: Step, lat: Array, lon: Array, here: list[Any], zone: str | None
) -> Texts:
    folder = step.share.folder
    if "surface_pga" not in folder.bands:
        return _NULL
    points = lat.tolist(), lon.tolist()
    return _each(surface_spectra(folder.manifest, *points, _cells(step), here, zone))


def _design_spectra(step: Step, here: list[Any], zone: str) -> Texts:
    scheme, spectra = step.share.folder.manifest.scheme, []
    for cell, station in zip(_cells(step), here, strict=True):
        codes = {x: int(shown.encode(x, cell[x], scheme)) for x in CLASS_LAYERS if x in cell}
        bands = cell.get("class2800_probability")
        chances = dict(zip(STANDARD_2800.labels, bands, strict=True)) if bands else None
        spectra.append(spectra_record(zone, codes, chances, station))
    return _each(spectra)


def _by_case(holds: list[NDArray[np.bool_]], count: int) -> list[tuple[bool, ...]]:
    return list(zip(*(one.tolist() for one in holds), strict=True)) if holds else [()] * count


def _liquefaction_cautions(folder: MapFolder, cells: Cells, count: int) -> Texts:
    if not folder.manifest.liquefaction:
        return _NULL
    cases = _by_case([_holds(cells, name, count) for name in LIQUEFACTION], count)
    cautions = {
        case: liquefaction_caution(folder.manifest, list(compress(LIQUEFACTION, case)))
        for case in set(cases)
    }
    return _labels(map(cautions.__getitem__, cases))


def _notes(folder: MapFolder, lat: Array, lon: Array) -> Texts:
    local, general = folder.manifest.local_notes, folder.manifest.notes
    cases = _by_case([note.holds_at(lat, lon) for note in local], len(lat))
    everywhere = [note.en for note in general]
    notes = {
        case: (*(note.en for note in compress(local, case)), *everywhere) for case in set(cases)
    }
    texts = {case: encoded(sentences) for case, sentences in notes.items()}
    return list(map(texts.__getitem__, cases))
