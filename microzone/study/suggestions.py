"""The steps of `microzone suggest`: rank the places, and put them on the map's page."""

import hashlib
import shutil
from dataclasses import replace
from itertools import islice
from pathlib import Path

import geopandas as gpd
import numpy as np

from microzone.atlas.captions import synthetic_prefix
from microzone.atlas.folder import MapFolder
from microzone.atlas.layers import LAYERS
from microzone.atlas.manifest import MANIFEST_FILE, STATIONS_FILE, ZONES_FILE, Manifest
from microzone.atlas.placing import staged_folder
from microzone.errors import InputError, warn
from microzone.mapping.suggest import best_places, chance_wrong
from microzone.messages.catalogue import filled
from microzone.publish.gis.suggestions import (
    GEOJSON_FILE,
    GPX_FILE,
    MARKS_FILE,
    write_marks,
    write_suggestions,
)
from microzone.publish.page import write_page
from microzone.site.classes import QUARTER_WAVELENGTH_M
from microzone.study.candidates import cells_and_candidates, network_of
from microzone.study.progress import Progress

# The speed that one unit of each layer stands for, when it is classed.
_SPEED_MS = {"vs30": 1.0, "f0": QUARTER_WAVELENGTH_M}
_NEGLIGIBLE_PERCENT = 0.01


def layer_to_measure(manifest: Manifest, asked: str | None) -> str:
    """Check the layer that was asked for, or choose Vs30 if it is mapped and else the frequency."""
    usable = [name for name in _SPEED_MS if name in manifest.layers]
    if manifest.f0_from_prior and "f0" in usable:
        usable.remove("f0")
    if not usable:
        raise InputError(
            f"The map {manifest.region} has neither Vs30 nor a frequency, so it has no class to "
            "improve. Build it from stations that have one."
        )
    if asked and asked not in usable:
        raise InputError(
            f"The map {manifest.region} has no layer {asked!r} that was fitted to stations. "
            f"--layer takes: {', '.join(usable)}."
        )
    return asked or usable[0]


def rank_places(
    folder: MapFolder,
    layer: str,
    count: int,
    weights: Path | None,
    within: Path | None,
    progress: Progress,
) -> tuple[gpd.GeoDataFrame, str]:
    """Choose the places in turn. Return their table, and a sentence on what they would gain."""
    step, manifest = "Choosing places", folder.manifest
    progress(step, 0, count)
    network = network_of(folder, layer)
    cells, area_km2, candidates = cells_and_candidates(folder, layer, weights, within)
    by_peak = layer == "f0"
    classes = LAYERS["class2800_by_peak"] if by_peak else manifest.held[manifest.class_layer]
    limits = [float(np.log(limit / _SPEED_MS[layer])) for limit in classes.scheme.limits_ms]
    picks = []
    ranking = best_places(network, cells.estimates, area_km2, candidates.estimates, limits)
    for pick in islice(ranking, count):
        picks.append(pick)
        progress(step, len(picks), count)
    if len(picks) < count:
        warn(f"There are only {len(picks)} places to choose from, not {count}.")

    spots = candidates.take(np.array([pick.candidate for pick in picks]))
    percent = 100 / area_km2.sum()
    gains_km2 = [max(pick.gain, 0) for pick in picks]
    if sum(gains_km2) * percent < _NEGLIGIBLE_PERCENT:
        warn("These places would hardly change the map's classes, so their order means little.")
    label, ranks = synthetic_prefix(manifest), range(1, len(picks) + 1)
    measure = "the H/V peak" if by_peak else "Vs30"
    lon, lat = ((spots.lon + 180) % 360 - 180).round(6), spots.lat.round(6)
    wrong_here = chance_wrong(np.log(spots.median), spots.sigma, np.zeros(1), limits)
    columns = {
        "name": [f"{label}Next {rank:0{len(str(count))}}" for rank in ranks],
        "rank": ranks,
        "lat": lat,
        "lon": lon,
        "measure": measure,
        "gain_km2": [float(f"{gain:.3g}") for gain in gains_km2],
        "gain_percent": [float(f"{gain * percent:.3g}") for gain in gains_km2],
        "wrong_after_percent": [round(pick.wrong_after * percent, 2) for pick in picks],
        layer: [float(f"{median:.3g}") for median in spots.median],
        f"{layer}_sigma": spots.sigma.round(2),
        f"{layer}_support": spots.support.round(2),
        classes.name: [classes.scheme.label(median * _SPEED_MS[layer]) for median in spots.median],
        "chance_wrong": wrong_here.round(2),
        "synthetic": manifest.synthetic,
    }
    before, after = picks[0].wrong_after + picks[0].gain, picks[-1].wrong_after
    judged = "class by peak" if by_peak else "class"
    if weights:
        judged += f", weighted by {weights.name},"
    summary = (
        f"{label}{manifest.region}: measuring {measure} at "
        f"{filled('{n:place|places}', n=len(picks))} is expected to bring the area in the wrong "
        f"{judged} from {before * percent:.1f}% to {after * percent:.1f}% of the map."
    )
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(lon, lat), crs=4326), summary


def add_to_map(folder: MapFolder, places: gpd.GeoDataFrame, summary: str) -> None:
    """Put the places in the folder. It is replaced whole, so a server never meets half of that."""
    old = folder.manifest
    others = [each for each in old.overlays if each["file"] != MARKS_FILE]
    wanted = {*old.files, STATIONS_FILE, ZONES_FILE, *(each["file"] for each in others)}
    wanted |= {layer.file for layer in old.held.values()}
    wanted -= {GEOJSON_FILE, GPX_FILE, MARKS_FILE, "index.html"}
    with staged_folder(folder.path) as staging:
        with folder.same_build(MANIFEST_FILE):
            paths = (path for path in folder.path.rglob("*") if path.is_file())
            names = wanted & {path.relative_to(folder.path).as_posix() for path in paths}
        for name in names:
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(folder.path / name, staging / name)
        write_suggestions(staging, places, old, summary)
        manifest = replace(old, overlays=[*others, write_marks(staging, places, old)])
        write_page(staging, manifest)
        # A file that the user changed stays theirs: listed as ours, the next build would delete it.
        for name in names:
            with (staging / name).open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()
            if digest != old.files.get(name, {}).get("sha256"):
                (staging / name).unlink()
        manifest.write(staging)
