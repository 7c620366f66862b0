"""Figures that show how well a model fits its stations."""

import textwrap
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from microzone.atlas.layers import LAYERS, Layer
from microzone.figures.canvas import ACCENT, DATA, INK, literal, new_figure
from microzone.figures.maps.keys import set_round_ticks
from microzone.mapping.validation import Validation
from microzone.mapping.variogram import Variogram
from microzone.numeric import Array


def variogram_figure(layer: Layer, fitted: Variogram) -> Figure:
    """Draw the binned semivariance of a layer's residuals, with the fitted model through it."""
    lag, gamma, count, model_lag_km, model_semivariance = fitted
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
    up = f"Semivariance of {layer.transform.name} residuals"
    axes.set(xlabel="Distance (km)", ylabel=up, title=literal(layer.title))
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.25)
    axes.legend(loc="lower right")
    return figure


def validation_figure(result: Validation, title: str | None = None) -> Figure:
    """Draw each station against its prediction from the others, with the 90% range."""
    layer = LAYERS[result.layer]
    seen, median = result.observed, result.predicted
    sigma = result.sigma if result._scored_sigma is None else result._scored_sigma
    usable = np.isfinite(seen + median + sigma)
    seen, median, sigma = seen[usable], median[usable], sigma[usable]
    lower, upper = layer.transform.interval(median, sigma)
    inside = (lower <= seen) & (seen <= upper)
    both = np.concatenate([seen, median]) if usable.any() else np.ones(1)
    low, high = both.min() / 1.4, both.max() * 1.4

    figure = new_figure(6, 6.4)
    axes = figure.subplots()
    if layer.transform.holds_zero:
        low, high = 0, max(high, 1)
        for set_scale in (axes.set_xscale, axes.set_yscale):
            set_scale("function", functions=(_signed_root, layer.transform.inverse))
    else:
        axes.set(xscale="log", yscale="log")
    axes.set(xlim=(low, high), ylim=(low, high), aspect="equal")
    faint = float(np.clip(30 / max(len(seen), 1), 0.06, 0.5))
    axes.vlines(seen, lower, upper, DATA, linewidth=0.6, alpha=faint)
    axes.plot([low, high], [low, high], color=INK, linewidth=0.8, label="Predicted = observed")
    for chosen, marker, colour, word in (
        (inside, "o", DATA, "Inside"),
        (~inside, "x", ACCENT, "Outside"),
    ):
        label = f"{word} the 90% range ({chosen.sum()})"
        axes.plot(seen[chosen], median[chosen], marker, color=colour, markersize=3.5, label=label)
    axes.set(xlabel=layer.with_unit("Observed"), ylabel=layer.with_unit("Predicted"))
    axes.set_title(literal(title or layer.title))
    for axis in (axes.xaxis, axes.yaxis):
        set_round_ticks(axis, layer, low, high)
    axes.grid(alpha=0.25)
    axes.legend(loc="upper left", fontsize=8)
    wrapped = textwrap.fill(result.summary(), 88)
    figure.supxlabel(literal(wrapped), size=8)
    return figure


def _signed_root(values: ArrayLike) -> Array:
    """matplotlib also asks a scale about values beyond its axes."""
    return np.sign(values) * np.sqrt(np.abs(values))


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
