"""Part a small grid into a few connected zones of like ground.

It starts from many patches, and joins them until each is large enough, differs from every
neighbour by more than the map's error, and is more than the blur between two others.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from microzone.numeric import Array

MOST_ZONES = 8  # unless more are asked for
LEAST_SHARE = 0.03  # of the mapped area
_FIRST_LEVELS = 10
_SMOOTHING_CELLS = 1.5
_MOST_MOVES = 25  # of the borders, by one cell each
_STEEPER = 1.5  # a blur changes this many times faster than the ground beside it
_AS_STEEP = 0.9
_MOST_BLUR_SHARE = 0.2  # of the mapped area, unless it holds no station
_TONGUE_SHARE = 0.12  # the widest strip of blur, of the side of a square as large as the map
# Under this contrast, a border must also explain this share of the map's variance.
_CLEAR_CONTRAST, _LEAST_EXPLAINED = 2.0, 0.05
OUTSIDE = 0

Labels = NDArray[np.intp]  # each cell's zone, from 1, or `OUTSIDE`
Pair = tuple[int, int]


@dataclass(frozen=True)
class Sample:
    """`values` and `sigmas` have a plane for each quantity, on its normal scale, and no gaps.

    Zones may run through any cell that is `inside`. Only those with `weights` count.
    """

    values: Array
    sigmas: Array
    weights: Array
    inside: NDArray[np.bool_]
    stations: NDArray[np.bool_]  # the cells that hold one

    @cached_property
    def scaled(self) -> Array:
        """The values in units of their error, so that what is well known weighs more."""
        return self.values / np.sqrt(self.mean(self.sigmas**2, self.inside))[:, None, None]

    def mean(self, planes: Array, cells: NDArray[np.bool_]) -> Array:
        return np.average(planes[:, cells], axis=1, weights=self.weights[cells] + 1e-12)

    def share(self, cells: NDArray[np.bool_]) -> float:
        return float(self.weights[cells].sum() / self.weights.sum())

    def contrast(self, one: NDArray[np.bool_], other: NDArray[np.bool_]) -> float:
        """The largest of the quantities' |a - b| / √(σa² + σb²), between two areas."""
        difference = self.mean(self.values, one) - self.mean(self.values, other)
        variance = self.mean(self.sigmas**2, one) + self.mean(self.sigmas**2, other)
        return float(np.max(np.abs(difference) / np.sqrt(variance)))


def cluster(sample: Sample, count: int | None = None) -> Labels:
    """Give each cell its zone. With a `count`, that many are kept even if they are alike."""
    most = count or MOST_ZONES
    least_share = min(LEAST_SHARE, 0.25 / most)
    labels = _patches(sample, max(_FIRST_LEVELS, 2 * most))
    labels = _without_small(sample, labels, least_share / 2)
    # Every round ends with fewer zones than it began with.
    for _ in _numbers(labels):
        settled = _without_small(sample, _settled(sample, labels), least_share)
        # Moving the borders may not undo a join, or lose a zone that was asked for.
        before = len(_numbers(labels))
        if min(count or 1, before) <= len(_numbers(settled)) <= before:
            labels = settled
        labels = _without_small(sample, labels, least_share / 2 if count else least_share)
        found = len(_numbers(labels))
        pairs = _neighbours(labels)
        if not pairs or (count and found <= count):
            break
        alike = alike_pairs(sample, labels) or _slight(sample, labels, pairs)
        if found <= MOST_ZONES and (blur := _blur(sample, labels)):
            middle, sides = blur
            labels = _shared_out(sample, labels, labels == middle, sides)
        elif alike or found > most:
            labels = _joined(sample, labels, alike or pairs)
        else:
            break
    return _without_tongues(sample, labels)


def alike_pairs(sample: Sample, labels: Labels) -> list[Pair]:
    """List the neighbours whose difference is within the map's error, in every quantity."""
    return [(a, b) for a, b in _neighbours(labels) if sample.contrast(labels == a, labels == b) < 1]


