"""How much the ground amplifies shaking, from Vs30 alone.

The site term of Seyhan & Stewart (2014), as Boore, Stewart, Seyhan & Atkinson (2014) use it,
relative to rock of 760 m/s.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from microzone.numeric import Array

PERIODS_S = {"amplification_pga": 0.0, "amplification_0_2s": 0.2, "amplification_1s": 1.0}
VS30_RANGE_MS = (150.0, 1500.0)  # where the term holds
ROCK_MS = 760.0

RESIDUAL_LN_SIGMA = 0.35  # what Vs30 does not tell

_PIVOT_MS = 360.0
_ONSET_G = 0.1  # f3, the shaking at which soil begins to yield


class Coefficients(NamedTuple):
    c: float
    vc_ms: float
    f4: float
    f5: float


COEFFICIENTS = {  # by period in s, where 0 is the peak acceleration
    0.0: Coefficients(-0.6, 1500.0, -0.15, -0.00701),
    0.05: Coefficients(-0.45795, 1501.42, -0.192, -0.00647),
    0.1: Coefficients(-0.48724, 1479.12, -0.24916, -0.0056),
    0.15: Coefficients(-0.57962, 1442.85, -0.25713, -0.00585),
    0.2: Coefficients(-0.68762, 1392.61, -0.24658, -0.00614),
    0.3: Coefficients(-0.84165, 1308.47, -0.21912, -0.0067),
    0.4: Coefficients(-0.91092, 1252.66, -0.19582, -0.00713),
    0.5: Coefficients(-0.9693, 1203.91, -0.175, -0.00744),
    0.7: Coefficients(-1.0117, 1156.46, -0.14503, -0.008),
    1.0: Coefficients(-1.05, 1109.95, -0.10521, -0.00844),
    1.5: Coefficients(-1.0454, 1072.39, -0.062, -0.00771),
    2.0: Coefficients(-1.0392, 1009.49, -0.036136, -0.00479),
    3.0: Coefficients(-1.0112, 922.43, -0.013577, -0.00183),
    4.0: Coefficients(-0.96938, 844.48, -0.0032123, -0.00152),
    5.0: Coefficients(-0.91954, 793.13, -0.0002548, -0.00144),
}
SPECTRUM_PERIODS_S = tuple(COEFFICIENTS)
LAYER_COLUMNS = [SPECTRUM_PERIODS_S.index(period_s) for period_s in PERIODS_S.values()]
_EVERY_PERIOD = np.array(list(COEFFICIENTS.values())).T

# Values at the knots, times `BETWEEN_KNOTS`, are interpolated in ln T to `SPECTRUM_PERIODS_S`, and
# held beyond the last knot. The peak acceleration counts as 0.01 s.
KNOTS_S = (0.01, 0.2, 1.0, 2.0)
_LN_PERIODS = np.log(np.maximum(SPECTRUM_PERIODS_S, KNOTS_S[0]))
BETWEEN_KNOTS = np.array([np.interp(_LN_PERIODS, np.log(KNOTS_S), row) for row in np.eye(4)])


def ln_site_term(period: str | float, vs30_ms: ArrayLike, rock_pga_g: ArrayLike) -> Array:
    """Give ln F at a name of `PERIODS_S`, or at one of `SPECTRUM_PERIODS_S`.

    ln F = c·ln(min(V, Vc)/760) + f2·ln((PGAr + 0.1)/0.1), where
    f2 = f4·(exp(f5·(min(V, 760) − 360)) − exp(400·f5)) is the yielding of soft ground.
    """
    return _ln_term(_coefficients(period), vs30_ms, rock_pga_g)


def ln_site_spectrum(vs30_ms: Array, rock_pga_g: Array) -> Array:
    """Give ln F with a row for each place, and a column for each of `SPECTRUM_PERIODS_S`."""
    return _ln_term(_EVERY_PERIOD, vs30_ms[:, None], rock_pga_g[:, None])


def site_term_rules() -> dict[str, object]:
    """Give the term's constants, for the map page's script."""
    constants = {"rock_ms": ROCK_MS, "pivot_ms": _PIVOT_MS, "onset_g": _ONSET_G}
    return {"coefficients": list(COEFFICIENTS.values()), **constants}


def _ln_term(
    coefficients: Coefficients | Array, vs30_ms: ArrayLike, rock_pga_g: ArrayLike
) -> Array:
    c, vc_ms, f4, f5 = coefficients
    vs30 = np.asarray(vs30_ms, dtype=float)
    f2 = f4 * (
        np.exp(f5 * (np.minimum(vs30, ROCK_MS) - _PIVOT_MS)) - np.exp(f5 * (ROCK_MS - _PIVOT_MS))
    )
    linear = c * np.log(np.minimum(vs30, vc_ms) / ROCK_MS)
    return np.asarray(linear + f2 * np.log1p(np.asarray(rock_pga_g, dtype=float) / _ONSET_G))


def site_term_slope(period: str | float, vs30_ms: ArrayLike, rock_pga_g: ArrayLike) -> Array:
    """Give d ln F / d ln Vs30, which carries the sigma of Vs30 into that of the amplification."""
    c, vc_ms, f4, f5 = _coefficients(period)
    vs30 = np.asarray(vs30_ms, dtype=float)
    f2_slope = f4 * f5 * vs30 * np.exp(f5 * (vs30 - _PIVOT_MS)) * (vs30 < ROCK_MS)
    shaking = np.log1p(np.asarray(rock_pga_g, dtype=float) / _ONSET_G)
    return np.asarray(c * (vs30 < vc_ms) + f2_slope * shaking)


def analysis_weight(period_s: ArrayLike, column_period_s: ArrayLike) -> Array:
    """Give how far an analysis speaks for a period: 1 up to its column's own, and 0 from twice it.

    Beyond that the deep structure, which a column lacks and the site term has, shapes the shaking
    (Stewart, Afshari & Goulet 2017). An unknown column's period, NaN, leaves the weight at 1.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        octaves = np.log2(np.asarray(period_s, float) / np.asarray(column_period_s, float))
    return np.asarray(np.nan_to_num(1 - octaves, nan=1).clip(0, 1))


def returned_to_term(
    own_g: Array, term_g: Array, period_s: ArrayLike, column_period_s: ArrayLike
) -> Array:
    """Take an analysis's spectrum over to the site term's, as `analysis_weight` falls."""
    weight = analysis_weight(period_s, column_period_s)
    # A power of 0 gives 1 even of NaN, so an unknown matters only where it has weight.
    return np.asarray(own_g**weight * term_g ** (1 - weight))


def _coefficients(period: str | float) -> Coefficients:
    return COEFFICIENTS[PERIODS_S[period] if isinstance(period, str) else period]
