"""One zone's surface spectrum, with its design spectrum and the code's."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from microzone.atlas.surface import EXCEEDS_FACTOR
from microzone.figures.canvas import ACCENT, DATA, INK, literal, new_figure
from microzone.messages import Words

_LONGEST_S = 4.0
_TEXT_PT = 8.5
_SHORT = "#fdae61"


def zone_spectrum_figure(
    spectrum: Any,
    words: Words,
    title: str = "",
    *,
    width_in: float = 6.3,
    height_in: float = 3.3,
    top_g: float | None = None,
    drawn: Callable[[str], str] = str,
) -> Figure:
    """Draw a `Zone.spectrum`. `drawn` puts a label's digits into the language.

    Give several zones the same `top_g`, and their figures can be compared.
    """
    figure = new_figure(width_in, height_in)
    axes, periods_s = figure.add_subplot(), spectrum.periods_s

    def label(key: str) -> str:
        return drawn(words(key, label=spectrum.code_class))

    surface_g, code_g = spectrum.surface_g, spectrum.code_g
    axes.plot(periods_s, spectrum.design_g, color=ACCENT, lw=2, label=label("zone_plot_design"))
    axes.plot(periods_s, code_g, color=INK, lw=1.2, ls="--", label=label("zone_plot_code"))
    axes.plot(periods_s, surface_g, color=DATA, lw=1.6, label=label("zone_plot_surface"))
    band: dict[str, Any] = {"color": DATA, "alpha": 0.15, "label": label("zone_plot_range")}
    axes.fill_between(periods_s, spectrum.low90_g, spectrum.high90_g, lw=0, **band)
    if (short := surface_g > EXCEEDS_FACTOR * code_g).any():
        axes.fill_between(
            *(periods_s, code_g, surface_g),
            where=short,
            interpolate=True,
            color=_SHORT,
            lw=0,
        )
        # A patch at one period, or on the axis, is too thin to see.
        dots: dict[str, Any] = {"color": _SHORT, "mec": INK, "mew": 0.5, "ms": 5, "clip_on": False}
        short &= periods_s <= _LONGEST_S
        if short.any():
            marked = periods_s[short], surface_g[short]
            axes.plot(*marked, "o", zorder=5, label=label("zone_plot_short"), **dots)
    highest_g = np.max([spectrum.high90_g, spectrum.design_g, code_g])
    axes.set(xlim=(0, _LONGEST_S), ylim=(0, top_g or 1.05 * highest_g))
    axes.set_xlabel(label("zone_plot_period"), size=_TEXT_PT)
    axes.set_ylabel(label("zone_plot_sa"), size=_TEXT_PT)
    axes.set_title(literal(drawn(title)), size=10)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: drawn(f"{value:g}")))
    axes.tick_params(labelsize=_TEXT_PT)
    axes.grid(color="#e6e6e6", lw=0.6)
    axes.set_axisbelow(True)
    axes.legend(loc="upper right", fontsize=_TEXT_PT, frameon=False)
    return figure
