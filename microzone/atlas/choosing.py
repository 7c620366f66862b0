"""Which of several maps answers at a point: the one whose stations say most about it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microzone.atlas.manifest import Manifest
from microzone.atlas.nearby import HERE_KM
from microzone.numeric import Array
from microzone.site.basis import BASES

NEAR_TIE = 0.1
DECIDING_LAYERS = (
    "vs30_support",
    "f0_support",
    "vs30_basis",
    "lpi_support",
    "settlement_cm_support",
)
_ZONATION = BASES.labels.index("zonation") + 1


def knowledge(cells: Mapping[str, Any]) -> Array:
    """How much a map's stations say of some cells, from 0 to 1, given its `DECIDING_LAYERS`.

    It is the support of Vs30, at half where that rests on a zonation, which is no station. Peaks
    say little of Vs30, yet are measured on the spot, so it is at least half the frequency's. It
    is at least half that of liquefaction too. A cell whose only word is "far from holes" has -0.5.
    """
    vs30, f0, basis = (np.fmax(cells.get(name, 0.0), 0) for name in DECIDING_LAYERS[:3])
    known = np.maximum(vs30 * np.where(basis == _ZONATION, 0.5, 1), f0 / 2)
    if not (of_holes := [cells[name] for name in DECIDING_LAYERS[3:] if name in cells]):
        return known
    known = np.maximum(known, np.fmax(np.max(of_holes, axis=0), 0) / 2)
    has_ground = "vs30_support" in cells or "f0_support" in cells
    return known if has_ground else np.where(known > 0, known, -0.5)


def answering(
    manifests: Sequence[Manifest], known: Array, measured_ms: Array | None = None
) -> NDArray[np.intp]:
    """For each column of `knowledge`, with a row a map and NaN for no data: a row, or -1.

    Maps come real before synthetic, then finest first. The first within `NEAR_TIE` of the highest
    answers. Before that counts `measured_ms`, from `measured_on_the_spot`: the softest wins.
    """
    scores = np.fmax(known, -np.inf)  # as nan_to_num, which costs a tenth of a query
    for row, manifest in enumerate(manifests):
        if manifest.synthetic:
            scores[row] -= 3  # so that it stays over 1 behind any real map
        for finer in range(row):
            # From the same files, a coarser map knows no more, wherever its cell's centre falls.
            if manifest.inputs and manifest.inputs == manifests[finer].inputs:
                scores[row][~np.isnan(known[finer])] = -np.inf
    if measured_ms is not None:
        rivals_ms = np.where(scores >= scores.max(axis=0) - 1, measured_ms, np.inf)
        scores[rivals_ms > rivals_ms.min(axis=0)] = -np.inf
    best = scores.max(axis=0)
    return np.where(np.isfinite(best), (scores >= best - NEAR_TIE).argmax(axis=0), -1)


def measured_on_the_spot(
    stations: Sequence[Mapping[str, Any] | None], finest_cell_m: Sequence[float]
) -> list[float]:
    """The Vs30 of each `measured_here`, or infinity if it decides nothing.

    It must be as near as a station in the finest map's cell could be. Otherwise a station far
    across a country's cell would take the answer from a town's survey.
    """
    return [
        station["vs30"]
        if station and station["distance_km"] <= max(HERE_KM, math.sqrt(2) * cell_m / 1000)
        else math.inf
        for station, cell_m in zip(stations, finest_cell_m, strict=True)
    ]


def other_map(name: str, manifest: Manifest, cell: Mapping[str, Any]) -> dict[str, Any]:
    """What an answer says of a map that also covers the point."""
    return {
        "map": name,
        "synthetic": manifest.synthetic,
        "site_class": manifest.scheme.label(cell.get("vs30", np.nan)),
        "site_class_scheme": manifest.scheme.name,
        **{key: cell.get(key) for key in ("vs30", "vs30_sigma", "vs30_support", "f0")},
    }
