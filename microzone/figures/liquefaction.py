"""A hole's soil, resistance, demand and factor of safety against depth; and all holes by LPI."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from microzone.figures.canvas import ACCENT, DATA, INK, fix_labels, literal, new_figure
from microzone.figures.log import SOIL_PATTERNS
from microzone.messages import Words

Tests = Mapping[str, Any]  # the columns of a hole's table of tests

_DEPTH_M = 20
_MOST_FACTOR = 2
_CLAY_LIKE_IC = 2.6
_GREY = "#999999"
_MOST_NAMES = 50


def liquefaction_figure(
    tests: Tests,
    strata: Sequence[Sequence[Any]],
    water_m: float,
    words: Words,
    title: str = "",
    note: str = "",
    drawn: Callable[[str], str] = str,
) -> Figure:
    """Draw four tracks. `strata` are a drawn log's, and `drawn` shapes a label for its language."""
    figure = new_figure(8, 5.6, automatic_layout=False)
    box = {"left": 0.07, "right": 0.985, "top": 0.84, "bottom": 0.1, "wspace": 0.13}
    tracks = figure.subplots(1, 4, sharey=True, width_ratios=(2, 3, 3, 3), gridspec_kw=box)
    soil, resistance, ratios, factors = tracks
    is_cone = "qc1ncs" in tests
    look: dict[str, Any] = {"lw": 0.8} if is_cone else {"lw": 0.8, "marker": "o", "ms": 3.5}
    depth_m = np.asarray(tests["depth"], float)
    factor = np.asarray(tests["safety_factor"], float)

    def line(axes: Axes, column: str, most: float, **own: Any) -> None:
        values = np.minimum(np.asarray(tests[column], float), most)
        axes.plot(np.where(np.isnan(factor), np.nan, values), depth_m, **look, **own)
        axes.set_xlim(0, 1.03 * most)

    if is_cone:
        soil.plot(tests["ic"], depth_m, color=INK, lw=0.7)
        soil.axvspan(_CLAY_LIKE_IC, 4, color=SOIL_PATTERNS["clay"][0], lw=0)
        soil.axvspan(1, _CLAY_LIKE_IC, color=SOIL_PATTERNS["sand"][0], lw=0)
        soil.set_xlim(1, 4)
    else:
        _draw_strata(soil, strata, words, drawn)
    line(resistance, "qc1ncs" if is_cone else "n1_60cs", 300 if is_cone else 50, color=INK)
    most_ratio = max(0.6, 1.25 * np.nanmax(np.asarray(tests["csr"], float), initial=0))
    line(ratios, "csr", most_ratio, color=ACCENT, label=drawn(words("liquefied_demand")))
    line(ratios, "crr", most_ratio, color=INK, label=drawn(words("liquefied_resistance")))
    line(factors, "safety_factor", _MOST_FACTOR, color=INK)
    wet_m = np.column_stack([tests["top"], tests["bottom"]]).ravel().clip(water_m)
    _shade(factors, wet_m, factor < 1, np.minimum(factor, 1), color=ACCENT, alpha=0.35)
    for axes in tracks[1:]:
        _shade(axes, wet_m, np.isnan(factor), None, color=_GREY, alpha=0.2)
        axes.axhspan(0, water_m, color=_GREY, alpha=0.2, lw=0)
    factors.axvline(1, color=ACCENT, lw=0.9)
    _mark_untested(tracks[1:], tests, drawn(words("liquefied_untested")))

    log = "cone" if is_cone else "spt"
    heads = [f"soil_{log}", f"count_{log}", "ratios", "factor"]
    for axes, head in zip(tracks, heads, strict=True):
        fix_labels(axes, 0.3)
        axes.set_title(drawn(words(f"liquefied_{head}")), size=9, y=1.05)
        axes.axhline(water_m, color=DATA, ls="--", lw=0.9)
        axes.xaxis.tick_top()
        axes.tick_params(labelsize=7.5)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda tick, _: drawn(f"{tick:g}")))
        if is_cone or axes is not soil:
            axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
            axes.grid(alpha=0.25)
    soil.set(ylim=(_DEPTH_M, 0), yticks=range(0, _DEPTH_M + 1, 5))
    soil.set_ylabel(drawn(words("axis_depth")), size=9)
    ratios.plot([], [], "--", color=DATA, lw=0.9, label=drawn(words("liquefied_water")))
    ratios.fill([], [], color=_GREY, alpha=0.3, label=drawn(words("liquefied_screened")))
    figure.legend(loc="center", bbox_to_anchor=(0.53, 0.075), ncols=4, fontsize=8, frameon=False)
    figure.text(0.07, 0.965, literal(title), size=10.5, weight="bold", va="center")
    figure.text(0.07, 0.028, textwrap.fill(note, 135), size=7, color="#555555", va="center")
    return figure


