"""The elastic design spectrum of Standard 2800, 4th edition, at 5% damping."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from microzone.errors import InputError
from microzone.numeric import Array

# The design base acceleration A, in g, by hazard zone.
HAZARD_ZONES = {"very-high": 0.35, "high": 0.30, "moderate": 0.25, "low": 0.20}
_ZONE_WORDS = {
    **{zone.replace("-", ""): zone for zone in HAZARD_ZONES},
    **{
        "medium": "moderate",
        "خیلیزیاد": "very-high",
        "زیاد": "high",
        "متوسط": "moderate",
        "کم": "low",
    },
}
_N_LEVEL_FROM_S = 4.0


@dataclass(frozen=True)
class DesignSpectrum:
    """Sa = A·B, where B = B1·N."""

    a_g: float
    t0_s: float
    ts_s: float
    s: float
    s0: float
    k: float  # N rises to 1 + k

    def reflection(self, periods_s: ArrayLike) -> Array:
        """The factor B.

        >>> round(float(design_spectrum("III", "very high").reflection(2.0)), 6)
        1.227917
        """
        period = np.asarray(periods_s, dtype=float)
        rising = np.interp(period, (0, self.t0_s), (self.s0, self.s + 1))
        shape = rising * self.ts_s / np.maximum(period, self.ts_s)
        return shape * np.interp(period, (self.ts_s, _N_LEVEL_FROM_S), (1, 1 + self.k))


def hazard_zone(name: str) -> str:
    """A zone's key in `HAZARD_ZONES`, from any usual spelling."""
    plain = re.sub(r"[\s_\u200c-]", "", str(name).lower()).translate(str.maketrans("يك", "یک"))
    if plain not in _ZONE_WORDS:
        raise InputError(
            f"The hazard zone {str(name)[:40]!r} is unknown. Look the site up in the code's own "
            f"zone map, and give one of: {', '.join(HAZARD_ZONES)}."
        )
    return _ZONE_WORDS[plain]


def nearest_zone(pga_g: float) -> str:
    """Give the zone whose A is nearest to a rock's PGA."""
    return min(HAZARD_ZONES, key=lambda zone: abs(HAZARD_ZONES[zone] - pga_g))


def design_spectrum(site_class: str, zone: str) -> DesignSpectrum:
    zone = hazard_zone(zone)
    strong = zone in ("very-high", "high")
    shapes = {
        "I": (0.10, 0.4, 1.5, 1.0),
        "II": (0.10, 0.5, 1.5, 1.0),
        "III": (0.15, 0.7, 1.75, 1.1),
        "IV": (0.15, 1.0, 1.75, 1.1) if strong else (0.15, 1.0, 2.25, 1.3),
    }
    if site_class not in shapes:
        raise InputError(f"The site class {site_class!r} is not one of {', '.join(shapes)}.")
    return DesignSpectrum(HAZARD_ZONES[zone], *shapes[site_class], k=0.7 if strong else 0.4)
