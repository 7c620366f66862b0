"""Statistics of any number of windows in bounded memory, and which windows to keep.

Whether a window is kept depends only on its anti-trigger grade and on the frequency of its peak.
So sums over each such group give exactly the result of holding every window.
"""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from microzone.hvsr.curve import Curve
from microzone.hvsr.sesame import highest_maxima_hz
from microzone.numeric import Array

_FEWEST_WINDOWS = 10
_PLENTY_OF_WINDOWS = 100
_MOST_MEMBERS = 200
_COX_SIGMAS = 2.0
_COX_ROUNDS = 50
_COX_TOLERANCE = 0.01


class WindowGroup(NamedTuple):
    grade: int
    peak_hz: float  # 0 for windows with no peak


class Tally:
    """The sums of each group of windows, and an evenly spaced sample of their curves."""

    def __init__(self, frequency_hz: Array, search_hz: tuple[float, float] | None) -> None:
        self.frequency_hz = frequency_hz
        self.search_hz = search_hz
        self.counts: Counter[WindowGroup] = Counter()
        self.members: list[tuple[WindowGroup, Array]] = []
        self._sums: dict[WindowGroup, Array] = {}
        self._seen = 0
        self._stride = 1

    def add(self, ln_ratios: Array, grades: list[int]) -> None:
        peaks_hz = np.nan_to_num(highest_maxima_hz(self.frequency_hz, ln_ratios, self.search_hz))
        filled = np.nan_to_num(ln_ratios)
        moments = np.stack([~np.isnan(ln_ratios), filled, filled**2], axis=1)
        for window, group in enumerate(map(WindowGroup, grades, peaks_hz.tolist())):
            self.counts[group] += 1
            self._sums[group] = self._sums.get(group, 0) + moments[window]
            if self._seen % self._stride == 0:
                self.members.append((group, np.exp(ln_ratios[window])))
            if len(self.members) > _MOST_MEMBERS:
                self.members, self._stride = self.members[::2], 2 * self._stride
            self._seen += 1

    def count(self, groups: Collection[WindowGroup]) -> int:
        return sum(self.counts[group] for group in groups)

    def curve(self, groups: Collection[WindowGroup]) -> Curve:
        moments = sum(
            (self._sums[group] for group in groups), np.zeros((3, self.frequency_hz.size))
        )
        return Curve(self.frequency_hz, *lognormal(moments), self.count(groups))

    def peak_spread(
        self, groups: Collection[WindowGroup], *, ln: bool
    ) -> tuple[float, float] | None:
        """The mean and sigma of the windows' peak frequencies, or of their logs."""
        peaked = [group for group in groups if group.peak_hz]
        if self.count(peaked) < 2:
            return None
        values = np.array([group.peak_hz for group in peaked])
        values = np.log(values) if ln else values
        counts = np.array([self.counts[group] for group in peaked])
        mean = np.average(values, weights=counts)
        return float(mean), float(np.sqrt(counts @ (values - mean) ** 2 / (counts.sum() - 1)))


def lognormal(moments: Array) -> tuple[Array, Array]:
    """The median and ln sigma, from the count, the sum and the sum of squares of logs."""
    count, total, squares = moments
    mean = total / np.where(count > 0, count, np.nan)
    variance = np.maximum(squares - total * mean, 0) / np.where(count > 1, count - 1, np.nan)
    return np.exp(mean), np.sqrt(variance)


def quiet_groups(tally: Tally) -> list[WindowGroup]:
    """The windows of the best grades, down to the grade that gives enough of them."""
    enough = max(_FEWEST_WINDOWS, min(tally.counts.total() // 3, _PLENTY_OF_WINDOWS))
    groups: list[WindowGroup] = []
    for grade in sorted({group.grade for group in tally.counts}):
        groups += [group for group in tally.counts if group.grade == grade]
        if tally.count(groups) >= enough:
            break
    return groups


def consistent_groups(tally: Tally, groups: list[WindowGroup]) -> list[WindowGroup]:
    """Drop windows whose peak is an outlier, after Cox, Cheng, Vantassel and Manuel (2020)."""
    # Peaks one step of the curve apart are not told apart, however small their sigma.
    step = 1.001 * np.log(tally.frequency_hz[1] / tally.frequency_hz[0])
    before = _agreement(tally, groups)
    for _ in range(_COX_ROUNDS):
        if before is None:
            break
        reach = max(_COX_SIGMAS * before.ln_sigma, step)
        kept = [
            group
            for group in groups
            if group.peak_hz and abs(np.log(group.peak_hz) - before.ln_median) <= reach
        ]
        if len(kept) == len(groups) or tally.count(kept) < _FEWEST_WINDOWS:
            break
        groups, after = kept, _agreement(tally, kept)
        if after is None or (
            abs(after.distance_hz - before.distance_hz) <= _COX_TOLERANCE * before.distance_hz
            and abs(after.ln_sigma - before.ln_sigma) < _COX_TOLERANCE
        ):
            break
        before = after
    return groups


class _Agreement(NamedTuple):
    ln_median: float
    ln_sigma: float
    distance_hz: float  # from the median of the windows' peaks to the peak of their median curve


def _agreement(tally: Tally, groups: list[WindowGroup]) -> _Agreement | None:
    spread = tally.peak_spread(groups, ln=True)
    ratio = tally.curve(groups).ratio
    peak_hz = highest_maxima_hz(tally.frequency_hz, ratio[None], tally.search_hz)[0]
    if spread is None or np.isnan(peak_hz):
        return None
    return _Agreement(*spread, abs(np.exp(spread[0]) - peak_hz))
