"""Published relations that give Vs30 from an H/V peak or from the slope of the ground."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from microzone.numeric import Array

LN_10 = math.log(10)

# A peak counts in full from this many times the relation's limit.
_TRUSTED_LIMITS = 1.75

# The mean of peak frequencies across Iran, by Eshaghi et al.
IRAN_LN_FPEAK_MEAN = 0.35 * LN_10


class Estimate(NamedTuple):
    """A lognormal value."""

    median: float
    ln_sigma: float


@dataclass(frozen=True)
class PeakRelation:
    """Vs30 as a power of the H/V peak frequency."""

    name: str
    exponent: float
    log10_intercept: float
    log10_sigma: float
    lowest_hz: float
    credit: str = ""

    @property
    def ln_sigma(self) -> float:
        return self.log10_sigma * LN_10

    def vs30(self, fpeak_hz: float) -> Estimate | None:
        """Return None below `lowest_hz`, where the peak no longer tracks the top 30 m.

        >>> round(IRAN_RELATION.vs30(4.2).median)
        627
        """
        if not fpeak_hz >= self.lowest_hz:
            return None
        return Estimate(math.exp(self.ln_vs30(math.log(fpeak_hz))), self.ln_sigma)

    def ln_vs30(self, ln_fpeak: ArrayLike) -> Array:
        """The relation's line, extended to any frequency."""
        return self.log10_intercept * LN_10 + self.exponent * np.asarray(ln_fpeak, dtype=float)

    def trust(self, ln_fpeak: ArrayLike) -> Array:
        """How far a peak is above the limit: from 0 there, in ln f, to 1 at 1.75 times it."""
        above = np.asarray(ln_fpeak, dtype=float) - math.log(max(self.lowest_hz, 1e-9))
        return np.clip(above / math.log(_TRUSTED_LIMITS), 0, 1)

    def ln_slack(self, ln_fpeak: ArrayLike) -> Array:
        """How far under the line the ground may be at no cost, in ln Vs30: (1 - trust)².

        Below the limit it has no end, so such a peak can only lower a map.

        >>> IRAN_RELATION.ln_slack(np.log([1.55, 1.61, 2.117, 2.8])).round(2).tolist()
        [inf, 0.98, 0.25, 0.0]
        """
        trust = self.trust(ln_fpeak)
        return np.where(trust > 0, (1 - trust) ** 2, np.inf)

    def ln_fpeak(self, ln_vs30: ArrayLike) -> Array:
        """The frequency at which the line gives this Vs30."""
        return (np.asarray(ln_vs30, dtype=float) - self.log10_intercept * LN_10) / self.exponent


PEAK_RELATIONS = {
    relation.name: relation
    for relation in (
        PeakRelation("eshaghi", 0.30, 2.61, 0.19, 1.6, "Eshaghi et al. (Iran)"),
        PeakRelation("darzi", 0.23, 2.68, 0.16, 1.0, "Darzi et al. 2019 (Iran)"),
        PeakRelation("yaghmaei", 0.23, 2.46, 0.14, 1.0, "Yaghmaei-Sabegh & Hassani 2020 (Iran)"),
        PeakRelation("japan", 0.38, 2.35, 0.16, 1.0, "Ghofrani & Atkinson 2014 (Japan)"),
        PeakRelation("nga-west2", 0.20, 2.56, 0.15, 1.0, "Ghofrani & Atkinson 2014 (NGA-West2)"),
        PeakRelation("cena", 0.63, 2.20, 0.14, 2.0, "Hassani & Atkinson 2016 (North America)"),
    )
}
IRAN_RELATION = PEAK_RELATIONS["eshaghi"]

# Allen & Wald 2009: slope (m/m, at 30″) at each Vs30.
_SLOPE_VS30_MS = (180, 240, 300, 360, 490, 620, 760)
SLOPE_KNOTS = {
    "active": (0.0003, 0.0035, 0.01, 0.018, 0.05, 0.10, 0.14),
    "stable": (0.00002, 0.002, 0.004, 0.0072, 0.013, 0.018, 0.025),
}
_SLOPE_CEILING_MS = 900


def vs30_from_slope(slope: ArrayLike, tectonics: str = "active") -> Array:
    """The slope proxy of Allen & Wald 2009, log-log between its knots and held to 180–900 m/s.

    >>> vs30_from_slope([0.0, 0.018, 1.0]).round().tolist()
    [180.0, 360.0, 900.0]
    """
    knots, values = np.log(SLOPE_KNOTS[tectonics]), np.log(_SLOPE_VS30_MS)
    ceiling = math.log(_SLOPE_CEILING_MS)
    run = (ceiling - values[-1]) * (knots[-1] - knots[-2]) / (values[-1] - values[-2])
    ln_slope = np.log(np.maximum(np.asarray(slope, dtype=float), 1e-12))
    return np.exp(np.interp(ln_slope, [*knots, knots[-1] + run], [*values, ceiling]))
