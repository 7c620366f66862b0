"""A station's H/V curve, profile, log, spectrum and safety, small enough for its sheet.

Axes cost ten times what the lines do. So their limits are round, and stations with the same
limits share one drawing of them.
"""

import io
import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from PIL import Image

from microzone.figures.canvas import ACCENT, DATA, INK, new_figure, plain_log_ticks
from microzone.figures.log import log_figure
from microzone.figures.png import png_bytes
from microzone.messages import Words

SIZE_IN = (3.2, 1.5)
_LOG_HEIGHT_IN = 2.7  # two sheets fit on a page
_DOTS_PER_INCH = 180
_SPECTRUM_S = (0.02, 5.0)  # the peak acceleration is drawn at the left end
_MOST_FACTOR, _LIQUEFIES_TO_M = 2, 20
_ROUND = (1, 1.5, 2, 3, 5, 7, 10)
Plot = Mapping[str, Sequence[float | None]]


def _round_up(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in _ROUND if step * decade >= value * (1 - 1e-9))


class StationPlots:
    """`labels` has the axes' words under hz, vs, depth and factor. Plots are the folder's."""

    def __init__(
        self, labels: Mapping[str, str], digits: Callable[[str], str], synthetic: bool
    ) -> None:
        self._labels, self._digits, self._synthetic = labels, digits, synthetic
        self._frame = lru_cache(maxsize=48)(self._new_frame)

    def curve(self, plot: Plot, peaks_hz: Sequence[float]) -> bytes:
        hz, ratio, sigma = (np.array(plot[key], dtype=float) for key in ("hz", "ratio", "ln_sigma"))
        band_hz = 1 / _round_up(1 / hz[0]), _round_up(hz[-1])
        axes, empty = self._frame("curve", band_hz, (0, _round_up(max(3, 1.3 * np.nanmax(ratio)))))
        low, high = ratio * np.exp(-sigma), ratio * np.exp(sigma)
        return _png(
            axes,
            empty,
            axes.fill_between(hz, low, high, color=DATA, alpha=0.25, linewidth=0),
            *axes.plot(hz, ratio, color=INK, linewidth=1),
            *(axes.axvline(peak, color=ACCENT, linewidth=0.8) for peak in peaks_hz),
        )

    def profile(self, plot: Plot) -> bytes:
        steps = {key: np.repeat(np.array(plot[key], dtype=float), 2) for key in plot}
        depth_m = np.concatenate([[0], steps["bottom"][:-1]])
        deepest_m, fastest_ms = _round_up(depth_m[-1]), steps.get("high", steps["vs"]).max()
        axes, empty = self._frame("profile", (0, _round_up(1.05 * fastest_ms)), (deepest_m, 0))
        drawn: list[Artist] = [*axes.plot(steps["vs"], depth_m, color=INK, linewidth=1)]
        if "low" in steps and "high" in steps:
            band = depth_m, steps["low"], steps["high"]
            drawn.insert(0, axes.fill_betweenx(*band, color=DATA, alpha=0.25, linewidth=0))
        if "constrained" in steps:
            known_m = min(steps["constrained"][0], deepest_m)
            drawn.append(axes.axhspan(known_m, deepest_m, color="white", alpha=0.7, linewidth=0))
        return _png(axes, empty, *drawn)

    def spectrum(self, plot: Plot) -> bytes:
        curves = {key: np.array(values, dtype=float) for key, values in plot.items()}
        periods_s = np.maximum(curves.pop("periods_s"), _SPECTRUM_S[0])
        highest_g = _round_up(1.05 * max(values.max() for values in curves.values()))
        axes, empty = self._frame("spectrum", _SPECTRUM_S, (0, highest_g))
        drawn = axes.plot(periods_s, curves["sa_g"], color=INK, linewidth=1)
        if "code_g" in curves:
            drawn += axes.plot(periods_s, curves["code_g"], "--", color=ACCENT, linewidth=1)
        return _png(axes, empty, *drawn)

    def safety(self, tests: Mapping[str, Any]) -> bytes:
        """Draw a hole's factor of safety against liquefaction, each test over its own depths."""
        axes, empty = self._frame("safety", (0, 1.04 * _MOST_FACTOR), (_LIQUEFIES_TO_M, 0))
        factor = np.repeat(np.array(tests["safety_factor"], float), 2).clip(max=_MOST_FACTOR)
        edges_m = np.column_stack([tests["top"], tests["bottom"]]).ravel()
        wet_m, across = edges_m.clip(tests["water_m"]), axes.get_xlim()
        grey: dict[str, Any] = {"color": "#e2e2e2", "lw": 0}
        return _png(
            axes,
            empty,
            axes.fill_betweenx([0, tests["water_m"]], *across, **grey),
            axes.fill_betweenx(wet_m, *across, where=np.isnan(factor).tolist(), **grey),
            axes.fill_betweenx(wet_m, np.minimum(factor, 1), 1, color=ACCENT, alpha=0.4, lw=0),
            axes.axvline(1, color=ACCENT, lw=0.8),
            axes.axhline(tests["water_m"], color=DATA, ls="--", lw=0.9),
            *axes.plot(factor, wet_m, color=INK, lw=1),
        )

    def _new_frame(
        self, kind: str, across: tuple[float, float], down: tuple[float, float]
    ) -> tuple[Axes, Any]:
        figure = new_figure(*SIZE_IN, automatic_layout=False)
        figure.set_dpi(_DOTS_PER_INCH)
        axes = figure.add_axes((0.15, 0.26, 0.8, 0.69))
        is_logarithmic = kind in ("curve", "spectrum")
        axes.set(xscale="log" if is_logarithmic else "linear", xlim=across, ylim=down)
        if is_logarithmic:
            plain_log_ticks(axes.xaxis, *across)
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(lambda value, _: self._digits(f"{value:g}"))
        across_label, down_label = {
            "curve": (self._labels["hz"], "H/V"),
            "profile": (self._labels["vs"], self._labels["depth"]),
            "safety": (self._labels["factor"], self._labels["depth"]),
            "spectrum": ("T (s)", "Sa (g)"),
        }[kind]
        axes.set_xlabel(across_label, size=7, labelpad=2)
        axes.set_ylabel(down_label, size=7, labelpad=2)
        axes.tick_params(labelsize=6.5, length=2, pad=2)
        axes.grid(alpha=0.25)
        if self._synthetic:
            figure.text(0.94, 0.92, "SYNTHETIC", color=ACCENT, size=7, ha="right", va="top")
        canvas: Any = figure.canvas
        canvas.draw()
        return axes, canvas.copy_from_bbox(figure.bbox)


def log_picture(
    log: Mapping[str, Any], words: Words, drawn: Callable[[str], str], synthetic: bool
) -> tuple[bytes, float, float]:
    """A hole's log as a PNG, with its width and height in inches."""
    figure, png = log_figure(log, words, height_in=_LOG_HEIGHT_IN, drawn=drawn), io.BytesIO()
    if synthetic:
        figure.text(0.002, 0.98, "SYNTHETIC", color=ACCENT, size=7, va="top")
    canvas: Any = figure.canvas
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    # A report may hold thousands, and a log has few colours.
    image.quantize(64, Image.Quantize.FASTOCTREE).save(png, "PNG", compress_level=3)
    return png.getvalue(), figure.get_figwidth(), figure.get_figheight()


def _png(axes: Axes, empty: Any, *artists: Artist) -> bytes:
    canvas: Any = axes.figure.canvas
    canvas.restore_region(empty)
    for artist in artists:
        axes.draw_artist(artist)
        artist.remove()
    return png_bytes(np.asarray(canvas.buffer_rgba()), _DOTS_PER_INCH)
