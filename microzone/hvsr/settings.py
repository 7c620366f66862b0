"""The settings of H/V and of ellipticity."""

from dataclasses import dataclass
from math import inf
from typing import Annotated, Literal

from microzone.settings import Option, Pair, Settings, documented

Horizontal = Annotated[
    Literal["geometric", "quadratic"], Option(help="The mean of the two horizontals.")
]
Band = Annotated[Pair, Option("LO HI", "The curve, Hz.", "band", above=0, rising=True)]
Frequencies = Annotated[int, Option("N", "Points on the curve.", within=(8, 4096))]
Search = Annotated[
    Pair | None,
    Option("LO HI", "Where to look for peaks, Hz.", "search", within=(0, inf), rising=True),
]


@dataclass(frozen=True, kw_only=True)
class PeakRule(Settings):
    """What makes a maximum a significant peak, after Eshaghi and others."""

    min_amplitude: Annotated[float, Option("A", "A peak's H/V is above this.", least=0)] = 2.0
    min_over_mean: Annotated[
        float, Option("R", "A peak is above this times the curve's geometric mean.", least=0)
    ] = 1.5
    min_fall: Annotated[
        float, Option("R", "The curve falls by this factor on both sides of a peak.", least=1)
    ] = 2**0.5  # to half power
    min_width: Annotated[
        float, Option("SHARE", "A peak's half-power width over its frequency.", within=(0, 1))
    ] = 0.04  # twice a damping of 2%
    max_step: Annotated[
        float, Option("R", "A lone sample this far over its neighbours is no peak.", least=1)
    ] = 1.2
    trough_within: Annotated[
        float, Option("R", "H/V under 1 by this times its frequency marks a resonance.", least=1)
    ] = 3.0
    wind_below_hz: Annotated[
        float, Option("HZ", "Wind is suspected below this; 0 for never.", "wind_below", least=0)
    ] = 1.0
    wind_polarisation: Annotated[
        float, Option("R", "Wind: the strongest azimuth over the weakest.", least=1)
    ] = 2.0
    wind_scatter: Annotated[
        float, Option("R", "Wind: the factor by which the windows scatter.", least=1)
    ] = 2.0
    line_width: Annotated[
        float, Option("SHARE", "A machine's line is narrower than this.", within=(0, 1))
    ] = 0.15  # smoothing alone makes a line about 0.1 wide
    line_tolerance: Annotated[
        float, Option("SHARE", "Lines this close in frequency are one.", within=(0, 1))
    ] = 0.01
    line_sites: Annotated[
        int, Option("N", "A line at this many sites is flagged as industrial.", least=2)
    ] = 2


DEFAULT_RULE = PeakRule()


