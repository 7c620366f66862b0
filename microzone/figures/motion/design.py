"""Design spectra: a group's beside the model and the code, and groups over one another."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from microzone.figures.canvas import ACCENT, DATA, INK, literal, new_figure, plain_log_ticks
from microzone.motion.ambraseys import COMPONENTS
from microzone.motion.design import GroupDesign, GroupSpectrum, Varying
from microzone.numeric import Array

_NOTE_COLUMNS = 150
# A curve's column in design_spectra.csv, with its label, colour and dashes.
_STYLES = {
    "ambraseys_rock": ("Ambraseys et al. 2005, rock", DATA, "-"),
    "ambraseys_class": ("Ambraseys et al. 2005, this class's soil", DATA, "--"),
    "b2800_high": ("Standard 2800 B, high or very high hazard", ACCENT, "-"),
    "b2800_low": ("Standard 2800 B, low or moderate hazard", ACCENT, ":"),
}


def design_figure(design: GroupDesign) -> Figure:
    group, spectra = design.group, design.spectra
    figure = new_figure(11, 5.8)
    figure.suptitle(
        f"Class {group.site_class}, magnitude {group.magnitude}, {group.distance_km} km",
        weight="bold",
    )
    panels = figure.subplots(2, 2, sharex="col", sharey="row", height_ratios=(6, 1))
    for component, (axes, below) in zip(COMPONENTS, panels.T, strict=True):
        if spectrum := spectra.get(component):
            count = len(spectrum.members)
            records = "1 record, so no sigma" if count == 1 else f"{count} records"
            axes.set_title(f"{component.capitalize()}: {records}", size=11)
            _draw_curves(axes, spectrum, design.references[component])
            below.fill_between(spectrum.periods_s, spectrum.count, step="mid", color="#bbbbbb")
            below.set_xlabel("Period (s)")
        else:
            axes.set_title(f"{component.capitalize()}: no record", size=11)
            axes.set_axis_off()
            below.set_axis_off()
    most = max(len(spectrum.members) for spectrum in spectra.values())
    panels[0, 0].set(ylabel="PSA / PGA, 5% damping", ylim=(0, 1.4 * panels[0, 0].get_ylim()[1]))
    panels[1, 0].set(ylabel="Records", yticks=(0, most), ylim=(0, 1.2 * most))
    figure.supxlabel(literal(textwrap.fill(" ".join(design.notes), _NOTE_COLUMNS)), size=9)
    return figure


def overlay_figure(designs: Sequence[GroupDesign], by: Varying) -> Figure:
    """Groups that differ only in distance, or only in magnitude."""
    figure = new_figure(11, 4.8)
    first = designs[0].group
    shared = f"magnitude {first.magnitude}" if by == "distance" else f"{first.distance_km} km"
    figure.suptitle(f"Class {first.site_class}, {shared}, by {by}", weight="bold")
    colours = colormaps["viridis"](np.linspace(0, 0.75, len(designs)))
    panels = figure.subplots(1, 2, sharey=True)
    for component, axes in zip(COMPONENTS, panels, strict=True):
        for design, colour in zip(designs, colours, strict=True):
            if spectrum := design.spectra.get(component):
                group, count = design.group, len(spectrum.members)
                name = f"{group.distance_km} km" if by == "distance" else f"M {group.magnitude}"
                label = f"{name}: {count} {'records' if count > 1 else 'record'}"
                periods_s = spectrum.periods_s
                axes.plot(periods_s, spectrum.smooth_mean, color=colour, lw=2, label=label)
                axes.plot(periods_s, spectrum.smooth_mean_plus_sigma, "--", color=colour, lw=1)
        if not axes.lines:
            axes.set_title(f"{component.capitalize()}: no record", size=11)
            continue
        axes.set_title(component.capitalize(), size=11)
        axes.set(xscale="log", xlabel="Period (s)", xmargin=0)
        plain_log_ticks(axes.xaxis, *axes.get_xlim())
        axes.grid(alpha=0.25)
        axes.legend(loc="upper right", fontsize=8)
    panels[0].set(ylabel="PSA / PGA, 5% damping", ylim=(0, 1.2 * panels[0].get_ylim()[1]))
    figure.supxlabel("Solid: smoothed mean. Dashed: mean + 1 σ, which needs two records.", size=9)
    return figure


def _draw_curves(axes: Axes, spectrum: GroupSpectrum, references: Mapping[str, Array]) -> None:
    periods_s = spectrum.periods_s
    lines = [np.column_stack([periods_s, member]) for member in spectrum.members]
    axes.add_collection(LineCollection(lines, colors="#aaaaaa", lw=0.6, label="Records"))
    axes.plot(periods_s, spectrum.smooth_mean, color=INK, lw=2.2, label="Mean, smoothed")
    if np.isfinite(spectrum.sigma).any():
        upper = spectrum.smooth_mean_plus_sigma
        axes.plot(periods_s, upper, "--", color=INK, lw=1.5, label="Mean + 1 σ, smoothed")
    for name, curve in references.items():
        label, colour, dashes = _STYLES[name]
        axes.plot(periods_s, curve, dashes, color=colour, lw=1.3, label=label)
    axes.set_xscale("log")
    if len(periods_s) > 1:
        axes.set_xlim(periods_s[0], periods_s[-1])
        plain_log_ticks(axes.xaxis, periods_s[0], periods_s[-1])
    axes.grid(alpha=0.25)
    axes.legend(loc="upper right", fontsize=7.5)
