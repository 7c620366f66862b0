"""Vs on a vertical plane, kriged depth by depth from the profiles near it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from microzone.numeric import Array
from microzone.site.profiles import Profile

_COLUMNS, _ROWS = 201, 120
_SIGMAS_IN_RANGE = 3.29  # from 5% to 95%
# A few profiles cannot show how much the ground varies between them, so this much is assumed.
_LEAST_LN_SPREAD = 0.3
# Nuggets as shares of the sill: a small one keeps coincident stations solvable.
_NUGGET, _UNCONSTRAINED_NUGGET = 1e-3, 10.0


@dataclass(frozen=True)
class Sounding:
    """A profile, placed along the line and to the left of it."""

    station: str
    distance_m: float
    offset_m: float
    profile: Profile
    ln_sigma: float  # serves where the profile has no range
    constrained_m: float
    bedrock_m: float  # NaN where it is not known


@dataclass(frozen=True)
class Section:
    """Grids are depth × distance, and NaN below every profile."""

    soundings: tuple[Sounding, ...]
    reach_m: float
    distance_m: Array
    depth_m: Array  # the cells' middles
    vs_ms: Array
    ln_sigma: Array
    nearest_m: Array  # to a station that constrains that depth; infinite where none does
    bedrock_m: Array  # by distance; NaN beyond the reach of the stations that have one


def default_reach_m(soundings: Sequence[Sounding]) -> float:
    """The usual gap between neighbours, kept from 100 m to 1 km."""
    gaps = _gaps_m(soundings)
    gaps[gaps == 0] = np.inf
    return float(np.clip(np.median(gaps.min(axis=1)), 100, 1000)) if len(gaps) > 1 else 100.0


def interpolate_section(
    soundings: Sequence[Sounding], length_m: float, depth_m: float, reach_m: float
) -> Section:
    """Ordinary kriging of ln Vs, with a correlation of exp(−distance / 2 `reach_m`)."""
    distance = np.linspace(0, length_m, _COLUMNS)
    depths = (np.arange(_ROWS) + 0.5) * depth_m / _ROWS
    away = np.array([np.hypot(distance - one.distance_m, one.offset_m) for one in soundings])
    among, towards = (np.exp(-gaps / (2 * reach_m)) for gaps in (_gaps_m(soundings), away))
    levels, errors = np.array([_sampled(one, depths) for one in soundings]).transpose(1, 2, 0)
    constrained_m = np.array([one.constrained_m for one in soundings])
    neighbours = _gaps_m(soundings) <= reach_m

    ln_vs, ln_sigma = np.full((2, _ROWS, _COLUMNS), np.nan)
    nearest = np.full((_ROWS, _COLUMNS), np.inf)
    for row, depth in enumerate(depths):
        if not (has := np.isfinite(levels[row])).any():
            continue
        firm = depth <= constrained_m[has]
        # Below its constrained depth a profile gets the large nugget, if a neighbour is firm.
        yields = ~firm & neighbours[np.ix_(has, has)][:, firm].any(axis=1)
        nuggets = np.where(yields, _UNCONSTRAINED_NUGGET, _NUGGET)
        weights, unexplained = _kriged(among[np.ix_(has, has)], towards[has], nuggets)
        level = levels[row, has]
        spread = max(level.std(ddof=1) if level.size > 1 else 0, _LEAST_LN_SPREAD)
        # Profiles share their method's error, so it is the weighted mean: Σ|w|·sigma / Σ|w|.
        own = errors[row, has] @ np.abs(weights) / np.abs(weights).sum(axis=0)
        ln_vs[row], ln_sigma[row] = level @ weights, np.sqrt(spread**2 * unexplained + own**2)
        nearest[row] = away[has][firm].min(axis=0, initial=np.inf)

    rock_m = np.array([one.bedrock_m for one in soundings])
    bedrock = np.full(_COLUMNS, np.nan)
    if (has := np.isfinite(rock_m)).any():
        weights, _ = _kriged(among[np.ix_(has, has)], towards[has], _NUGGET)
        near = away[has].min(axis=0) <= reach_m
        bedrock[near] = np.maximum(rock_m[has] @ weights, 0)[near]
    return Section(
        tuple(soundings), reach_m, distance, depths, np.exp(ln_vs), ln_sigma, nearest, bedrock
    )


def _gaps_m(soundings: Sequence[Sounding]) -> Array:
    places = np.array([complex(one.distance_m, one.offset_m) for one in soundings])
    return np.abs(places[:, None] - places)


def _sampled(sounding: Sounding, depths_m: Array) -> Array:
    """ln Vs and its sigma at each depth, NaN below the profile's end."""
    profile = sounding.profile
    sigma = np.full(len(profile.vs_ms), sounding.ln_sigma)
    if profile.vs_low_ms and profile.vs_high_ms:
        sigma = np.log(np.divide(profile.vs_high_ms, profile.vs_low_ms)) / _SIGMAS_IN_RANGE
    layers = np.array([[*np.log(profile.vs_ms), math.nan], [*sigma, math.nan]])
    return layers[:, np.searchsorted(np.cumsum(profile.thickness_m), depths_m)]


def _kriged(among: Array, towards: Array, nuggets: Array | float) -> tuple[Array, Array]:
    """Weights, stations × places, and each place's variance as a share of the sill."""
    count = len(among)
    system = np.ones((count + 1, count + 1))
    system[:count, :count], system[count, count] = among + np.eye(count) * nuggets, 0
    right = np.vstack([towards, np.ones(towards.shape[1])])
    solution = np.linalg.solve(system, right)
    return solution[:count], np.maximum(1 - (solution * right).sum(axis=0), 0)


def default_depth_m(soundings: Sequence[Sounding]) -> float:
    """Choose how deep to draw. Bedrock far below would squeeze the profiles, and is left off."""
    known_m = max(10.0, *(one.constrained_m for one in soundings))
    rock_m = [one.bedrock_m for one in soundings if one.bedrock_m <= 3 * known_m]
    return 10.0 * math.ceil(1.15 * max([known_m, *rock_m]) / 10)
