"""Synthetic rasters for the tests."""

import numpy as np
import rasterio


def write_raster(path, surface, transform, shape, crs, *, dtype="float64", unit=None, **profile):
    """Write `surface(x, y)` at the centres of the cells."""
    x, y = rasterio.transform.xy(transform, *np.indices(shape).reshape(2, -1))
    values = surface(x.reshape(shape), y.reshape(shape)).astype(dtype)
    with rasterio.open(
        path, "w", "GTiff", shape[1], shape[0], 1, crs, transform, dtype, **profile
    ) as raster:
        raster.write(values, 1)
        if unit:
            raster.units = (unit,)
    return path
