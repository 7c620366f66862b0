"""A survey at a glance: every station's curve, beside one number of each with its range."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from microzone.figures.canvas import ACCENT, literal, new_figure, plain_log_ticks
from microzone.numeric import LOGARITHM, Array

_MOST_NAMES, _LETTERS = 30, 28
_NO_VALUE = "#999999"


class Member(NamedTuple):
    name: str
    x: Array
    y: Array
    value: float | None = None
    ln_sigma: float | None = None
    sound: Any = True  # for the whole curve or by point; the rest is dotted


def overview_figure(
    members: Sequence[Member],
    across: str,
    up: str,
    value: str,
    *,
    downward: bool = False,
    reference: Member | None = None,
) -> Figure:
    """Members are ranked and coloured by their value, so the right panel is the left's key."""
    figure = new_figure(11, 5)
    curves, ranks = figure.subplots(1, 2, width_ratios=(5, 3))
    ranked = sorted(members, key=lambda one: one.value or 0)
    shades = colormaps["viridis"](np.linspace(0, 0.9, len(ranked)))
    width = float(np.clip(5 / np.sqrt(len(ranked)), 0.5, 1.6))
    for rank, (one, shade) in enumerate(zip(ranked, shades, strict=True)):
        colour = shade if one.value else _NO_VALUE
        if not np.all(one.sound):
            curves.plot(one.x, one.y, ":", color=colour, linewidth=0.7 * width)
        curves.plot(one.x, np.where(one.sound, one.y, np.nan), color=colour, linewidth=width)
        if one.value:
            low, high = LOGARITHM.interval(one.value, one.ln_sigma or 0)
            span = [float(low), one.value, float(high)]
            ranks.plot(span, [rank] * 3, "o-", color=colour, markevery=[1], ms=3 * width, lw=width)
    if reference:
        curves.plot(reference.x, reference.y, "--", color=ACCENT, label=reference.name)
        curves.legend(fontsize=9)
    curves.set(xlabel=across, ylabel=up, xmargin=0, title="Each in its colour at the right")
    if downward:
        curves.set(xlim=(0, 1.05 * curves.get_xlim()[1]), ylim=(curves.get_ylim()[1], 0))
    else:
        curves.set_ylim(bottom=0)
        _logarithmic(curves)
    if any(one.value for one in ranked):
        _logarithmic(ranks)
    named = ranked if len(ranked) <= _MOST_NAMES else []
    names = [literal(_clipped(one.name)) + ("" if one.value else " (none)") for one in named]
    ranks.set_yticks(range(len(named)), names, size=8)
    ranged = any(one.ln_sigma for one in ranked)
    ranks.set_xlabel(f"{value}, with its 90% range" if ranged else value)
    ranks.set(ylim=(-0.6, len(ranked) - 0.4), ylabel="" if named else f"{len(ranked)}, in order")
    for axes in (curves, ranks):
        axes.grid(alpha=0.25)
    return figure


def _clipped(name: str) -> str:
    half = _LETTERS // 2
    return name if len(name) <= _LETTERS else f"{name[:half]}…{name[-half:]}"


def _logarithmic(axes: Axes) -> None:
    axes.set_xscale("log")
    axes.autoscale_view(scaley=False)
    plain_log_ticks(axes.xaxis, *axes.get_xlim())
