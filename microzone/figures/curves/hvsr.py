"""The one figure of a station's H/V result.

A survey draws hundreds, so the layout is fixed and ticks and text are few.
"""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import hsv_to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from microzone.figures.canvas import (
    ACCENT,
    DATA,
    INK,
    ShownFigure,
    colour_strip,
    fix_labels,
    literal,
    plain_log_ticks,
)
from microzone.hvsr.curve import Curve, Hvsr, Sesame
from microzone.numeric import Array

_DOTS_PER_INCH = 90
_WIDTH_IN, _TITLE_IN, _PANEL_IN, _BELOW_PANEL_IN, _LINE_IN = 11.0, 0.7, 3.3, 0.6, 0.19
_LOWER_PANEL_IN = 1.8
_LEFT_IN, _PLOT_IN, _SIDE_IN = 0.7, 6.0, 7.0
_MOST_MEMBERS = 40
_MOST_LABELS = 12
_WARNING_COLUMNS = 140
_MEMBERS = {"noise": "windows", "earthquake": "records", "curve": "windows"}
_SOURCES = {"noise": "Noise H/V", "earthquake": "Earthquake H/V", "curve": "Imported H/V curve"}
_MARKS = {True: ("✓", "#1a7f37"), False: ("✗", ACCENT), None: ("?", "#777777")}
_CORRECTED = "#0b62a4"
VERDICTS = {True: "yes", False: "no", None: "undecided"}


def hvsr_figure(
    result: Hvsr, station: str = "", corrected_hz: dict[str, float] | None = None
) -> Figure:
    """Draw whichever parts the result has, and the peaks that the user chose in its place."""
    notes = [line for text in result.warnings for line in textwrap.wrap(text, _WARNING_COLUMNS)]
    has_azimuths = result.by_azimuth is not None and result.azimuths_deg is not None
    lower_in = _LOWER_PANEL_IN + _BELOW_PANEL_IN
    notes_in = _TITLE_IN + _PANEL_IN + _BELOW_PANEL_IN
    notes_in += lower_in * (has_azimuths + (result.to_reference is not None))
    figure = ShownFigure((_WIDTH_IN, notes_in + _LINE_IN * len(notes) + 0.05), dpi=_DOTS_PER_INCH)
    FigureCanvasAgg(figure)

    _write(figure, _LEFT_IN, 0.1, station, size=13, weight="bold")
    _write(figure, _LEFT_IN, 0.4, summary(result))
    frequency_hz = result.curve.frequency_hz
    axes = _panel(figure, _TITLE_IN, _PANEL_IN, frequency_hz, "H/V")
    for name, hz in (corrected_hz or {}).items():
        axes.axvline(hz, color=_CORRECTED, linewidth=2, label=f"Corrected {name}")
    _draw_ratio(axes, result)
    if corrected_hz:
        chosen = ", ".join(f"{name} {hz:.3g} Hz" for name, hz in corrected_hz.items())
        _write(figure, _SIDE_IN, 0.15, f"Corrected: {chosen}", size=11, colour=_CORRECTED)
        _write(figure, _SIDE_IN, 0.4, "The dots and the tests are of the automatic pick")
    else:
        _list_peaks(figure, result)
    if result.sesame:
        _list_criteria(figure, result.sesame)
    top_in = _TITLE_IN + _PANEL_IN + _BELOW_PANEL_IN
    if has_azimuths:
        axes = _panel(figure, top_in, _LOWER_PANEL_IN, frequency_hz, "Azimuth (°)")
        _draw_azimuths(axes, result)
        top_in += lower_in
    if reference := result.to_reference:
        axes = _panel(figure, top_in, _LOWER_PANEL_IN, frequency_hz, "Ratio to the reference")
        axes.set_ylim(0, _draw_curve(axes, reference))
    if notes:
        _write(figure, _LEFT_IN, notes_in, "\n".join(notes), colour="#9a4a00")
    return figure


