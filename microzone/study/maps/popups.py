"""Read the files that stations name, for the plots in their popups."""

import pandas as pd

from microzone.errors import MicrozoneError, warn
from microzone.hvsr.files import read_curve
from microzone.publish.page.plots import Plot, stepped_profile, thinned_curve
from microzone.stations import station_logs
from microzone.stations.columns import listed
from microzone.stations.links import linked_files


def read_plots(stations: pd.DataFrame) -> dict[str, dict[str, Plot]]:
    """Plots by station and kind. A file that cannot be read costs only its plot."""
    plots: dict[str, dict[str, Plot]] = {}
    for kind, by_station in (("curve", _curves(stations)), ("profile", _profiles(stations))):
        for station, plot in by_station.items():
            plots.setdefault(station, {})[kind] = plot
    return plots


def _profiles(stations: pd.DataFrame) -> dict[str, Plot]:
    depths = stations.reindex(columns=["constrained_depth"])["constrained_depth"]
    depths_m = dict(
        zip(stations["station"], pd.to_numeric(depths, errors="coerce").astype(float), strict=True)
    )
    return {
        station: stepped_profile(log.profile, depths_m[station], from_spt=log.from_spt)
        for station, log in station_logs(stations).items()
    }


def _curves(stations: pd.DataFrame) -> dict[str, Plot]:
    plots = {}
    problems = []
    peaks_hz = dict(
        zip(stations["station"], stations[["fpeak", "f0"]].to_numpy(float), strict=True)
    )
    for station, path in linked_files(stations, "curve").items():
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
