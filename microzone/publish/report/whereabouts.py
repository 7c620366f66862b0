"""Where on a map some cells lie, in the points of the compass."""

import numpy as np
from numpy.typing import NDArray

from microzone.publish.report.words import ReportWords

_MOSTLY = 2 / 3
_MOST_PARTS = 3


def whereabouts(chosen: NDArray[np.bool_], mapped: NDArray[np.bool_], words: ReportWords) -> str:
    """Name the fewest ninths of the area's frame that hold two thirds of the chosen cells."""
    thirds = []
    for own, every in zip(np.nonzero(chosen), np.nonzero(mapped), strict=True):
        thirds.append(3 * (2 * (own - every.min()) + 1) // (2 * (np.ptp(every) + 1)))
    counts = np.bincount(3 * thirds[0] + thirds[1], minlength=9)
    order = np.argsort(-counts, kind="stable")
    needed = np.searchsorted(np.cumsum(counts[order]), _MOSTLY * counts.sum()) + 1
    if needed > _MOST_PARTS:
        return words("lies_scattered")
    names = words.cells("compass")
    return words("lies_mostly", parts=words.joined(names[at] for at in order[:needed]))
