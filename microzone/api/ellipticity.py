"""`microzone ellipticity`: from recordings to the flank that an inversion reads."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from microzone.api.results.view import drawn_by, keeping_warnings
from microzone.api.results.waves import EllipticityResult
from microzone.errors import InputError, warn
from microzone.figures.canvas import save
from microzone.figures.curves.ellipticity import ellipticity_figure
from microzone.hvsr.curve import Curve
from microzone.hvsr.ellipticity import (
    WaveletSettings,
    departures,
    find_flank,
    mean_curve,
    plain_ratio,
    wavelet_ellipticity,
)
from microzone.records.sites import Site, find_sites
from microzone.settings import Pair
from microzone.stations.columns import listed
from microzone.study.progress import Progress, silent
from microzone.study.runner import Row, Task, file_stems, run_tasks, task_key
from microzone.study.settings import EllipticitySettings
from microzone.study.survey_folder import SurveyFolder, survey_folder
from microzone.tables import name_key

FLANK_FILE = "ellipticity.csv"
FIGURE_FILE = "figures/ellipticity.png"
_FEWEST_POINTS = 3
_LEAST_LN_SIGMA = 0.05  # an inversion divides by it
_MOST_DISAGREEMENT = 1.35


@dataclass(frozen=True)
class _Curves:
    ellipticity: Curve
    plain: Curve


@keeping_warnings
def process_ellipticity(
    *paths: str | Path,
    out: str | Path,
    settings: EllipticitySettings | None = None,
    workers: int | None = None,
    progress: Progress = silent,
) -> EllipticityResult:
    """Measure Rayleigh-wave ellipticity from noise, as `microzone ellipticity` does.

    After Fäh et al. (2001), the wavelet amplitudes H and V are read at the vertical's strongest
    maxima t, and a quarter of the period T to either side. The picks are averaged in logs::

        ellipticity = sqrt((H(t - T/4)² + H(t + T/4)²) / 2) / V(t)

    Parameters
    ----------
    *paths
        Three-component noise of one site or one array, or folders of it.
    out
        The survey folder to write.
    settings
        The command's options.
    workers
        Processes to use. The default is one a core.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    EllipticityResult
        A named tuple of `curve`, the stations' mean; `flank_hz`, the band to invert, or None;
        `stations`, each one's curve; and `synthetic`. `plot()` draws the mean, and `plot(station)`
        one station.

    Examples
    --------
    >>> import microzone
    >>> settings = microzone.EllipticitySettings(band=(0.5, 15), window=100, per_minute=5)
    >>> noise = "demo/recordings/SY001.mseed"
    >>> result = microzone.process_ellipticity(noise, out="ellipticity", settings=settings)
    >>> list(result.stations), result.synthetic
    (['SY001'], True)
    """
    settings = settings or EllipticitySettings()
    how, flank_hz, vertical = settings.of(WaveletSettings), settings.flank, settings.vertical
    if flank_hz:
        _require_points(np.geomspace(*how.band_hz, how.frequencies), flank_hz)
    sites = _sites([Path(path) for path in paths], settings)
    synthetic = sites[0].synthetic
    tasks = [
        Task(
            name,
            task_key(site.files, "ellipticity", name, how, vertical),
            partial(_station_row, site, how, vertical),
        )
        for site, name in zip(sites, file_stems(site.name for site in sites), strict=True)
    ]
    with survey_folder(out) as folder:
        outcomes = run_tasks(tasks, folder, "Measuring ellipticity", progress, workers=workers)
        stations = {}
        for task, outcome in zip(tasks, outcomes, strict=True):
            if outcome.failure:
                warn(f"{task.name} is left out: {outcome.failure}")
                continue
            for news in outcome.warnings:
                warn(f"{task.name}: {news}")
            stations[task.name] = _Curves(
                *(Curve(*np.array(outcome.row[key], float)) for key in ("ellipticity", "plain"))
            )
        if not stations:
            raise InputError(f"No station gave an ellipticity. {outcomes[0].failure}")
        own = {name: curves.ellipticity for name, curves in stations.items()}
        plain = mean_curve([curves.plain for curves in stations.values()])
        mean = _Curves(mean_curve(list(own.values())), plain)
        if flank_hz:
            known = np.isfinite(mean.ellipticity.ratio)
            _require_points(mean.ellipticity.frequency_hz[known], flank_hz)
        chosen_hz = flank_hz or find_flank(mean.ellipticity)
        _warn_of_disagreement(own, chosen_hz)
        _write(folder, mean, stations, chosen_hz, synthetic)
        folder.record("ellipticity", settings.saved(), stations=list(own), flank_hz=chosen_hz)
    drawings = {"mean": partial(_mean_figure, mean, stations, chosen_hz)}
    drawings |= {n: partial(_mean_figure, one, {n: one}, chosen_hz) for n, one in stations.items()}
    return drawn_by(EllipticityResult(mean.ellipticity, chosen_hz, own, synthetic), drawings)


def _sites(inputs: list[Path], settings: EllipticitySettings) -> list[Site]:
    found = find_sites(inputs, rate=settings.rate, channels=settings.channels)
    for name, reason in found.unused():
        warn(f"{name} is left out: {reason}")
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


def _require_points(frequency_hz: np.ndarray, flank_hz: Pair) -> None:
    low, high = flank_hz
    if np.count_nonzero((frequency_hz >= low) & (frequency_hz <= high)) < _FEWEST_POINTS:
        raise InputError(
            f"--flank {low:g} {high:g} holds fewer than {_FEWEST_POINTS} points of the curve, "
            f"which runs from {frequency_hz[0]:.3g} to {frequency_hz[-1]:.3g} Hz. Give a wider "
            "range within it, the lower frequency first."
        )


def _warn_of_disagreement(stations: Mapping[str, Curve], flank_hz: Pair | None) -> None:
    hz = next(iter(stations.values())).frequency_hz
    low, high = flank_hz or hz[[0, -1]]
    factors = departures(list(stations.values()), (low, high))
    odd = [
        f"{name} (by a factor of {factor:.2f})"
        for name, factor in zip(stations, factors, strict=True)
        if factor > _MOST_DISAGREEMENT
    ]
    if odd:
        warn(
            f"The stations disagree from {low:.3g} to {high:.3g} Hz: {listed(odd)}. A sensor may "
            "be faulty, or the ground may differ. Leave one out with --drop, or run them apart."
        )


def _write(
    folder: SurveyFolder,
    mean: _Curves,
    stations: Mapping[str, _Curves],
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
            "and widen --band or give --flank if you see one."
        )
        if (folder.path / FLANK_FILE).exists():  # an earlier flank must not pass for this run's
            folder.write_table(FLANK_FILE, flank[:0], keep_old=True)
    with folder.drafting() as draft:
        save(_mean_figure(mean, stations, flank_hz), draft / FIGURE_FILE, synthetic=synthetic)


def _mean_figure(mean: _Curves, stations: Mapping[str, _Curves], flank_hz: Pair | None) -> Figure:
    several = [curves.ellipticity for curves in stations.values()] if len(stations) > 1 else []
    title = f"Mean of {len(stations)} stations" if several else next(iter(stations))
    return ellipticity_figure(title, mean.ellipticity, mean.plain, flank_hz, several)


def _table(curves: _Curves, synthetic: bool) -> pd.DataFrame:
    curve = curves.ellipticity
    columns = {
        "frequency": curve.frequency_hz,
        "ellipticity": curve.ratio,
        "sigma": np.maximum(curve.ln_sigma, _LEAST_LN_SIGMA),
        "hv": curves.plain.ratio,
    }
    table = pd.DataFrame(columns).dropna(subset="ellipticity").round(5)
    return table.assign(synthetic=True) if synthetic else table
