"""Figures that show how well a model fits its stations."""

import textwrap
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from microzone.atlas.layers import LAYERS
from microzone.figures.canvas import ACCENT, DATA, INK, literal, new_figure, plain_log_ticks
from microzone.mapping.validation import Validation
from microzone.numeric import Z_95


def variogram_figure(
    title: str,
    *,
    lag_km: ArrayLike,
    semivariance: ArrayLike,
    pairs: ArrayLike,
    model_lag_km: ArrayLike,
    model_semivariance: ArrayLike,
) -> Figure:
    """The binned semivariance of the ln residuals, with the fitted model through it."""
    lag, gamma, count = (np.asarray(a, dtype=float) for a in (lag_km, semivariance, pairs))
    filled = np.isfinite(lag) & np.isfinite(gamma) & (count > 0)
    lag, gamma, count = lag[filled], gamma[filled], count[filled]
    figure = new_figure(6.5, 4.4)
    axes = figure.subplots()
    axes.plot(model_lag_km, model_semivariance, color=ACCENT, label="Model")
    if filled.any():
        sizes = 12 + 90 * count / count.max()
        axes.scatter(lag, gamma, sizes, DATA, label="Stations (number of pairs)", zorder=3)
    for x, y, number in zip(lag, gamma, count, strict=True):
        axes.annotate(
            f"{number:.0f}", (x, y), (0, 7), textcoords="offset points", ha="center", size=6.5
        )
    axes.margins(y=0.12)
    axes.set(xlabel="Distance (km)", ylabel="Semivariance of ln residuals", title=literal(title))
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.25)
    axes.legend(loc="lower right")
    return figure


def validation_figure(result: Validation, title: str | None = None) -> Figure:
    """Each station against its prediction from the others, with the 95% range, on log axes."""
    title, unit = title or LAYERS[result.layer].title, LAYERS[result.layer].unit
    seen, median, sigma = result.observed, result.predicted, result.ln_sigma
    usable = np.isfinite(seen + median + sigma) & (seen > 0) & (median > 0)
    seen, median, sigma = seen[usable], median[usable], sigma[usable]
    lower, upper = median * np.exp(-Z_95 * sigma), median * np.exp(Z_95 * sigma)
    inside = (lower <= seen) & (seen <= upper)
    both = np.concatenate([seen, median]) if usable.any() else np.ones(1)
    low, high = both.min() / 1.4, both.max() * 1.4

    figure = new_figure(6, 6.4)
    axes = figure.subplots()
    axes.set(xscale="log", yscale="log", xlim=(low, high), ylim=(low, high), aspect="equal")
    faint = float(np.clip(30 / max(len(seen), 1), 0.06, 0.5))
    axes.vlines(seen, lower, upper, DATA, linewidth=0.6, alpha=faint)
    axes.plot([low, high], [low, high], color=INK, linewidth=0.8, label="Predicted = observed")
    for chosen, marker, colour, word in (
        (inside, "o", DATA, "Inside"),
        (~inside, "x", ACCENT, "Outside"),
    ):
        label = f"{word} the 95% range ({chosen.sum()})"
        axes.plot(seen[chosen], median[chosen], marker, color=colour, markersize=3.5, label=label)
    in_unit = "" if unit in ("", "1") else f" ({literal(unit)})"
    axes.set(xlabel=f"Observed{in_unit}", ylabel=f"Predicted{in_unit}", title=literal(title))
    for axis in (axes.xaxis, axes.yaxis):
        plain_log_ticks(axis, low, high)
    axes.grid(alpha=0.25)
    axes.legend(loc="upper left", fontsize=8)
    wrapped = textwrap.fill(result.summary(), 88)
    figure.supxlabel(literal(wrapped), size=8)
    return figure


def stations_figure(stations: pd.DataFrame) -> Figure:
    """Where the stations are, by what gives their Vs30. A slip in a position stands out."""
    figure = new_figure(7.5, 5)
    axes = figure.subplots()
    kinds = stations["vs30_method"].astype(object).fillna("no Vs30")
    for (kind, own), marker in zip(stations.groupby(kinds), cycle("o^sDvP*X")):
        axes.plot(own["lon"], own["lat"], marker, ms=4, alpha=0.8, label=f"{kind} ({len(own):,})")
    axes.set(xlabel="Longitude (°E)", ylabel="Latitude (°N)")
    axes.set_aspect(1 / np.cos(np.radians(stations["lat"].mean())), "datalim")
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.25)
    figure.legend(loc="outside right center", title="Vs30 from", fontsize=9)
    return figure