@documented
@dataclass(frozen=True)
class NoiseSettings(PeakRule):
    """How a noise recording is cut into windows, and how they become one curve.

    Examples
    --------
    >>> import microzone
    >>> microzone.NoiseSettings(window_s=30, band_hz=(0.5, 15)).window_s
    30.0
    """

    window_s: Annotated[float, Option("S", "Noise: window length.", "window", above=0)] = 60.0
    overlap: Annotated[float, Option("SHARE", "Noise: window overlap.", within=(0, 0.95))] = 0.0
    smoothing: Annotated[float, Option("B", "Konno-Ohmachi b.", least=1)] = 40.0
    horizontal: Horizontal = "geometric"
    band_hz: Band = (0.2, 20.0)
    frequencies: Frequencies = 256
    search_hz: Search = None
    filter_hz: Annotated[
        Pair | None, Option("LO HI", "Noise: band-pass first, Hz.", "filter", above=0, rising=True)
    ] = None
    taper: Annotated[float, Option("SHARE", "Noise: both Tukey ramps.", within=(0, 1))] = 0.1
    reject: Annotated[bool, Option(help="Noise: keep every window.")] = True
    sta_s: Annotated[float, Option("S", "Noise: short-term average.", "sta", above=0)] = 1.0
    lta_s: Annotated[float, Option("S", "Noise: long-term average.", "lta", above=0)] = 30.0
    sta_lta_limits: Annotated[Pair, Option("LO HI", "Noise: STA/LTA kept.", "sta_lta", least=0)] = (
        0.2,
        2.5,
    )
    hours: Annotated[
        Pair | None, Option("FROM TO", "Noise: local hours to use, as 22 4.", within=(0, 24))
    ] = None
    utc_offset_h: Annotated[
        float,
        Option("H", "Noise: time zone of --hours, 3.5 in Iran.", "utc_offset", within=(-14, 14)),
    ] = 0.0
    lowest_hz: Annotated[
        float, Option("HZ", "Noise: the default band may reach down to this.", "lowest", least=0.01)
    ] = 0.1
    azimuths: Annotated[
        int | None, Option("N", "Noise: write H/V along this many azimuths.", within=(2, 180))
    ] = None

    def check(self) -> None:
        self.require("lta_s", self.lta_s > self.sta_s, f"longer than the STA, {self.sta_s:g} s")
        _require_in_band(self, "search_hz", "filter_hz")
        lowest, highest = self.sta_lta_limits
        self.require("sta_lta_limits", lowest < 1 < highest, "either side of 1, as 0.2 2.5")
        if self.hours:
            self.require(
                "hours", self.hours[0] - self.hours[1] not in (0, 24), "two different hours"
            )


@documented
@dataclass(frozen=True)
class EarthquakeSettings(PeakRule):
    """Which records count, and how they become one curve. `min_snr=0` keeps all their frequencies.

    Examples
    --------
    >>> import microzone
    >>> microzone.EarthquakeSettings(min_records=1).min_records
    1
    """

    smoothing: Annotated[float, Option("B", "Konno-Ohmachi b.", above=0)] = 20
    horizontal: Horizontal = "geometric"
    band_hz: Band = (0.1, 49)
    frequencies: Frequencies = 100
    search_hz: Search = None
    min_snr: Annotated[float, Option("R", "Earthquakes: signal over noise.", least=0)] = 3
    min_records: Annotated[int, Option("N", "Earthquakes: records a frequency needs.", least=1)] = 3
    min_magnitude: Annotated[float, Option("M", "Earthquakes: from.", within=(-inf, 10))] = 2.5
    max_distance_km: Annotated[
        float, Option("KM", "Earthquakes: within.", "max_distance", above=0, within=(0, inf))
    ] = 300
    min_cycles: Annotated[
        float, Option("N", "Earthquakes: cycles of a peak in all its records together.", least=0)
    ] = 10

    def check(self) -> None:
        _require_in_band(self, "search_hz")


def _require_in_band(settings: NoiseSettings | EarthquakeSettings, *names: str) -> None:
    first_hz, last_hz = settings.band_hz
    for name in names:
        low_hz, high_hz = getattr(settings, name) or settings.band_hz
        meets = low_hz < last_hz and high_hz > first_hz
        settings.require(name, meets, f"within the band, {first_hz:g} to {last_hz:g} Hz")


@dataclass(frozen=True)
class WaveletSettings(Settings):
    band_hz: Band = (0.2, 20.0)
    frequencies: Frequencies = 128
    window_s: Annotated[float, Option("S", "Transformed at a time.", "window", above=0)] = 300.0
    wavelet: Annotated[float, Option("M", "Larger is narrower in frequency.", within=(1, 100))] = (
        8.0
    )
    picks_per_minute: Annotated[
        float, Option("N", "Maxima to pick in a minute.", "per_minute", above=0)
    ] = 1.0

    def windowing(self) -> NoiseSettings:
        # No anti-trigger: bursts of Rayleigh waves are what the method looks for.
        return NoiseSettings(
            window_s=self.window_s, band_hz=self.band_hz, frequencies=self.frequencies, reject=False
        )
