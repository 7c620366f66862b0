"""Where a layer's own coordinates lie, and why that may be nowhere near the stations."""

from typing import NamedTuple

import numpy as np
from pyproj import CRS, Transformer

from microzone.geography.positions import earth_centred_km
from microzone.numeric import Array


class Footprint(NamedTuple):
    """`bounds` are the file's own numbers, and `stated` is whether it names their `crs` itself."""

    crs: CRS
    bounds: tuple[float, float, float, float]
    stated: bool = True

    def why_apart(self, lon: Array, lat: Array) -> str:
        """The likely reason that the layer holds none of these stations, and its remedy."""
        x, y = _projected(self.crs, lon, lat)
        if self._holds(x, y):
            return (
                "They lie within its extent, but where it has no value. Check that it is the "
                "right layer and column, and that its outlines are closed."
            )
        if self._holds(y, x):
            axes = "latitude and longitude" if self.crs.is_geographic else "easting and northing"
            return f"It would with its {axes} swapped. Swap them, in it or in the stations' table."
        middle_lon, middle_lat = float(np.median(lon)), float(np.median(lat))
        remedy = "Assign it that system in a GIS" if self.stated else "Give that as --crs"
        # An office may keep a whole project in the zone next door.
        for step in (0, -1, 1):
            zone = (int((middle_lon + 180) // 6) + step) % 60 + 1
            utm = CRS.from_epsg((32600 if middle_lat >= 0 else 32700) + zone)
            if self._holds(*_projected(utm, lon, lat)):
                return (
                    f"It is read as {self.crs.name}, and would fit in UTM zone {utm.utm_zone}, "
                    f"{utm.to_string()}. {remedy}."
                )
        if not self.stated:
            return (
                f"It names no coordinate system, and is read as {self.crs.name}. Give the right "
                "one as --crs. A drawing on a local grid must first be placed, in a GIS."
            )
        west, south, east, north = self.bounds
        to_degrees = Transformer.from_crs(self.crs, "EPSG:4326", always_xy=True)
        centre = to_degrees.transform((west + east) / 2, (south + north) / 2)
        remedy = f"Check that it is of this area, and that its system is truly {self.crs.name}."
        if not np.isfinite(centre).all():
            return remedy
        km = np.linalg.norm(earth_centred_km(lon, lat) - earth_centred_km(*centre), axis=-1).min()
        return (
            f"Its middle is at latitude {centre[1]:.2f}, longitude {centre[0]:.2f}, about "
            f"{km:,.0f} km from the nearest. {remedy}"
        )

    def _holds(self, x: Array, y: Array) -> bool:
        west, south, east, north = self.bounds
        return bool(((x >= west) & (x <= east) & (y >= south) & (y <= north)).any())


def _projected(crs: CRS, lon: Array, lat: Array) -> tuple[Array, Array]:
    x, y = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(lon, lat)
    return np.asarray(x), np.asarray(y)
