"""Contour lines of the medians."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from contourpy import contour_generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from microzone.atlas.layers import LAYERS, QUANTITIES
from microzone.atlas.manifest import Manifest
from microzone.atlas.rasters import read_reduced
from microzone.figures.colours import contour_levels
from microzone.publish.gis.geojson import cells_to_degrees, within_world
from microzone.site.classes import ClassScheme

_LONGEST_SIDE = 1000
_SMOOTHING_CELLS = (0, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 32, 64)
_TOLERANCE_CELLS = 0.1
_TOLERANCE_SHARE = 0.25  # of the smoothing, which has moved a line by more than that


def contour_lines(
    folder: Path, manifest: Manifest, most_vertices: int
) -> Iterator[gpd.GeoDataFrame]:
    """Ever smoother contours of every median, skipping sets of more than `most_vertices`."""
    reduced = {
        name: read_reduced(folder, name, _LONGEST_SIDE)
        for name in QUANTITIES
        if name in manifest.layers
    }
    step = max(1.0, max(manifest.grid.width, manifest.grid.height) / _LONGEST_SIDE)
    for smoothing in _SMOOTHING_CELLS[1 if step > 1 else 0 :]:
        rows, shapes = [], []
        for name, (values, transform) in reduced.items():
            for level, lines in _lines(name, values, smoothing, manifest.scheme):
                rows += [(name, level, LAYERS[name].unit)] * len(lines)
                shapes += list(cells_to_degrees(lines, transform, manifest.grid.crs, values.shape))
        vertices = shapely.get_num_coordinates(np.array(shapes, dtype=object)).sum()
        if vertices <= most_vertices or smoothing == _SMOOTHING_CELLS[-1]:
            frame = gpd.GeoDataFrame(
                rows, columns=["layer", "value", "unit"], geometry=shapes, crs="EPSG:4326"
            ).astype({"layer": str, "value": float, "unit": str})
            yield within_world(frame).assign(smoothing_m=round(smoothing * step * manifest.cell_m))


def _lines(
    name: str, values: NDArray[np.float32], smoothing_cells: float, scheme: ClassScheme
) -> Iterator[tuple[float, NDArray[np.object_]]]:
    """Each level with its lines, in columns and rows from the grid's outer corner."""
    known, transform = np.isfinite(values), LAYERS[name].transform
    if min(values.shape) < 2 or not known.any():
        return
    normal = np.where(known, transform.forward(values), 0)
    if smoothing_cells:
        # Dividing by the smoothed mask keeps the region's edge from dragging values down.
        weight = gaussian_filter(known.astype(np.float32), smoothing_cells)
        normal = gaussian_filter(normal, smoothing_cells) / np.where(known, weight, 1)
    tracer = contour_generator(z=np.ma.array(normal, mask=~known), line_type="ChunkCombinedOffset")
    for level in contour_levels(name, values[known].min(), values[known].max(), scheme):
        traced: Any = tracer.lines(
            float(transform.forward(level))
        )  # its type depends on `line_type`
        (points,), (offsets,) = traced
        if points is None or offsets is None:
            continue
        owner = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
        lines = np.asarray(shapely.linestrings(points + 0.5, indices=owner))
        # A ring smaller than the smoothing kernel shows nothing real.
        lines = lines[shapely.length(lines) > max(2 * np.pi * smoothing_cells, 1)]
        tolerance = max(_TOLERANCE_CELLS, _TOLERANCE_SHARE * smoothing_cells)
        lines = shapely.simplify(lines, tolerance, preserve_topology=False)
        yield level, lines[shapely.length(lines) > 0]
