"""A soil's shear strength, and the curves that rise to it.

No coefficient was checked against its paper. All but `_FAST_LOADING` agree with other programs.
"""

import numpy as np

from microzone.ground.curves import STRAINS
from microzone.numeric import Array
from microzone.stations.boreholes.hole import Hole

_ATMOSPHERE_KPA = 101.325
_FRICTION_DEG = (28.0, 45.0)  # what a test may give
_CLAY_PLASTICITY = 7.0  # Boulanger & Idriss 2006
_CLAY_FRICTION_RATIO = 0.02  # of a cone, where the log names no soil; our own round figure
_CLAY_GROUPS = ("CL", "CH", "MH", "OL", "OH", "PT")
_KPA_A_BLOW, _CONE_FACTOR = 4.5, 14.0  # Stroud 1974; Robertson's usual Nkt
_LEAST_CLAY_RATIO = 0.22  # of the effective stress (Mesri 1975)
_FAST_LOADING = 1.3  # clay is stronger in an earthquake than in a test (Stewart et al. 2014)
_JOINED = int(np.searchsorted(STRAINS, 3e-4))  # γ1, where the hyperbola takes over


def tests_by_layer(hole: Hole) -> dict[str, Array]:
    """Give each layer of a hole's profile its `blows` (N60), `cone_kpa` and `clay` (1 or 0).

    Each is the median of the tests in the layer, and NaN where it has none.
    """
    edges_m = np.append(0, np.cumsum(hole.profile.thickness_m))
    middles_m = (edges_m[:-1] + np.minimum(edges_m[1:], edges_m[:-1] + 30)) / 2
    unknown = np.full(len(middles_m), np.nan)
    blows = cone_kpa = clay = unknown
    if spt := hole.spt:
        energy = np.nan_to_num(spt.energy_percent, nan=60) / 60
        blows = _medians(edges_m, (spt.top_m + spt.bottom_m) / 2, spt.blows * energy)
    if cone := hole.cone:
        cone_kpa = _medians(edges_m, cone.depth_m, cone.qc_kpa)
        ratio = _medians(edges_m, cone.depth_m, cone.fs_kpa) / cone_kpa.clip(1)
        clay = np.where(np.isnan(ratio), clay, ratio >= _CLAY_FRICTION_RATIO)
    plasticity = hole.properties.get("plasticity_index", unknown)
    clay = np.where(np.isnan(plasticity), clay, plasticity >= _CLAY_PLASTICITY)
    groups = np.array([str(group).upper()[:2] for group in hole.soil.at("uscs", middles_m)])
    clay = np.where(groups == "", clay, np.isin(groups, _CLAY_GROUPS))
    return {"blows": blows, "cone_kpa": cone_kpa, "clay": clay}


def _medians(edges_m: Array, depth_m: Array, values: Array) -> Array:
    layer = np.searchsorted(edges_m, depth_m, "right") - 1
    # The last test of a log may lie on its base.
    layer = np.where(np.isclose(depth_m, edges_m[-1]), len(edges_m) - 2, layer)
    inside = (values[(layer == number) & ~np.isnan(values)] for number in range(len(edges_m) - 1))
    return np.array([np.median(own) if len(own) else np.nan for own in inside])


def strength_kpa(
    total_kpa: Array,
    effective_kpa: Array,
    blows: Array,
    cone_kpa: Array,
    clay: Array,
    untested_deg: float,
) -> Array:
    """Give the strength at some vertical stresses: a tested clay's su, or else σ′v·tan φ.

    su = (qc − σv)/14, or 4.5·N60 kPa. φ = 17.6° + 11°·log(qc/√(σ′v·Pa)) (Kulhawy & Mayne 1990), or
    20° + √(15.4·N60·√(Pa/σ′v)) (Hatanaka & Uchida 1996), or else `untested_deg`.
    """
    overburden = np.sqrt(_ATMOSPHERE_KPA / effective_kpa).clip(max=1.7)
    by_cone = 17.6 + 11 * np.log10((cone_kpa * overburden / _ATMOSPHERE_KPA).clip(1))
    by_blows = 20 + np.sqrt(15.4 * blows * overburden)
    tested_deg = np.where(np.isnan(by_cone), by_blows, by_cone).clip(*_FRICTION_DEG)
    frictional = effective_kpa * np.tan(np.radians(np.nan_to_num(tested_deg, nan=untested_deg)))
    undrained = np.where(
        np.isnan(cone_kpa), _KPA_A_BLOW * blows, (cone_kpa - total_kpa) / _CONE_FACTOR
    )
    undrained = _FAST_LOADING * np.maximum(undrained, _LEAST_CLAY_RATIO * effective_kpa)
    return np.where((clay == 1) & ~np.isnan(undrained), undrained, frictional)


def strengthened(modulus_ratio: Array, strength_over_modulus: Array) -> Array:
    """Continue each row's stress beyond γ1 as a hyperbola to its strength (Yee et al. 2013).

    τ = τ1 + G1·Δγ/(1 + G1·Δγ/(τff − τ1)), with G1 the tangent modulus at γ1. A curve is never
    lowered, since weaker soil would pass less shaking.
    """
    stress = modulus_ratio * STRAINS  # over Gmax
    before, after = _JOINED - 1, _JOINED + 1
    tangent = (stress[:, after] - stress[:, before]) / (STRAINS[after] - STRAINS[before])
    elastic = np.outer(tangent, STRAINS[after:] - STRAINS[_JOINED])
    reserve = (strength_over_modulus - stress[:, _JOINED]).clip(0)[:, None]
    hyperbola = stress[:, [_JOINED]] + elastic * reserve / (elastic + reserve)
    stress[:, after:] = np.maximum(stress[:, after:], hyperbola)
    return np.asarray(stress / STRAINS)
