"""Take the marks of its making out of NOAA GLOBE: steps where sources meet, and speckle on plains.

GLOBE joins one-degree tiles, and blocks within them, whose heights differ by up to tens of metres.
Each step is measured, and its higher side is let down over some tens of kilometres. Which side is
right is not known; lower ground reads as softer, which is the safe side.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from microzone.numeric import Array

Mask = NDArray[np.bool_]

CELLS_PER_DEGREE = 120
SEAM_CELLS = 21  # A seam runs straight for at least this far, about 18 km.
LEAST_STEP_M, MOST_STEP_M = 3, 60
LEAST_SHARP_STEP_M = 10
LEAST_SHARE = 0.85  # of the cells along a seam that show its step
PLAIN_RELIEF_M = 45  # within 3 cells. More is a hill or an escarpment, whatever its shape.
GENTLE_RELIEF_M = 150  # within 3 cells. On rougher ground, real steps can line up by chance.
FADE_CELLS = 25  # A step of 25 m then leaves a slope of about 0.001.
SPECKLE_M = 20  # A cell that stands higher above its neighbours is a hill.
FLAT_RELIEF_M = 15  # within 2 cells, a slope of about 0.004
ITERATIONS = 300


def mend(heights_m: NDArray[np.int16], west: float, north: float) -> NDArray[np.int16]:
    """Heights at 30″ without seams or speckle. The sea, at 0 m, stays as it is."""
    ground_m = heights_m.astype(np.float32)
    around_m = relief_m(ndimage.median_filter(ground_m, 3), 3)
    plain, gentle = around_m < PLAIN_RELIEF_M, around_m < GENTLE_RELIEF_M
    on_seam = straight_seams(ground_m, plain) | straight_seams(ground_m.T, plain.T).T
    eastward_m = seam_steps_m(ground_m, on_seam, gentle, round(west * CELLS_PER_DEGREE))
    southward_m = seam_steps_m(ground_m.T, on_seam.T, gentle.T, round(-north * CELLS_PER_DEGREE)).T
    ground_m -= np.rint(lowering_m(ground_m, eastward_m, southward_m))
    return np.where(heights_m > 0, without_speckle(ground_m), heights_m).astype(np.int16)


def relief_m(ground_m: Array, reach_cells: int) -> Array:
    """The highest ground less the lowest, in a square about each cell."""
    return np.asarray(ndimage.morphological_gradient(ground_m, size=2 * reach_cells + 1))


def excess_rise_m(ground_m: Array) -> Array:
    """The rise from each column to the next, less that of the slope on which it lies."""
    rise_m = np.diff(ground_m, axis=1)
    # A real slope lasts for several cells, so the median keeps it. A seam is one or two wide.
    return np.asarray(rise_m - ndimage.median_filter(rise_m, size=(1, 7), mode="mirror"))


def seam_steps_m(ground_m: Array, on_seam: Mask, gentle: Mask, first_column: int) -> Array:
    """The part of the rise from each column to the next that is a seam's.

    `first_column` counts cells from a whole degree.
    """
    excess_m = excess_rise_m(ground_m)
    along_columns_m = column_steps_m(excess_m, gentle[:, 1:] & gentle[:, :-1], first_column)
    return np.where(on_seam[:, 1:] & on_seam[:, :-1], excess_m, along_columns_m)


def column_steps_m(excess_m: Array, gentle: Mask, first_column: int) -> Array:
    """Steps that keep to one column, which can be told from the ground off the plains too."""
    low_m, usual_m, high_m = (
        ndimage.percentile_filter(excess_m, percent, size=(SEAM_CELLS, 1))
        for percent in (25, 50, 75)
    )
    size_m, spread_m = abs(usual_m), high_m - low_m
    gentle = ndimage.median_filter(gentle, size=(SEAM_CELLS, 1))

    # Tiles meet within two cells of a whole degree. Elsewhere a step must be one cell wide.
    columns = first_column + 1 + np.arange(excess_m.shape[1])
    tile_edge = (columns + 2) % CELLS_PER_DEGREE <= 4
    beside_m = ndimage.maximum_filter(size_m, footprint=[[1, 1, 0, 1, 1]])
    sharp = (size_m >= LEAST_SHARP_STEP_M) & (size_m > 4 * beside_m) & (spread_m < size_m)
    seam = np.where(gentle, tile_edge | sharp, tile_edge & (spread_m < size_m / 2))
    return np.where(seam & (low_m * high_m > 0) & (size_m <= MOST_STEP_M), usual_m, 0)


def straight_seams(ground_m: Array, plain: Mask) -> Mask:
    """The cells beside a sharp step that keeps to a straight line, within 45° of the columns."""
    on_plain = plain[:, 1:] & plain[:, :-1]
    # A slanting seam moves from column to column, so three are summed.
    step_m = ndimage.convolve1d(excess_rise_m(ground_m), np.ones(3), axis=1)
    rows, columns = np.indices(step_m.shape, sparse=True)
    found = np.zeros(step_m.shape, bool)
    for sign in (1, -1):
        stepped = (sign * step_m >= LEAST_STEP_M) & on_plain
        for slant in np.linspace(-1, 1, SEAM_CELLS):
            sheared = (columns + np.rint(slant * rows).astype(int)) % step_m.shape[1]
            share = ndimage.uniform_filter1d(
                stepped[rows, sheared], SEAM_CELLS, axis=0, output=np.float32, mode="constant"
            )
            line = ndimage.maximum_filter1d(share >= LEAST_SHARE, SEAM_CELLS, axis=0)
            found[rows, sheared] |= line
    found = ndimage.maximum_filter1d(found, 3, axis=1) & on_plain
    return np.pad(found, ((0, 0), (1, 0))) | np.pad(found, ((0, 0), (0, 1)))


def lowering_m(ground_m: Array, eastward_m: Array, southward_m: Array) -> Array:
    """The smoothest surface c that has the given steps, and is between 0 and the ground's height.

    It minimises |∇c - steps|² + |c / FADE_CELLS|², by Nesterov's projected gradient descent.
    """
    most_m = np.maximum(ground_m - 1, 0)  # Land stays above the sea's 0.
    stiffness = 8 + FADE_CELLS**-2  # the largest eigenvalue
    root_of_condition = FADE_CELLS * stiffness**0.5
    momentum = (root_of_condition - 1) / (root_of_condition + 1)
    lowering, ahead = np.zeros_like(ground_m), np.zeros_like(ground_m)
    for _ in range(ITERATIONS):
        east, south = np.diff(ahead, axis=1) - eastward_m, np.diff(ahead, axis=0) - southward_m
        gradient = ahead / FADE_CELLS**2
        gradient[:, 1:] += east
        gradient[:, :-1] -= east
        gradient[1:] += south
        gradient[:-1] -= south
        previous, lowering = lowering, np.clip(ahead - gradient / stiffness, 0, most_m)
        ahead = lowering + momentum * (lowering - previous)
    return lowering


def without_speckle(ground_m: Array) -> Array:
    """Give each cell of a flat plain the median of its neighbourhood, unless it is a hill.

    Noise of a few metres, and rivers that were cut into the grid, would read as slope and relief.
    """
    usual_m = ndimage.median_filter(ground_m, 5, mode="nearest")
    speckle = (relief_m(usual_m, 2) < FLAT_RELIEF_M) & (abs(ground_m - usual_m) <= SPECKLE_M)
    return np.where(speckle & (usual_m > 0), usual_m, ground_m)
