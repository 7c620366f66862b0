"""Standard penetration tests, and a Vs profile from their blow counts."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microzone.errors import InputError
from microzone.numeric import Array
from microzone.site.profiles import Profile

MOST_BLOWS = 100.0
DRIVE_M = 0.3
_DEEPEST_START_M = 5.0
_STRESS_EXPONENT = 0.25
_UNTESTED_LN_SIGMA = 0.4


class SptRelation(NamedTuple):
    """Vs = coefficient · N^exponent, for all soils and uncorrected N."""

    name: str
    coefficient_ms: float
    exponent: float

    def times(self, factor: float) -> "SptRelation":
        """The relation with a survey's own factor, which its name then states."""
        return SptRelation(
            f"{self.name} x {factor:.2f}", factor * self.coefficient_ms, self.exponent
        )


SPT_RELATIONS = {
    relation.name: relation
    for relation in (
        SptRelation("imai-tonouchi", 97.0, 0.314),
        SptRelation("ohta-goto", 85.35, 0.348),
        SptRelation("hasancebi-ulusay", 90.0, 0.309),
        SptRelation("jafari", 22.0, 0.85),
    )
}


def spt_relation(name: str | None) -> SptRelation:
    """A published relation, alone or with a survey's factor, as in `jafari x 1.27`."""
    base, factor = split_factor(name or "imai-tonouchi")
    if (relation := SPT_RELATIONS.get(base)) is None:
        raise InputError(f"'{name}' is no SPT relation. Use {', '.join(SPT_RELATIONS)}.")
    return relation if factor is None else relation.times(factor)


def split_factor(name: str) -> tuple[str, float | None]:
    match = re.fullmatch(r"(.+) x (\d(?:\.\d+)?)", name.lower())
    return (match[1], float(match[2])) if match and float(match[2]) else (name.lower(), None)


def blows_in_full(counted: Array, drive_m: Array) -> Array:
    """N for a whole drive, at most 100. A bare refusal, whose count is NaN, has that too.

    >>> blows_in_full(np.array([12, 50, np.nan]), np.array([0.3, 0.2, 0.3])).round().tolist()
    [12.0, 75.0, 100.0]
    """
    scaled = np.full(len(counted), MOST_BLOWS)
    np.divide(counted * DRIVE_M, drive_m, out=scaled, where=drive_m > 0)
    return np.fmin(scaled.round(9), MOST_BLOWS)


class SptLog(NamedTuple):
    """Tests in order of depth. One given at a single depth has its top equal to its bottom."""

    top_m: Array
    bottom_m: Array
    counted: Array  # the blows after the seating drive; NaN for a bare refusal
    drive_m: Array  # how far they drove the sampler
    refused: NDArray[np.bool_]
    energy_percent: Array  # NaN where it is not given
    rows: Array  # in their files
    normalised: NDArray[np.bool_]  # given as (N1)60, with the rods and the overburden allowed for

    @property
    def blows(self) -> Array:
        return blows_in_full(self.counted, self.drive_m)

    @property
    def spans_depth(self) -> bool:
        """Whether each test stands for a layer. A lone one at a single depth may not."""
        return bool((np.diff(self.edges_m) > 0).all())

    def only(self, kept: NDArray[Any]) -> "SptLog":
        return SptLog(*(column[kept] for column in self))

    def overlaps(self, other: "SptLog") -> bool:
        """Whether the two logs test any of the same stretch of a hole."""
        upper, lower = sorted((self, other), key=lambda log: log.top_m[0])
        return bool(lower.top_m[0] < upper.bottom_m[-1] or lower.bottom_m[0] <= upper.bottom_m[-1])

    def joined(self, other: "SptLog") -> "SptLog":
        both = SptLog(*map(np.concatenate, zip(self, other, strict=True)))
        return both.only(np.argsort(both.top_m))

    @property
    def untested_m(self) -> float:
        """The ground above a first test that is too deep to speak for it."""
        return float(self.top_m[0]) if self.top_m[0] > _DEEPEST_START_M else 0.0

    @property
    def untested_ln_sigma(self) -> float:
        return _UNTESTED_LN_SIGMA * min(self.untested_m / 30, 1)

    @property
    def edges_m(self) -> Array:
        """Each test holds halfway to its neighbours."""
        between = (self.bottom_m[:-1] + self.top_m[1:]) / 2
        return np.concatenate([[self.untested_m], between, self.bottom_m[-1:]])

    @property
    def mostly_refusal(self) -> bool:
        if not self.refused.any():
            return False
        within_m = np.diff(np.minimum(self.edges_m, 30))
        return bool(within_m @ self.refused > within_m.sum() / 2)

    def profile(self, relation: SptRelation) -> Profile:
        """A layer a test, under one for any untested ground."""
        # A rod that sinks under its own weight has N = 0, but the soil still has a Vs.
        blows = np.clip(self.blows, 1, MOST_BLOWS)
        vs = (relation.coefficient_ms * blows**relation.exponent).tolist()
        thickness = np.diff(self.edges_m).tolist()
        if self.untested_m:
            # With Vs ∝ depth^p, the travel-time average down to a depth is (1 - p) · Vs there.
            thickness, vs = [self.untested_m, *thickness], [(1 - _STRESS_EXPONENT) * vs[0], *vs]
        return Profile(tuple(thickness), tuple(vs))


def survey_factor(pairs: Sequence[tuple[Profile, Profile]]) -> float:
    """Measured Vs over that from SPT, from holes with both. The relation counts as one more hole.

    ln factor = Σ ln(measured / predicted) / (holes + 1), each over the depth that both reach.
    """
    total = 0.0
    for measured, predicted in pairs:
        depth_m = min(measured.depth_m, predicted.depth_m, 30)
        total += np.log(measured.average_vs(depth_m) / predicted.average_vs(depth_m))
    return float(np.exp(total / (len(pairs) + 1)))
