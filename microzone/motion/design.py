"""Design spectra from records: normalised spectra, grouped, averaged and smoothed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
import scipy

from microzone.motion.ambraseys import ROCK_VS30_MS, Component, ambraseys_2005
from microzone.motion.settings import DesignSettings
from microzone.numeric import Array
from microzone.site.classes import STANDARD_2800
from microzone.site.design_spectrum import design_spectrum, hazard_zone

Varying = Literal["distance", "magnitude"]

UNKNOWN_CLASS = "unknown"
_FAMILIES = {"high": ("high", "very-high"), "low": ("low", "moderate")}  # zones of one shape
# Where Javan-emrooz and others evaluate two of their bins. Any other bin takes its midpoint.
_PUBLISHED_MIDDLES_KM: dict[tuple[float, float], float] = {(0, 35): 15, (65, 100): 85}
_DEFAULTS = DesignSettings()
_DEGREE = 3
_SPANS_PER_DECADE = 4
_POINTS_PER_SPAN = 3


@dataclass(frozen=True)
class NormalisedSpectra:
    """One record's 5%-damped PSA over PGA. A component that the record lacks is None."""

    periods_s: Array
    horizontal: Array | None
    vertical: Array | None
    longest_usable_s: float | None


@dataclass(frozen=True, order=True)
class Bin:
    low: float
    high: float
    middle: float  # where the ground-motion model is evaluated

    def __str__(self) -> str:
        return f"{self.low:g}-{self.high:g}"


@dataclass(frozen=True, order=True)
class SpectrumGroup:
    site_class: str
    magnitude: Bin
    distance_km: Bin

    @property
    def name(self) -> str:
        return f"class-{self.site_class}_M{self.magnitude}_{self.distance_km}km"


@dataclass(frozen=True)
class GroupSpectrum:
    """NaN where no record reaches a period; `sigma` and what rests on it need two."""

    periods_s: Array
    members: Array  # a row for each record
    mean: Array
    sigma: Array
    smooth_mean: Array
    smooth_mean_plus_sigma: Array

    @property
    def count(self) -> Array:
        return np.isfinite(self.members).sum(axis=0)


@dataclass(frozen=True)
class GroupDesign:
    """A group's spectra. `references` are curves at each spectrum's own periods."""

    group: SpectrumGroup
    spectra: Mapping[Component, GroupSpectrum]
    references: Mapping[Component, Mapping[str, Array]]
    notes: Sequence[str]


def siblings(designs: Sequence[GroupDesign], by: Varying) -> dict[str, list[GroupDesign]]:
    """Sets of two or more groups that differ only in `by`, named for what they share."""
    sets: dict[str, list[GroupDesign]] = {}
    for design in designs:
        group = design.group
        shared = f"M{group.magnitude}" if by == "distance" else f"{group.distance_km}km"
        sets.setdefault(f"class-{group.site_class}_{shared}", []).append(design)
    return {name: own for name, own in sets.items() if len(own) > 1}


def group_of(
    site_class: str | None,
    magnitude: float,
    distance_km: float,
    settings: DesignSettings = _DEFAULTS,
) -> SpectrumGroup | str:
    """A record's group, or why it has none. A value on an edge between bins goes up.

    >>> group_of("II", 5.5, 100).name
    'class-II_M5.5-6.5_65-100km'
    >>> group_of("II", 5.5, 120)
    'distance outside 0-100 km'
    """
    found, reasons = [], []
    for what, value, edges, middles, unit in (
        ("magnitude", magnitude, settings.magnitude_bins, {}, ""),
        ("distance", distance_km, settings.distance_bins, _PUBLISHED_MIDDLES_KM, " km"),
    ):
        bins = [Bin(*ends, middles.get(ends, sum(ends) / 2)) for ends in pairwise(edges)]
        if holding := [one for one in bins if one.low <= value <= one.high]:
            found.append(holding[-1])
        elif math.isnan(value):
            reasons.append(f"no {what}")
        else:
            reasons.append(f"{what} outside {bins[0].low:g}-{bins[-1].high:g}{unit}")
    return " and ".join(reasons) or SpectrumGroup(site_class or UNKNOWN_CLASS, *found)