def filled_from_nearest(planes: NDArray, known: NDArray[np.bool_]) -> NDArray:
    """Give each cell that is not `known` the value of the nearest one that is."""
    rows, columns = ndimage.distance_transform_edt(
        ~known, return_distances=False, return_indices=True
    )
    return planes[..., rows, columns]


def _numbers(labels: Labels) -> list[int]:
    return np.unique(labels[labels != OUTSIDE]).tolist()


def _neighbours(labels: Labels) -> list[Pair]:
    ends = [(labels[1:], labels[:-1]), (labels[:, 1:], labels[:, :-1])]
    pairs = np.concatenate([np.column_stack([a[a != b], b[a != b]]) for a, b in ends])
    pairs = np.sort(pairs[(pairs != OUTSIDE).all(axis=1)], axis=1)
    return sorted({(a, b) for a, b in pairs.tolist()})


def _patches(sample: Sample, levels: int) -> Labels:
    """The connected pieces of a k-means, which starts from equal steps along the main axis."""
    smooth = ndimage.gaussian_filter(sample.scaled, _SMOOTHING_CELLS, axes=(1, 2), mode="nearest")
    points = smooth[:, sample.inside].T
    points = points - points.mean(axis=0)
    along = points @ np.linalg.eigh(points.T @ points)[1][:, -1]
    low, high = np.quantile(along, (0.01, 0.99))
    kinds = np.digitize(along, np.linspace(low, high, levels + 1)[1:-1])
    for _ in range(10):
        centres = np.array([points[kinds == kind].mean(axis=0) for kind in np.unique(kinds)])
        kinds = ((points[:, None] - centres) ** 2).sum(axis=2).argmin(axis=1)
    grid = np.zeros(sample.inside.shape, np.intp)
    grid[sample.inside] = kinds + 1
    return _pieces(grid)


def _pieces(labels: Labels) -> Labels:
    pieces = np.zeros_like(labels)
    for number in _numbers(labels):
        own = ndimage.label(labels == number)[0]
        pieces += np.where(own, own + pieces.max(), 0)
    return pieces


def _without_small(sample: Sample, labels: Labels, least_share: float) -> Labels:
    """Join each zone under the least area to the neighbour most like it, the smallest first."""
    while pairs := _neighbours(labels):
        shares = np.bincount(labels.ravel(), sample.weights.ravel()) / sample.weights.sum()
        smallest = min(sorted({one for pair in pairs for one in pair}), key=lambda one: shares[one])
        if shares[smallest] >= least_share:
            break
        labels = _joined(sample, labels, [pair for pair in pairs if smallest in pair])
    return labels


def _joined(sample: Sample, labels: Labels, pairs: list[Pair]) -> Labels:
    """Join the pair that adds least to the variance within zones, as Ward's method does."""
    kept, lost = min(pairs, key=lambda pair: _added_variance(sample, labels, pair))
    return np.where(labels == lost, kept, labels)


def _added_variance(sample: Sample, labels: Labels, pair: Pair) -> float:
    one, other = (labels == number for number in pair)
    difference = sample.mean(sample.scaled, one) - sample.mean(sample.scaled, other)
    a, b = sample.share(one) + 1e-9, sample.share(other) + 1e-9
    return float(a * b / (a + b) * (difference**2).sum())


def _misfits(sample: Sample, labels: Labels, numbers: list[int]) -> Array:
    """How far the ground about each cell is from each zone's median."""
    counted = sample.weights > 0
    planes = []
    for number in numbers:
        own = labels == number
        centre = np.median(sample.scaled[:, own & counted if counted[own].any() else own], axis=1)
        planes.append(((sample.scaled - centre[:, None, None]) ** 2).sum(axis=0))
    return ndimage.gaussian_filter(np.array(planes), _SMOOTHING_CELLS, axes=(1, 2), mode="nearest")