def _draw_strata(
    axes: Axes, strata: Sequence[Sequence[Any]], words: Words, drawn: Callable[[str], str]
) -> None:
    axes.set(xlim=(0, 1), xticks=[])
    for top_m, bottom_m, kind, symbol in strata:
        colour, hatch = SOIL_PATTERNS[kind]
        axes.axhspan(top_m, bottom_m, 0, 0.5, fc=colour, ec="#555555", lw=0.4, hatch=hatch)
        shown_m = min(bottom_m, _DEPTH_M)
        if kind and shown_m - top_m > 0.45:
            label = drawn(symbol or words(f"log_{kind}"))
            axes.text(0.75, (top_m + shown_m) / 2, label, size=7, ha="center", va="center")
    if not strata:
        said = drawn(words("liquefied_no_soil"))
        axes.text(0.5, _DEPTH_M / 2, said, size=8, ha="center", va="center", rotation=90)


def _shade(axes: Axes, edges_m: Any, chosen: Any, left: Any, **look: Any) -> None:
    """Fill the chosen tests, which have two edges each: from `left` to 1, or right across."""
    starts, end = (0 * edges_m, axes.get_xlim()[1]) if left is None else (np.repeat(left, 2), 1)
    axes.fill_betweenx(edges_m, starts, end, where=np.repeat(chosen, 2), lw=0, **look)


def _mark_untested(tracks: Sequence[Axes], tests: Tests, label: str) -> None:
    base_m = float(np.max(tests["bottom"]))
    if base_m < _DEPTH_M - 1:
        for axes in tracks:
            axes.axhspan(base_m, _DEPTH_M, fc="white", ec="#dddddd", hatch="//", lw=0)
        across, down_m = tracks[1].get_xlim()[1] / 2, (base_m + _DEPTH_M) / 2
        tracks[1].text(across, down_m, label, size=8, ha="center", va="center")


def ranking_figure(results: Mapping[str, Mapping[str, Any]]) -> Figure:
    """Draw each hole's LPI and settlement with their ranges. A triangle is a lower bound."""
    ranked = sorted(results.items(), key=lambda pair: pair[1]["lpi"])
    figure = new_figure(9, 5.5)
    tracks = figure.subplots(1, 2, sharey=True)
    ranks = np.arange(len(ranked))
    bounded = np.array([row["lpi_is_lower_bound"] for _, row in ranked])
    labels = {"lpi": "LPI", "settlement_cm": "Settlement (cm)"}
    for axes, (column, label) in zip(tracks, labels.items(), strict=True):
        values, low, high = (
            np.array([row[column + end] for _, row in ranked]) for end in ("", "_low90", "_high90")
        )
        axes.hlines(ranks, low, high, color=_GREY, lw=0.8)
        axes.plot(values[~bounded], ranks[~bounded], "o", color=INK, ms=3.5)
        axes.plot(values[bounded], ranks[bounded], ">", color=ACCENT, ms=4, label="Lower bound")
        axes.set_xlabel(f"{label}, with its 90% range")
        axes.grid(alpha=0.25)
    for limit in (5, 15):
        tracks[0].axvline(limit, color=DATA, ls="--", lw=0.8)
    if bounded.any():
        tracks[1].legend(loc="lower right", bbox_to_anchor=(1, 1), fontsize=9, frameon=False)
    names = [literal(name) for name, _ in ranked] if len(ranked) <= _MOST_NAMES else []
    tracks[0].set_yticks(range(len(names)), names, size=7)
    tracks[0].set_ylabel("" if names else f"{len(ranked)} holes, in order")
    return figure
