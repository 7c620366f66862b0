"""Notes that hold in some districts only. `nearby.js` places them likewise on the page."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microzone.atlas.nearest import Positions
from microzone.numeric import Array

DISTRICT_RADII = 1.5  # a district is no disc: its corners lie about this far from its centre
SOUTH_TEHRAN = "note_south_tehran"
_POINTS_A_STEP = 10_000


class District(NamedTuple):
    """A centre, and the radius of a disc of the same area. The note holds where it is `noted`."""

    lat: float
    lon: float
    radius_km: float
    noted: bool


@dataclass(frozen=True)
class LocalNote:
    """A note in English and Persian. The districts that are not `noted` bound those that are."""

    en: str
    fa: str
    districts: list[District]

    def holds_at(self, lat: Array, lon: Array) -> NDArray[np.bool_]:
        """Whether each point's nearest district, counted in radii, is noted and within reach."""
        centres, radii_km, noted = self._columns
        holds = np.zeros(len(lat), dtype=bool)
        south, north = self._latitudes
        possible = np.flatnonzero((south <= lat) & (lat <= north))
        for start in range(0, len(possible), _POINTS_A_STEP):
            step = possible[start : start + _POINTS_A_STEP]
            radii = centres.each_km(lat[step], lon[step]) / radii_km
            holds[step] = noted[radii.argmin(axis=1)] & (radii.min(axis=1) <= DISTRICT_RADII)
        return holds

    @cached_property
    def _latitudes(self) -> tuple[float, float]:
        """Those that the note may reach, which spare most points their distances."""
        noted = [district for district in self.districts if district.noted]
        reach_km = DISTRICT_RADII * max((one.radius_km for one in noted), default=0)
        margin = reach_km / 110  # a degree of latitude is a little over 110 km
        latitudes = [one.lat for one in noted]
        return min(latitudes, default=90) - margin, max(latitudes, default=-90) + margin

    @cached_property
    def _columns(self) -> tuple[Positions, Array, NDArray[np.bool_]]:
        lat, lon, radii_km, noted = np.array(self.districts, dtype=float).T
        return Positions(lat, lon), radii_km, noted.astype(bool)
