"""Read the files that stations name, for the plots in their popups."""

from typing import Any

import pandas as pd

from microzone.errors import MicrozoneError, warn
from microzone.hvsr.files import read_curve
from microzone.publish.page.logs import Log, drawn_log, says_more_than_vs
from microzone.publish.page.plots import Plot, stepped_profile, thinned_curve
from microzone.stations import Stations
from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import listed


def read_plots(stations: Stations) -> dict[str, dict[str, Any]]:
    """Plots by station and kind. A file that cannot be read costs only its plot."""
    plots: dict[str, dict[str, Any]] = {}
    kinds = {"curve": _curves(stations), "profile": _profiles(stations), "log": _logs(stations)}
    for kind, by_station in kinds.items():
        for station, plot in by_station.items():
            plots.setdefault(station, {})[kind] = plot
    return plots


def _logs(stations: Stations) -> dict[str, Log]:
    """Of every hole, whether it gives a Vs30 or not. One of Vs alone has its profile."""
    return {
        name: log
        for name, hole in stations.logs.items()
        if isinstance(hole, Hole) and says_more_than_vs(hole) and (log := drawn_log(hole))
    }


def _profiles(stations: Stations) -> dict[str, Plot]:
    table = stations.table.set_index("station").reindex(columns=["constrained_depth"])
    depths_m = pd.to_numeric(table["constrained_depth"], errors="coerce").astype(float).to_dict()
    kept = {name: log for name, log in stations.logs.items() if isinstance(log, dict)}
    return kept | {
        name: stepped_profile(hole.profile, depths_m[name], from_spt=hole.from_spt)
        for name, hole in stations.holes.items()
    }


def _curves(stations: Stations) -> dict[str, Plot]:
    plots = {}
    problems = []
    table = stations.table
    peaks_hz = dict(zip(table["station"], table[["fpeak", "f0"]].to_numpy(float), strict=True))
    for station, path in stations.curves.items():
        if isinstance(path, dict):  # a map keeps the plot, and not the file
            plots[station] = path
            continue
        try:
            curve = read_curve(path).result.curve
        except (MicrozoneError, OSError) as error:
            problems.append(f"{station} ({error})")
            continue
        if plot := thinned_curve(curve, (hz for hz in peaks_hz[station] if hz > 0)):
            plots[station] = plot
        else:
            problems.append(f"{station} ({path.name} has no values)")
    if problems:
        warn(
            "These stations are mapped, but their popups show no curve. The column curve names a "
            f".hv file, relative to its table: {listed(problems)}."
        )
    return plots
