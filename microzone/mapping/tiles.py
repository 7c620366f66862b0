"""The sums over observations that kriging needs, made fast on a grid.

With k the covariance between a cell and each observation, they are k·weights and kᵀK⁻¹k. Exactly,
that costs observations² a cell. Within one tile, though, the covariance to every observation that
is not near is smooth: in space, so it is interpolated from Chebyshev nodes, and in the terrain,
so a few basis functions span it. k is then a linear map of a short vector (the near covariances,
and the products of those two bases), and the map is applied to K⁻¹ once for the whole tile.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from microzone.mapping.algebra import invert_in_place, root_of
from microzone.mapping.covariance import REGIONAL_KM, NestedCovariance, correlations, decay, mixed
from microzone.mapping.sample import Sample
from microzone.numeric import Array

# Beyond this many observations, a tile's variance comes from those around it. Its mean never does.
EXACT_STATIONS = 3000
_AROUND, _AROUND_A_LEVEL, _SPREAD = 800, 200, 500
_CENTRED_RADII, _SCREENED_RADII = 0.4, 2.5  # of the circle that holds the nearest
_THREADS = min(os.cpu_count() or 1, 4)
_NODES = 6
_NEAR_SIDES = 0.4  # an observation is near within this many sides of the circle round the tile
_LARGEST_SIDE = 128
_SMALLEST_SIDE = 12
_SIMILARITY_ERROR = 1e-3
_USUAL_TERRAIN_BASES = 5
_LEAST_PULL = 1e-5  # in ln: what an observation one sigma off would move a cell by
_CHUNK_VALUES = 2**17  # so that a chunk stays in the processor's cache

Tile = tuple[slice, slice]
Rows = NDArray[np.intp]


class Sums(NamedTuple):
    sample: Sample
    covariance: NestedCovariance
    level: int  # of the cells
    inverse: Array | None  # K⁻¹, up to `EXACT_STATIONS`
    weights: Array  # K⁻¹ times each column that is to be carried to the cells
    mean_only: bool = False  # kᵀK⁻¹k is not wanted

    @property
    def is_local(self) -> bool:
        """Whether each tile takes its variance from the observations around it."""
        return self.inverse is None and not self.mean_only


class _Cells(NamedTuple):
    """One tile's cells, and what spans their covariance with the observations by distance."""

    xyz_km: Array
    features: Array
    near: Rows
    at_nodes: Array  # nodes × observations; zero for the near ones
    in_space: Array  # nodes × cells: the weights that interpolate


class _Way(NamedTuple):
    """A vector v for each cell, so that k·weights = v·`weights` and kᵀK⁻¹k = |`root`·v|²."""

    weights: Array
    root: Array
    vectors: Callable[[slice], Array]


def krige_grid(
    sums: Sums,
    xyz_km: Array,
    features: Array,
    wanted: NDArray[np.bool_] | None,
    threads: int = _THREADS,
) -> tuple[Array, Array]:
    """`xyz_km` is rows × columns × 3. Tiles with no wanted cell are left at zero."""
    height, width = xyz_km.shape[:2]
    weighted = np.zeros((sums.weights.shape[1], height, width))
    explained = np.zeros((height, width))
    spread = _evenly_spread(sums.sample.xyz_km, _SPREAD if sums.is_local else 0)

    def fill(tile: Tile, near: Rows) -> None:
        found = _krige_tile(sums, xyz_km[tile], features[tile], near)
        weighted[:, *tile], explained[tile] = found[:-1], found[-1]
        if sums.is_local:
            local = _around(sums, xyz_km[tile], near, spread)
            explained[tile] = krige_grid(local, xyz_km[tile], features[tile], None, 1)[1]

    tiles = _tiles(sums, xyz_km, wanted, (slice(0, height), slice(0, width)))
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lambda found: fill(*found), tiles))
    return np.moveaxis(weighted, 0, -1), explained


def _evenly_spread(xyz_km: Array, count: int) -> Rows:
    """Each is the furthest from those before it. A random draw would miss the lone ones."""
    rows, gap_km = np.empty(count, np.intp), np.full(len(xyz_km), np.inf)
    for n in range(count):
        rows[n] = gap_km.argmax()
        np.minimum(gap_km, cdist(xyz_km[[rows[n]]], xyz_km)[0], out=gap_km)
    return rows


