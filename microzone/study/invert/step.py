"""The step from curves to profiles, and their Vs30 and depth to rock."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from microzone.errors import InputError, warn
from microzone.hvsr.curve import Hvsr
from microzone.hvsr.files import read_curve
from microzone.inversion.band import fitted_band_hz
from microzone.inversion.bedrock import BedrockSettings
from microzone.inversion.bounds import read_bounds
from microzone.inversion.curve_files import read_dispersion, read_ellipticity
from microzone.inversion.hv import HvInversionSettings
from microzone.inversion.hv_curve import resonance_range_hz
from microzone.inversion.joint import JointSettings
from microzone.stations import read_profile
from microzone.stations.columns import UNRESOLVED
from microzone.stations.results import without_blanks
from microzone.study.assembly import Rows, Stored, Survey
from microzone.study.invert.station import InversionWork, Search
from microzone.study.runner import (
    Failures,
    Row,
    Runner,
    Task,
    file_stems,
    task_key,
)
from microzone.study.settings import InvertSettings
from microzone.study.survey_folder import (
    recorded_in,
    survey_folder,
)
from microzone.tables import name_key
from microzone.tables.survey import STATIONS_FILE

_FILES = ("hv", "dispersion", "ellipticity", "bounds", "borehole")
_OF_A_PEAK = ("corrected", "fpeak", "f0")


class Inversions(NamedTuple):
    stations: pd.DataFrame  # the whole table
    results: Rows
    failures: Failures
    tasks: list[Task[InversionWork]]  # those that gave a result


def invert_step(
    source: Path | None, out: Path, settings: InvertSettings, runner: Runner
) -> Inversions:
    """Invert the curves that the settings name, or else all those of the survey `source`."""
    settings = _with_curves_of(source, settings)
    survey = Survey.read(source if source and (source / STATIONS_FILE).is_file() else out)
    measured = survey.measured()
    left_out: Failures = []
    if paths := _curve_paths(settings):
        workers = runner.workers if runner.scheduler is None else 1
        work, facts = _one_station(settings, measured, workers)
        survey.sites[work.name] = survey.sites.get(work.name, {}) | facts
        tasks = [_task(work, paths, settings)]
    elif (
        source
        and (source / STATIONS_FILE).is_file()
        and any(r.get("curve") for r in measured.values())
    ):
        tasks = _survey_tasks(survey, measured, settings, left_out)
    else:
        lack = f"{source} holds no curves" if source else "There is nothing to invert"
        raise InputError(
            f"{lack}. Give a folder from hvsr, array or ellipticity, or --hv, --dispersion or "
            "--ellipticity."
        )

    with survey_folder(out) as folder:
        done, _, failures = runner.run(
            tasks, folder, "Inverting", "Nothing could be inverted.", left_out
        )
        results = {}
        for task, outcome in done:
            said = " ".join(outcome.warnings)
            results[task.name] = outcome.row | {"warnings": said}
            of_a_peak = task.work.hv or (settings.hv and not task.work.stated_hz)
            values = outcome.row | {"inversion_warnings": said}
            survey.invert[task.name] = Stored(values, None if of_a_peak else "")
            folder.drop(f"figures/{task.work.stem}.transfer.png")  # only a run with --f0 has one
        survey.copy_files(survey.path, folder)
        stations = survey.assemble(folder)
        folder.record("invert", settings.saved(), failures=dict(failures))
    return Inversions(stations, results, failures, [task for task, _ in done])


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


def _one_station(
    settings: InvertSettings, measured: Rows, workers: int | None
) -> tuple[InversionWork, Row]:
    """The work of the curves that the settings name, and what they tell of their site."""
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
    name = next((known for known in measured if name_key(known) == name_key(name)), name)
    row = measured.get(name, {})
    # The peaks that the user settled for a station, which its curve must not undo.
    corrected = {key: row.get(key) for key in _OF_A_PEAK} if row.get("corrected") else {}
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
    facts: Row = without_blanks({"lat": lat, "lon": lon, "synthetic": synthetic})
    if settings.position:
        facts["position"] = {"lat": lat, "lon": lon}
    if hv and hv.result.fpeak and hv.result.f0:
        facts |= {"fpeak": hv.result.fpeak.frequency_hz, "f0": hv.result.f0.frequency_hz}
        facts |= {"a0": hv.result.fpeak.amplitude}
    search, band_hz = _search(settings), None
    if hv and not joint and (facts | corrected).get("fpeak"):
        band_hz = _band_hz(hv.result, facts | corrected, search)
    work = InversionWork(
        name,
        _stem(file_stems([name])[0], row),
        search,
        synthetic,
        hv=hv.result.curve if hv and not joint else None,
        band_hz=band_hz,
        dispersion=tuple(curve.target for curve in dispersion),
        ellipticity=ellipticity.target if ellipticity else None,
        workers=workers,
        stated_hz=stated_hz,
    )
    return work, facts


def _survey_tasks(
    survey: Survey, measured: Rows, settings: InvertSettings, left_out: Failures
) -> list[Task[InversionWork]]:
    tasks, search = [], _search(settings)
    for (name, row), stem in zip(measured.items(), file_stems(measured), strict=True):
        earlier = survey.invert.get(name)
        if not row.get("curve") or (earlier and earlier.values["inverted_from"] != "hv"):
            continue  # an array's inversion is the better one
        if not row.get("fpeak"):
            lack = "is unresolved" if row.get(UNRESOLVED) else "has no peak"
            left_out.append((name, f"Its curve {lack}."))
            continue
        path = survey.path / row["curve"]
        try:
            curve = read_curve(path)
            band_hz = _band_hz(curve.result, row, search)
        except InputError as error:
            left_out.append((name, str(error)))
            continue
        synthetic = curve.synthetic or bool(row.get("synthetic"))
        work = InversionWork(
            name,
            _stem(stem, row),
            search,
            synthetic,
            curve.result.curve,
            band_hz,
            stated_hz=search.joint.f0_hz,
        )
        tasks.append(_task(work, [path], settings))
    return tasks


def _stem(stem: str, row: Row) -> str:
    """An inversion's profile must not take the place of its station's log."""
    return f"{stem}.inverted" if row.get("profile") == f"profiles/{stem}.csv" else stem


def _band_hz(found: Hvsr, row: Row, search: Search) -> tuple[float, float]:
    automatic = [peak.frequency_hz for peak in (found.f0, found.fpeak) if peak]
    curve = found.curve
    return fitted_band_hz(curve.frequency_hz, curve.ratio, automatic, row, search.hv.band_hz)


def _task(work: InversionWork, curves: list[Path], settings: InvertSettings) -> Task[InversionWork]:
    shared = [Path(path) for path in (settings.bounds, settings.borehole) if path]
    options = {
        key: value for key, value in asdict(settings).items() if key not in (*_FILES, "love")
    }
    key = task_key(
        [*curves, *shared],
        ("invert", work.name, work.stem, work.synthetic, work.band_hz, work.search.joint.f0_hz),
        options | {"waves": [curve.kind for curve in work.dispersion]},
    )
    return Task(work.name, key, work)
