"""Deltas and coastal plains: young, wet ground, where a level learnt inland does not hold."""

import math

import numpy as np
from numpy.typing import ArrayLike

from microzone.numeric import Array

# The geometric mean of thirty measured stations in Italy, Turkey and Iran that lie under 30 m on
# slopes under 0.01 (AFAD, BHRC, and ESM: Lanzano et al. 2018).
LN_LOWLAND_VS30 = math.log(235)
LOWLAND_LEVEL_SIGMA = 0.15  # ours: how far one region's lowland departs from that
_HEIGHT_M, _SLOPE = 30.0, 0.01


def lowland_weight(height_m: ArrayLike, slope: ArrayLike) -> Array:
    """How far ground is lowland, from 0 to 1: exp(-(height / 30 m)² - (slope / 0.01)²).

    Ground below the sea counts as at its level, and ground of unknown height as no lowland.

    >>> lowland_weight([-25, 30, 0, 1200], [0, 0, 0.01, 0]).round(3).tolist()
    [1.0, 0.368, 0.368, 0.0]
    """
    highness = (np.maximum(height_m, 0) / _HEIGHT_M) ** 2 + (np.asarray(slope) / _SLOPE) ** 2
    return np.where(highness < 30, np.exp(-np.minimum(highness, 30)), 0.0)
