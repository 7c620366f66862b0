"""All that is known of one hole, from any number of files."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from microzone.errors import Gravity, warn
from microzone.numeric import Array
from microzone.site.cone import ConeLog
from microzone.site.profiles import SHALLOWEST_M, Profile
from microzone.site.soil import NUMBERS, Soil
from microzone.site.spt import SptLog, SptRelation, spt_relation

ROCK_VS_MS = 750.0  # Standard 2800's seismic bedrock
LOGS = ("vs", "spt", "cone", "soil")

# Any of the soil's `NUMBERS`: a value for each layer of a profile, NaN where none is given.
Properties = Mapping[str, Array]


class RockDepth(NamedTuple):
    depth_m: float
    reached: bool  # or else the rock is deeper


@dataclass(frozen=True, eq=False)
class Hole:
    """Its logs as they were read, and the profile that they give.

    `law` turns its blow counts into Vs. The survey sets that, `water_m` and `rock_m`, once all
    its holes and tables are known. Each test and reading has its row in the file of its `sources`.
    """

    name: str
    place: str  # its files and rows, for a message
    cells: Mapping[str, Any] = field(default_factory=dict)  # what a sheet says of the whole hole
    vs: Profile | None = None
    spt: SptLog | None = None
    cone: ConeLog | None = None
    soil: Soil = field(default_factory=Soil)
    file: str = ""
    row: int = 0  # its first
    sources: Mapping[str, str] = field(default_factory=dict)  # by log, its file and rows
    law: SptRelation = field(default_factory=lambda: spt_relation(None))
    water_m: float | None = None
    rock_m: float | None = None

    @property
    def logs(self) -> set[str]:
        """Which of `LOGS` it has."""
        return {name for name in LOGS if getattr(self, name)}

    def clashes(self, other: "Hole") -> set[str]:
        """The logs that both have of the same ground. Soil only adds to soil."""
        both = self.logs & other.logs - {"soil"}
        if self.spt and other.spt and not self.spt.overlaps(other.spt):
            both.remove("spt")
        if self.vs and other.vs and _one_log(self.vs, other.vs):
            both.remove("vs")
        return both

    def joined(self, other: "Hole") -> "Hole":
        """This hole with the other's logs too. They must not clash."""
        sources = {**self.sources, **other.sources}
        for name in self.sources.keys() & other.sources.keys():
            sources[name] = f"{self.sources[name]} and {other.sources[name]}"
        vs = self.vs or other.vs
        if self.vs and other.vs:
            vs = _one_log(self.vs, other.vs)
            warn(
                f"Hole {self.name} has Vs in {sources['vs']}. One ends above the other's first "
                "depth, so they are joined as one log.",
                Gravity.ASSUMED,
            )
        return replace(
            self,
            place=f"{self.place} and {other.place}",
            vs=vs,
            spt=self.spt.joined(other.spt) if self.spt and other.spt else self.spt or other.spt,
            cone=self.cone or other.cone,
            soil=self.soil.joined(other.soil),
            sources=sources,
        )

    def corrected_by(self, other: "Hole") -> "Hole":
        """This hole less what the other says again."""
        gone: dict[str, Any] = dict.fromkeys(self.clashes(other))
        own = self.soil.properties
        if gone:  # the soil that came with a log goes with it, where the new one has its own
            own = {name: one for name, one in own.items() if name not in other.soil.properties}
        else:
            own = _less_overlapped(self.soil, other.soil)
        sources = {name: place for name, place in self.sources.items() if name not in gone}
        return replace(self, soil=Soil(own), sources=sources, **gone)

    @property
    def tested_m(self) -> float:
        """How much of the top 30 m its blow counts reach."""
        return min(float(self.spt.bottom_m[-1]), 30) if self.spt else 0.0

    @cached_property
    def from_spt(self) -> bool:
        """Blow counts serve where they cover more of the top 30 m than a Vs log above them."""
        if not (self.spt and self.spt.spans_depth):
            return False
        if not self.vs:
            return True
        vs_m = self.vs.depth_m
        return self.tested_m > (vs_m if vs_m < SHALLOWEST_M else 2 * vs_m)

    @property
    def has_profile(self) -> bool:
        return bool(self.vs) or self.from_spt

    @cached_property
    def profile(self) -> Profile:
        """Its Vs log, or Vs from its blow counts, under any shorter Vs log."""
        if self.spt and self.from_spt:
            by_blows = self.spt.profile(self.law)
            return _continued(self.vs, by_blows) if self.vs else by_blows
        assert self.vs, "ask `has_profile` first"
        return self.vs

    @cached_property
    def properties(self) -> Properties:
        """The soil's numbers in each layer of `profile`."""
        edges_m = np.append(0, np.cumsum(self.profile.thickness_m))
        known = (name for name in NUMBERS if name in self.soil.properties)
        return {name: self.soil.mean(name, edges_m[:-1], edges_m[1:]) for name in known}

    @property
    def lower_bound(self) -> bool:
        """Whether its profile is mostly refusal, so that the ground may be stiffer."""
        return bool(self.spt and self.from_spt and self.spt.mostly_refusal)

    @property
    def untested_ln_sigma(self) -> float:
        """The error of Vs30 from ground above the first test that no Vs log covers either."""
        if not (self.spt and self.from_spt and self.spt.untested_m):
            return 0.0
        logged_m = self.vs.depth_m if self.vs else 0.0
        return self.spt.untested_ln_sigma * max(1 - logged_m / self.spt.untested_m, 0)

    @property
    def logged_rock(self) -> RockDepth | None:
        """Where its Vs reaches rock for good, or else its strata do, or how deep it saw none.

        Refusal may be gravel as well as rock, so it shows neither. Nor does an inverted profile.
        """
        soil_m = [self.soil.depth_m]
        if self.vs and not self.vs.vs_low_ms:
            tops_m = np.append(0, np.cumsum(self.vs.thickness_m))
            rock = np.minimum.accumulate(self.vs.vs_ms[::-1])[::-1] >= ROCK_VS_MS
            if rock[-1]:
                return RockDepth(float(tops_m[rock.argmax()]), True)
            soil_m.append(float(tops_m[np.isfinite(tops_m)][-1]))
        if (rock_m := self.soil.rock_m) is not None:
            return RockDepth(rock_m, True)
        if self.spt:
            soil_m.append(float(self.spt.bottom_m[~self.spt.refused].max(initial=0)))
        if self.cone:
            soil_m.append(float(self.cone.depth_m[-1]))
        return RockDepth(max(soil_m), False) if max(soil_m) > 0 else None

    def above_rock(self) -> "Hole":
        """This hole less the blow counts in its rock, which say nothing of the rock's Vs."""
        if not self.spt or self.rock_m is None:
            return self
        in_soil = self.spt.top_m < self.rock_m
        return replace(self, spt=self.spt.only(in_soil)) if in_soil.any() else self