def reference_shapes(
    group: SpectrumGroup, component: Component, periods_s: Array, settings: DesignSettings
) -> dict[str, Array]:
    """The shapes of Ambraseys et al. and of Standard 2800 that a group is compared with."""
    sites_ms = {"ambraseys_rock": ROCK_VS30_MS}
    if group.site_class not in ("I", UNKNOWN_CLASS):
        sites_ms["ambraseys_class"] = STANDARD_2800.estimate(group.site_class).median
    middle = group.magnitude.middle, group.distance_km.middle
    curves = {
        name: ambraseys_2005(component, *middle, vs30_ms, settings.mechanism).shape(periods_s)
        for name, vs30_ms in sites_ms.items()
    }
    if component == "horizontal" and group.site_class != UNKNOWN_CLASS:
        for family, zones in _FAMILIES.items():
            if settings.hazard is None or hazard_zone(settings.hazard) in zones:
                code = design_spectrum(group.site_class, family)
                curves[f"b2800_{family}"] = code.reflection(periods_s)
    return curves


def group_spectrum(
    records: Sequence[NormalisedSpectra], component: Component
) -> GroupSpectrum | None:
    """The arithmetic mean and sample sigma. None if no record has a usable such component."""
    having = [record for record in records if getattr(record, component) is not None]
    if not having:
        return None
    periods_s = np.unique(np.concatenate([record.periods_s for record in having]))
    periods_s = periods_s[periods_s > 0]
    members = np.array([_usable(record, component, periods_s) for record in having])
    members = members[np.isfinite(members).any(axis=1)]
    if not len(members):
        return None
    count = np.isfinite(members).sum(axis=0)
    mean = np.nansum(members, axis=0) / np.where(count > 0, count, np.nan)
    squares = np.nansum((members - mean) ** 2, axis=0)
    sigma = np.sqrt(squares / np.where(count > 1, count - 1, np.nan))
    smooth_mean = smooth(periods_s, mean)
    # Two splines over different spans may cross where the records nearly agree.
    upper = np.maximum(smooth(periods_s, mean + sigma), smooth_mean)
    return GroupSpectrum(periods_s, members, mean, sigma, smooth_mean, upper)


def smooth(periods_s: Array, values: Array) -> Array:
    """A least-squares cubic B-spline, in logs so that it stays positive. NaN stays NaN."""
    known = values > 0
    x = np.log10(periods_s[known])
    if len(x) <= _DEGREE + 1:
        return values.copy()
    most = (len(x) - _DEGREE) // _POINTS_PER_SPAN
    spans = max(1, min(round(_SPANS_PER_DECADE * np.ptp(x)), most))
    # Knots at quantiles leave points in every span, however the periods are spaced.
    knots = np.pad(np.quantile(x, np.linspace(0, 1, spans + 1)), _DEGREE, mode="edge")
    spline = scipy.interpolate.make_lsq_spline(x, np.log(values[known]), knots, _DEGREE)
    result = np.full(len(values), np.nan)
    result[known] = np.exp(spline(x))
    return result


def _usable(record: NormalisedSpectra, component: Component, periods_s: Array) -> Array:
    own_s = np.asarray(record.periods_s, dtype=float)
    ratio = np.asarray(getattr(record, component), dtype=float)
    order = np.argsort(own_s)
    order = order[(own_s[order] > 0) & (ratio[order] > 0) & np.isfinite(ratio[order])]
    if not len(order):
        return np.full(len(periods_s), np.nan)
    logs = np.interp(np.log(periods_s), np.log(own_s[order]), np.log(ratio[order]), np.nan, np.nan)
    limit_s = math.inf if record.longest_usable_s is None else record.longest_usable_s
    return np.where(periods_s > limit_s, np.nan, np.exp(logs))
