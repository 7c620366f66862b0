"""A network's H/V curves and the histogram of its peaks, after Eshaghi and others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from microzone.figures.canvas import ACCENT, DATA, INK, new_figure, plain_log_ticks
from microzone.hvsr.curve import Curve

_BIN_LOG10 = 0.1
_GAP_STEPS = 1.5  # a step this much longer than the curve's shortest passes over unknown values


class NetworkStation(NamedTuple):
    curve: Curve
    fpeak_hz: float | None
    unresolved: bool


def network_figure(stations: Sequence[NetworkStation]) -> Figure:
    """Draw every curve, beside the count of stations at each dominant frequency."""
    figure = new_figure(11, 4.6)
    curves, histogram = figure.subplots(1, 2, width_ratios=(5, 4))
    low_hz = min(one.curve.frequency_hz[0] for one in stations)
    high_hz = max(one.curve.frequency_hz[-1] for one in stations)
    for axes in (curves, histogram):
        axes.set(xscale="log", xlim=(low_hz, high_hz))
        plain_log_ticks(axes.xaxis, low_hz, high_hz)
        axes.grid(alpha=0.25)
    _draw_curves(curves, stations)
    _draw_histogram(histogram, [one.fpeak_hz for one in stations if one.fpeak_hz])
    return figure


def _draw_curves(axes: Axes, stations: Sequence[NetworkStation]) -> None:
    peaked = [one for one in stations if one.fpeak_hz]
    flat = [one for one in stations if not one.fpeak_hz and not one.unresolved]
    unresolved = [one for one in stations if one.unresolved]
    alpha = float(np.clip(5 / np.sqrt(len(stations)), 0.25, 1))
    for label, own, colour, style in (
        ("With a peak", peaked, DATA, "-"),
        ("Flat", flat, INK, "-"),
        ("Unresolved", unresolved, "#999999", "--"),
    ):
        lines = [piece for one in own for piece in _unbroken_pieces(one.curve)]
        look = {"colors": colour, "linestyles": style, "linewidths": 1, "alpha": alpha}
        drawn = LineCollection(lines)
        drawn.set(label=f"{label}: {len(own)}", **look)
        axes.add_collection(drawn, autolim=False)
    peaks_hz = [one.fpeak_hz or np.nan for one in peaked]
    heights = [
        np.interp(hz, one.curve.frequency_hz, one.curve.ratio)
        for hz, one in zip(peaks_hz, peaked, strict=True)
    ]
    axes.plot(peaks_hz, heights, "o", color=ACCENT, ms=4, label="Dominant frequency")
    ratios = np.concatenate([one.curve.ratio for one in stations])
    limits = min(0.5, 0.9 * ratios.min()), max(5, 1.2 * ratios.max())
    axes.set(yscale="log", ylim=limits, xlabel="Frequency (Hz)", ylabel="H/V")
    plain_log_ticks(axes.yaxis, *limits)
    axes.set_title("Earthquake H/V of each station")
    axes.legend(fontsize=8, loc="upper right")


def _unbroken_pieces(curve: Curve) -> list[np.ndarray]:
    steps = np.diff(np.log(curve.frequency_hz))
    breaks = np.flatnonzero(steps > _GAP_STEPS * steps.min()) + 1
    return np.split(np.column_stack([curve.frequency_hz, curve.ratio]), breaks)


def _draw_histogram(axes: Axes, peaks_hz: Sequence[float]) -> None:
    axes.set(xlabel="Dominant frequency, fpeak (Hz)", ylabel="Stations")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    if not peaks_hz:
        axes.set_title("No station has a peak")
        return
    logs = np.log10(peaks_hz)
    bins = np.floor(logs / _BIN_LOG10)
    edges_hz = 10 ** (_BIN_LOG10 * np.arange(bins.min(), bins.max() + 2))
    counts = np.bincount((bins - bins.min()).astype(int))
    axes.bar(edges_hz[:-1], counts, np.diff(edges_hz), align="edge", color=DATA, ec="white")
    axes.axvline(10 ** logs.mean(), color=ACCENT, linestyle="--")
    title = f"Mean log10 fpeak {logs.mean():.2f} ({10 ** logs.mean():.3g} Hz)"
    axes.set_title(f"{title}, sigma {logs.std(ddof=1):.2f}" if logs.size > 1 else title, loc="left")
