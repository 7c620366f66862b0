"""A few response spectra on one pair of axes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from microzone.figures.canvas import ACCENT, DATA, INK, new_figure
from microzone.messages import Words
from microzone.numeric import Array

_SIZE_IN, _TEXT_PT, _LONGEST_S = (5.6, 2.6), 8.5, 4


class Curve(NamedTuple):
    """`sa_g` has a row for each period, and may have a column for each of many spectra."""

    label: str
    sa_g: Array


def spectra_figure(
    periods_s: Sequence[float],
    main: Curve,
    words: Words,
    drawn: Callable[[str], str],
    *,
    dashed: Curve | None = None,
    faint: Curve | None = None,
) -> Figure:
    """Draw a spectrum, with one to compare it to, and many behind it."""
    figure = new_figure(*_SIZE_IN)
    axes = figure.add_subplot()
    if faint:
        first, *_ = axes.plot(periods_s, faint.sa_g, color=DATA, lw=0.5, alpha=0.45)
        first.set_label(faint.label)
    axes.plot(periods_s, main.sa_g, color=INK, lw=1.8, label=main.label)
    if dashed:
        axes.plot(periods_s, dashed.sa_g, "--", color=ACCENT, lw=1.4, label=dashed.label)
    axes.set(xlim=(0, _LONGEST_S), ylim=(0, None))
    axes.set_xlabel(drawn(words("zone_plot_period")), size=_TEXT_PT)
    axes.set_ylabel(drawn(words("zone_plot_sa")), size=_TEXT_PT - 1)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: drawn(f"{value:g}"))
    axes.tick_params(labelsize=_TEXT_PT)
    axes.grid(alpha=0.25)
    axes.legend(loc="upper right", fontsize=_TEXT_PT, frameon=False)
    return figure
