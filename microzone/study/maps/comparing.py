"""The ground that changed class between two maps."""

import math
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np

from microzone.atlas import open_maps
from microzone.atlas.manifest import Manifest
from microzone.errors import MapFolderError
from microzone.geography.grid import Grid
from microzone.geography.positions import metres_per_degree
from microzone.publish.exports.sampling import sample


def class_numbers(folder: Path, grid: Grid) -> np.ndarray:
    """Give the class of each cell of `grid`, which need not be the folder's own; 0 for none."""
    numbers = np.zeros((grid.height, grid.width), np.uint8)
    with suppress(MapFolderError):  # a damaged raster is made again like any other
        (held,) = open_maps(folder).folders.values()
        for block in grid.blocks() if "vs30" in held.bands else ():
            vs30 = sample(held, *grid.centres(block))["vs30"]
            numbers[block] = held.manifest.scheme.number(vs30)
    return numbers


def class_changes(
    before: np.ndarray, after: np.ndarray, grid: Grid, manifest: Manifest
) -> tuple[dict[tuple[str, str], float], float]:
    """Give the km² that went from one class to another, the most first, and the km² mapped."""
    cell_km2 = np.full(grid.height, (grid.cell / 1000) ** 2)
    if grid.crs == "EPSG:4326":
        lat = grid.north - (np.arange(grid.height) + 0.5) * grid.cell
        cell_km2 *= math.prod(metres_per_degree(lat))
    labels = manifest.scheme.labels
    changed: Counter[tuple[str, str]] = Counter()
    for was in range(1, len(labels) + 1):
        for now in set(np.unique(after[before == was]).tolist()) - {0, was}:
            cells = ((before == was) & (after == now)).sum(axis=1)
            changed[labels[was - 1], labels[now - 1]] = cells @ cell_km2
    return dict(changed.most_common()), float((after > 0).sum(axis=1) @ cell_km2)
