"""Places, with what is known of each before any measurement: its terrain and covariates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from microzone.errors import InputError
from microzone.geography.positions import earth_centred_km, metres_per_degree
from microzone.geography.terrain import Terrain
from microzone.geography.units import unit_names
from microzone.numeric import Array
from microzone.site.relations import vs30_from_slope
from microzone.site.terrain_prior import TerrainPrior, lowland_weight, smoothed_slope

_DISC_POINTS = 32


class CovariateMap(Protocol):
    """A covariate that is known away from the stations too."""

    @property
    def name(self) -> str: ...

    def sample(self, lon: Array, lat: Array) -> NDArray[Any]: ...


@dataclass(frozen=True)
class Places:
    """A list of places or, where the arrays have two dimensions, a block of a regular grid."""

    lon: Array
    lat: Array
    ln_terrain: Array  # ln Vs30 by the terrain alone; NaN where that is unknown
    # Numbers, or the names of units as objects, "" where there is none.
    covariates: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    wanted: NDArray[np.bool_] | None = None  # the cells of a block that will be mapped
    ln_proxy: Array | float = np.nan  # a table's ln Vs30 by the published slope proxy
    radius_km: Array | float = 0.0  # of the area that a row stands for
    lowland: Array | None = None  # see `lowland_weight`; None without the learnt terrain prior

    @cached_property
    def xyz_km(self) -> Array:
        """Straight lines between these are true distances to 0.1% at 1,000 km."""
        xyz_km = earth_centred_km(self.lon, self.lat)
        if np.any(self.radius_km):
            # An area's average is as far from its centre as its points are on average, ⅔ of the
            # radius. So it is placed that high above the ground.
            height_km = 2 / 3 * np.asarray(self.radius_km)[..., None]
            xyz_km *= 1 + height_km / np.linalg.norm(xyz_km, axis=-1, keepdims=True)
        return xyz_km

    def take(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> "Places":
        covariates = {name: values[rows] for name, values in self.covariates.items()}
        ln_proxy, radius_km = (
            np.broadcast_to(v, self.lon.shape)[rows] for v in (self.ln_proxy, self.radius_km)
        )
        lon, lat, ln_terrain = self.lon[rows], self.lat[rows], self.ln_terrain[rows]
        lowland = None if self.lowland is None else self.lowland[rows]
        return Places(lon, lat, ln_terrain, covariates, None, ln_proxy, radius_km, lowland)


@dataclass(frozen=True)
class Surroundings:
    """Where terrain and covariates come from. With no `learnt` prior, the slope proxy serves."""

    terrain: Terrain | None = None
    maps: Sequence[CovariateMap] = ()
    columns: Sequence[str] = ()
    unit_columns: Sequence[str] = ()
    tectonics: str = "active"
    learnt: TerrainPrior | None = None

    def of_cells(self, lon: Array, lat: Array, wanted: NDArray[np.bool_] | None = None) -> Places:
        covariates = {covariate.name: covariate.sample(lon, lat) for covariate in self.maps}
        asked = lon  # a place with no longitude has no terrain, and costs no reading
        if self.terrain and wanted is not None and not wanted.all():
            asked = np.where(wanted, lon, np.nan)
        ln_terrain, lowland = self._ln_terrain(asked, lat), self._lowland(asked, lat)
        return Places(lon, lat, ln_terrain, covariates, wanted, lowland=lowland)

    def of_table(self, table: pd.DataFrame) -> Places:
        """A table's own covariate columns come before the maps, as does `slope` for the proxy."""
        lon, lat = _numbers(table, "lon"), _numbers(table, "lat")
        places, ln_proxy = self.of_cells(lon, lat), self._ln_proxy(lon, lat)
        if "slope" in table:
            own = np.log(vs30_from_slope(_numbers(table, "slope"), self.tectonics))
            ln_proxy = np.where(np.isnan(own), ln_proxy, own)
        ln_terrain = places.ln_terrain if self.learnt else ln_proxy.copy()
        radius_km = np.zeros(len(table))
        if "area_km2" in table and "vs30_method" in table:
            zones = np.flatnonzero(table["vs30_method"] == "zonation")
            area_km2 = np.nan_to_num(_numbers(table.iloc[zones], "area_km2"))
            radius_km[zones] = np.sqrt(area_km2 / np.pi)
            over = self._ln_terrain(*_discs(lon[zones], lat[zones], radius_km[zones])).mean(axis=1)
            ln_terrain[zones] = np.where(np.isnan(over), ln_terrain[zones], over)
        covariates: dict[str, NDArray[Any]] = {name: _numbers(table, name) for name in self.columns}
        covariates |= {name: unit_names(_column(table, name)) for name in self.unit_columns}
        covariates |= places.covariates
        return Places(lon, lat, ln_terrain, covariates, None, ln_proxy, radius_km, places.lowland)

    def _lowland(self, lon: Array, lat: Array) -> Array | None:
        if self.terrain is None or not self.learnt:
            return None
        height_m = self.terrain.height_m(lon, lat)
        low, weight = lowland_weight(height_m, 0.0) > 0, np.zeros(lon.shape)
        if low.any():
            # A cell's own slope has the elevation's noise, and the smoothed one the next hill's.
            own = self.terrain.slope(lon[low], lat[low])
            smoothed = self.terrain.sample(smoothed_slope, lon[low], lat[low])
            weight[low] = lowland_weight(height_m[low], np.minimum(own, smoothed))
        return weight

    def _ln_terrain(self, lon: Array, lat: Array) -> Array:
        if self.terrain is None or not self.learnt:
            return self._ln_proxy(lon, lat)
        return self.terrain.sample(self.learnt, lon, lat)

    def _ln_proxy(self, lon: Array, lat: Array) -> Array:
        if self.terrain is None:
            return np.full(lon.shape, np.nan)
        return np.log(vs30_from_slope(self.terrain.slope(lon, lat), self.tectonics))


def _discs(lon: Array, lat: Array, radius_km: Array) -> tuple[Array, Array]:
    """A row of points spread evenly over each disc, along a sunflower's spiral."""
    turn = np.arange(_DISC_POINTS) + 0.5
    spiral = np.sqrt(turn / _DISC_POINTS) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * turn)
    offsets_m, (east_m, north_m) = (
        1000 * radius_km[:, None] * spiral,
        metres_per_degree(lat[:, None]),
    )
    return lon[:, None] + offsets_m.real / east_m, lat[:, None] + offsets_m.imag / north_m


def _column(table: pd.DataFrame, column: str) -> pd.Series:
    if column not in table:
        have = ", ".join(str(name) for name in table.columns if name != "geometry")
        raise InputError(f"The table has no column {column!r}. Its columns are: {have}.")
    return table[column]


def _numbers(table: pd.DataFrame, column: str) -> Array:
    given = _column(table, column)
    try:
        values = given.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(f"The column {column!r} must hold only numbers.") from None
    return np.where(np.isfinite(values), values, np.nan)