def _less_overlapped(old: Soil, new: Soil) -> dict[str, Any]:
    kept = {}
    for name, own in old.properties.items():
        if again := new.properties.get(name):
            ends = own.top_m[:, None] < again.bottom_m, own.bottom_m[:, None] > again.top_m
            stays = ~(ends[0] & ends[1]).any(axis=1)
            own = type(own)(*(column[stays] for column in own))
        if len(own.values):
            kept[name] = own
    return kept


def _one_log(one: Profile, other: Profile) -> Profile | None:
    """Two lists of depths as one log, if either ends above the first of the other's several."""
    top, rest = sorted((one, other), key=lambda profile: profile.depth_m)
    measured = not (top.vs_low_ms or rest.vs_low_ms)
    follows = len(rest.vs_ms) > 1 and top.depth_m < rest.thickness_m[0]
    return _continued(top, rest) if measured and follows else None


def _continued(top: Profile, rest: Profile) -> Profile:
    """The upper layers, then what the lower profile has beneath them."""
    assert math.isfinite(top.depth_m)
    bases_m = np.cumsum(rest.thickness_m)
    deeper = bases_m > top.depth_m + 1e-9
    return Profile(
        (*top.thickness_m, *np.diff(bases_m[deeper], prepend=top.depth_m).tolist()),
        (*top.vs_ms, *np.array(rest.vs_ms)[deeper].tolist()),
    )
