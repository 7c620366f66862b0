"""The bundled heights, as a check on a user's elevation model."""

from functools import cache
from pathlib import Path

import numpy as np
from scipy.ndimage import minimum_filter

from microzone.errors import Gravity, warn
from microzone.geography.bundled import data_path
from microzone.geography.rasters import RasterFile
from microzone.numeric import Array

FEET_REMEDY = (
    "If they are in feet, multiply them by 0.3048, or set the band's unit to ft "
    "(gdal_edit -units ft)."
)
_COAST_CELLS = 3  # GLOBE's shores can be this far out.
_LEAST_PLACES = 9


def lowest_nearby_m(lon: Array, lat: Array) -> Array:
    """The lowest bundled ground within about 3 km, which is 0 by the sea; NaN off the file."""
    return _look_up(_lowest_m(), lon, lat)


def warn_of_disagreement(path: Path, lon: Array, lat: Array, heights_m: Array) -> None:
    """Warn if heights are far from the bundled ones, as with another unit or a wrong CRS."""
    bundled_m = _look_up(_bundled()[1], lon, lat)
    both = (bundled_m > 0) & np.isfinite(heights_m)
    if both.sum() < _LEAST_PLACES:
        return
    heights_m, bundled_m = heights_m[both], bundled_m[both]
    excess_m, leeway_m = heights_m - bundled_m, 0.2 * np.median(bundled_m)
    # GLOBE is out by up to 30 m over a plain, and by far more at one place in the mountains.
    if abs(np.median(excess_m)) < 30 + leeway_m and np.median(abs(excess_m)) < 200 + leeway_m:
        return
    ratio = np.median(heights_m / bundled_m)
    if 2.5 < ratio < 4.2:
        warn(
            f"{path}: its heights are {ratio:.1f} times the bundled ones. They are read as "
            f"metres, so Vs30 may read too high. {FEET_REMEDY}",
            Gravity.UNSAFE,
        )
    else:
        warn(
            f"{path}: its heights differ from the bundled ones by {np.median(abs(excess_m)):.0f} m "
            f"(their medians are {np.median(heights_m):.0f} and {np.median(bundled_m):.0f} m), so "
            "Vs30 from them may be wrong. Check that the file holds metres above sea level, and "
            "check its coordinate system.",
            Gravity.UNSAFE,
        )


@cache
def _bundled() -> tuple[RasterFile, Array]:
    file = RasterFile(data_path("iran_elevation.tif"))
    with file.open() as raster:
        return file, raster.read(1)


@cache
def _lowest_m() -> Array:
    return np.asarray(minimum_filter(_bundled()[1], 2 * _COAST_CELLS + 1))


def _look_up(grid_m: Array, lon: Array, lat: Array) -> Array:
    row, column = _bundled()[0].cells(lon, lat)
    inside = (row >= 0) & (row < grid_m.shape[0]) & (column >= 0) & (column < grid_m.shape[1])
    heights_m = np.full(row.shape, np.nan)
    heights_m[inside] = grid_m[row[inside].astype(int), column[inside].astype(int)]
    return heights_m
