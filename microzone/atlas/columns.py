"""The answers for many points, as a column for each key."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microzone.atlas import shown
from microzone.atlas.answer import OTHER_CLASSES, liquefaction_caution
from microzone.atlas.folder import MapFolder
from microzone.atlas.holes import WorseHoles, worse_holes
from microzone.atlas.layers import LAYERS, MEDIANS, Layer, layers_for
from microzone.atlas.manifest import Manifest
from microzone.atlas.nearby import Nearby, is_near
from microzone.atlas.siting import FAULT_KEYS, ZONE_KEYS, Siting
from microzone.atlas.wording import JUDGED_LAYERS, Reading
from microzone.messages import Words
from microzone.numeric import Array
from microzone.site.classes import ClassScheme
from microzone.site.quantities import LIQUEFACTION

Columns = dict[str, NDArray[Any]]

_ENDINGS = ("", "_sigma", "_support", "_low90", "_high90")
STATION_COLUMNS = {
    "nearest_station": "station",
    "nearest_station_distance_km": "distance_km",
    "nearest_station_vs30": "vs30",
    "nearest_station_vs30_method": "vs30_method",
    "nearest_station_fpeak": "fpeak",
    "nearest_station_f0": "f0",
}
MEASURED_COLUMNS = {
    "measured_here": "station",
    "measured_here_distance_km": "distance_km",
    "measured_here_vs30": "vs30",
    "measured_here_vs30_method": "vs30_method",
}


def chance_columns(layer: Layer, prefix: str | None = None) -> list[str]:
    return [f"{prefix or layer.name}_{label}" for label in layer.scheme.labels]


def empty_columns(count: int, folders: tuple[MapFolder, ...]) -> Columns:
    """Numbers start as NaN and all else as None. Further quantities appear if a map has them."""

    def blank(*names: str) -> Columns:
        return {name: np.full(count, None, dtype=object) for name in names}

    def numbers(*names: str) -> Columns:
        return {name: np.full(count, np.nan, dtype=np.float32) for name in names}

    def estimate(name: str) -> Columns:
        return numbers(*(name + end for end in _ENDINGS))

    columns = blank(
        "region", "synthetic", "site_class", "site_class_scheme", "class2800"
    ) | numbers(*chance_columns(LAYERS["class2800_probability"]))
    columns |= estimate("vs30") | blank("vs30_basis", "class_nehrp", "class_ec8")
    columns |= estimate("f0") | blank("f0_kind", "f0_basis", "class2800_by_peak", "deep_or_soft")
    for name in MEDIANS:
        if name not in columns and any(name in folder.bands for folder in folders):
            columns |= estimate(name)
    columns |= blank(*STATION_COLUMNS, "map", "other_maps") | numbers("no_peak_probability")
    columns |= blank(*MEASURED_COLUMNS, "mapped_site_class")
    if any(folder.nearby.has_holes for folder in folders):
        columns |= blank(*WorseHoles._fields)
    if any(folder.manifest.local_notes for folder in folders):
        columns |= blank("local_notes")
    if "surface_pga" in columns:
        columns |= blank("shaking_warning")
    if "lpi" in columns:
        columns |= numbers("lpi_over_5", "lpi_over_5_support")
    if any(folder.manifest.liquefaction for folder in folders):
        columns |= blank("liquefaction_caution")
    for folder in folders:
        scheme = folder.manifest.scheme
        columns |= numbers(*(f"site_class_probability_{label}" for label in scheme.labels))
        for name, layer in layers_for(scheme).items():
            if layer.kind == "class":
                columns |= blank(name)
            elif layer.kind == "probability":
                columns |= numbers(*chance_columns(layer))
            elif layer.kind == "input" and name in folder.bands:
                columns |= numbers(name)
    if any(folder.siting.zones for folder in folders):
        columns |= blank(*ZONE_KEYS)
    if any(folder.siting.faults for folder in folders):
        columns |= blank(*FAULT_KEYS)
        columns |= {name: np.full(count, np.nan) for name in FAULT_KEYS if name.endswith("_m")}
    return columns


def fill_columns(
    columns: Columns, rows: NDArray[np.intp], folder: MapFolder, values: NDArray[np.float32]
) -> None:
    """Enter one map's `values` at `rows`. The columns hold `lat` and `lon` already."""
    manifest = folder.manifest
    columns["region"][rows] = manifest.region
    columns["map"][rows] = folder.name
    columns["synthetic"][rows] = manifest.synthetic
    layers, lead = layers_for(manifest.scheme), manifest.class_layer
    cells = {name: values[:, bands.start] for name, bands in folder.bands.items()}
    lat, lon = columns["lat"][rows], columns["lon"][rows]
    around = folder.nearby.around_each(lat, lon)
    measured = [nearby.measured_here for nearby in around]
    on_station = np.flatnonzero([station is not None for station in measured])
    for column, key in MEASURED_COLUMNS.items():
        columns[column][rows[on_station]] = [(measured[at] or {}).get(key) for at in on_station]
    mapped_ms = cells.get("vs30", np.full(len(rows), np.nan))
    classed_ms = np.fmin(mapped_ms, columns["measured_here_vs30"][rows].astype(float))
    near_peak = np.array([is_near(nearby.peak_km) for nearby in around], dtype=bool)
    classed = cells | {"vs30": classed_ms, "near_peak": near_peak}
    for name, layer in layers.items():
        if layer.kind in ("chance", "input") and name in cells:
            columns[name][rows] = cells[name]
        elif layer.kind == "class" and layer.quantity in cells and not layer.given:
            columns[name][rows] = labels_of(layer.scheme, layer.values(classed))
        elif layer.kind == "probability" and name in cells:
            prefixes = {name, "site_class_probability" if name == f"{lead}_probability" else name}
            for prefix in prefixes:
                chances = values[:, folder.bands[name]].T
                for column, band in zip(chance_columns(layer, prefix), chances, strict=True):
                    columns[column][rows] = band
        elif layer.kind == "median" and name in cells:
            median, sigma, support = (cells[part] for part in layer.parts)
            parts = (median, sigma, support, *layer.transform.interval(median, sigma))
            for ending, part in zip(_ENDINGS, parts, strict=True):
                columns[name + ending][rows] = part
    columns["site_class"][rows] = columns[lead][rows]
    columns["mapped_site_class"][rows] = labels_of(
        manifest.scheme, manifest.scheme.number(mapped_ms)
    )
    columns["site_class_scheme"][rows] = manifest.scheme.name
    for column, scheme in OTHER_CLASSES.items():
        columns[column][rows] = labels_of(scheme, scheme.number(classed_ms))
    columns["f0_kind"][rows[~np.isnan(columns["f0"][rows])]] = manifest.f0_kind

    for place, (row, nearby) in enumerate(zip(rows, around, strict=True)):
        if nearby.holes_here:
            lpi = float(cells["lpi"][place]) if "lpi" in cells else None
            worse = worse_holes(nearby.holes_here, lpi, float(mapped_ms[place]), manifest.scheme)
            for column, value in worse._asdict().items():
                columns[column][row] = value
    if "surface_pga" in cells:
        untrusted = np.array([nearby.by_flagged_analysis for nearby in around], dtype=bool)
        columns["shaking_warning"][rows[untrusted]] = Words()("short_flagged")
    if "lpi" in cells:
        columns["lpi_over_5_support"][rows] = cells["lpi_support"]
    if manifest.liquefaction:
        claimed = np.any([~np.isnan(cells[x]) for x in LIQUEFACTION if x in cells], axis=0)
        for chosen, held in ((claimed, LIQUEFACTION), (~claimed, ())):
            columns["liquefaction_caution"][rows[chosen]] = liquefaction_caution(manifest, held)
    for note in manifest.local_notes:
        noted, notes = rows[note.holds_at(lat, lon)], columns["local_notes"]
        notes[noted] = [f"{had} {note.en}" if had else note.en for had in notes[noted]]

    if folder.siting.zones or folder.siting.faults:
        sitings = folder.siting.at(lat, lon)
        for key in columns.keys() & Siting._fields:
            columns[key][rows] = [getattr(siting, key) for siting in sitings]

    stations = _nearest_stations(folder, lat, lon)
    for column, key in STATION_COLUMNS.items():
        columns[column][rows] = [station and station[key] for station in stations]
    for key, judged in judgements(manifest, cells, stations, around).items():
        columns[key][rows] = judged


