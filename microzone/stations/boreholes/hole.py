"""All that is known of one hole, from any number of files."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from microzone.numeric import Array
from microzone.site.profiles import Profile
from microzone.site.spt import SptLog, SptRelation, spt_relation

SHALLOWEST_M = 5.0  # where the extrapolations to 30 m start
LOGS = ("vs", "spt")  # the fields of a hole that each come whole from one sheet

# Density (kg/m³), damping (a ratio) or plasticity_index: a value a layer, NaN where none is given.
Properties = Mapping[str, Array]


@dataclass(frozen=True, eq=False)
class Hole:
    """Its logs as they were read, and the profile that they give.

    `law` turns its blow counts into Vs. It belongs to the survey, which sets it once all its
    holes are known.
    """

    name: str
    place: str
    cells: Mapping[str, Any] = field(default_factory=dict)  # what holds for the whole hole
    vs: tuple[Profile, Properties] | None = None
    spt: tuple[SptLog, Properties] | None = None
    file: str = ""
    row: int = 0  # its first
    law: SptRelation = field(default_factory=lambda: spt_relation(None))

    @property
    def logs(self) -> set[str]:
        """Which of `LOGS` it has."""
        return {name for name in LOGS if getattr(self, name)}

    def joined(self, other: "Hole") -> "Hole":
        """This hole with the other's logs too. They must have none in common."""
        logs = {name: getattr(other, name) for name in other.logs}
        return replace(self, place=f"{self.place} and {other.place}", **logs)

    @property
    def tested_m(self) -> float:
        """How much of the top 30 m its blow counts reach."""
        return min(float(self.spt[0].bottom_m[-1]), 30) if self.spt else 0.0

    @property
    def from_spt(self) -> bool:
        """Blow counts serve where they cover more of the top 30 m than a Vs log above them."""
        if not (self.spt and self.vs):
            return bool(self.spt)
        vs_m = self.vs[0].depth_m
        return self.tested_m > (vs_m if vs_m < SHALLOWEST_M else 2 * vs_m)

    @property
    def has_profile(self) -> bool:
        return bool(self.vs or self.spt)

    @property
    def profile(self) -> Profile:
        return self._layers[0]

    @property
    def properties(self) -> Properties:
        return self._layers[1]

    @property
    def lower_bound(self) -> bool:
        """Whether its profile is mostly refusal, so that the ground may be stiffer."""
        return bool(self.spt and self.from_spt and self.spt[0].mostly_refusal)

    @property
    def untested_ln_sigma(self) -> float:
        """The error of Vs30 from ground above the first test that no Vs log covers either."""
        if not (self.spt and self.from_spt and self.spt[0].untested_m):
            return 0.0
        logged_m = self.vs[0].depth_m if self.vs else 0.0
        return self.spt[0].untested_ln_sigma * max(1 - logged_m / self.spt[0].untested_m, 0)

    @cached_property
    def _layers(self) -> tuple[Profile, Properties]:
        if self.spt and self.from_spt:
            by_blows = self.spt[0].profile(self.law), self.spt[1]
            return _continued(self.vs, by_blows) if self.vs else by_blows
        assert self.vs, "ask `has_profile` first"
        return self.vs


def _continued(
    upper: tuple[Profile, Properties], lower: tuple[Profile, Properties]
) -> tuple[Profile, Properties]:
    """The upper layers, then what the lower profile has beneath them."""
    (top, above), (rest, below) = upper, lower
    bases_m = np.cumsum(rest.thickness_m)
    deeper = bases_m > top.depth_m + 1e-9
    profile = Profile(
        (*top.thickness_m, *np.diff(bases_m[deeper], prepend=top.depth_m).tolist()),
        (*top.vs_ms, *np.array(rest.vs_ms)[deeper].tolist()),
    )
    blank_above, blank_below = np.full(len(top.vs_ms), np.nan), np.full(len(deeper), np.nan)
    return profile, {
        name: np.append(above.get(name, blank_above), below.get(name, blank_below)[deeper])
        for name in {**above, **below}
    }
