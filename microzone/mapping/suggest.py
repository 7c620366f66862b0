"""Choose the places whose measurement most reduces the expected area in the wrong class.

What a measurement will read is unknown, but not how far it is likely to move each cell's median:
that follows from the posterior covariance alone. So does the chance that the moved median and the
ground then lie in different classes. This is stepwise uncertainty reduction (Bect et al. 2012).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from microzone.errors import InputError, warn
from microzone.geography.rasters import RasterCovariate
from microzone.mapping.covariance import Covariance
from microzone.numeric import Array

_LEVEL_VARIANCE = 0.35**2  # of the region's mean ln(value), before any station
_MOST_STATIONS = 2500
_KNOTS = 48
_STRIP_CELLS = 128


@dataclass(frozen=True)
class Estimates:
    """The map's median and sigma at some places."""

    xyz_km: Array
    ln_median: Array
    ln_sigma: Array  # for a new measurement


@dataclass(frozen=True)
class Network:
    """The stations so far. Their values are already in the map."""

    covariance: Covariance
    xyz_km: Array
    error_variance: Array


class Pick(NamedTuple):
    candidate: int
    gain: float  # the expected fall in the weight of wrongly classed cells, given earlier picks
    wrong_after: float


def best_places(
    network: Network,
    cells: Estimates,
    weights: Array,
    candidates: Estimates,
    ln_limits: Sequence[float],
) -> Iterator[Pick]:
    """Every candidate, best first, each chosen as if those before it had been measured."""
    cross, among, noise = _posterior(network, cells, candidates)
    cross /= cells.ln_sigma[:, None]
    shares = np.linspace(0, 1 - 1e-6, _KNOTS + 1) ** 2
    table = weights[:, None] * chance_wrong(
        cells.ln_median[:, None], cells.ln_sigma[:, None], shares, ln_limits
    )
    explained = np.zeros((len(weights), 1))
    wrong = float(table[:, 0].sum())
    taken = np.zeros(len(noise), bool)
    while not taken.all():
        reading_variance = np.maximum(np.diag(among), 0) + noise
        after = np.zeros(len(noise))
        for start in range(0, len(weights), _STRIP_CELLS):
            rows = slice(start, start + _STRIP_CELLS)
            share = explained[rows] + cross[rows] ** 2 / reading_variance
            after += _look_up(table[rows], share).sum(axis=0)
        best = int(np.argmin(np.where(taken, np.inf, after)))
        yield Pick(best, wrong - float(after[best]), float(after[best]))

        wrong, taken[best] = float(after[best]), True
        reading_sigma = np.sqrt(reading_variance[best])
        on_cells, on_candidates = cross[:, [best]] / reading_sigma, among[best] / reading_sigma
        explained += on_cells**2
        cross -= on_cells * on_candidates
        among -= np.outer(on_candidates, on_candidates)


def chance_wrong(
    ln_median: Array, ln_sigma: Array, explained: Array, ln_limits: Sequence[float]
) -> Array:
    """The chance that the ground is not in its median's class, once measurements that are yet to
    be made have `explained` a share, below 1, of its variance.

    >>> round(float(chance_wrong(np.array(0.0), np.array(1.0), np.array(0.5), [0.0])), 4)
    0.25
    """
    correlation = np.sqrt(np.maximum(explained, 1e-12))
    scores = [(limit - ln_median) / ln_sigma for limit in sorted(ln_limits)]
    scores = [np.where(np.abs(score) < 1e-9, 1e-9, score) for score in scores]
    slant = np.sqrt(1 - correlation**2) / correlation
    chance = np.sum([2 * scipy.special.owens_t(score, slant) for score in scores], axis=0)
    # Crossing two neighbouring limits was counted at each: P(A or B) = P(A) + P(B) - P(both).
    for low, high in pairwise(scores):
        chance -= _both_below(low, -high / correlation, -correlation)
        chance -= _both_below(-high, low / correlation, -correlation)
    return np.clip(chance, 0, 1)


def thin(
    row: NDArray[np.intp], column: NDArray[np.intp], weights: Array, most: int, phase: float = 0.5
) -> tuple[NDArray[np.intp], Array]:
    """At most `most` cells, as dense as the weight is, and the weight that each stands for.

    They are taken at equal steps of weight along a Z-order curve, the first `phase` of a step in.
    """
    kept = np.flatnonzero(weights > 0)
    if len(kept) <= most:
        return kept, weights[kept]
    place = np.zeros(len(kept), np.int64)
    for bit in range(int(max(row.max(), column.max())).bit_length()):
        place |= (row[kept] >> bit & 1) << 2 * bit + 1 | (column[kept] >> bit & 1) << 2 * bit
    kept = kept[np.argsort(place, kind="stable")]
    running = np.cumsum(weights[kept])
    step = running[-1] / most
    hit = np.searchsorted(running, (np.arange(most) + phase) * step)
    chosen, times = np.unique(kept[hit], return_counts=True)
    return chosen, times * step