def judgements(
    manifest: Manifest,
    cells: Mapping[str, NDArray[Any]],
    stations: Sequence[Mapping[str, Any] | None],
    around: Sequence[Nearby],
) -> dict[str, list[Any]]:
    """Judge what each point's values rest on, and whether its ground is deep or soft."""
    judged = [name for name in JUDGED_LAYERS if name in cells]
    codes = [shown.encode(name, cells[name]).tolist() for name in judged]
    vs30_bases, f0_bases, deep_or_soft = [], [], []
    for *cell, station, nearby in zip(*codes, stations, around, strict=True):
        reading = Reading(manifest, dict(zip(judged, cell, strict=True)), station, nearby)
        vs30_bases.append(reading.vs30_basis)
        f0_bases.append(reading.f0_basis)
        deep_or_soft.append(reading.deep_or_soft)
    return {"vs30_basis": vs30_bases, "f0_basis": f0_bases, "deep_or_soft": deep_or_soft}


def labels_of(scheme: ClassScheme, numbers: NDArray[np.uint8]) -> NDArray[np.object_]:
    """Give the label of each class number, and None for 0."""
    return np.array([None, *scheme.labels], dtype=object)[numbers]


def _nearest_stations(folder: MapFolder, lat: Array, lon: Array) -> list[dict[str, Any] | None]:
    records = folder.stations.records
    if not records:
        return [None] * len(lat)
    keys = (*STATION_COLUMNS.values(), "below_relation_limit")
    indices, distances_km = (one[:, 0].tolist() for one in folder.stations.nearest(lat, lon))
    brief = {index: {key: records[index].get(key) for key in keys} for index in set(indices)}
    return [brief[at] | {"distance_km": km} for at, km in zip(indices, distances_km, strict=True)]
