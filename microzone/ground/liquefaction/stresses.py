"""The vertical stresses at the tests of a hole."""

import numpy as np
from scipy.constants import g

from microzone.ground.liquefaction.conditions import Conditions
from microzone.ground.liquefaction.triggering import Steps
from microzone.numeric import Array
from microzone.stations.boreholes.hole import Hole

WATER_KN_M3 = 9.81
_SHALLOWEST_M = 0.01  # at the surface itself, σv/σ′v is 0/0
_LEAST_EFFECTIVE_SHARE = 0.1  # of the total stress, under ground that is hardly denser than water


def stresses(
    hole: Hole, conditions: Conditions, depth_m: Array, default_kn_m3: Array
) -> tuple[Steps, Array]:
    """Give the stresses at each depth, and whether any ground above it took a default weight.

    `default_kn_m3` holds from each depth up to the one before, where the log gives no weight.
    A test is normalised by `sigma_eff_tested_kpa`, under the water that the hole itself met: a
    later rise of the water does not make the sand denser.
    """
    depth_m = depth_m.clip(_SHALLOWEST_M)
    bases_m = np.unique(depth_m)
    if logged := hole.soil.properties.get("density"):
        edges_m = np.concatenate([logged.top_m, logged.bottom_m])
        bases_m = np.union1d(bases_m, edges_m[(edges_m > 0) & (edges_m < depth_m[-1])])
    thickness_m = np.diff(bases_m, prepend=0)
    weight = hole.soil.at("density", bases_m - thickness_m / 2) * g / 1000
    unknown = np.isnan(weight)
    weight = np.where(unknown, default_kn_m3[np.searchsorted(depth_m, bases_m)], weight)
    own = np.searchsorted(bases_m, depth_m)
    total_kpa = np.cumsum(weight * thickness_m)[own]

    def effective_kpa(water_m: float) -> Array:
        pore_kpa = WATER_KN_M3 * (depth_m - max(water_m, 0)).clip(0)
        return np.maximum(total_kpa - pore_kpa, _LEAST_EFFECTIVE_SHARE * total_kpa)

    tested_water_m = conditions.water_m if hole.water_m is None else hole.water_m
    steps = {
        "unit_weight_kn_m3": weight[own],
        "sigma_v_kpa": total_kpa,
        "sigma_eff_kpa": effective_kpa(conditions.water_m),
        "sigma_eff_tested_kpa": effective_kpa(tested_water_m),
    }
    return steps, np.cumsum(unknown * thickness_m)[own] > _SHALLOWEST_M / 2
