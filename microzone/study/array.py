"""The step from an array's noise to a dispersion curve."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from obspy import Stream

from microzone.arrays.dispersion import Dispersion, array_dispersion
from microzone.arrays.positions import read_sensors
from microzone.arrays.sensors import rows_of, sites_called, verticals
from microzone.errors import Gravity, InputError, warn
from microzone.figures.curves.array import array_figures
from microzone.records.sites import find_sites
from microzone.study.progress import Progress
from microzone.study.settings import ArraySettings
from microzone.study.survey_folder import SurveyFolder, survey_folder

DISPERSION_FILE = "dispersion.csv"
_DECIMALS = {"frequency": 4, "velocity": 1, "sigma": 1, "back_azimuth": 0, "quality": 3}


def array_step(
    paths: Sequence[str | Path], out: Path, settings: ArraySettings, progress: Progress
) -> tuple[Dispersion, bool]:
    """Pick and write the curve of the sensors in `paths`. Also say whether they are synthetic."""
    positions = read_sensors(settings.sensors, crs=settings.crs, columns=settings.column)
    found = find_sites(
        paths, known_names=positions.metres, rate=settings.rate, channels=settings.channels
    )
    for _, reason in found.unused(settings.sensors):
        warn(reason, Gravity.DROPPED)
    if not found.sites:
        raise InputError(f"No recordings are in {', '.join(map(str, paths))}. Check the path.")
    dropped = {
        site.name for name in settings.drop for site in sites_called(name, found.sites, "--drop")
    }
    kept = {
        site.name for name in settings.keep for site in sites_called(name, found.sites, "--keep")
    }
    rows = rows_of(found.sites, list(positions.metres), dropped, Path(settings.sensors).name)
    sites = [site for site in found.sites if site.name in rows]

    stream = Stream()
    for done, site in enumerate(sites):
        progress("Reading", done, len(sites))
        stream += verticals(site)
    progress("Picking", 0, 1)
    positions_m = {name: positions.metres[row] for name, row in rows.items()}
    result = array_dispersion(
        stream, positions_m, settings.method, band_hz=settings.band, keep=kept
    )

    synthetic = any(site.synthetic for site in sites)
    used = {rows[name] for deployment in result.deployments for name in deployment.names}
    lat = lon = None
    if positions.degrees:
        lat, lon = np.mean([positions.degrees[row] for row in used], axis=0).round(7).tolist()
    progress("Drawing", 0, 1)
    with survey_folder(out) as folder:
        if result.curve.empty:
            # Under a name of their own, so that they cannot pass for those of an earlier curve.
            _draw(folder, "figures/no_curve", result, synthetic)
            folder.commit()
            raise InputError(
                "The picks form no curve within the wavelengths that this array resolves. See "
                f"{folder.path / 'figures' / 'no_curve'}, and check the positions, their unit, the "
                "clocks and --band."
            )
        _write(folder, result, synthetic)
        folder.record(
            "array",
            settings.saved(),
            lat=lat,
            lon=lon,
            synthetic=synthetic,
            left_out=dict.fromkeys(sorted(dropped), "dropped by the user") | result.left_out,
            deployments=[
                {
                    "sensors": own.names,
                    "start": str(own.start),
                    "duration_s": round(own.duration_s),
                    "wavelengths_m": [round(length, 1) for length in own.limits.wavelengths_m],
                }
                for own in result.deployments
            ],
        )
    return result, synthetic


def _write(folder: SurveyFolder, result: Dispersion, synthetic: bool) -> None:
    numbered = list(enumerate(result.deployments, 1))
    picks = pd.concat([own.picks.assign(deployment=number) for number, own in numbered])
    tables = {DISPERSION_FILE: result.curve.round(_DECIMALS), "picks.csv": picks.round(_DECIMALS)}
    if result.method == "spac":
        rings = [own.autocorrelation.assign(deployment=number) for number, own in numbered]
        tables["spac.csv"] = pd.concat(rings).round(4)
    for name, table in tables.items():
        folder.write_table(name, table, synthetic=synthetic)
    folder.drop_matching("spac.csv", "figures/spac_*.png", "figures/no_curve/*")
    _draw(folder, "figures", result, synthetic)


def _draw(folder: SurveyFolder, subfolder: str, result: Dispersion, synthetic: bool) -> None:
    for name, draw in array_figures(result).items():
        folder.write_figure(f"{subfolder}/{name}.png", draw(), synthetic=synthetic)
