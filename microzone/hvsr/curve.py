"""An H/V curve, and what is read from it."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from microzone.numeric import Array


@dataclass(frozen=True)
class Curve:
    """The lognormal median of a ratio, and its ln sigma. NaN where it is not known."""

    frequency_hz: Array
    ratio: Array
    ln_sigma: Array
    count: int | None = None  # windows or records behind it


@dataclass(frozen=True)
class Peak:
    frequency_hz: float
    amplitude: float
    frequency_ln_sigma: float | None = None  # the spread over windows or records
    amplitude_ln_sigma: float | None = None


@dataclass(frozen=True)
class Criterion:
    """One of SESAME's nine tests. `passed` is None where the input cannot decide it."""

    rule: str
    measured: str
    passed: bool | None


@dataclass(frozen=True)
class Sesame:
    reliability: tuple[Criterion, ...]  # three, all needed
    clarity: tuple[Criterion, ...]  # six, five needed
    frequency_hz: float | None = None  # of the peak, or with none, of the highest maximum

    @property
    def reliable(self) -> bool | None:
        return _verdict(self.reliability, 3)

    @property
    def clear(self) -> bool | None:
        return _verdict(self.clarity, 5)


def _verdict(criteria: tuple[Criterion, ...], needed: int) -> bool | None:
    if sum(criterion.passed is True for criterion in criteria) >= needed:
        return True
    return None if sum(criterion.passed is not False for criterion in criteria) >= needed else False


@dataclass(frozen=True)
class Hvsr:
    """One station's result. With no significant peak, `fpeak` and `f0` are None.

    The curve is then flat, unless `unresolved` says why it could not have shown one.
    """

    source: Literal["noise", "earthquake", "curve"]
    curve: Curve
    peaks: tuple[Peak, ...]  # the significant ones, by rising frequency
    sesame: Sesame | None = None  # of `fpeak`, or of the strongest bump where there is no peak
    window_s: float | None = None
    offered: int | None = None  # windows or records before any rejection
    members: Array | None = None  # some windows' or records' curves, for a figure
    members_kept: NDArray[np.bool_] | None = None
    azimuths_deg: Array | None = None
    by_azimuth: Array | None = None  # azimuths × frequencies
    to_reference: Curve | None = None  # the horizontal spectrum over a rock station's
    warnings: tuple[str, ...] = field(default_factory=tuple)
    by_azimuth_ln_sigma: Array | None = None
    unresolved: str | None = None

    @property
    def fpeak(self) -> Peak | None:
        """The strongest peak, at the dominant frequency."""
        return max(self.peaks, key=lambda peak: peak.amplitude, default=None)

    @property
    def f0(self) -> Peak | None:
        """The lowest peak, at the fundamental frequency."""
        return self.peaks[0] if self.peaks else None
