"""What a folder's rasters say about each polygon, with every cell weighted by its area inside."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from rasterio.windows import Window

from microzone.atlas.layers import LAYERS, NODATA, Layer, layers_for
from microzone.atlas.manifest import Manifest
from microzone.atlas.rasters import open_layer
from microzone.geography.grid import EQUAL_AREA, Block, Grid
from microzone.numeric import Array, Transform
from microzone.publish.zones.coverage import covered_blocks
from microzone.site.quantities import LIQUEFACTION

_LONGEST_EDGE_DEGREES = 0.01  # an edge that is straight in degrees bends on a projected grid
_MOST_POOLED = 500_000
_STEP = 1e-4  # on the transform's scale
_STATISTICS = ("", "_p10", "_p90", "_sigma", "_support")


class _Pool:
    """One quantity over one zone, gathered block by block in bounded memory."""

    def __init__(self, transform: Transform) -> None:
        self._transform = transform
        self._values: NDArray = np.empty(0)
        self._weights: NDArray = np.empty(0)
        self._sums = np.zeros(2)

    @property
    def weight(self) -> float:
        return float(self._weights.sum())

    def add(self, weights: NDArray, median: NDArray, sigma: NDArray, support: NDArray) -> None:
        self._sums += (weights * sigma**2).sum(), (weights * support).sum()
        self._values = np.concatenate([self._values, median])
        self._weights = np.concatenate([self._weights, weights])
        if len(self._values) > _MOST_POOLED:
            steps = np.rint(self._transform.forward(self._values) / _STEP)
            steps, place = np.unique(steps, return_inverse=True)
            self._values = self._transform.inverse(steps * _STEP)
            self._weights = np.bincount(place, self._weights)

    def statistics(self) -> list[float]:
        quantiles = np.quantile(
            self._values, (0.5, 0.1, 0.9), weights=self._weights, method="inverted_cdf"
        )
        variance, support = self._sums / self.weight
        return [*quantiles, np.sqrt(variance), support]


def zone_statistics(folder: Path, manifest: Manifest, shapes: NDArray[np.object_]) -> pd.DataFrame:
    """One row for each polygon, given in degrees. NaN where the map says nothing."""
    grid = Grid(**asdict(manifest.grid))
    shapes = shapely.segmentize(shapes, _LONGEST_EDGE_DEGREES)
    in_cells, inside_km2 = _on_grid(shapes, grid)
    row_weights = _row_weights(grid)
    layers = layers_for(manifest.scheme)
    mapped = [name for name, layer in manifest.held.items() if layer.kind == "median"]
    classed = [layer for layer in layers.values() if layer.kind == "class" and layer.by_vs30]
    rows: dict[int, dict[str, float]] = {}
    with ExitStack() as stack:
        tifs = {name: stack.enter_context(open_layer(folder, name)) for name in manifest.layers}
        # Neighbours in turn, so that the tiles they share are decoded once.
        corners = shapely.bounds(in_cells) // 512
        for index in np.lexsort((corners[:, 0], corners[:, 1])).tolist():
            rows[index] = _one_zone(in_cells[index], tifs, mapped, classed, row_weights)
    quantities = dict.fromkeys(["vs30", "f0", *mapped])
    estimates = [name + suffix for name in quantities for suffix in _STATISTICS]
    columns = [*estimates, *(name for one in classed for name in [one.name, *_share_names(one)])]
    columns += [f"{name}_mapped_share" for name in LIQUEFACTION if name in mapped]
    columns += ["lpi_over_5"] if "lpi" in mapped else []
    columns += ["area_km2", "mapped_share"]
    table = pd.DataFrame([rows[index] for index in sorted(rows)], columns=columns, dtype=float)
    for layer in classed:
        table[layer.name] = pd.array(list(map(layer.scheme.label, table["vs30"])), dtype="string")
    table["area_km2"] = _area_km2(shapes, "EPSG:4326")
    inside = (inside_km2 / table["area_km2"]).clip(upper=1)
    for share in table.filter(like="mapped_share"):
        table[share] = (table[share] * inside).fillna(0)
    return table


def sampled_cells(
    folder: Path, manifest: Manifest, shapes: NDArray[np.object_], names: Sequence[str], most: int
) -> Iterator[pd.DataFrame]:
    """For each polygon, `lat`, `lon` and the named layers at `most` cells, spread by its area.

    A cell may come more than once. A polygon that has none of these values gets no rows.
    """
    grid = Grid(**asdict(manifest.grid))
    in_cells, _ = _on_grid(shapely.segmentize(shapes, _LONGEST_EDGE_DEGREES), grid)
    row_weights = _row_weights(grid)
    to_degrees = Transformer.from_crs(grid.crs, "EPSG:4326", always_xy=True)
    with ExitStack() as stack:
        tifs = [stack.enter_context(open_layer(folder, name)) for name in names]
        for shape in in_cells:
            parts, areas = [np.empty((0, 2 + len(names)))], [np.empty(0)]
            for block, shares in covered_blocks(shape):
                values = np.stack([_read(tif, block)[0] for tif in tifs], axis=-1)
                rows, columns = np.nonzero((shares > 0) & (values != NODATA).all(axis=-1))
                weights = shares[rows, columns] * row_weights[block[0]][rows]
                chosen = _evenly(weights, most)
                rows, columns = rows[chosen], columns[chosen]
                x = grid.west + (block[1].start + columns + 0.5) * grid.cell
                y = grid.north - (block[0].start + rows + 0.5) * grid.cell
                parts.append(np.column_stack([*to_degrees.transform(x, y), values[rows, columns]]))
                areas.append(np.full(len(chosen), weights.sum()))
            cells = np.concatenate(parts)[_evenly(np.concatenate(areas), most)]
            yield pd.DataFrame(cells, columns=["lon", "lat", *names])


def _evenly(weights: Array, count: int) -> NDArray[np.intp]:
    """Choose items by their weights, in golden-ratio steps, which fall into no grid's rhythm."""
    if not len(weights):
        return np.empty(0, np.intp)
    places = np.sort((0.5 + np.arange(count) * (5**0.5 - 1) / 2) % 1)
    return np.searchsorted(weights.cumsum(), places * weights.sum()).clip(max=len(weights) - 1)


