"""A raster by itself: heights, codes of units, or a picture."""

from dataclasses import replace

import numpy as np
from rasterio.enums import ColorInterp

from microzone.errors import InputError, held_warnings
from microzone.geography.elevation import ElevationFile
from microzone.geography.legends import read_legend
from microzone.geography.units import CodeCovariate
from microzone.study.project.stock.found import Found, pass_over
from microzone.study.project.stock.vectors import refuse_another_system

_GLANCE_CELLS = 256  # a side
_LEAST_RELIEF_M = 2.0  # less is an acceleration, a slope in m/m or a mask
_GIVE_A_ROLE = 'If it is, give it the role "elevation"; for codes of units, "geology".'


def examine_raster(found: Found) -> None:
    """Take a raster for elevation only if its values could be the ground's heights."""
    wanted = found.given.role
    try:
        file = ElevationFile(found.path)
    except InputError as error:
        if "not one georeferenced grid" not in str(error):
            raise
        pass_over(found, "a picture")
        return
    refuse_another_system(found, file.footprint)
    found.given = replace(found.given, crs="")  # it has that system already
    if file.crs.is_projected and (code := file.crs.to_epsg()):
        found.stated_crs = f"EPSG:{code}"
    with file.open() as raster:
        if raster.count >= 3 and wanted != "elevation":
            pass_over(found, "a picture")
            return
        shape = min(file.height, _GLANCE_CELLS), min(file.width, _GLANCE_CELLS)
        values = raster.read(1, out_shape=shape, masked=True).compressed()
        is_shades = raster.dtypes[0] == "uint8" or raster.colorinterp[0] == ColorInterp.palette
    if wanted == "geology":
        CodeCovariate(file, found.given.attribute or None)
        found.content, found.attribute = file, found.given.attribute
        found.take("geology", "a raster of units")
        return
    values = values[np.isfinite(values) & (values != file.nodata)] * file.scale
    if wanted != "elevation":
        if is_shades or not read_legend(file).dropna(how="all").empty:
            raise InputError(f"It holds shades or codes, and seems no elevation. {_GIVE_A_ROLE}")
        if not values.size or np.abs(values).max() < _LEAST_RELIEF_M:
            raise InputError(f"Its values are too small for an elevation. {_GIVE_A_ROLE}")
    with held_warnings() as held:
        file.check_heights()
    if wanted not in ("", "elevation"):
        raise InputError(f'It is a raster, which the role "{wanted}" does not take.')
    found.content, found.is_doubtful = file, bool(held)
    found.take("elevation", f"heights in cells of {1000 * file.cell_km.mean():.0f} m")
