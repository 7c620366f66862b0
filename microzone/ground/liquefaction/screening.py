"""What a hole's strata and laboratory results say of whether its ground can liquefy."""

import math
import re
from functools import lru_cache

import numpy as np

from microzone.numeric import Array
from microzone.site.soil import WORDS, Soil
from microzone.site.strata import soil_kind, uscs_symbol
from microzone.stations.boreholes.hole import Hole

ROCK = "rock"
_CLAY_PLASTICITY = 7.0  # Boulanger & Idriss 2006
_FEW_FINES = 12.0  # so few cannot govern a sand, however plastic they are
# CL-ML, OL and the clayey sands may be sand-like, so only a PI screens them out.
_CLAY_GROUPS = {"CL", "CI", "CH", "MI", "MH", "OI", "OH", "PT"}
_COARSE, _FINE = ("sand", "gravel"), ("clay", "silt")
# From these values on, a sample may be of the clay beside a sand.
_OF_FINE_SOIL = {"plasticity_index": _CLAY_PLASTICITY, "fines": 50.0}
_MIXED = re.compile(
    r"(?:\band|&|/|\bو|interbedded with) ?(?:\w+ ){0,2}(?:sand|silt|ماسه|سیلت|لای)s?\b|"
    r"(?:interbedded|alternating|تناوب)\b.*\b(?:sand|silt|ماسه|سیلت|لای)s?\b"
)


def rock_depth_m(hole: Hole) -> float:
    """Give the depth of the rock that is stated or logged, or infinity if none is proven."""
    if hole.rock_m is not None:
        return hole.rock_m
    logged = hole.logged_rock
    return logged.depth_m if logged and logged.reached else math.inf


def soil_edges_m(hole: Hole) -> Array:
    """Give each depth at which `reasons_at` may change."""
    edges_m = [np.array([0.0, rock_depth_m(hole)])]
    for name in (*WORDS, *_OF_FINE_SOIL):
        if own := hole.soil.properties.get(name):
            edges_m += [own.top_m, own.bottom_m]
    found_m = np.unique(np.concatenate(edges_m))
    return found_m[np.isfinite(found_m)]


def names_at(soil: Soil, depth_m: Array) -> Array:
    """Give the soil's group at each depth, or else its description, or ""."""
    groups, described = (soil.at(name, depth_m) for name in WORDS)
    if not soil.properties.keys() & set(WORDS):
        return groups
    return np.where((kinds_of(groups) == "") & (described != ""), described, groups)


def kinds_of(names: Array) -> Array:
    """Give the `soil_kind` of each name."""
    kinds = np.full(len(names), "", object)
    named = names != ""
    kinds[named] = [soil_kind(name) for name in names[named]]
    return kinds


def sampled_at(soil: Soil, name: str, depth_m: Array) -> Array:
    """Give the `fines` or the `plasticity_index` at each depth, NaN where there is none.

    A sample's range may reach into the next stratum, but it speaks only for its own: that at the
    middle of its range. Where it may be of a clay, it never speaks for the sand beside it.
    """
    found = np.full(len(depth_m), np.nan)
    if (own := soil.properties.get(name)) is None:
        return found
    bottom_m = np.where(np.isinf(own.bottom_m), own.top_m + 1, own.bottom_m)
    strata = names_at(soil, depth_m)
    is_coarse = np.isin(kinds_of(strata), _COARSE)
    upper, middle, lower = (
        names_at(soil, own.top_m + share * (bottom_m - own.top_m)) for share in (0.01, 0.5, 0.99)
    )
    touches_fine = np.isin(kinds_of(upper), _FINE) | np.isin(kinds_of(lower), _FINE)
    for index, inside in own.holding(depth_m):
        inside &= (strata == middle[index]) | (strata == "")
        if touches_fine[index] and own.values[index] >= _OF_FINE_SOIL[name]:
            inside &= ~is_coarse
        found[inside] = own.values[index]
    return found


def in_rock(hole: Hole, depth_m: Array) -> Array:
    """Tell which depths are in rock. A stratum that is logged as soil is soil at any depth."""
    kinds = kinds_of(names_at(hole.soil, depth_m))
    return (kinds == ROCK) | ((kinds == "") & (depth_m >= rock_depth_m(hole)))


def reasons_at(hole: Hole, depth_m: Array) -> Array:
    """Give why the logged ground at each depth cannot liquefy, or "" where it may.

    A measured plasticity overrules a name. Ground of which nothing is said may liquefy.
    """
    reasons = np.array([_clay_by_name(name) for name in names_at(hole.soil, depth_m)], object)
    plasticity = sampled_at(hole.soil, "plasticity_index", depth_m)
    has_few_fines = sampled_at(hole.soil, "fines", depth_m) <= _FEW_FINES
    reasons[plasticity < _CLAY_PLASTICITY] = ""
    plastic = (plasticity >= _CLAY_PLASTICITY) & ~has_few_fines
    reasons[plastic] = f"clay-like: PI of {_CLAY_PLASTICITY:g} or more"
    reasons[in_rock(hole, depth_m)] = ROCK
    return reasons


@lru_cache(maxsize=4096)
def _clay_by_name(name: str) -> str:
    if symbol := uscs_symbol(name):
        is_clay = set(re.split("[-/]", symbol)) <= _CLAY_GROUPS
        return f"clay-like: logged as {symbol}" if is_clay else ""
    kind, text = soil_kind(name), name.lower()
    if kind == "organic" and "peat" in text:
        return "clay-like: logged as peat"
    return "clay-like: logged as clay" if kind == "clay" and not _MIXED.search(text) else ""
