"""The published formulas of demand and resistance. Each step comes back under its column's name."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from microzone.numeric import Array

ATMOSPHERE_KPA = 101.325
SPT_LN_SIGMA, CONE_LN_SIGMA = 0.13, 0.2  # of the resistance, for the model's error alone
_MOST_CN = 1.7
_MOST_CRR = 2.0
_YOUD_DENSE_BLOWS = 30.0
_YOUD_WEAKEST_BLOWS = 0.44  # its fitted curve turns up again below this
_MOST_ROUNDS, _SETTLED = 100, 1e-6

Steps = dict[str, Array]


def rod_factor(rod_m: Array) -> Array:
    """Give CR, for the energy that short rods lose."""
    return np.array([0.75, 0.8, 0.85, 0.95, 1])[np.searchsorted([3, 4, 6, 10], rod_m, "right")]


def against_demand(resistance: Steps, stresses: Steps, rd: Array, pga_g: float | Array) -> Steps:
    """Give the demand, CSR = 0.65·PGA·(σv/σ′v)·rd, then the resistance, and then their ratio."""
    csr = 0.65 * pga_g * stresses["sigma_v_kpa"] / stresses["sigma_eff_kpa"] * rd
    return {"rd": rd, "csr": csr, **resistance, "safety_factor": resistance["crr"] / csr}


def chance_of_triggering(safety_factor: Array, ln_sigma: float) -> Array:
    """Give Boulanger & Idriss's chance. Their curve for design lies one sigma below the median."""
    return np.asarray(ndtr(-(np.log(safety_factor) + ln_sigma) / ln_sigma))


def bi_rd(depth_m: Array, magnitude: float | Array) -> Array:
    """Give Boulanger & Idriss's reduction of stress with depth."""
    alpha = -1.012 - 1.126 * np.sin(depth_m / 11.73 + 5.133)
    beta = 0.106 + 0.118 * np.sin(depth_m / 11.28 + 5.142)
    return np.exp(alpha + beta * magnitude)


def bi_fines_blows(fines: Array) -> Array:
    """Give the blows that Boulanger & Idriss add for fines, in per cent."""
    return np.exp(1.63 + 9.7 / (fines + 0.01) - (15.7 / (fines + 0.01)) ** 2)


def bi_clean_blows(n60: Array, fines: Array, effective_kpa: Array) -> Steps:
    """Correct N60 to one atmosphere and to clean sand, by Boulanger & Idriss 2014."""
    added = bi_fines_blows(fines)
    cn = _settled_cn(
        lambda cn: 0.784 - 0.0768 * np.sqrt(np.minimum(cn * n60 + added, 46)), effective_kpa
    )
    return {"cn": cn, "n1_60": cn * n60, "fines_blows": added, "n1_60cs": cn * n60 + added}


def bi_spt_resistance(n1_60cs: Array, effective_kpa: Array, magnitude: float | Array) -> Steps:
    """Give CRR and its factors from blow counts, by Boulanger & Idriss 2014."""
    n = np.minimum(n1_60cs, 46)
    ln_crr = n / 14.1 + (n / 126) ** 2 - (n / 23.6) ** 3 + (n / 25.4) ** 4 - 2.8
    c_sigma = 1 / (18.9 - 2.55 * np.sqrt(np.minimum(n, 37)))
    return _bi_resistance(ln_crr, 1.09 + (n / 31.5) ** 2, c_sigma, effective_kpa, magnitude)


def bi_clean_tip(qc_kpa: Array, fines: Array, effective_kpa: Array) -> Steps:
    """Correct a tip resistance to one atmosphere and to clean sand, by Boulanger & Idriss 2014."""
    tip = qc_kpa / ATMOSPHERE_KPA
    share = np.exp(1.63 - 9.7 / (fines + 2) - (15.7 / (fines + 2)) ** 2)

    def clean(cn: Array) -> Array:
        return cn * tip + (11.9 + cn * tip / 14.6) * share

    cn = _settled_cn(lambda cn: 1.338 - 0.249 * clean(cn).clip(21, 254) ** 0.264, effective_kpa)
    return {"cn": cn, "qc1n": cn * tip, "qc1ncs": clean(cn)}


