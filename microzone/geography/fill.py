"""Find the cells of an elevation model that hold a fill value, or a blend of one with the ground.

A value is fill if no ground has that height, or if the ground meets it in a wall. A sea, a lake
or a flat plain is met by ground that slopes down to it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from microzone.numeric import Array

Mask = NDArray[np.bool_]
# The lowest ground known near each row and column, from another source; NaN where none is known.
Reference = Callable[[Array, Array], Array]

HIGHEST_M, DEEPEST_M = 8900, -11000
_LOWEST_LAND_M = -450
REACH_CELLS = 32  # How far around a cell its fate is decided.
_USUAL_FILLS = (0, -1, -99, -500, -999, -9999, 255, 999)
_MOST_FILLS = 4  # of those that only show once a more extreme one is gone
_MOST_BLEND_CELLS = 8
_AROUND_CELLS = 41
_MOST_PIT_CELLS = 13  # across
_LEAST_PATCH_CELLS = 25  # of a value not known as a fill. Fewer may be a summit.
# The least wall that marks a fill: on a plain, on a coast that may have cliffs, and around a
# value that is not known as a fill.
_LOW_WALL_M, _CLIFF_M, _HIGH_WALL_M = 8, 60, 200
_WALL_STEEPNESS = 4  # times the rise of the ground behind it


@dataclass
class Flaws:
    """What is to be read as having no height."""

    cells: Mask
    fills_m: set[float] = field(default_factory=set)
    stray_m: float | None = None  # The worst of the flawed cells, where no fill is named.


def find_flaws(heights_m: Array, cell_m: float, reference: Reference) -> Flaws:
    """The flaws of a piece of an elevation model, whose declared voids are NaN."""
    declared = np.isnan(heights_m)
    impossible = (heights_m > HIGHEST_M) | (heights_m < DEEPEST_M)
    flaws = Flaws(impossible)
    if impossible.any():
        values_m, counts = np.unique(heights_m[impossible], return_counts=True)
        flaws.fills_m.add(float(values_m[counts.argmax()]))
    ground_m = np.where(impossible, np.nan, heights_m)

    tried: set[float] = set()
    for _ in range(_MOST_FILLS):
        found = len(flaws.fills_m)
        for value_m in _suspects_m(ground_m):
            if value_m in tried:
                continue
            tried.add(value_m)
            fill = _walled_cells(ground_m, value_m, cell_m, reference)
            if fill.any():
                flaws.fills_m.add(value_m)
                ground_m[fill] = np.nan
        if len(flaws.fills_m) == found:
            break

    ground_m[_stray_cells(ground_m, declared, cell_m)] = np.nan
    ground_m[_with_blend(ground_m, np.isnan(ground_m) & ~declared)] = np.nan
    flaws.cells = np.isnan(ground_m) & ~declared
    if flaws.cells.any() and not flaws.fills_m:
        strays_m = heights_m[flaws.cells]
        flaws.stray_m = float(strays_m[abs(strays_m - np.nanmedian(heights_m)).argmax()])
    return flaws


def _suspects_m(ground_m: Array) -> list[float]:
    """The usual fills that cover a hundredth of the piece, then zero and the extremes."""
    if np.isnan(ground_m).all():
        return []
    sample_m = ground_m[::4, ::4]
    common_m = [value_m for value_m in _USUAL_FILLS if (sample_m == value_m).mean() > 0.01]
    return [*common_m, 0.0, float(np.nanmin(ground_m)), float(np.nanmax(ground_m))]


def _walled_cells(ground_m: Array, value_m: float, cell_m: float, reference: Reference) -> Mask:
    """The cells of one value whose nearest shore is a wall, and the blend on that wall."""
    fill = np.zeros(ground_m.shape, bool)
    patch = ground_m == value_m
    usual = value_m in _USUAL_FILLS
    if patch.sum() < (1 if usual else _LEAST_PATCH_CELLS):
        return fill
    rows, columns = (np.flatnonzero(patch.any(axis=axis)) for axis in (1, 0))
    top, left = max(rows[0] - REACH_CELLS, 0), max(columns[0] - REACH_CELLS, 0)
    box = np.s_[top : rows[-1] + REACH_CELLS + 1, left : columns[-1] + REACH_CELLS + 1]
    ground_m, patch = ground_m[box], patch[box]

    may_be_sea = value_m in (0, -1)
    least_m = _LOW_WALL_M if may_be_sea else _CLIFF_M if usual else _HIGH_WALL_M
    if not (abs(ground_m[_widened(patch, _MOST_BLEND_CELLS)] - value_m) > least_m).any():
        return fill
    blended = _with_blend(np.where(patch, np.nan, ground_m), patch)
    behind_m = np.where(blended, np.nan, ground_m)
    shore = _widened(blended, 1) & ~np.isnan(behind_m)
    if not shore.any():
        return fill

    above_m = ground_m[shore] - value_m
    run_cells = ndimage.distance_transform_cdt(~patch)[shore]
    sloping_m = _WALL_STEEPNESS * run_cells * _usual_rise_m(_rise_m(behind_m))[shore]
    wall_m = abs(above_m) - sloping_m
    walled = wall_m > least_m
    if may_be_sea:
        row, column = np.nonzero(shore)
        known_lowest_m = reference(row + top, column + left)
        walled = _walled_at_sea_level(above_m, wall_m, known_lowest_m, cell_m)

    if walled.mean() > 0.5 and (walled | (abs(above_m) > least_m)).mean() > 0.98:
        fill[box] = blended
    elif usual and walled.any():
        # A collar can run into the sea, so each stretch of shore has its own say.
        votes = np.zeros(shore.shape, np.float32)
        votes[shore] = np.where(walled, 1, -2)
        carried = ndimage.uniform_filter(votes, _AROUND_CELLS) > 1e-4
        nearest = ndimage.distance_transform_cdt(
            ~shore, return_distances=False, return_indices=True
        )
        fill[box] = blended & carried[tuple(nearest)]
    if not (fill[box] & patch).any():
        fill[box] = False
    return fill


def _walled_at_sea_level(
    above_m: Array, wall_m: Array, known_lowest_m: Array, cell_m: float
) -> Mask:
    """Which cells of a shore at 0 m are a fill's wall, and not a coast's cliff."""
    has_beaches = (abs(above_m) <= _LOW_WALL_M).mean() > 0.02
    inland = known_lowest_m > _LOW_WALL_M
    walled = wall_m > np.where(has_beaches & ~inland, _CLIFF_M + cell_m / 5, _LOW_WALL_M)
    upland = (known_lowest_m > _CLIFF_M) & (above_m > known_lowest_m / 2)
    coast = ((known_lowest_m <= 0) & (above_m > 0)) | (above_m < _LOWEST_LAND_M)
    return (walled | upland) & ~coast


def _stray_cells(ground_m: Array, declared: Mask, cell_m: float) -> Mask:
    """What resampling leaves of a fill where no cell keeps its value.

    That is a face steeper than any real one, a wall along a declared void, or a pit or a tower.
    """
    rise_m, sheer_m, least_m = _rise_m(ground_m), 400 + 2 * cell_m, 30 + cell_m / 10
    strays = rise_m > sheer_m
    if not (rise_m > least_m).any():
        return strays
    rough_m = 2 * _WALL_STEEPNESS * _usual_rise_m(rise_m)
    walls = rise_m > least_m + rough_m
    if not walls.any():
        return strays
    strays |= _widened(_widened(declared, 2) & (rise_m > _CLIFF_M + cell_m / 2 + rough_m), 1)
    strays |= _pits(ground_m, walls, least_m + rough_m)
    return strays | _pits(-ground_m, walls, sheer_m + rough_m)


def _pits(ground_m: Array, walls: Mask, least_depth_m: Array) -> Mask:
    """Small, deep hollows with walls, that no valley drains."""
    brim_m = ndimage.grey_closing(np.nan_to_num(ground_m, nan=DEEPEST_M), _MOST_PIT_CELLS)
    hollows, _ = ndimage.label(brim_m - ground_m > least_depth_m)
    pits = np.zeros(ground_m.shape, bool)
    for label, spans in enumerate(ndimage.find_objects(hollows), start=1):
        box = tuple(slice(max(span.start - 2, 0), span.stop + 2) for span in spans)
        hollow = hollows[box] == label
        if (
            max(hollow.shape) > 2 * _MOST_PIT_CELLS
            or (walls[box] & hollow).sum() < hollow.sum() / 3
        ):
            continue
        rim = _widened(hollow, 2) & ~_widened(hollow, 1) & (hollows[box] == 0)
        outlet_m = np.fmin.reduce(ground_m[box][rim], initial=np.nan)
        if outlet_m - ground_m[box][hollow].min() > least_depth_m[box][hollow].max():
            pits[box] |= hollow
    return pits


def _with_blend(ground_m: Array, void: Mask) -> Mask:
    """A void, and the cells next to it that are far steeper than the ground around them."""
    for _ in range(_MOST_BLEND_CELLS):
        if not void.any():
            break
        rise_m = _rise_m(np.where(void, np.nan, ground_m))
        steep = _widened(void, 1) & (rise_m > _LOW_WALL_M / 2)
        if steep.any():
            steep &= rise_m > _LOW_WALL_M / 2 + _WALL_STEEPNESS * _usual_rise_m(rise_m)
        if not steep.any():
            break
        void = void | steep
    return void


def _rise_m(ground_m: Array) -> Array:
    """The greatest difference between each cell and the four next to it; NaN where it has none."""
    rise_m = np.full(ground_m.shape, np.nan, np.float32)
    for ground, rise in ((ground_m, rise_m), (ground_m.T, rise_m.T)):
        step_m = abs(np.diff(ground, axis=0))
        np.fmax(rise[1:], step_m, out=rise[1:])
        np.fmax(rise[:-1], step_m, out=rise[:-1])
    return rise_m


def _usual_rise_m(rise_m: Array) -> Array:
    """The mean of ln(1 + rise) around each cell, as a rise: a few walls hardly move it."""
    known = rise_m > 0  # Water would make the mountains on its shore seem abrupt.
    total = ndimage.uniform_filter(np.log1p(np.where(known, rise_m, 0)), _AROUND_CELLS)
    share = ndimage.uniform_filter(known.astype(np.float32), _AROUND_CELLS)
    return np.expm1(total / np.maximum(share, _AROUND_CELLS**-2))


def _widened(cells: Mask, by_cells: int) -> Mask:
    return np.asarray(ndimage.maximum_filter(cells, 2 * by_cells + 1))
