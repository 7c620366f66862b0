"""Where a map of liquefaction claims a value, and the chance that follows from its LPI."""

import numpy as np
from scipy.spatial import KDTree

from microzone.mapping.kriging import Kriged
from microzone.mapping.models import Evidence
from microzone.mapping.places import Places
from microzone.numeric import Array
from microzone.site.basis import SOME_SUPPORT
from microzone.site.quantities import LPI_LIMITS, transform_of

REACH_KM = 2.0  # however smooth the holes seem, loose sand may end within this
BESIDE_KM = 0.25  # and however rough, a hole is shown


def near_holes(kriged: Kriged, holes: Evidence, places: Places, cell_m: float = 0) -> Kriged:
    """Keep an estimate where it rests on holes. Elsewhere it is NaN.

    That takes `SOME_SUPPORT` by the fitted covariance and a hole within `REACH_KM`, or else a hole
    within `BESIDE_KM` or in the cell itself. A lower bound of zero says nothing, so is no hole.
    """
    telling = ~holes.is_bound | (holes.value > 0)
    beside_km = max(BESIDE_KM, cell_m / 1000 / np.sqrt(2))
    tree = KDTree(holes.places.xyz_km[telling])
    distance_km, _ = tree.query(places.xyz_km, distance_upper_bound=max(REACH_KM, beside_km))
    supported = (kriged.support >= SOME_SUPPORT) & (distance_km <= REACH_KM)
    claimed = supported | (distance_km <= beside_km)
    return Kriged(
        np.where(claimed, kriged.mean, np.nan),
        np.where(claimed, kriged.variance, np.nan),
        np.where(claimed, kriged.removed, np.nan),
    )


def chance_over_5(lpi: Kriged) -> Array:
    """Give the chance that a new hole's LPI exceeds 5: Φ((√median - √5) / sigma)."""
    transform = transform_of("lpi")
    median, sigma, _ = lpi.estimate(transform)
    return transform.chance_above(LPI_LIMITS[0], median, sigma)