def bi_cone_resistance(qc1ncs: Array, effective_kpa: Array, magnitude: float | Array) -> Steps:
    """Give CRR and its factors from a cone, by Boulanger & Idriss 2014."""
    q = np.minimum(qc1ncs, 211)
    ln_crr = q / 113 + (q / 1000) ** 2 - (q / 140) ** 3 + (q / 137) ** 4 - 2.8
    c_sigma = 1 / (37.3 - 8.27 * q**0.264)
    return _bi_resistance(ln_crr, 1.09 + (q / 180) ** 3, c_sigma, effective_kpa, magnitude)


def _settled_cn(exponent_of: Callable[[Array], Array], effective_kpa: Array) -> Array:
    """CN = (Pa/σ′v)^m, where m depends on the corrected resistance and so on CN."""
    cn = np.ones(len(effective_kpa))
    for _ in range(_MOST_ROUNDS):
        before, cn = cn, np.minimum((ATMOSPHERE_KPA / effective_kpa) ** exponent_of(cn), _MOST_CN)
        if not (np.abs(cn - before) > _SETTLED).any():
            break
    return cn


def _bi_resistance(
    ln_crr: Array, most_msf: Array, c_sigma: Array, effective_kpa: Array, magnitude: float | Array
) -> Steps:
    msf = 1 + (np.minimum(most_msf, 2.2) - 1) * (8.64 * np.exp(-magnitude / 4) - 1.325)
    k_sigma = 1 - np.minimum(c_sigma, 0.3) * np.log(effective_kpa / ATMOSPHERE_KPA)
    return _resistance(np.minimum(np.exp(ln_crr), _MOST_CRR), msf, k_sigma.clip(0.1, 1.1))


def youd_rd(depth_m: Array) -> Array:
    """Give the reduction of stress with depth of Youd et al. 2001, which holds to 23 m."""
    return np.where(depth_m <= 9.15, 1 - 0.00765 * depth_m, 1.174 - 0.0267 * depth_m.clip(max=23))


def youd_fines_blows(n1_60: Array, fines: Array) -> Array:
    """Give the blows that Youd et al. add for fines: α + (β − 1)·(N1)60."""
    ends = [fines <= 5, fines >= 35]
    alpha = np.select(ends, [0, 5], np.exp(1.76 - 190 / fines.clip(5) ** 2))
    beta = np.select(ends, [1, 1.2], 0.99 + fines**1.5 / 1000)
    return alpha + (beta - 1) * n1_60


def youd_clean_blows(n60: Array, fines: Array, effective_kpa: Array) -> Steps:
    """Correct N60 to one atmosphere and to clean sand, by Youd et al. 2001."""
    cn = np.minimum(np.sqrt(ATMOSPHERE_KPA / effective_kpa), _MOST_CN)
    added = youd_fines_blows(cn * n60, fines)
    return {"cn": cn, "n1_60": cn * n60, "fines_blows": added, "n1_60cs": cn * n60 + added}


def youd_resistance(
    n1_60: Array, n1_60cs: Array, effective_kpa: Array, magnitude: float | Array
) -> Steps:
    """Give CRR and its factors by Youd et al. 2001. It is NaN for soil too dense to liquefy.

    Kσ = (σ′v/Pa)^(f − 1), with f = 1 − Dr/2 and the relative density Dr = √((N1)60/46).
    """
    n = np.where(n1_60cs < _YOUD_DENSE_BLOWS, n1_60cs.clip(_YOUD_WEAKEST_BLOWS), np.nan)
    crr = 1 / (34 - n) + n / 135 + 50 / (10 * n + 45) ** 2 - 1 / 200
    f = 1 - np.sqrt(n1_60 / 46).clip(0.4, 0.8) / 2
    k_sigma = np.minimum((effective_kpa / ATMOSPHERE_KPA) ** (f - 1), 1)
    return _resistance(crr, np.full(len(n), 10**2.24 / magnitude**2.56), k_sigma)


def _resistance(crr_m75: Array, msf: Array, k_sigma: Array) -> Steps:
    return {"crr_m75": crr_m75, "msf": msf, "k_sigma": k_sigma, "crr": crr_m75 * msf * k_sigma}
