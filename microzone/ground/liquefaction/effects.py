"""What follows from a factor of safety: strain, and each interval's part in LPI and LSN."""

import numpy as np

from microzone.numeric import Array

DEEPEST_M = 20.0
_SHALLOWEST_LSN_M = 0.1  # the integral of 1/z has no end at the surface
# Zhang et al. 2002: at a factor of safety, from a qc1Ncs on, strain (%) = factor · qc1Ncs^power.
_ZHANG_CURVES = (
    (0.5, 0, 102, -0.82),
    (0.6, 147, 2411, -1.45),
    (0.7, 110, 1701, -1.42),
    (0.8, 80, 1690, -1.46),
    (0.9, 60, 1430, -1.48),
    (1.0, 0, 64, -0.93),
    (1.1, 0, 11, -0.65),
    (1.2, 0, 9.7, -0.69),
    (1.3, 0, 7.6, -0.71),
    (2.0, 0, 0, 0),
)


def lpi_parts(safety_factor: Array, top_m: Array, bottom_m: Array) -> Array:
    """Give ∫ max(0, 1 − FS)·(10 − z/2) dz over each interval. A factor of NaN gives 0."""
    return np.fmax(1 - safety_factor, 0) * (10 - (top_m + bottom_m) / 4) * (bottom_m - top_m)


def lsn_parts(strain_percent: Array, top_m: Array, bottom_m: Array) -> Array:
    """Give 1000·∫ εv/z dz over each interval, with z held to at least 0.1 m."""

    def integral(depth_m: Array) -> Array:
        ratio = depth_m / _SHALLOWEST_LSN_M
        return np.minimum(ratio, 1) + np.log(np.maximum(ratio, 1))

    return 10 * strain_percent * (integral(bottom_m) - integral(top_m))


def spt_strain_percent(safety_factor: Array, n1_60cs: Array) -> Array:
    """Give the volumetric strain from blow counts (Idriss & Boulanger 2008)."""
    limit = (1.859 * (1.1 - np.sqrt(n1_60cs / 46)) ** 3).clip(0)
    n = n1_60cs.clip(7)
    f_alpha = 0.032 + 0.69 * np.sqrt(n) - 0.13 * n
    above = (safety_factor - f_alpha).clip(1e-12)  # up to Fα, the shear strain is at its limit
    shear = np.minimum(limit, 0.035 * (2 - safety_factor).clip(0) * (1 - f_alpha) / above)
    return 150 * np.exp(-0.369 * np.sqrt(n1_60cs)) * np.minimum(shear, 0.08)


def cone_strain_percent(safety_factor: Array, qc1ncs: Array) -> Array:
    """Give the volumetric strain from a cone (Zhang et al. 2002), linear between its curves."""
    levels, starts, factors, powers = np.array(_ZHANG_CURVES).T
    q, held = qc1ncs.clip(33, 200), safety_factor.clip(levels[0], levels[-1])

    def on_curve(index: Array) -> Array:
        index = np.where(q < starts[index], 0, index)
        return factors[index] * q ** powers[index]

    upper = np.searchsorted(levels, held).clip(1, len(levels) - 1)
    share = (held - levels[upper - 1]) / (levels[upper] - levels[upper - 1])
    return (1 - share) * on_curve(upper - 1) + share * on_curve(upper)