def _both_below(h: Array, k: Array, correlation: Array) -> Array:
    """The bivariate normal distribution (Owen 1956), for non-zero h and k."""
    root, special = np.sqrt(1 - correlation**2), scipy.special
    return (
        (special.ndtr(h) + special.ndtr(k) - (h * k < 0)) / 2
        - special.owens_t(h, (k / h - correlation) / root)
        - special.owens_t(k, (h / k - correlation) / root)
    )


def _look_up(table: Array, share: Array) -> Array:
    """Each row of `table` at its row of shares. Knots are evenly spaced in sqrt(share)."""
    position = np.minimum(np.sqrt(share) * _KNOTS, _KNOTS - 1e-9)
    knot = position.astype(np.intp)
    position -= knot
    knot += np.arange(len(table))[:, None] * table.shape[1]
    flat = table.ravel()
    return flat[knot] + position * np.diff(flat)[knot]


def _posterior(
    network: Network, cells: Estimates, candidates: Estimates
) -> tuple[Array, Array, Array]:
    """The covariance of cells with candidates, that among candidates, and a reading's own noise."""
    covariance = network.covariance
    nugget = max(covariance.nugget, 1e-6)

    def prior(first: Array, second: Array) -> Array:
        return covariance.at(scipy.spatial.distance.cdist(first, second)) + _LEVEL_VARIANCE

    xyz_km, station_noise = _merged(network.xyz_km, nugget + network.error_variance)
    root = np.linalg.cholesky(prior(xyz_km, xyz_km) + np.diag(station_noise))

    def condition(places: Estimates) -> tuple[Array, Array]:
        known = prior(xyz_km, places.xyz_km)
        if len(root):
            known = scipy.linalg.solve_triangular(root, known, lower=True, overwrite_b=True)
        variance = covariance.sill + _LEVEL_VARIANCE - np.einsum("ij,ij->j", known, known)
        # Scale the variance down to the map's own, sigma² - nugget, which also reflects the trend.
        left = np.maximum(places.ln_sigma**2 - nugget, 0)
        return known, np.sqrt(np.minimum(left / np.maximum(variance, 1e-12), 1))

    own, own_scale = condition(candidates)
    known, scale = condition(cells)
    cross = prior(cells.xyz_km, candidates.xyz_km) - known.T @ own
    cross *= scale[:, None]
    cross *= own_scale
    among = prior(candidates.xyz_km, candidates.xyz_km) - own.T @ own
    among *= np.outer(own_scale, own_scale)
    return cross, among, np.maximum(candidates.ln_sigma**2 - np.diag(among), nugget)


def _merged(xyz_km: Array, noise: Array) -> tuple[Array, Array]:
    """In a very large network, close neighbours count as one more precise station."""
    positions, precision, side_km = xyz_km, 1 / noise, 0.02
    while len(positions) > _MOST_STATIONS:
        group = np.unique(np.floor(xyz_km / side_km), axis=0, return_inverse=True)[1].ravel()
        precision = np.bincount(group, 1 / noise).astype(float)
        sums = [np.bincount(group, axis / noise) for axis in xyz_km.T]
        positions = np.column_stack(sums) / precision[:, None]
        side_km *= 1.3
    return positions, 1 / precision


def weighted_areas(area_km2: Array, lon: Array, lat: Array, path: Path) -> Array:
    """Weigh each cell's area by the raster at `path`, so that the areas still add up the same."""
    values = RasterCovariate(path).sample(lon, lat)
    known = np.isfinite(values)
    if (values[known] < 0).any():
        raise InputError(
            f"{path} has negative values on the map, down to {values[known].min():g}. Weights must "
            "be 0 or more: if that value marks gaps, declare it as the raster's nodata."
        )
    weighted = area_km2 * np.where(known, values, 0)
    if not weighted.any():
        raise InputError(f"{path} has no weight above 0 on the map. Check its extent and CRS.")
    if (missing := 1 - known.mean()) > 0.05:
        warn(f"{path} has no value on {missing:.0%} of the map. That part counts for nothing.")
    return weighted * (area_km2.sum() / weighted.sum())
