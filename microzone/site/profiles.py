"""Vs30 from a shear-wave velocity profile, extrapolated where the profile is shallow."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from microzone.errors import InputError
from microzone.site._boore import BOORE_2004, BOORE_2011
from microzone.site.relations import LN_10

EXTRAPOLATIONS = {"boore2004": BOORE_2004, "boore2011": BOORE_2011}

SHALLOWEST_M = 5.0  # a log that ends sooner gives no Vs30
# On 140 logs of San Francisco Bay, the published sigmas' 90% ranges hold under 80%. These two
# figures bring them to about 90%.
_ON_SOFT_GROUND, _CONTINUED_LN_SIGMA_A_M = 1.4, 0.04
_SOFT_BASE = 0.75  # a last layer this much under its log's average is continued

# Thicknesses that add up to 29.999999 m reach 30 m.
ROUNDING_M = 1e-3


@dataclass(frozen=True)
class Profile:
    """Flat layers from the surface down. A last thickness of infinity is a half-space."""

    thickness_m: tuple[float, ...]
    vs_ms: tuple[float, ...]
    vs_low_ms: tuple[float, ...] | None = None  # each layer's 90% range, where it is known
    vs_high_ms: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        if not self.vs_ms or len(self.vs_ms) != len(self.thickness_m):
            raise InputError("A profile needs at least one layer, each with a thickness and a Vs.")
        for layer, (thickness, vs) in enumerate(zip(self.thickness_m, self.vs_ms, strict=True), 1):
            if not (thickness > 0 and 0 < vs < math.inf):
                raise InputError(
                    f"Layer {layer} has thickness {thickness:g} m and Vs {vs:g} m/s; "
                    "both must be above zero."
                )
        if math.inf in self.thickness_m[:-1]:
            raise InputError("Only the last layer of a profile can be a half-space.")
        if self.vs_low_ms is not None or self.vs_high_ms is not None:
            self._check_range(self.vs_low_ms or (), self.vs_high_ms or ())

    def _check_range(self, lows: tuple[float, ...], highs: tuple[float, ...]) -> None:
        if not len(lows) == len(highs) == len(self.vs_ms):
            raise InputError("A profile's range needs a low and a high Vs for every layer.")
        for layer, (low, vs, high) in enumerate(zip(lows, self.vs_ms, highs, strict=True), 1):
            if not 0 < low <= vs <= high < math.inf:
                raise InputError(
                    f"Layer {layer} has Vs {vs:g} m/s and the range {low:g} to {high:g} m/s; "
                    "the range must hold the Vs."
                )

    @property
    def depth_m(self) -> float:
        """Where the profile ends."""
        return math.fsum(self.thickness_m)

    def average_vs(self, depth_m: float) -> float:
        """The depth over the time that a shear wave takes to rise from it, in m/s."""
        if not 0 < depth_m <= self.depth_m + ROUNDING_M:
            raise InputError(f"{depth_m:g} m is outside the profile, 0 to {self.depth_m:g} m.")
        crossed_m = np.diff(np.minimum(np.cumsum(self.thickness_m), depth_m), prepend=0)
        return float(crossed_m.sum() / np.sum(crossed_m / self.vs_ms))


class ProfileVs30(NamedTuple):
    """A profile's Vs30. `ln_sigma` is the error of the extrapolation alone."""

    vs30_ms: float
    ln_sigma: float
    method: str


def vs30_from_profile(profile: Profile, extrapolation: str | None = None) -> ProfileVs30:
    """Vs30, and how it was found: "direct" or one of `EXTRAPOLATIONS`.

    A shallow profile is cut at its last whole metre, where the coefficients are published, and by
    default takes Boore 2004. That starts at 10 m, so a shorter log's last layer is continued to
    there, with more error. Boore et al. 2011 starts at 5 m, but was fitted on rock sites, and
    would give soft ground a stiffer class for being drilled less.

    >>> vs30_from_profile(Profile((10, math.inf), (200, 400))).vs30_ms
    300.0
    """
    if extrapolation is not None and extrapolation not in EXTRAPOLATIONS:
        raise InputError(
            f"'{extrapolation}' is no known extrapolation; use {' or '.join(EXTRAPOLATIONS)}."
        )
    if profile.depth_m + ROUNDING_M >= 30:
        return ProfileVs30(profile.average_vs(30), 0.0, "direct")
    depth_m = math.floor(profile.depth_m + ROUNDING_M)
    continued_m = 0.0
    if extrapolation is None and SHALLOWEST_M <= depth_m < min(BOORE_2004):
        continued_m, depth_m = min(BOORE_2004) - profile.depth_m, min(BOORE_2004)
        last_m = profile.thickness_m[-1] + continued_m
        profile = Profile((*profile.thickness_m[:-1], last_m), profile.vs_ms)
    method = extrapolation or "boore2004"
    table = EXTRAPOLATIONS[method]
    if depth_m not in table:
        raise InputError(
            f"The profile ends at {profile.depth_m:g} m, and {method} needs at least "
            f"{min(table) if extrapolation else SHALLOWEST_M:g} m to estimate Vs30."
        )
    *coefficients, log10_sigma = table[depth_m]
    log10_vs30 = np.polyval(coefficients[::-1], math.log10(profile.average_vs(depth_m)))
    ln_sigma = math.hypot(
        _ON_SOFT_GROUND * log10_sigma * LN_10, _CONTINUED_LN_SIGMA_A_M * continued_m
    )
    vs30_ms = float(10**log10_vs30)
    if extrapolation is None and profile.vs_ms[-1] < _SOFT_BASE * profile.average_vs(depth_m):
        # The regressions take the ground to stiffen with depth, and this log shows that it softens.
        continued = Profile((*profile.thickness_m[:-1], math.inf), profile.vs_ms)
        vs30_ms = min(vs30_ms, continued.average_vs(30))
    return ProfileVs30(vs30_ms, ln_sigma, method)
