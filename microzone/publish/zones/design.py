"""A zone's design spectrum: the code's form, fitted to the zone's surface spectrum.

The fit follows section 21.4 of ASCE 7, as we recall it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from microzone.numeric import Array
from microzone.site.design_spectrum import DesignSpectrum

PLATEAU_SHARE = 0.9  # of the largest surface value
FLOOR_SHARE = 0.8  # of the code's spectrum
_PLATEAU_FROM_S = 0.2
_FALLING_S, _FALLING_ON_SOFT_S = (1.0, 2.0), (1.0, 5.0)
_SOFT_UNDER_MS = 365.0


@dataclass(frozen=True)
class Design:
    """Sa rises from `pga_g` to `plateau_g` at `t0_s`, and falls as 1/T from `ts_s`."""

    pga_g: float
    plateau_g: float
    t0_s: float
    ts_s: float
    code: DesignSpectrum

    def sa_g(self, periods_s: ArrayLike) -> Array:
        """Give Sa. The code's factor N lifts its floor above the 1/T branch at long periods."""
        period = np.asarray(periods_s, dtype=float)
        rising = np.interp(period, (0, self.t0_s), (self.pga_g, self.plateau_g))
        fitted = rising * self.ts_s / np.maximum(period, self.ts_s)
        return np.maximum(fitted, FLOOR_SHARE * self.code.a_g * self.code.reflection(period))


def fit_design(periods_s: Array, surface_g: Array, vs30_ms: float, code: DesignSpectrum) -> Design:
    """Fit the design spectrum to a surface spectrum whose periods start at 0."""
    code_plateau_g = code.a_g * (code.s + 1)
    peak_g = surface_g[periods_s >= _PLATEAU_FROM_S].max()
    plateau_g = max(PLATEAU_SHARE * peak_g, FLOOR_SHARE * code_plateau_g)

    first_s, last_s = _FALLING_ON_SOFT_S if vs30_ms < _SOFT_UNDER_MS else _FALLING_S
    falling = (periods_s >= first_s) & (periods_s <= last_s)
    # T·Sa is constant along the falling branch.
    product = max((periods_s * surface_g)[falling].max(), FLOOR_SHARE * code_plateau_g * code.ts_s)
    ts_s = np.ceil(100 * product / plateau_g - 1e-9) / 100  # rounded to the safe side

    pga_g = max(surface_g[0], FLOOR_SHARE * code.a_g * code.s0)
    return Design(float(pga_g), float(plateau_g), float(min(code.t0_s, ts_s)), float(ts_s), code)
