"""The step from recordings to the flank of ellipticity that an inversion reads."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from microzone.errors import Gravity, InputError, warn
from microzone.figures.curves.ellipticity import ellipticity_figure
from microzone.hvsr.curve import Curve
from microzone.hvsr.ellipticity import (
    WaveletSettings,
    find_flank,
    mean_curve,
    plain_ratio,
    require_points,
    warn_of_disagreement,
    wavelet_ellipticity,
)
from microzone.records.sites import Site, find_sites
from microzone.settings import Pair
from microzone.stations.columns import listed
from microzone.study.runner import (
    Row,
    Runner,
    Task,
    file_stems,
    task_key,
)
from microzone.study.settings import EllipticitySettings
from microzone.study.survey_folder import SurveyFolder, survey_folder
from microzone.tables import name_key

FLANK_FILE = "ellipticity.csv"
FIGURE_FILE = "figures/ellipticity.png"
_LEAST_LN_SIGMA = 0.05  # an inversion divides by it


class Curves(NamedTuple):
    ellipticity: Curve
    plain: Curve  # H/V


class Ellipticities(NamedTuple):
    mean: Curves
    stations: dict[str, Curves]
    flank_hz: Pair | None
    synthetic: bool


def ellipticity_step(
    inputs: list[Path], out: Path, settings: EllipticitySettings, runner: Runner
) -> Ellipticities:
    """Measure each station in `inputs`, and write their mean curve and its flank."""
    how, flank_hz, vertical = settings.of(WaveletSettings), settings.flank, settings.vertical
    if flank_hz:
        require_points(np.geomspace(*how.band_hz, how.frequencies), flank_hz)
    sites = _sites(inputs, settings)
    synthetic = sites[0].synthetic
    tasks = [
        Task(
            name,
            task_key(
                site.files, "ellipticity", name, how, vertical, settings.rate, settings.channels
            ),
            partial(_station_row, site, how, vertical),
        )
        for site, name in zip(sites, file_stems(site.name for site in sites), strict=True)
    ]
    with survey_folder(out) as folder:
        done, _, failures = runner.run(
            tasks, folder, "Measuring ellipticity", "No station gave an ellipticity."
        )
        for name, reason in failures:
            warn(f"{name} is left out: {reason}", Gravity.DROPPED)
        stations = {}
        for task, outcome in done:
            for news in outcome.warnings:
                warn(f"{task.name}: {news}")
            stations[task.name] = Curves(
                *(Curve(*np.array(outcome.row[key], float)) for key in ("ellipticity", "plain"))
            )
        own = {name: curves.ellipticity for name, curves in stations.items()}
        plain = mean_curve([curves.plain for curves in stations.values()])
        mean = Curves(mean_curve(list(own.values())), plain)
        if flank_hz:
            known = np.isfinite(mean.ellipticity.ratio)
            require_points(mean.ellipticity.frequency_hz[known], flank_hz)
        chosen_hz = flank_hz or find_flank(mean.ellipticity)
        warn_of_disagreement(own, chosen_hz)
        _write(folder, mean, stations, chosen_hz, synthetic)
        folder.record("ellipticity", settings.saved(), stations=list(own), flank_hz=chosen_hz)
    return Ellipticities(mean, stations, chosen_hz, synthetic)


def _sites(inputs: list[Path], settings: EllipticitySettings) -> list[Site]:
    found = find_sites(inputs, rate=settings.rate, channels=settings.channels)
    for name, reason in found.unused():
        warn(f"{name} is left out: {reason}", Gravity.DROPPED)
    sites = list(found.sites)
    for name in settings.drop:
        kept = [s for s in sites if name_key(name) not in map(name_key, (s.name, *s.aliases))]
        if len(kept) == len(sites):
            raise InputError(f"--drop {name} is not among {listed([s.name for s in sites])}.")
        sites = kept
    if not sites:
        raise InputError(
            f"There is no recording to use in {listed([str(path) for path in inputs])}. "
            "Ellipticity needs three components of noise; a finished curve will not do."
        )
    if len({site.synthetic for site in sites}) > 1:
        raise InputError("Some of the recordings are synthetic and some are real. Run them apart.")
    return sites


def _station_row(site: Site, settings: WaveletSettings, vertical: str | None, _: Path) -> Row:
    curve = wavelet_ellipticity(site.stretches(vertical), settings)
    plain = plain_ratio(site.stretches(vertical), curve.frequency_hz, settings)
    return {
        key: np.array([one.frequency_hz, one.ratio, one.ln_sigma]).tolist()
        for key, one in (("ellipticity", curve), ("plain", plain))
    }


def _write(
    folder: SurveyFolder,
    mean: Curves,
    stations: Mapping[str, Curves],
    flank_hz: Pair | None,
    synthetic: bool,
) -> None:
    whole = _table(mean, synthetic)
    folder.write_table("ellipticity_curve.csv", whole)
    for name, curves in stations.items():
        folder.write_table(f"ellipticity/{name}.csv", _table(curves, synthetic))
    flank = whole.drop(columns="hv")
    if flank_hz:
        hz = mean.ellipticity.frequency_hz[flank.index]
        folder.write_table(FLANK_FILE, flank[(hz >= flank_hz[0]) & (hz <= flank_hz[1])])
    else:
        warn(
            "The curve has no flank: it is flat, or no peak or plateau falls to half its height "
            f"within the band. There is nothing to invert. Look at {folder.path / FIGURE_FILE}, "
            "and widen --band or give --flank if you see one.",
            Gravity.DROPPED,
        )
        if (folder.path / FLANK_FILE).exists():  # an earlier flank must not pass for this run's
            folder.write_table(FLANK_FILE, flank[:0], keep_old=True)
    folder.drop_matching("ellipticity/*.csv")
    folder.write_figure(FIGURE_FILE, mean_figure(mean, stations, flank_hz), synthetic=synthetic)


def mean_figure(mean: Curves, stations: Mapping[str, Curves], flank_hz: Pair | None) -> Figure:
    """Draw the stations' mean curve over their own, and the flank."""
    several = [curves.ellipticity for curves in stations.values()] if len(stations) > 1 else []
    title = f"Mean of {len(stations)} stations" if several else next(iter(stations))
    return ellipticity_figure(title, mean.ellipticity, mean.plain, flank_hz, several)


def _table(curves: Curves, synthetic: bool) -> pd.DataFrame:
    curve = curves.ellipticity
    columns = {
        "frequency": curve.frequency_hz,
        "ellipticity": curve.ratio,
        "sigma": np.maximum(curve.ln_sigma, _LEAST_LN_SIGMA),
        "hv": curves.plain.ratio,
    }
    table = pd.DataFrame(columns).dropna(subset="ellipticity").round(5)
    return table.assign(synthetic=True) if synthetic else table
