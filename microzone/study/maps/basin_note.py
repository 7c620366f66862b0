"""What Shabani et al. found under south Tehran. They give no coordinates, so it is only a note."""

import csv
import math

import numpy as np

from microzone.atlas.local_notes import SOUTH_TEHRAN, District, LocalNote
from microzone.geography.bundled import data_path
from microzone.geography.regions import Region
from microzone.messages import Notice
from microzone.site.evidence import BUNDLED_ZONATION

_SOUTHERN_DISTRICTS = range(16, 21)
_SAMPLES_A_SIDE = 50


def basin_notes(region: Region) -> list[LocalNote]:
    """The note on south Tehran, if the region reaches into it."""
    notice = Notice(SOUTH_TEHRAN)
    note = LocalNote(notice.text("en"), notice.text("fa"), _districts())
    # Points across the region find a small map in a district; the centres find a large one.
    west, south, east, north = region.grid.bounds
    across = np.linspace(west, east, _SAMPLES_A_SIDE), np.linspace(south, north, _SAMPLES_A_SIDE)
    grid_lon, grid_lat = np.meshgrid(*across)
    lon = np.append(grid_lon, [district.lon for district in note.districts])
    lat = np.append(grid_lat, [district.lat for district in note.districts])
    noted = note.holds_at(lat, lon)
    return [note] if noted.any() and region.contains(lon[noted], lat[noted]).any() else []


def _districts() -> list[District]:
    with data_path(BUNDLED_ZONATION).open(encoding="utf-8") as file:
        return [
            District(
                lat=float(row["lat"]),
                lon=float(row["lon"]),
                radius_km=round(math.sqrt(float(row["area_km2"]) / math.pi), 3),
                noted=int(row["district"]) in _SOUTHERN_DISTRICTS,
            )
            for row in csv.DictReader(file)
        ]
