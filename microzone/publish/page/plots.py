"""The small plots in station popups, kept apart from the stations' own file."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from microzone.hvsr.curve import Curve

PLOTS_FILE = "station_plots.json"
_POINTS = 100

Plot = dict[str, list[float | None]]


def thinned_curve(curve: Curve, peaks_hz: Iterable[float]) -> Plot | None:
    """Points even in log frequency, with the summit and `peaks_hz`. None if too few are known."""
    known = np.flatnonzero((curve.frequency_hz > 0) & np.isfinite(curve.ratio))
    if len(known) < 2:
        return None
    span = np.arange(known[0], known[-1] + 1)
    ln_hz = np.log(curve.frequency_hz[span])
    wanted = [*np.linspace(ln_hz[0], ln_hz[-1], _POINTS), *np.log(list(peaks_hz))]
    nearest = np.rint(np.interp(wanted, ln_hz, span)).astype(int)
    kept = np.union1d(nearest, known[[curve.ratio[known].argmax()]])
    columns = {"hz": (curve.frequency_hz, 4), "ratio": (curve.ratio, 3)}
    return {
        name: [float(f"{x:.{digits}g}") if np.isfinite(x) else None for x in values[kept]]
        for name, (values, digits) in (columns | {"ln_sigma": (curve.ln_sigma, 2)}).items()
    }


def write_plots(folder: Path, plots: Mapping[str, Mapping[str, Plot]]) -> None:
    """`plots` is by station, then by kind, such as "curve"."""
    if plots:
        text = json.dumps(plots, separators=(",", ":"), allow_nan=False)
        (folder / PLOTS_FILE).write_text(text, encoding="utf-8")
