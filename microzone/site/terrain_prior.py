"""Vs30 from the terrain alone: a line learnt from stations by `data/fit_terrain_prior.py`."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from microzone.numeric import Array

# Deltas and coastal plains are young, wet ground, where a level learnt inland does not hold.
# The geometric mean of thirty measured stations in Italy, Turkey and Iran that lie under 30 m on
# slopes under 0.01 (AFAD, BHRC, and ESM: Lanzano et al. 2018).
LN_LOWLAND_VS30 = math.log(235)
LOWLAND_LEVEL_SIGMA = 0.15  # ours: how far one region's lowland departs from that
_HEIGHT_M, _SLOPE = 30.0, 0.01


@dataclass(frozen=True)
class TerrainPrior:
    """ln Vs30 = intercept + Σ weight · feature, with each feature held to the range fitted.

    The features are those of `Terrain.features`. `ln_sigma` is the stations' scatter about it.
    """

    intercept: float
    weights: tuple[float, ...]
    lowest: tuple[float, ...]
    highest: tuple[float, ...]
    ln_sigma: float

    def __call__(self, features: ArrayLike) -> Array:
        columns = np.moveaxis(np.asarray(features, dtype=float), -1, 0)
        terms = zip(columns, self.weights, self.lowest, self.highest, strict=True)
        total = sum(weight * np.clip(column, low, high) for column, weight, low, high in terms)
        return np.asarray(self.intercept + total)


# 449 strong-motion stations with measured Vs30 in Turkey, Greece and Albania, on NOAA GLOBE.
TERRAIN_PRIOR = TerrainPrior(
    intercept=6.0275,
    weights=(0.1708, 0.0816, 0.0492),
    lowest=(-4.8655, 2.3026, 2.3026),
    highest=(-1.3386, 6.5139, 6.7697),
    ln_sigma=0.399,
)


def smoothed_slope(features: Array) -> Array:
    """The slope smoothed over 1 km, in m/m, back from the first feature: ln(0.003 + slope)."""
    return np.exp(features[..., 0]) - 0.003


def ln_vs30_from_terrain(features: ArrayLike) -> Array:
    """ln(Vs30 in m/s) from the three features along the last axis; NaN where they are."""
    return TERRAIN_PRIOR(features)


def lowland_weight(height_m: ArrayLike, slope: ArrayLike) -> Array:
    """How far ground is lowland, from 0 to 1: exp(-(height / 30 m)² - (slope / 0.01)²).

    Ground below the sea counts as at its level, and ground of unknown height as no lowland.

    >>> lowland_weight([-25, 30, 0, 1200], [0, 0, 0.01, 0]).round(3).tolist()
    [1.0, 0.368, 0.368, 0.0]
    """
    highness = (np.maximum(height_m, 0) / _HEIGHT_M) ** 2 + (np.asarray(slope) / _SLOPE) ** 2
    return np.where(highness < 30, np.exp(-np.minimum(highness, 30)), 0.0)
