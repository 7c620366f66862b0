"""The settings of noise H/V."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Literal

from microzone.errors import InputError

Pair = tuple[float, float]

_MOST_FREQUENCIES = 4096


@dataclass(frozen=True)
class NoiseSettings:
    """How a noise recording is cut into windows, and how they become one curve."""

    window_s: float = 60.0
    overlap: float = 0.0  # the share of a window that the next one repeats
    smoothing: float = 40.0  # Konno and Ohmachi's b
    horizontal: Literal["geometric", "quadratic"] = "geometric"
    band_hz: Pair = (0.2, 20.0)
    frequencies: int = 256
    search_hz: Pair | None = None
    filter_hz: Pair | None = None
    taper: float = 0.1  # the share of a window in the Tukey taper's two ramps
    reject: bool = True
    sta_s: float = 1.0
    lta_s: float = 30.0
    sta_lta_limits: Pair = (0.2, 2.5)
    hours: Pair | None = None  # local time; (22, 4) wraps midnight
    utc_offset_h: float = 0.0

    def __post_init__(self) -> None:
        for name in ("window_s", "smoothing", "sta_s", "lta_s"):
            value = getattr(self, name)
            self._require(name, _is_number(value) and value > 0, "a number above 0")
        for name, low, high in (
            ("overlap", 0, 0.95),
            ("taper", 0, 1),
            ("utc_offset_h", -14, 14),
            ("frequencies", 8, _MOST_FREQUENCIES),
        ):
            value = getattr(self, name)
            self._require(name, _is_number(value) and low <= value <= high, f"from {low} to {high}")
        self._require("smoothing", self.smoothing >= 1, "at least 1; 40 is usual")
        self._require("frequencies", self.frequencies % 1 == 0, "a whole number")
        self._require("lta_s", self.lta_s > self.sta_s, f"longer than sta_s, {self.sta_s:g} s")
        self._require("reject", self.reject in (True, False), "true or false")
        self._require(
            "horizontal", self.horizontal in ("geometric", "quadratic"), "geometric or quadratic"
        )
        for name in ("band_hz", "search_hz", "filter_hz"):
            if name == "band_hz" or getattr(self, name) is not None:
                low_hz, high_hz = self._pair(name)
                self._require(name, 0 < low_hz < high_hz, "above 0 Hz, with the lower one first")
        for name in ("search_hz", "filter_hz"):
            low_hz, high_hz = getattr(self, name) or self.band_hz
            meets = low_hz < self.band_hz[1] and high_hz > self.band_hz[0]
            self._require(name, meets, "within band_hz, {:g} to {:g} Hz".format(*self.band_hz))
        lowest, highest = self._pair("sta_lta_limits")
        self._require("sta_lta_limits", 0 <= lowest < 1 < highest, "either side of 1, as 0.2 2.5")
        if self.hours is not None:
            first, last = self._pair("hours")
            valid = 0 <= first <= 24 and 0 <= last <= 24 and first != last and first - last != 24
            self._require("hours", valid, "two different hours from 0 to 24, as 22 4")

    def _pair(self, name: str) -> Pair:
        """Also store it as a tuple, since a settings file gives a list."""
        value = getattr(self, name)
        valid = isinstance(value, tuple | list) and len(value) == 2 and all(map(_is_number, value))
        self._require(name, valid, "two numbers")
        pair = (float(value[0]), float(value[1]))
        object.__setattr__(self, name, pair)
        return pair

    def _require(self, name: str, met: bool, expected: str) -> None:
        if not met:
            raise InputError(
                f"The setting {name} is {getattr(self, name)!r}. It must be {expected}."
            )


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)