def _share_names(layer: Layer) -> list[str]:
    prefix = "" if layer.name == "class2800" else f"{layer.name}_"
    kinds = ("share", "expected_share")
    return [f"{prefix}{kind}_{label}" for kind in kinds for label in layer.scheme.labels]


def _one_zone(
    shape: shapely.Geometry,
    tifs: dict[str, Any],
    quantities: list[str],
    classed: list[Layer],
    row_weights: NDArray,
) -> dict[str, float]:
    pools = {name: _Pool(LAYERS[name].transform) for name in quantities}
    # For each scheme: the area in each class, and the area expected by the probabilities.
    areas, whole = [np.zeros((2, len(layer.scheme.labels))) for layer in classed], 0.0
    over_5 = 0.0  # the area that is expected to have an LPI over 5
    for block, shares in covered_blocks(shape):
        weights = shares * row_weights[block[0], None]
        whole += weights.sum()
        for name, pool in pools.items():
            median, sigma, support = (_read(tifs[part], block)[0] for part in LAYERS[name].parts)
            known = (weights > 0) & (median != NODATA)
            pool.add(weights[known], median[known], sigma[known], support[known])
            if name == "lpi":
                over_5 += (_read(tifs["lpi_over_5"], block)[0] * weights)[known].sum()
            for layer, area in zip(classed, areas, strict=True) if name == "vs30" else ():
                numbers = _read(tifs[layer.name], block)[0][known]
                area[0] += np.bincount(numbers, weights[known], area.shape[1] + 1)[1:]
                chances = _read(tifs[f"{layer.name}_probability"], block)[:, known]
                area[1] += (chances * weights[known]).sum(axis=1)
    row: dict[str, float] = {}
    for name, pool in pools.items():
        if pool.weight > 0:
            row |= zip([name + suffix for suffix in _STATISTICS], pool.statistics(), strict=True)
            row.setdefault("mapped_share", pool.weight / whole)
            row[f"{name}_mapped_share"] = pool.weight / whole
            if name == "lpi":
                row["lpi_over_5"] = over_5 / pool.weight
    for layer, area in zip(classed, areas, strict=True):
        if area.any():
            row |= zip(_share_names(layer), (area / area.sum(axis=1)[:, None]).flat, strict=True)
    return row


def _read(tif: Any, block: Block) -> NDArray:
    return tif.read(window=Window.from_slices(*block))


def _on_grid(shapes: NDArray[np.object_], grid: Grid) -> tuple[NDArray[np.object_], NDArray]:
    """The part of each shape on the grid, in columns and rows, and that part's true area."""
    # Cut in degrees first: a projection may fail far from its own area.
    near = shapely.intersection(shapes, shapely.box(*grid.bounds).buffer(0.1, join_style="mitre"))
    projected = shapely.make_valid(
        _project(near, "EPSG:4326", grid.crs), method="structure", keep_collapsed=False
    )
    corner, cell = np.array([grid.west, grid.north]), np.array([grid.cell, -grid.cell])
    # Rounded, so that an edge along a grid line takes no sliver of the next cell.
    in_cells = shapely.transform(projected, lambda xy: ((xy - corner) / cell).round(7))
    in_cells = shapely.make_valid(in_cells, method="structure", keep_collapsed=False)
    in_cells = shapely.intersection(in_cells, shapely.box(0, 0, grid.width, grid.height))
    inside = shapely.transform(shapely.segmentize(in_cells, 10), lambda xy: corner + xy * cell)
    return in_cells, _area_km2(inside, grid.crs)


def _row_weights(grid: Grid) -> Array:
    """The relative area of a cell in each row: cells in degrees shrink towards the poles."""
    if not CRS(grid.crs).is_geographic:
        return np.ones(grid.height)
    edges = (grid.north - grid.cell * np.arange(grid.height + 1)).clip(-90, 90)
    to_equal_area = Transformer.from_crs(grid.crs, EQUAL_AREA, always_xy=True)
    return -np.diff(to_equal_area.transform(np.zeros_like(edges), edges)[1])


def _area_km2(shapes: NDArray[np.object_], crs: str) -> Array:
    return shapely.area(_project(shapes, crs, EQUAL_AREA)) / 1e6


def _project(shapes: NDArray[np.object_], source: str, target: str) -> NDArray[np.object_]:
    move = Transformer.from_crs(source, target, always_xy=True).transform
    return shapely.transform(shapes, move, interleaved=False)
