"""Where on a map some cells lie, in the points of the compass."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from microzone.publish.report.words import ReportWords

_MOSTLY = 2 / 3
_MOST_PARTS = 3
_ONE_PATCH = 0.9  # of the chosen cells


def whereabouts(chosen: NDArray[np.bool_], mapped: NDArray[np.bool_], words: ReportWords) -> str:
    """Name the fewest ninths of the area's frame that hold two thirds of the chosen cells.

    If that takes too many, say whether the cells are connected, and on which side they lie.
    """
    thirds = []
    for own, every in zip(np.nonzero(chosen), np.nonzero(mapped), strict=True):
        thirds.append(3 * (2 * (own - every.min()) + 1) // (2 * (np.ptp(every) + 1)))
    counts = np.bincount(3 * thirds[0] + thirds[1], minlength=9)
    order = np.argsort(-counts, kind="stable")
    needed = np.searchsorted(np.cumsum(counts[order]), _MOSTLY * counts.sum()) + 1
    if needed > _MOST_PARTS:
        return _spread_out(chosen, mapped, words)
    names = words.cells("compass")
    return words("lies_mostly", parts=words.joined(names[at] for at in order[:needed]))


def _spread_out(chosen: NDArray[np.bool_], mapped: NDArray[np.bool_], words: ReportWords) -> str:
    patches, _ = ndimage.label(chosen, np.ones((3, 3)))
    is_connected = np.bincount(patches[chosen]).max() >= _ONE_PATCH * chosen.sum()
    how = words("lies_connected" if is_connected else "lies_scattered")
    shares = []  # north, south, west, east
    for own, every in zip(np.nonzero(chosen), np.nonzero(mapped), strict=True):
        middle = (every.min() + every.max()) / 2
        shares += [np.mean(own < middle), np.mean(own > middle)]
    if max(shares) < _MOSTLY:
        return how
    return words("lies_on_side", how=how, side=words.cells("sides")[np.argmax(shares)])
