"""Site classification schemes, held as data."""

import math
import sys
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from microzone.numeric import Array
from microzone.site.relations import Estimate

# Thirty metres of soil resonate at a quarter wavelength: Vs30 = 4 · 30 m · f.
QUARTER_WAVELENGTH_M = 120.0

# The stiffest and the softest class have one limit only; each is taken to span this factor.
_OPEN_CLASS_SPAN = 2.0
# No blue, which reads as sea. Neighbours differ in lightness too, for colour-blind readers.
_STIFF_TO_SOFT = ("#3f7d46", "#84b56c", "#cfe3a3", "#f7d879", "#f09a3e", "#de5547", "#b01a6e")

_erfc = np.vectorize(math.erfc, otypes=[float])
_FEW_VALUES = 100_000


def normal_cdf(z: ArrayLike) -> Array:
    """The standard normal distribution. A query is spared the import of SciPy."""
    z = np.asarray(z, dtype=float)
    if z.size <= _FEW_VALUES and "scipy.special" not in sys.modules:
        with np.errstate(invalid="ignore"):
            return np.asarray(0.5 * _erfc(-z / math.sqrt(2)))
    from scipy.special import ndtr

    return np.asarray(ndtr(z))


@dataclass(frozen=True)
class ClassScheme:
    """Classes by Vs30, stiffest first.

    `limits_ms[i]` parts class i from class i + 1. A value exactly on a limit belongs to the softer
    class, unless that limit is among `stiffer_at_ms`.

    >>> [STANDARD_2800.label(vs30) for vs30 in (751, 750, 375, 175, 174)]
    ['I', 'II', 'II', 'III', 'IV']
    """

    name: str
    labels: tuple[str, ...]
    limits_ms: tuple[float, ...]
    stiffer_at_ms: tuple[float, ...] = ()
    name_fa: str = ""
    own_colours: tuple[str, ...] = ()

    def name_in(self, language: str) -> str:
        return self.name_fa if language == "fa" and self.name_fa else self.name

    @property
    def colours(self) -> tuple[str, ...]:
        """One a class: the scheme's own, or else evenly spaced from stiff to soft."""
        known = np.array([list(bytes.fromhex(colour[1:])) for colour in _STIFF_TO_SOFT])
        at = np.linspace(0, len(known) - 1, len(self.labels))
        mixed = np.rint([np.interp(at, range(len(known)), band) for band in known.T]).T
        return self.own_colours or tuple(f"#{bytes(map(int, rgb)).hex()}" for rgb in mixed)

    @property
    def intervals(self) -> dict[str, str]:
        """The Vs30 that each class spans.

        >>> STANDARD_2800.intervals["II"]
        '375 to 750 m/s'
        """
        limits = self.limits_ms
        inner = (f"{low:g} to {high:g}" for high, low in pairwise(limits))
        spans = (f"above {limits[0]:g}", *inner, f"below {limits[-1]:g}")
        return {label: f"{span} m/s" for label, span in zip(self.labels, spans, strict=True)}

    def number(self, vs30_ms: ArrayLike) -> NDArray[np.uint8]:
        """Class numbers from 1, the stiffest; 0 where Vs30 is NaN."""
        vs30 = np.asarray(vs30_ms)
        number = np.ones(vs30.shape, dtype=np.uint8)
        for limit in self.limits_ms:
            number += vs30 < limit if limit in self.stiffer_at_ms else vs30 <= limit
        return np.where(np.isnan(vs30), np.uint8(0), number)

    def label(self, vs30_ms: float) -> str | None:
        """The class of one value, or None for NaN."""
        if math.isnan(vs30_ms):
            return None
        softer = (
            vs30_ms < limit if limit in self.stiffer_at_ms else vs30_ms <= limit
            for limit in self.limits_ms
        )
        return self.labels[sum(softer)]

    def estimate(self, label: str) -> Estimate:
        """The Vs30 that a class alone implies: uniform in logs across its interval.

        >>> median, ln_sigma = STANDARD_2800.estimate("II")
        >>> round(median), round(ln_sigma, 2)
        (530, 0.2)
        """
        limits = self.limits_ms
        edges = (limits[0] * _OPEN_CLASS_SPAN, *limits, limits[-1] / _OPEN_CLASS_SPAN)
        position = self.labels.index(label)
        top, bottom = edges[position : position + 2]
        return Estimate(math.sqrt(top * bottom), math.log(top / bottom) / math.sqrt(12))

    def probabilities(self, median_ms: ArrayLike, ln_sigma: ArrayLike) -> Array:
        """The chance of each class under a lognormal Vs30, with the classes on the first axis."""
        ln_median = np.log(np.asarray(median_ms, dtype=float))
        sigma = np.maximum(np.asarray(ln_sigma, dtype=float), 1e-12)
        below = [normal_cdf((math.log(limit) - ln_median) / sigma) for limit in self.limits_ms]
        nothing = below[0] * 0  # keeps NaN
        edges = np.stack([nothing + 1, *below, nothing])
        return edges[:-1] - edges[1:]


STANDARD_2800 = ClassScheme(
    "Standard 2800, 4th edition",
    ("I", "II", "III", "IV"),
    (750, 375, 175),
    (375, 175),
    "استاندارد ۲۸۰۰، ویرایش چهارم",
)
# The provisions of 2020 part the ground as ASCE 7-22 does, and no longer so.
NEHRP = ClassScheme(
    "NEHRP 2003", ("A", "B", "C", "D", "E"), (1500, 760, 360, 180), (180,), "NEHRP ۲۰۰۳"
)
# As earlier releases stored it, with no edition.
UNDATED_NEHRP = replace(NEHRP, name="NEHRP", name_fa="")
# Table 20.2-1: 5000, 3000, 2100, 1450, 1000, 700 and 500 ft/s.
ASCE_7_22 = ClassScheme(
    "ASCE 7-22",
    ("A", "B", "BC", "C", "CD", "D", "DE", "E"),
    (1524, 914.4, 640.08, 441.96, 304.8, 213.36, 152.4),
    name_fa="ASCE ۷-۲۲",
)
EUROCODE_8 = ClassScheme(
    "Eurocode 8", ("A", "B", "C", "D"), (800, 360, 180), (360, 180), "یوروکد ۸"
)
# By the name that `--scheme` takes.
SCHEMES = {"2800": STANDARD_2800, "nehrp": NEHRP, "asce7-22": ASCE_7_22, "ec8": EUROCODE_8}
