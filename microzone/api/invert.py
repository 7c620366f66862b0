"""`microzone invert`: from curves to profiles, and their Vs30 into the station table."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from microzone.api.results.profiles import Inverted, profiles_overview
from microzone.api.results.redrawing import Redrawing, with_overview
from microzone.api.results.view import drawn_by, keeping_warnings
from microzone.errors import InputError, warn
from microzone.hvsr.files import read_curve
from microzone.inversion.bedrock import BedrockSettings
from microzone.inversion.bounds import read_bounds
from microzone.inversion.curve_files import read_dispersion, read_ellipticity
from microzone.inversion.hv import HvInversionSettings
from microzone.inversion.hv_curve import resonance_range_hz
from microzone.inversion.joint import JointSettings
from microzone.stations import read_profile
from microzone.stations.columns import UNRESOLVED
from microzone.stations.corrections import has_corrected_position, is_marked
from microzone.stations.results import read_results, with_inversion
from microzone.stations.stated_range import drop_stated_range
from microzone.study.invert.band import fitted_band_hz
from microzone.study.invert.station import InversionWork, Search
from microzone.study.progress import Progress, silent
from microzone.study.runner import Row, Task, file_stems, run_tasks, successes, task_key
from microzone.study.settings import InvertSettings
from microzone.study.survey_folder import (
    recorded_in,
    survey_folder,
)
from microzone.tables import name_key
from microzone.tables.survey import STATIONS_FILE

_FILES = ("hv", "dispersion", "ellipticity", "bounds", "borehole")


class _Job(NamedTuple):
    work: InversionWork
    inputs: list[Path]
    facts: Row  # for a station that the table does not have yet


@keeping_warnings
def invert(
    survey: str | Path | None = None,
    *,
    out: str | Path | None = None,
    settings: InvertSettings | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Inverted:
    """Invert H/V, dispersion or ellipticity curves for Vs profiles, as `microzone invert` does.

    The result is an ensemble of layered models. With thickness h and velocity Vs, over the top 30 m
    of each::

        Vs30 = 30 / Σ (h / Vs)

    Parameters
    ----------
    survey
        A folder from `process_hvsr`, `process_array` or `process_ellipticity`. Leave it out where
        `settings` names the curves.
    out
        The folder for the results. The default is `survey`.
    settings
        The command's options.
    workers
        Processes to use. The default is one a core.
    scheduler
        The address of a dask.distributed cluster, on which the stations then run.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    Inverted
        A named tuple of `stations`, the whole table; `results`, each station's values by its name;
        and `failures`. `plot()` draws all the profiles. `plot(station)` draws one station's
        ensemble and fit, for which it may repeat that station's seeded search.

    Examples
    --------
    >>> import microzone
    >>> settings = microzone.InvertSettings(hv="demo/survey/curves/SY001.hv", models=2000)
    >>> inverted = microzone.invert(out="inverted", settings=settings)
    >>> row = inverted.results["SY001"]
    >>> row["vs30_method"], row["vs30_sigma"] > 0.2  # H/V alone leaves Vs30 in much doubt
    ('inversion', True)
    """
    survey = Path(survey) if survey else None
    settings = _with_curves_of(survey, settings or InvertSettings())
    if not (target := out or survey):
        raise InputError("Name a folder for the results with --out.")
    home = Path(target)
    source = survey if survey and (survey / STATIONS_FILE).is_file() else home
    table = read_results(source / STATIONS_FILE) if (source / STATIONS_FILE).is_file() else None
    failures: list[tuple[str, str]] = []
    single = bool(_curve_paths(settings))
    if single:
        jobs = [_one_station(settings, table, workers if scheduler is None else 1)]
    elif survey and table is not None and "curve" in table:
        jobs = _survey_stations(survey, table, _search(settings), failures)
    else:
        raise InputError(
            f"{f'{survey} holds no curves' if survey else 'There is nothing to invert'}. Give a "
            "folder from hvsr, array or ellipticity, or --hv, --dispersion or --ellipticity."
        )
    tasks = [Task(job.work.name, _key(job, settings), job.work) for job in jobs]

    with survey_folder(home) as folder:
        outcomes = run_tasks(
            tasks, folder, "Inverting", progress, workers=workers, scheduler=scheduler
        )
        done, failures = successes(tasks, outcomes, failures, "Nothing could be inverted.")
        results = {
            name: one.row | {"warnings": " ".join(one.warnings)} for name, one in done.items()
        }
        stations = with_inversion(table, results, {job.work.name: job.facts for job in jobs})
        if table is not None and source.resolve() != home.resolve():
            folder.copy_linked_files(table, source)
        folder.write_table(STATIONS_FILE, stations)
        folder.record("invert", settings.saved(), failures=dict(failures))
    each = {t.name: Redrawing(t.work.figure, ()) for t in tasks if t.name in results}
    drawings = with_overview(profiles_overview(home, results), each)
    return drawn_by(Inverted(stations, results, failures), drawings)


def _curve_paths(settings: InvertSettings) -> list[Path]:
    given = settings.hv, settings.dispersion, settings.love, settings.ellipticity
    return [Path(path) for path in given if path]


def _with_curves_of(survey: Path | None, settings: InvertSettings) -> InvertSettings:
    """A folder from `array` or `ellipticity` stands for its curves."""
    if survey is None:
        return settings
    if not survey.is_dir():
        raise InputError(f"{survey} is no folder. Give one curve with --hv or --dispersion.")
    if _curve_paths(settings):
        return settings
    dispersion, ellipticity = (survey / f"{name}.csv" for name in ("dispersion", "ellipticity"))
    return replace(
        settings,
        dispersion=dispersion if dispersion.is_file() else None,
        ellipticity=ellipticity if ellipticity.is_file() else None,
    )


def _search(settings: InvertSettings) -> Search:
    return Search(
        settings.of(HvInversionSettings),
        settings.of(JointSettings),
        settings.of(BedrockSettings),
        read_bounds(Path(settings.bounds)) if settings.bounds else None,
        settings.layers,
        read_profile(settings.borehole) if settings.borehole else None,
        settings.seed,
    )


def _one_station(settings: InvertSettings, table: pd.DataFrame | None, workers: int | None) -> _Job:
    paths = _curve_paths(settings)
    hv = read_curve(settings.hv) if settings.hv else None
    given = {"rayleigh": settings.dispersion, "love": settings.love}
    dispersion = [
        curve for wave, path in given.items() if path for curve in read_dispersion(Path(path), wave)
    ]
    ellipticity = read_ellipticity(Path(settings.ellipticity)) if settings.ellipticity else None
    joint = bool(dispersion or ellipticity)
    first = paths[0].resolve()
    name = settings.station or (first.parent.name if first.stem in _FILES else first.stem)
    corrected = _corrected_values(table, name)
    stated_hz = settings.of(JointSettings).f0_hz
    if hv and joint and not stated_hz:
        if not (f0_hz := corrected.get("f0") or (hv.result.f0 and hv.result.f0.frequency_hz)):
            raise InputError(
                f"{settings.hv} has no peak to serve as the resonance. Leave --hv out."
            )
        warn(f"With the other curves, --hv gives only the resonance, {f0_hz:.3g} Hz.")
        settings = replace(settings, f0=resonance_range_hz(f0_hz))

    known = {"lat": hv.lat, "lon": hv.lon} if hv else recorded_in(first.parent, "array")
    lat, lon = settings.position or (known.get("lat"), known.get("lon"))
    if lat is not None and lon is not None and not (abs(lat) <= 90 and abs(lon) <= 180):
        raise InputError(
            f"--position {lat:g} {lon:g} is not a latitude and a longitude in degrees."
        )
    synthetic = any(curve.synthetic for curve in (hv, *dispersion, ellipticity) if curve)
    facts: Row = {"lat": lat, "lon": lon, "synthetic": synthetic}
    if hv and hv.result.fpeak and hv.result.f0:
        facts |= {"fpeak": hv.result.fpeak.frequency_hz, "f0": hv.result.f0.frequency_hz}
        facts |= {"a0": hv.result.fpeak.amplitude}
    facts |= corrected
    search, band_hz = _search(settings), None
    if hv and not joint and facts.get("fpeak"):
        band_hz = fitted_band_hz(hv.result, facts, search.hv.band_hz)
    work = InversionWork(
        name,
        file_stems([name])[0],
        search,
        synthetic,
        hv=hv.result.curve if hv and not joint else None,
        band_hz=band_hz,
        dispersion=tuple(curve.target for curve in dispersion),
        ellipticity=ellipticity.target if ellipticity else None,
        workers=workers,
        stated_hz=stated_hz,
    )
    return _Job(work, paths, facts)


def _corrected_values(table: pd.DataFrame | None, name: str) -> Row:
    """The peaks and position that the user settled for a station, which its curve must not undo."""
    if table is None:
        return {}
    own = table[table["station"].map(name_key) == name_key(name)]
    if own.empty or not is_marked(own.iloc[0].get("corrected")):
        return {}
    columns = ["corrected", "fpeak", "f0", "a0"]
    columns += ["lat", "lon"] if has_corrected_position(own).any() else []
    return {key: None if pd.isna(value) else value for key, value in own.iloc[0][columns].items()}


def _survey_stations(
    survey: Path, table: pd.DataFrame, search: Search, failures: list[tuple[str, str]]
) -> list[_Job]:
    jobs = []
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    for row, stem in zip(rows, file_stems(table["station"]), strict=True):
        name, by_array = row["station"], row.get("inverted_from") not in (None, "hv")
        if not row["curve"] or by_array:
            continue
        if not row["fpeak"]:
            lack = "is unresolved" if row.get(UNRESOLVED) else "has no peak"
            failures.append((name, f"Its curve {lack}."))
            continue
        path = survey / row["curve"]
        measured = {key: value for key, value in row.items() if value is not None}
        drop_stated_range(measured)
        try:
            curve = read_curve(path)
            band_hz = fitted_band_hz(curve.result, measured, search.hv.band_hz)
        except InputError as error:
            failures.append((name, str(error)))
            continue
        synthetic = curve.synthetic or bool(row["synthetic"])
        work = InversionWork(
            name, stem, search, synthetic, curve.result.curve, band_hz, stated_hz=search.joint.f0_hz
        )
        jobs.append(_Job(work, [path], {}))
    return jobs


def _key(job: _Job, settings: InvertSettings) -> str:
    shared = [Path(path) for path in (settings.bounds, settings.borehole) if path]
    options = {
        key: value for key, value in asdict(settings).items() if key not in (*_FILES, "love")
    }
    work = job.work
    return task_key(
        [*job.inputs, *shared],
        ("invert", work.name, work.stem, work.synthetic, work.band_hz),
        options | {"waves": [curve.kind for curve in work.dispersion]},
    )
