"""Stations that disagree with those beside them, which a map or a median would hide."""

import math
from statistics import median
from typing import NamedTuple

import numpy as np
import shapely

from microzone.atlas.shown import two_digits
from microzone.geography.grid import METRES_PER_DEGREE
from microzone.publish.report.draft import Draft
from microzone.publish.report.study import Record, Study
from microzone.publish.zones.reading import Zone
from microzone.site.quantities import LPI_LIMITS

_PEAK_WITHIN_KM, _HOLES_WITHIN_KM, _NEIGHBOURS = 1.0, 2.0, 3
_PERIOD_FACTOR = 1.5  # four travel times is a rough period, and the peak is from another spot
# The peak strain at which a whole column is taken to have half its modulus. Our own round figure.
_HALVING_STRAIN_PERCENT = 0.15
_UNRECORDED_STRAIN_PERCENT = 0.5


class Periods(NamedTuple):
    """An analysed station, its shaken column's period, and that of the nearest H/V peak."""

    own: Record
    column_s: float
    peak_s: float

    @property
    def disagree(self) -> bool:
        """Whether they are further apart than softening explains."""
        strain = self.own.get("max_strain_percent")
        if strain is None:
            strain = _UNRECORDED_STRAIN_PERCENT
        # T ∝ 1/√G, and G/Gmax = 1 / (1 + strain / halving strain)
        softening = math.sqrt(1 + strain / _HALVING_STRAIN_PERCENT)
        return not 1 / _PERIOD_FACTOR <= self.column_s / self.peak_s <= _PERIOD_FACTOR * softening


def _nearest(own: Record, others: list[Record], within_km: float) -> list[Record]:
    north = np.array([one["lat"] for one in others]) - own["lat"]
    east = np.array([one["lon"] for one in others]) - own["lon"]
    km = np.hypot(north, east * math.cos(math.radians(own["lat"]))) * METRES_PER_DEGREE / 1000
    return [others[at] for at in np.argsort(km, kind="stable") if km[at] <= within_km]


def compared_periods(study: Study) -> list[Periods]:
    """Pair each of a study's analyses with a measured period."""
    return periods_among([one.own for one in study.with_any("column_period", "f0", "fpeak")])


def periods_among(stations: list[Record]) -> list[Periods]:
    """Pair each analysis with the lowest peak of the nearest H/V station, if one is near."""
    peaks, pairs = [own for own in stations if own.get("f0") or own.get("fpeak")], []
    for own in stations:
        if own.get("column_period") and (near := _nearest(own, peaks, _PEAK_WITHIN_KM)):
            peak_hz = near[0].get("f0") or near[0]["fpeak"]
            pairs.append(Periods(own, own["column_period"], 1 / peak_hz))
    return pairs


def periods_finding(draft: Draft) -> str:
    """Say where the analysed periods are far from the measured ones, and what follows."""
    words, pairs = draft.words, compared_periods(draft.study)
    if not (apart := [one for one in pairs if one.disagree]):
        return ""

    def span(periods_s: list[float]) -> str:
        return words.range_of(map(two_digits, (min(periods_s), max(periods_s))))

    said = words(
        "periods_disagree",
        n=len(apart),
        of=len(pairs),
        km=f"{_PEAK_WITHIN_KM:g}",
        column=span([one.column_s for one in apart]),
        peak=span([one.peak_s for one in apart]),
        names=draft.names([one.own["station"] for one in apart], 6),
    )
    if extended := sum("it is extended" in str(one.own.get("response_rock")) for one in apart):
        said += " " + words("periods_extended", n=extended)
    return said


def doubted_in(zone: Zone, pairs: list[Periods]) -> list[str]:
    """Name a zone's analyses whose periods disagree with the measured ones."""
    return [
        one.own["station"]
        for one in pairs
        if one.disagree and shapely.intersects_xy(zone.outline, one.own["lon"], one.own["lat"])
    ]


def lone_holes(study: Study) -> list[str]:
    """Name the holes whose LPI is very high, where that of most of the nearest is low."""
    holes, names = [one.own for one in study.with_any("lpi")], []
    for own in (own for own in holes if own["lpi"] > LPI_LIMITS[-1]):
        near = [one["lpi"] for one in _nearest(own, holes, _HOLES_WITHIN_KM) if one is not own]
        if len(near) > 1 and median(near[:_NEIGHBOURS]) <= LPI_LIMITS[0]:
            names.append(own["station"])
    return names