def _around(sums: Sums, cells: Array, near: Rows, spread: Rows) -> Sums:
    """The nearest observations, the nearest of each level, and those `spread` all over.

    Where the nearest lie all round the tile, they screen it from the distant ones of `spread`.
    """
    sample, centre = sums.sample, cells[cells.shape[0] // 2, cells.shape[1] // 2]
    distance_km = np.linalg.norm(sample.xyz_km - centre, axis=1)
    order = np.argsort(distance_km)
    levels = (order[sample.level[order] == level] for level in np.unique(sample.level))
    nearest = order[: min(max(_AROUND, len(near)), EXACT_STATIONS)]
    radius_km = distance_km[nearest[-1]]
    if np.linalg.norm(sample.xyz_km[nearest].mean(axis=0) - centre) < _CENTRED_RADII * radius_km:
        spread = spread[distance_km[spread] < max(_SCREENED_RADII * radius_km, 2 * REGIONAL_KM)]
    rows = np.concatenate([nearest, spread, *(own[:_AROUND_A_LEVEL] for own in levels)])
    local = sample.take(np.unique(rows))
    inverse = invert_in_place(sums.covariance.matrix(local))[0]
    return sums._replace(sample=local, inverse=inverse, weights=np.empty((len(local), 0)))


def _tiles(
    sums: Sums, xyz_km: Array, wanted: NDArray[np.bool_] | None, tile: Tile
) -> Iterator[tuple[Tile, Rows]]:
    """Halve a tile while that saves work, so that tiles are small where stations are dense."""
    if wanted is not None and not wanted[tile].any():
        return
    cells = xyz_km[tile]
    height, width = cells.shape[:2]
    centre = cells[height // 2, width // 2]
    radius = np.linalg.norm(cells[[0, 0, -1, -1], [0, -1, 0, -1]] - centre, axis=1).max()
    side_km = np.linalg.norm(cells[[0, -1], [-1, 0]] - cells[0, 0], axis=1).max()
    reach_km = radius + _NEAR_SIDES * side_km
    near = np.flatnonzero(np.linalg.norm(sums.sample.xyz_km - centre, axis=1) <= reach_km)

    # In multiplications. One covariance costs about 150, and a tile's bookkeeping 10 million.
    bases = _usual_bases(sums)
    near_cost = height * width * len(near) * (len(near) + 2 * bases + 150)
    tile_cost = len(sums.sample) ** 2 * bases + 1e7
    crowded = len(near) > 2 * _AROUND if sums.inverse is None else near_cost > 5 * tile_cost
    side = max(height, width)
    if side > _LARGEST_SIDE or (side > _SMALLEST_SIDE and crowded):
        for part in product(*(_halves(span, side) for span in tile)):
            yield from _tiles(sums, xyz_km, wanted, (part[0], part[1]))
    else:
        yield tile, near


def _usual_bases(sums: Sums) -> int:
    """About how many products of the two bases a short vector holds."""
    return _NODES**2 * (_USUAL_TERRAIN_BASES if sums.covariance.lengths else 1)


def _halves(span: slice, longest: int) -> list[slice]:
    if 2 * (span.stop - span.start) <= longest:
        return [span]
    middle = (span.start + span.stop) // 2
    return [slice(span.start, middle), slice(middle, span.stop)]


@lru_cache(maxsize=256)
def _lagrange(size: int) -> tuple[Rows, Array]:
    """The cells nearest the Chebyshev nodes, and each cell's weights on them."""
    cells = np.arange(size)
    if size <= _NODES + 2:
        return cells, np.eye(size)
    angles = (np.arange(_NODES) + 0.5) * np.pi / _NODES
    nodes = np.rint((1 - np.cos(angles)) * (size - 1) / 2).astype(np.intp)
    powers = np.polynomial.chebyshev.chebvander(np.linspace(-1, 1, size), _NODES - 1)
    return nodes, powers @ np.linalg.inv(powers[nodes])


@lru_cache(maxsize=8)
def _lagrange_2d(height: int, width: int) -> Array:
    return _single(np.kron(_lagrange(height)[1].T, _lagrange(width)[1].T))


def _similarity_basis(sums: Sums, features: Array) -> tuple[Array, Array]:
    """A and B such that the similarity of cells to observations is AᵀB, by pivoted Cholesky."""
    if not sums.covariance.lengths:
        return np.ones((1, len(features))), np.ones((1, len(sums.sample)))
    everything = np.concatenate([features, sums.sample.features])
    basis, error = np.empty((2 * _USUAL_TERRAIN_BASES, len(everything))), np.ones(len(features))
    count = 0
    while error[pivot := int(error.argmax())] > _SIMILARITY_ERROR**2:
        if count == len(basis):
            basis = np.vstack([basis, np.empty_like(basis)])
        row = sums.covariance.similarity(everything[[pivot]], everything)[0]
        row -= basis[:count, pivot] @ basis[:count]
        np.multiply(row, error[pivot] ** -0.5, out=basis[count])
        error -= basis[count, : len(features)] ** 2
        count += 1
    return basis[:count, : len(features)], basis[:count, len(features) :]


def _by_distance(sums: Sums, rows: Rows | slice, xyz_km: Array, precision: type) -> Array:
    """Some observations' covariance with some cells, were all the ground alike."""
    sills = sums.covariance.between[:3, sums.level, sums.sample.level[rows], None]
    distance_km = cdist(sums.sample.xyz_km[rows], xyz_km).astype(precision, copy=False)
    return mixed(correlations(distance_km, sums.covariance.ranges_km), sills.astype(precision))


def _krige_tile(sums: Sums, cells: Array, features: Array, near: Rows) -> Array:
    """Give a plane for each column of k·weights, and last that of kᵀK⁻¹k.

    Each cell has a vector v, and the tile a root R with kᵀK⁻¹k = |Rv|². That is a sum of squares,
    which single precision keeps.
    """
    height, width = cells.shape[:2]
    nodes = cells[np.ix_(_lagrange(height)[0], _lagrange(width)[0])].reshape(-1, 3)
    xyz_km, features = cells.reshape(-1, 3), features.reshape(height * width, -1)
    at_nodes = _by_distance(sums, slice(None), nodes, np.float64).T
    at_nodes[:, near] = 0
    tile = _Cells(xyz_km, features, near, at_nodes, _lagrange_2d(height, width))
    is_few = len(sums.sample) <= _usual_bases(sums) + len(near)
    way = _by_covariance if is_few and sums.inverse is not None else _by_short_vector
    weights, root, vectors = way(sums, tile)

    count = weights.shape[1]
    maps = np.concatenate([weights.T, root], dtype=np.float32)
    found = np.empty((count + 1, len(xyz_km)), np.float32)
    step = max(_CHUNK_VALUES // max(len(weights), 1), 256)
    for start in range(0, len(xyz_km), step):
        part = slice(start, start + step)
        carried = maps @ vectors(part)
        found[:count, part] = carried[:count]
        found[count, part] = np.einsum("ij,ij->j", carried[count:], carried[count:])
    return found.reshape(-1, height, width)


def _by_short_vector(sums: Sums, tile: _Cells) -> _Way:
    """v is the products of the two bases, and then the covariance to each near observation."""
    near = tile.near
    of_cells, of_stations = _similarity_basis(sums, tile.features)
    far = (of_stations[:, None] * tile.at_nodes).reshape(-1, len(sums.sample))
    weights = np.concatenate([far @ sums.weights, sums.weights[near]])
    root = np.empty((0, len(weights)))
    if sums.inverse is not None:
        solved = far @ sums.inverse
        cross = solved[:, near]
        form = np.block([[solved @ far.T, cross], [cross.T, sums.inverse[np.ix_(near, near)]]])
        root = root_of(form)
    of_cells, of_near = _single(of_cells), _single(of_stations[:, near].T)

    def vectors(part: slice) -> Array:
        near_k = _by_distance(sums, near, tile.xyz_km[part], np.float32)
        short = np.empty((len(weights), near_k.shape[1]), np.float32)
        products = short[: len(far)].reshape(len(of_cells), len(tile.in_space), -1)
        np.multiply(of_cells[:, None, part], tile.in_space[:, part], out=products)
        short[len(far) :] = near_k
        if sums.covariance.lengths:
            short[len(far) :] *= of_near @ of_cells[:, part]
        return short

    return _Way(weights, root, vectors)


def _by_covariance(sums: Sums, tile: _Cells) -> _Way:
    """With few observations, k itself is the shorter v. Those too far to matter are passed over."""
    assert sums.inverse is not None
    pull = np.abs(tile.at_nodes).max(axis=0) * np.sqrt(np.diagonal(sums.inverse))
    rows = np.concatenate([tile.near, np.flatnonzero(pull > _LEAST_PULL)])
    far, scale = _single(tile.at_nodes[:, rows].T), np.sqrt(2) * np.array(sums.covariance.lengths)
    of_stations, of_cells = (
        _single((one / scale).T) for one in (sums.sample.features[rows], tile.features)
    )

    def vectors(part: slice) -> Array:
        k = far @ tile.in_space[:, part]
        k[: len(tile.near)] = _by_distance(sums, tile.near, tile.xyz_km[part], np.float32)
        for own, others in zip(of_stations, of_cells, strict=True):  # their similarity
            k *= decay(np.square(np.subtract.outer(own, others[part])), 1.0)
        return k

    return _Way(sums.weights[rows], root_of(sums.inverse[np.ix_(rows, rows)]), vectors)


def _single(values: Array) -> Array:
    return np.ascontiguousarray(values, np.float32)