def _settled(sample: Sample, labels: Labels) -> Labels:
    """Move the borders until each cell is in the likest zone that it touches."""
    for _ in range(_MOST_MOVES):
        numbers = _numbers(labels)
        touches = np.array([ndimage.binary_dilation(labels == number) for number in numbers])
        best = np.where(touches, _misfits(sample, labels, numbers), np.inf).argmin(axis=0)
        moved = np.where(sample.inside, np.take(numbers, best), OUTSIDE)
        if (moved == labels).all():
            break
        labels = moved
    return _pieces(labels)


def _slight(sample: Sample, labels: Labels, pairs: list[Pair]) -> list[Pair]:
    """The pairs that barely differ, and whose border explains little of the map."""
    centre = sample.mean(sample.scaled, sample.inside)[:, None, None]
    whole = sample.mean((sample.scaled - centre) ** 2, sample.inside).sum()
    return [
        (a, b)
        for a, b in pairs
        if sample.contrast(labels == a, labels == b) < _CLEAR_CONTRAST
        and _added_variance(sample, labels, (a, b)) < _LEAST_EXPLAINED * whole
    ]


def _between(sample: Sample, labels: Labels) -> Iterator[tuple[int, Pair]]:
    """Each zone whose ground is between that of two of its neighbours, with those two."""
    pairs = _neighbours(labels)
    centre = {one: sample.mean(sample.scaled, labels == one) for one in _numbers(labels)}
    for middle in centre:
        around = [a + b - middle for a, b in pairs if middle in (a, b)]
        for a, b in combinations(around, 2):
            if (centre[a] - centre[middle]) @ (centre[b] - centre[middle]) < 0:
                yield middle, (a, b)


def _blur(sample: Sample, labels: Labels) -> tuple[int, Pair] | None:
    """Find a zone that is only the map's smoothing of a step between two of its neighbours."""
    steepness = np.sqrt((np.array(np.gradient(sample.scaled, axis=(1, 2))) ** 2).sum(axis=(0, 1)))
    # Ground of its own is level somewhere, however steep its edges are.
    level = {one: np.quantile(steepness[labels == one], 0.25) for one in _numbers(labels)}
    found = []
    for middle, (a, b) in _between(sample, labels):
        # The steeper side may be another slice of the same blur.
        flatter, steeper = sorted([level[a], level[b]])
        ratio = level[middle] / max(flatter, 1e-9)
        is_steep = ratio > _STEEPER and level[middle] > _AS_STEEP * steeper
        own = labels == middle
        if is_steep and (sample.share(own) < _MOST_BLUR_SHARE or not sample.stations[own].any()):
            found.append((ratio, middle, (a, b)))
    return max(found)[1:] if found else None


def _without_tongues(sample: Sample, labels: Labels) -> Labels:
    """The blur of a step looks like any ground between its sides, whose zone then runs along it."""
    for middle, sides in list(_between(sample, labels)):
        width = np.sum([ndimage.distance_transform_edt(labels != one) for one in sides], axis=0)
        own = labels == middle
        tongue = own & (width < _TONGUE_SHARE * np.sqrt(sample.weights.sum()))
        if 0 < tongue.sum() < own.sum() / 3:
            trimmed = _shared_out(sample, labels, tongue, sides)
            if len(_numbers(_pieces(trimmed))) == len(_numbers(labels)):  # none is cut in two
                labels = trimmed
    return labels


def _shared_out(sample: Sample, labels: Labels, cells: NDArray[np.bool_], sides: Pair) -> Labels:
    """Give each cell to the liker of two zones. A piece that is cut off joins the nearest zone."""
    best = np.take(sides, _misfits(sample, labels, list(sides)).argmin(axis=0))
    moved = np.where(cells, best, labels)
    pieces = _pieces(moved)
    rooted = np.isin(pieces, pieces[~cells & sample.inside])
    return np.where(sample.inside, filled_from_nearest(moved, rooted), OUTSIDE)