def azimuth_figure(result: Hvsr, station: str = "") -> Figure:
    """Each azimuth's curve, and all of them as a map with each one's maximum near `fpeak`."""
    assert result.azimuths_deg is not None and result.by_azimuth is not None
    lower_in, hz = _TITLE_IN + _PANEL_IN + _BELOW_PANEL_IN, result.curve.frequency_hz
    figure = ShownFigure((_WIDTH_IN, lower_in + _PANEL_IN + _BELOW_PANEL_IN), dpi=_DOTS_PER_INCH)
    FigureCanvasAgg(figure)
    _write(figure, _LEFT_IN, 0.1, station, size=13, weight="bold")
    _write(figure, _LEFT_IN, 0.4, "H/V by azimuth, from the first horizontal toward the second")
    axes = _panel(figure, _TITLE_IN, _PANEL_IN, hz, "H/V")
    labelled = -(-len(result.azimuths_deg) // _MOST_LABELS)
    for number, azimuth in enumerate(result.azimuths_deg):
        label = None if number % labelled else f"{azimuth:.3g}°"
        colour = 0.85 * hsv_to_rgb((azimuth / 180, 1, 1))
        axes.plot(hz, result.by_azimuth[number], color=colour, linewidth=0.9, label=label)
    axes.plot(hz, result.curve.ratio, color=INK, linewidth=2, label="Both horizontals")
    axes.set_ylim(bottom=0)
    axes.legend(loc="upper left", bbox_to_anchor=(1.04, 1), fontsize=9, frameon=False)
    axes = _panel(figure, lower_in, _PANEL_IN, hz, "Azimuth (°)")
    _draw_azimuths(axes, result)
    if peak := result.fpeak:
        near = np.abs(np.log(hz / peak.frequency_hz)) < np.log(2) / 2
        ratios = np.nan_to_num(result.by_azimuth[:, near])
        axes.plot(hz[near][ratios.argmax(axis=1)], result.azimuths_deg, ".", color=ACCENT)
        heights = ratios.max(axis=1)
        lines = [f"Dots: the maximum near {peak.frequency_hz:.3g} Hz"] + [
            f"{word} along {result.azimuths_deg[at]:.3g}°: H/V {heights[at]:.1f}"
            for word, at in (("Strongest", heights.argmax()), ("Weakest", heights.argmin()))
        ]
        _write(figure, _SIDE_IN + 0.6, lower_in + 1.3, "\n".join(lines), size=10)
    return figure


def _write(
    figure: Figure,
    left_in: float,
    top_in: float,
    text: str,
    *,
    size: float = 9,
    weight: str = "normal",
    colour: str = INK,
) -> None:
    x, y = left_in / _WIDTH_IN, 1 - top_in / figure.get_figheight()
    figure.text(x, y, literal(text), size=size, weight=weight, color=colour, va="top")


def summary(result: Hvsr) -> str:
    parts = [_SOURCES[result.source]]
    if result.curve.count is not None:
        offered = f" of {result.offered}" if result.offered is not None else ""
        length = f" of {result.window_s:g} s" if result.window_s else ""
        parts.append(f"{result.curve.count}{offered} {_MEMBERS[result.source]}{length}")
    return ", ".join(parts)


def without_peak(result: Hvsr) -> str:
    """Say what a curve with no peak tells."""
    return f"Unresolved: {result.unresolved}" if result.unresolved else "No significant peak"


def _panel(
    figure: Figure, top_in: float, height_in: float, frequency_hz: Array, label: str
) -> Axes:
    whole_in = figure.get_figheight()
    bottom = 1 - (top_in + height_in) / whole_in
    axes = figure.add_axes(
        (_LEFT_IN / _WIDTH_IN, bottom, _PLOT_IN / _WIDTH_IN, height_in / whole_in)
    )
    low_hz, high_hz = frequency_hz[frequency_hz > 0].min(), frequency_hz.max()
    axes.set_xscale("log")
    axes.set_xlim(low_hz, high_hz)
    plain_log_ticks(axes.xaxis, low_hz, high_hz)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.set(xlabel="Frequency (Hz)", ylabel=label)
    fix_labels(axes, 0.45)
    axes.grid(alpha=0.25)
    return axes


def _draw_curve(axes: Axes, curve: Curve) -> float:
    """Draw the median and its spread, and return the height that shows them."""
    factor = np.exp(curve.ln_sigma)
    upper = curve.ratio * factor
    if np.isfinite(upper).any():
        lower = curve.ratio / factor
        axes.plot(curve.frequency_hz, lower, "--", color=INK, linewidth=0.9, label="±1 σ")
        axes.plot(curve.frequency_hz, upper, "--", color=INK, linewidth=0.9)
    axes.plot(curve.frequency_hz, curve.ratio, color=INK, linewidth=2, label="Median")
    highest, widest = (np.max(a[np.isfinite(a)], initial=0) for a in (curve.ratio, upper))
    return float(max(2.5, 1.15 * max(highest, min(widest, 2 * highest))))


def _draw_ratio(axes: Axes, result: Hvsr) -> None:
    if result.members is not None:
        kept = result.members_kept
        kept = np.ones(len(result.members), bool) if kept is None else kept
        for chosen, colour, label in (
            (~kept, "#f0a860", "Rejected"),
            (kept, DATA, _MEMBERS[result.source].capitalize()),
        ):
            ratios = result.members[chosen]
            if len(ratios):
                ratios = ratios[:: -(-len(ratios) // _MOST_MEMBERS)]
                lines = [np.column_stack([result.curve.frequency_hz, ratio]) for ratio in ratios]
                members = LineCollection(lines, colors=colour, lw=0.6, alpha=0.45, label=label)
                axes.add_collection(members, autolim=False)
    axes.set_ylim(0, _draw_curve(axes, result.curve))
    for peak in result.peaks:
        strongest = peak is result.fpeak
        face = ACCENT if strongest else "white"
        axes.plot(peak.frequency_hz, peak.amplitude, "o", mfc=face, mec=ACCENT, zorder=5)
        if strongest and peak.frequency_ln_sigma:
            factor = np.exp(peak.frequency_ln_sigma)
            span_hz = peak.frequency_hz / factor, peak.frequency_hz * factor
            axes.axvspan(*span_hz, color=ACCENT, alpha=0.12, linewidth=0)
    low_hz, high_hz = axes.get_xlim()
    on_the_right = result.fpeak and result.fpeak.frequency_hz**2 > low_hz * high_hz
    axes.legend(loc="upper left" if on_the_right else "upper right", fontsize=8)


def _list_peaks(figure: Figure, result: Hvsr) -> None:
    lines = []
    for name, peak in (("Dominant", result.fpeak), ("Fundamental", result.f0)):
        if peak and (name == "Dominant" or peak is not result.fpeak):
            spread = f" (ln σ {peak.frequency_ln_sigma:.2f})" if peak.frequency_ln_sigma else ""
            lines.append(f"{name} {peak.frequency_hz:.3g} Hz{spread}, H/V {peak.amplitude:.1f}")
    if not lines:
        lines.append(without_peak(result))
        if result.sesame and (judged_hz := result.sesame.frequency_hz):
            lines.append(f"The tests are of the maximum at {judged_hz:.3g} Hz")
    _write(figure, _SIDE_IN, 0.15, "\n".join(lines), size=11)


def _list_criteria(figure: Figure, sesame: Sesame) -> None:
    top_in = _TITLE_IN
    for title, verdict, criteria in (
        ("SESAME reliable curve (all 3)", sesame.reliable, sesame.reliability),
        ("SESAME clear peak (5 of 6)", sesame.clear, sesame.clarity),
    ):
        _write(figure, _SIDE_IN, top_in, f"{title}: {VERDICTS[verdict]}", weight="bold")
        top_in += 0.22
        for criterion in criteria:
            mark, colour = _MARKS[criterion.passed]
            text = f"{mark} {criterion.rule}\n     {criterion.measured}"
            _write(figure, _SIDE_IN, top_in, text, size=8.5, colour=colour)
            top_in += 0.34
        top_in += 0.1


def _draw_azimuths(axes: Axes, result: Hvsr) -> None:
    assert result.azimuths_deg is not None and result.by_azimuth is not None
    frequency_hz = result.curve.frequency_hz
    step = max(1, len(frequency_hz) // 256)
    axes.grid(False)
    mesh = axes.pcolormesh(
        frequency_hz[::step], result.azimuths_deg, result.by_azimuth[:, ::step], shading="nearest"
    )
    axes.set_yticks([tick for tick in range(0, 360, 45) if tick <= result.azimuths_deg.max()])
    colour_strip(axes, _SIDE_IN / _WIDTH_IN, mesh, "H/V {:.1f}")
