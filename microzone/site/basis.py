"""What the Vs30 of a cell rests on: the categories of the layer `vs30_basis`, and their rule."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from microzone.numeric import Array
from microzone.site.classes import ClassScheme

HIGH_SUPPORT = 0.5  # from here up, a value rests mainly on stations
SOME_SUPPORT = 0.2
NEARBY_KM = 3.0  # however smooth the ground, a measurement farther off is not "nearby"
ZONATION_RADII = 2.0  # a zonation speaks of the ground this far from an area's centre, or nearby
_MOST_SHARE, SOME_SHARE = 0.6, 0.3
# Where an answer changes its words. The page is given these too.
THRESHOLDS = {
    "high_support_percent": round(100 * HIGH_SUPPORT),
    "some_support_percent": round(100 * SOME_SUPPORT),
    "adjusted_support_percent": 10,  # from here up, distant evidence is said to adjust the terrain
    "no_peak_percent": 50,  # from this chance of no peak up, no frequency is stated
    "maybe_no_peak_percent": 20,  # and from this one the chance is mentioned
    "likely_class_percent": 20,  # from here up, another class's design spectrum is given too
    "near_station_km": 1.0,  # a station with a low peak flags the ground this far around it
}


@dataclass(frozen=True)
class Categories(ClassScheme):
    """Classes that are no intervals of Vs30. Each label has its words in both languages."""

    words: tuple[str, ...] = ()
    words_fa: tuple[str, ...] = ()


# Numbered from 1 in stored rasters, so a new one goes last. Most hues are Paul Tol's "muted".
_LABELS, _COLOURS, _WORDS, _WORDS_FA = zip(
    ("stations", "#332288", "Measurements nearby", "اندازه‌گیری‌های نزدیک"),
    ("mixed", "#b3a2dc", "Partly measurements", "تا اندازه‌ای اندازه‌گیری"),
    ("mixed_peaks", "#44aa99", "Measurements and H/V peaks", "اندازه‌گیری و قله‌های H/V"),
    ("peaks", "#117733", "H/V peaks", "قله‌های H/V"),
    ("spt", "#aa4499", "SPT logs", "آزمایش نفوذ استاندارد"),
    ("inferred", "#cc6677", "Classes, proxies, inversions", "نوع زمین، شاخص یا وارون‌سازی"),
    ("zonation", "#ddcc77", "An earlier zonation", "پهنه‌بندی پیشین"),
    ("prior", "#a8a29a", "Terrain or general trend", "توپوگرافی یا روند کلی"),
    strict=True,
)
BASES = Categories("Basis", _LABELS, (), own_colours=_COLOURS, words=_WORDS, words_fa=_WORDS_FA)
_OTHER_EVIDENCE = {
    "peaks": ("peak",),
    "spt": ("spt",),
    "inferred": ("class", "proxy", "inversion"),
    "zonation": ("zonation",),
}


def basis_numbers(
    shares: Mapping[str, Array],
    support: Array,
    near: NDArray[np.bool_] | bool = True,
    zoned: NDArray[np.bool_] | bool = True,
) -> NDArray[np.uint8]:
    """Each cell's number in `BASES`, from 1; 0 where `support` is NaN.

    `shares` has the share of the estimate that comes from each of measured, peak, spt, inversion,
    proxy, class and zonation, where there is any. The rest is the terrain or the general trend.
    `near` marks the cells within `NEARBY_KM` of a measured Vs30, and `zoned` those near an area
    of a zonation. Farther off, a zonation only adjusts the terrain's estimate.
    """
    support = np.asarray(support, dtype=float)

    def share(*kinds: str) -> Array:
        return sum((shares[kind] for kind in kinds if kind in shares), np.zeros(support.shape))

    measured = share("measured")
    partly = (measured >= SOME_SHARE) & (support >= SOME_SUPPORT)
    others = {label: share(*kinds) for label, kinds in _OTHER_EVIDENCE.items()}
    others["zonation"] = others["zonation"] * zoned
    leading = np.maximum(np.max(list(others.values()), axis=0), SOME_SHARE)
    first_that_holds = {
        "stations": (measured >= _MOST_SHARE) & (support >= HIGH_SUPPORT) & near,
        "mixed_peaks": partly & (others["peaks"] >= SOME_SHARE),
        "mixed": partly,
        **{label: own >= leading for label, own in others.items()},
        "prior": np.ones(support.shape, dtype=bool),
    }
    numbers = [BASES.labels.index(label) + 1 for label in first_that_holds]
    chosen = np.select(list(first_that_holds.values()), numbers)
    return np.where(np.isnan(support), 0, chosen).astype(np.uint8)
