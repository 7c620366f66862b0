"""The small plots in station popups, kept apart from the stations' own file."""

import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from microzone.hvsr.curve import Curve
from microzone.site.profiles import Profile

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


def stepped_profile(
    profile: Profile, constrained_m: float = math.nan, *, from_spt: bool = False
) -> Plot:
    """Each layer's bottom and Vs. A half-space is drawn a little way, and a dense log thinned."""
    bottoms = np.cumsum(profile.thickness_m)
    if math.isinf(bottoms[-1]):
        bottoms[-1] = max(30, 1.2 * bottoms[:-1].max(initial=0))
    if constrained_m > 0:  # what lies far below would squeeze the known part
        floor_m = max(30, 1.5 * constrained_m)
        bottoms = np.minimum(bottoms[: np.searchsorted(bottoms, floor_m) + 1], floor_m)
    layers = np.arange(bottoms.size)
    if bottoms.size > _POINTS:
        edges = np.linspace(0, bottoms[-1], _POINTS + 1)
        layers, bottoms = np.searchsorted(bottoms, edges[1:] - edges[1] / 2), edges[1:]
    speeds = {"vs": profile.vs_ms, "low": profile.vs_low_ms, "high": profile.vs_high_ms}
    plot: Plot = {name: [round(vs[at]) for at in layers] for name, vs in speeds.items() if vs}
    plot["bottom"] = bottoms.round(2).tolist()
    if from_spt:
        plot["spt"] = [1]
    return plot | ({"constrained": [constrained_m]} if 0 <= constrained_m < math.inf else {})


def write_plots(folder: Path, plots: Mapping[str, Mapping[str, object]]) -> None:
    """`plots` is by station, then by kind, "curve", "profile", "log" or "spectrum".

    Under "liquefaction" is the name of a figure in the folder.
    """
    if plots:
        text = json.dumps(plots, separators=(",", ":"), allow_nan=False)
        (folder / PLOTS_FILE).write_text(text, encoding="utf-8")
