"""`--rock-pga`: the shaking of rock, as one number or as a raster."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from microzone.errors import InputError, warn
from microzone.geography.rasters import RasterCovariate
from microzone.geography.regions import Region
from microzone.numeric import Array

MOST_ROCK_PGA_G = 2.0
_SELDOM_G = 1.0
IN_G = (
    f"It must be in g, above 0 and up to {MOST_ROCK_PGA_G:g}, such as 0.35: divide a percentage "
    "by 100, cm/s² by 981 and m/s² by 9.81."
)


def number_in(given: str | Path | float) -> float | None:
    """None for the name of a file."""
    try:
        return float(str(given).strip().removesuffix("g"))
    except ValueError:
        return None


@dataclass(frozen=True)
class RockShaking:
    source: float | RasterCovariate
    name: str  # for a reader: the number with its unit, or the file's name

    @classmethod
    def read(cls, given: str | Path | float) -> "RockShaking":
        if (pga_g := number_in(given)) is not None:
            _check_in_g(pga_g, pga_g, f"--rock-pga is {pga_g:g}.")
            return cls(pga_g, f"{pga_g:g} g")
        if not (path := Path(str(given))).exists():
            raise InputError(
                f"--rock-pga {given} is neither a number nor a file. Give the rock's PGA in g, "
                "such as 0.35, or a raster of it."
            )
        return cls(RasterCovariate(path), path.name)

    def at(self, lon: Array, lat: Array) -> Array:
        """In g; NaN where the raster has none."""
        if isinstance(self.source, RasterCovariate):
            return self.source.sample(lon, lat)
        return np.full(lon.shape, self.source)

    def check_over(self, region: Region) -> None:
        """Before any fitting: a raster must be in g, and reach the region."""
        if not isinstance(self.source, RasterCovariate):
            return
        cells, missing, least, most = 0, 0, np.inf, -np.inf
        for block in region.grid.blocks():
            lon, lat = (axis[region.mask(block)] for axis in region.grid.centres(block))
            pga_g = self.at(lon, lat) if lon.size else lon
            cells, missing = cells + pga_g.size, missing + int(np.isnan(pga_g).sum())
            least, most = np.nanmin(pga_g, initial=least), np.nanmax(pga_g, initial=most)
        if missing == cells:
            raise InputError(
                f"--rock-pga {self.name} does not cover {region.name}. Check its extent and CRS."
            )
        found = f"--rock-pga {self.name} runs from {least:g} to {most:g} over {region.name}."
        if least == 0:
            found += " If 0 marks its gaps, declare it as nodata."
        _check_in_g(least, most, found)
        if missing:
            warn(
                f"--rock-pga {self.name} misses {missing:,} of the {cells:,} cells of "
                f"{region.name}. They have no amplification and no surface PGA."
            )


def _check_in_g(least: float, most: float, found: str) -> None:
    if not 0 < least <= most <= MOST_ROCK_PGA_G:
        raise InputError(f"{found} {IN_G}")
    if most > _SELDOM_G:
        warn(
            f"{found} It is read as g, and few places shake so hard. If it is m/s², divide by 9.81."
        )
