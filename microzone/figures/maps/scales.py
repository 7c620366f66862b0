"""A figure's colours, which span the values that its own map holds."""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib.ticker import LogLocator, MaxNLocator
from numpy.typing import ArrayLike, NDArray

from microzone.atlas.layers import Layer
from microzone.figures.colours import SHADES, Ramp, palette, ramp, shades
from microzone.numeric import Array

# So that a difference of no account does not run through all the colours: the least ratio of a
# logarithmic scale's ends, and the least share of the common scale that another takes.
_LEAST_RATIO, _LEAST_SHARE = 1.2, 0.05
_WIDE_RATIO = 5  # beyond it, even steps would crowd one end of a logarithmic key
_TAIL_PERCENT = 0.1  # of the cells at each end, left to the key's points


@dataclass(frozen=True)
class Scale:
    """A class layer has no `ramp`, and keeps the colours of its scheme."""

    layer: Layer
    ramp: Ramp | None = None
    ticks: tuple[float, ...] = ()

    def rgba(self, values: ArrayLike) -> NDArray[np.uint8]:
        """Colour values. NaN is clear."""
        values, layer = np.asarray(values), self.layer
        if self.ramp is None:
            return palette(layer, layer.colour_range)[shades(layer.name, layer.scale, values)]
        rows = np.zeros((1 + SHADES, 4), np.uint8)
        rows[1:, :3], rows[1:, 3] = self.ramp.table(), 255
        places = self.ramp.position(values) * (SHADES - 1) + 1.5
        return rows.take(np.nan_to_num(places).astype(np.uint8), axis=0)

    def in_colours(self, colours: tuple[str, ...]) -> "Scale":
        return replace(self, ramp=self.ramp and replace(self.ramp, colours=colours))


def own_scale(layer: Layer, values: NDArray[np.floating]) -> Scale:
    """Span a layer's values between round ends. A support or a class's chance keeps 0 to 1."""
    if layer.kind == "class":
        return Scale(layer)
    low, high = layer.scale
    known = values[np.isfinite(values)]
    if known.size and layer.kind not in ("support", "probability"):
        low, high = map(float, np.percentile(known, [_TAIL_PERCENT, 100 - _TAIL_PERCENT]))
    transform = ramp(layer.name, layer.scale).transform
    if transform and not transform.holds_zero:
        ticks = _logarithmic_ticks(max(low, high / 1e6), high)
    else:
        if layer.kind in ("chance", "sigma"):  # or a large doubt would be pale
            low = 0
        # The first limit stays on the key, or harmless ground would take the darkest colour.
        high = max(high, low + _LEAST_SHARE * layer.scale[1], *layer.limits[:1])
        if layer.kind == "chance":
            high = min(high, 1)
        ticks = _even_ticks(low, high)
    rounded = tuple(float(f"{tick:.6g}") for tick in ticks)
    return Scale(layer, ramp(layer.name, (rounded[0], rounded[-1])), rounded)


def _logarithmic_ticks(low: float, high: float) -> Array:
    spread = np.sqrt(max(_LEAST_RATIO * low / high, 1))
    low, high = low / spread, high * spread
    if high / low < _WIDE_RATIO and (ticks := _even_ticks(low, high))[0] > 0:
        return ticks
    steps = (1, 1.5, 2, 3, 5, 7) if high / low < 30 else (1, 2, 5)
    return _covering(
        LogLocator(subs=steps, numticks=99).tick_values(low / 10, high * 10), low, high
    )


def _even_ticks(low: float, high: float) -> Array:
    return _covering(MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(low, high), low, high)


def _covering(ticks: ArrayLike, low: float, high: float) -> Array:
    """From the last tick at or below `low` to the first at or above `high`."""
    ticks, slack = np.asarray(ticks), 1e-6 * high  # the rasters hold single precision
    first = max(int(np.searchsorted(ticks, low + slack)) - 1, 0)
    return ticks[first : np.searchsorted(ticks, high - slack) + 1]
