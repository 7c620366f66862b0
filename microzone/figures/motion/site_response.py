"""A station's site response: its profile, the strain with depth, and its spectrum by the code's."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from microzone.figures.canvas import (
    ACCENT,
    DATA,
    INK,
    fix_labels,
    literal,
    new_figure,
    plain_log_ticks,
)
from microzone.ground.analysis import Response
from microzone.ground.column import SoilColumn
from microzone.ground.shaking import PERIODS_S
from microzone.numeric import Array

_MOST_DRAWN = 50
_LONGEST_S = 5.0
_NOTE_COLUMNS = 165
_GREY = "#bbbbbb"


def response_figure(
    title: str, response: Response, with_term_g: Array, code_g: Array, code_label: str, note: str
) -> Figure:
    """Draw one analysis. `with_term_g` is its spectrum with the site term at long periods."""
    figure = new_figure(11, 5.6, automatic_layout=False)  # a layout would double its time
    note = textwrap.fill(note, _NOTE_COLUMNS)
    profile, strain, spectrum = (
        figure.add_axes((left, 0.25, width, 0.63))
        for left, width in ((0.06, 0.21), (0.29, 0.19), (0.55, 0.43))
    )
    figure.text(0.5, 0.98, literal(title), ha="center", va="top", size=11, weight="bold")
    figure.text(0.06, 0.15, literal(note), va="top", size=8)
    deepest_m = max(1.15 * response.ground.rock_depth_m, 30)
    _draw_profile(profile, response, deepest_m)
    _draw_strain(strain, response, deepest_m)
    _draw_spectra(spectrum, response, with_term_g, code_g, code_label)
    for axes in (profile, strain, spectrum):
        axes.grid(alpha=0.25)
        fix_labels(axes, 0.5)
    return figure


def _steps(column: SoilColumn, deepest_m: float) -> Array:
    edges_m = np.append(column.tops_m, max(deepest_m, column.tops_m[-1]))
    return np.column_stack([column.vs_ms.repeat(2), edges_m.repeat(2)[1:-1]])


def _draw_profile(axes: Axes, response: Response, deepest_m: float) -> None:
    ground = response.ground
    if response.settings.realisations > 1:
        lines = [_steps(run.column, deepest_m) for run in response.runs[:_MOST_DRAWN]]
        axes.add_collection(LineCollection(lines, colors=_GREY, lw=0.5, label="Realisations"))
    axes.plot(*_steps(response.column, deepest_m).T, color=INK, lw=1.8, label="Profile")
    if not response.settings.linear:
        depths_m = np.linspace(0, ground.rock_depth_m, 200, endpoint=False)
        softened = np.median(response.at_depths("vs_ms", depths_m), axis=0)
        axes.plot(softened, depths_m, color=DATA, lw=1.2, label="While shaken")
    if (start_m := ground.extended_from_m) is not None:
        axes.axhspan(start_m, deepest_m, color="#fdae61", alpha=0.2, lw=0, label="Assumed")
    axes.set(xlabel="Vs (m/s)", ylabel="Depth (m)", ylim=(deepest_m, 0))
    axes.set_xlim(0, 1.3 * ground.vs_ms.max())
    axes.xaxis.set_major_locator(MaxNLocator(5, prune="upper"))  # clear of the strain's zero
    axes.legend(loc="upper right", fontsize=7.5)


def _draw_strain(axes: Axes, response: Response, deepest_m: float) -> None:
    depths_m = np.linspace(0, deepest_m, 300)
    strains = np.nan_to_num(response.at_depths("strain_percent", depths_m))
    low, median, high = np.quantile(strains, [0.16, 0.5, 0.84], axis=0)
    if len(response.runs) > 1:
        axes.fill_betweenx(depths_m, low, high, color=DATA, alpha=0.2, lw=0, label="16 to 84%")
    axes.plot(median, depths_m, color=DATA, label="Median")
    widest = 1.1 * max(high.max(), 1e-4)
    if (limit := response.strain_limit_percent) < widest:
        axes.axvline(limit, color=ACCENT, ls="--", lw=1, label="The method's limit")
    axes.set(xlabel="Peak shear strain (%)", xlim=(0, widest), ylim=(deepest_m, 0))
    axes.locator_params(axis="x", nbins=4)
    axes.tick_params(labelleft=False)
    axes.legend(loc="lower right", fontsize=7.5)


def _draw_spectra(
    axes: Axes, response: Response, with_term_g: Array, code_g: Array, code_label: str
) -> None:
    shown = (PERIODS_S > 0) & (PERIODS_S <= _LONGEST_S)
    periods_s, surface_g, code_g = PERIODS_S[shown], response.surface_g[shown], code_g[shown]
    if len(response.runs) > 1:
        factor = np.exp(response.ln_sigma[shown])
        band = surface_g / factor, surface_g * factor
        axes.fill_between(periods_s, *band, color=DATA, alpha=0.2, lw=0, label="± 1 σ")
    higher_g = np.maximum(surface_g, with_term_g[shown])
    if (short := higher_g > code_g).any():
        gap = axes.fill_between(periods_s, code_g, higher_g, short, interpolate=True)
        gap.set(color=ACCENT, alpha=0.3, lw=0, label="Above the code")
    axes.plot(periods_s, surface_g, color=DATA, lw=2.2, label="Surface")
    beyond = shown & (response.column_period_s <= PERIODS_S)
    label = "With the site term at long periods"
    axes.plot(PERIODS_S[beyond], with_term_g[beyond], "--", color=DATA, lw=1.2, label=label)
    axes.plot(periods_s, response.rock_g[shown], ":", color=INK, label="Rock")
    axes.plot(periods_s, code_g, color=ACCENT, lw=1.5, label=code_label)
    axes.set(xscale="log", xlabel="Period (s)", ylabel="PSA (g), 5% damping")
    axes.set(xlim=(periods_s[0], periods_s[-1]), ylim=(0, 1.25 * axes.get_ylim()[1]))
    plain_log_ticks(axes.xaxis, periods_s[0], periods_s[-1])
    axes.legend(loc="upper left", fontsize=7.5, ncols=2)
