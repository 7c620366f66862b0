"""A corrected record's series, Fourier spectra and response spectra."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from microzone.figures.canvas import ACCENT, DATA, INK, literal, new_figure, plain_log_ticks
from microzone.motion.correction import fourier_amplitude, signal_and_noise
from microzone.motion.correction_record import Component
from microzone.motion.record_spectra import RecordSpectra

_COLOURS = {"h1": DATA, "h2": ACCENT, "v": "#1a9641", "rotd50": INK, "rotd100": "#999999"}
_SERIES = {"acceleration": "cm/s²", "velocity": "cm/s", "displacement": "cm"}


def record_figure(result: RecordSpectra) -> Figure:
    """Draw a record's motions beside its spectra."""
    record = result.record
    figure = new_figure(14, 6, automatic_layout=False)
    margins = {"left": 0.06, "right": 0.99, "bottom": 0.09, "top": 0.88}
    grid = figure.add_gridspec(3, 3, hspace=0.08, wspace=0.22, width_ratios=(3, 2, 2), **margins)
    motions = [part.motion for part in record.components.values()]
    end_s = min(one.time_s[-1] + min(one.first, 0) * one.dt for one in motions)
    for row, (quantity, unit) in enumerate(_SERIES.items()):
        axes = figure.add_subplot(grid[row, 0])
        for key, part in record.components.items():
            series = 100 * getattr(part.motion, quantity)
            label = f"{literal(part.channel)}: {np.abs(series).max():.3g}"
            axes.plot(part.motion.time_s, series, color=_COLOURS[key], lw=0.5, label=label)
        if record.arrival_s:
            axes.axvline(record.arrival_s, color=INK, linestyle=":", linewidth=0.8)
        axes.set(xlim=(0, end_s), ylabel=f"{quantity.capitalize()} ({unit})")
        axes.tick_params(labelbottom=row == 2)
        axes.legend(fontsize=7, loc="upper right", title="Peak", title_fontsize=7)
    dotted = "; the dotted line is the first arrival" if record.arrival_s else ""
    axes.set_xlabel(f"Time (s){dotted}")
    column = grid[:, 1].subgridspec(len(motions), 1, hspace=0.08)
    panels = column.subplots(sharex=True, squeeze=False)[:, 0]
    for axes, part in zip(panels, record.components.values(), strict=True):
        _draw_fourier(axes, part, record.arrival_s)
    panels[0].set_title("Smoothed Fourier amplitude (cm/s)", fontsize=9)
    panels[-1].set_xlabel("Frequency (Hz)")
    panels[-1].xaxis.set_major_formatter("{x:g}")
    _draw_spectra(figure.add_subplot(grid[:, 2]), result)
    as_given = ", as corrected by its provider" if record.arrival_s is None else ""
    flags = f". NOT TO BE USED: {', '.join(record.flags)}" if record.flags else ""
    figure.suptitle(literal(result.name) + as_given + flags, color=ACCENT if flags else INK)
    return figure


def _draw_fourier(axes: Axes, part: Component, arrival_s: float | None) -> None:
    motion, colour = part.motion, _COLOURS[part.key]
    hz = np.geomspace(min(0.02, (motion.low_hz or 1) / 2), 0.5 / motion.dt, 150)
    shown = 100 * fourier_amplitude(motion.acceleration, motion.dt, hz)
    axes.plot(hz, shown, color=colour, lw=1.3, label=f"{literal(part.channel)}, corrected")
    if part.raw and arrival_s is not None:
        signal, noise = signal_and_noise(part.raw, arrival_s, hz)
        shown = 100 * signal
        axes.plot(hz, shown, ":", color=colour, lw=1, label="Before the filter")
        if np.isfinite(noise).any():
            axes.plot(hz, 100 * noise, color="#999999", lw=1, label="Noise before the event")
    for corner_hz, why in ((motion.low_hz, part.corner_from), (motion.high_hz, "low-pass")):
        if corner_hz:
            axes.axvline(corner_hz, color=INK, ls="--", lw=0.8, label=f"{corner_hz:g} Hz: {why}")
    top = shown.max()
    axes.set(xscale="log", yscale="log", xlim=hz[[0, -1]], ylim=(3e-6 * top, 3 * top))
    axes.minorticks_off()
    axes.grid(alpha=0.25)
    axes.legend(fontsize=6.5, loc="lower center", ncols=2)


def _draw_spectra(axes: Axes, result: RecordSpectra) -> None:
    record, periods_s, usable_s = result.record, result.periods_s, result.usable_s
    shown = periods_s > 0
    for key, psa in result.psa_ms2.items():
        part = record.components.get(key)
        label = literal(part.channel) if part else key.replace("rotd", "RotD")
        if part and part.motion.low_hz:
            label += f", low corner {part.motion.low_hz:g} Hz"
        usable = shown & (periods_s <= (usable_s[key] or np.inf))
        style, colour = "o-" if shown.sum() < 20 else "-", _COLOURS[key]
        axes.plot(periods_s[shown], 100 * psa[shown], ":", color=colour, lw=1)
        axes.plot(periods_s[usable], 100 * psa[usable], style, color=colour, lw=1.3, label=label)
    axes.set(xlabel="Period (s)", ylabel=f"PSA at {100 * result.damping:g}% damping (cm/s²)")
    if shown.any():
        axes.set(xscale="log", yscale="log")
        plain_log_ticks(axes.xaxis, *axes.get_xlim())
        plain_log_ticks(axes.yaxis, *axes.get_ylim())
    known = all(usable_s.values())
    note = "Dotted beyond the longest usable period" if known else "Longest usable period unknown"
    axes.set_title(note, fontsize=9)
    axes.grid(alpha=0.25)
    axes.legend(fontsize=8)
