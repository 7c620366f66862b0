"""The steps of `microzone array`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from obspy import Stream

from microzone.api.results.view import keeping_warnings
from microzone.api.results.waves import ArrayResult
from microzone.arrays.dispersion import Dispersion, array_dispersion, vertical_traces
from microzone.arrays.positions import read_sensors
from microzone.errors import InputError, warn
from microzone.figures.canvas import save
from microzone.figures.curves.array import array_figures
from microzone.records.sites import Site, find_sites
from microzone.study.progress import Progress, silent
from microzone.study.settings import ArraySettings
from microzone.study.survey_folder import SurveyFolder, survey_folder
from microzone.tables import name_key
from microzone.tables.text import partner_keys

DISPERSION_FILE = "dispersion.csv"
_DECIMALS = {"frequency": 4, "velocity": 1, "sigma": 1, "back_azimuth": 0, "quality": 3}


@keeping_warnings
def process_array(
    *paths: str | Path,
    out: str | Path,
    settings: ArraySettings,
    progress: Progress = silent,
) -> ArrayResult:
    """Turn an array's noise into a Rayleigh dispersion curve, as `microzone array` does.

    FK and Capon pick the wavenumber k of the strongest plane wave. SPAC fits the mean coherence ρ
    of the sensors that are r apart. At a frequency f, the phase velocity c follows from::

        c = 2π·f / |k|        ρ(f, r) = J0(2π·f·r / c)

    Parameters
    ----------
    *paths
        The sensors' recordings, or folders of them.
    out
        The survey folder to write.
    settings
        The command's options. They must give `sensors`.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    ArrayResult
        A named tuple of `dispersion`, whose `curve` has frequency, velocity and sigma in Hz and
        m/s, and `synthetic`. `plot()` draws the curve, `plot("array")` the layout, and
        `plot("spac_1")` SPAC's rings.

    Examples
    --------
    Made-up noise crosses seven sensors at 300 m/s:

    >>> import microzone, numpy as np, obspy, pandas as pd
    >>> ring = np.append(0, 20 * np.exp(2j * np.pi * np.arange(6) / 6))
    >>> sensors = pd.DataFrame({"station": list("ABCDEFG"), "x": ring.real, "y": ring.imag})
    >>> sensors.round(3).to_csv("sensors.csv", index=False)
    >>> rng, hz = np.random.default_rng(0), np.fft.rfftfreq(6000, 1 / 50)
    >>> wave = np.fft.rfft(rng.normal(size=6000))
    >>> header = {"network": "SY", "channel": "HHZ", "sampling_rate": 50}
    >>> for name, x in zip(sensors["station"], sensors["x"]):
    ...     data = np.fft.irfft(wave * np.exp(-2j * np.pi * hz * x / 300))
    ...     data += rng.normal(0, 0.1, 6000)
    ...     obspy.Trace(data, header | {"station": name}).write(f"{name}.mseed")
    >>> files = [f"{name}.mseed" for name in sensors["station"]]
    >>> settings = microzone.ArraySettings(sensors="sensors.csv")
    >>> result = microzone.process_array(*files, out="array", settings=settings)
    >>> print(result.dispersion.curve["velocity"].median().round(-1))
    300.0
    """
    positions = read_sensors(settings.sensors, crs=settings.crs, columns=settings.column)
    found = find_sites(
        paths, known_names=positions.metres, rate=settings.rate, channels=settings.channels
    )
    for _, reason in found.unused(settings.sensors):
        warn(reason)
    if not found.sites:
        raise InputError(f"No recordings are in {', '.join(map(str, paths))}. Check the path.")
    dropped = {site.name for name in settings.drop for site in _called(name, found.sites, "--drop")}
    kept = {site.name for name in settings.keep for site in _called(name, found.sites, "--keep")}
    rows = _rows_of(found.sites, list(positions.metres), dropped, Path(settings.sensors).name)
    sites = [site for site in found.sites if site.name in rows]

    stream = Stream()
    for done, site in enumerate(sites):
        progress("Reading", done, len(sites))
        stream += _verticals(site)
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
            with folder.drafting() as draft:
                _draw(draft / "figures" / "no_curve", result, synthetic)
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
    return ArrayResult(result, synthetic)


def _key(name: str) -> str:
    """UT_STN15, as Geopsy writes it, is UT.STN15."""
    return name_key(name).replace("_", ".").replace("-", ".")


def _called(name: str, sites: Sequence[Site], option: str) -> list[Site]:
    matches = [site for site in sites if _key(name) in map(_key, site.aliases)]
    if not matches:
        known = ", ".join(site.name for site in sites)
        raise InputError(f"{option} {name}: there is no such sensor. Name one of {known}.")
    return matches


def _rows_of(
    sites: Sequence[Site], listed: list[str], dropped: set[str], table: str
) -> dict[str, str]:
    """The table's name for each site that is to be used."""
    by_key = {_key(name): name for name in listed} | {name_key(name): name for name in listed}
    padded = partner_keys((name_key(alias) for site in sites for alias in site.aliases), by_key)
    rows = {}
    for site in sites:
        keys = [key(alias) for alias in site.aliases for key in (name_key, _key)]
        keys += [padded[key] for key in keys if key in padded]
        rows[site.name] = next((by_key[key] for key in keys if key in by_key), "")
    if unplaced := [name for name, row in rows.items() if not row and name not in dropped]:
        raise InputError(
            f"{table} has no position for {', '.join(unplaced)}. It lists {', '.join(listed)}. "
            "Name each row after a station code or a file, or leave a sensor out with --drop."
        )
    if unheard := [name for name in listed if name not in rows.values()]:
        warn(f"{table}: there is no recording of {', '.join(unheard)}.")
    return {name: row for name, row in rows.items() if name not in dropped}


def _verticals(site: Site) -> Stream:
    try:
        streams = site.streams()
    except InputError as error:
        warn(f"{site.name} is left out: {error}")
        return Stream()
    # With no vertical, one other trace stands in, so that the sensor is reported.
    traces = [trace for own in streams for trace in vertical_traces(own) or own[:1]]
    for trace in traces:
        trace.stats.station = site.name
    return Stream(traces)


def _write(folder: SurveyFolder, result: Dispersion, synthetic: bool) -> None:
    numbered = list(enumerate(result.deployments, 1))
    picks = pd.concat([own.picks.assign(deployment=number) for number, own in numbered])
    tables = {DISPERSION_FILE: result.curve.round(_DECIMALS), "picks.csv": picks.round(_DECIMALS)}
    if result.method == "spac":
        rings = [own.autocorrelation.assign(deployment=number) for number, own in numbered]
        tables["spac.csv"] = pd.concat(rings).round(4)
    for name, table in tables.items():
        folder.write_table(name, table.assign(synthetic=True) if synthetic else table)
    with folder.drafting() as draft:
        _draw(draft / "figures", result, synthetic)


def _draw(folder: Path, result: Dispersion, synthetic: bool) -> None:
    for name, draw in array_figures(result).items():
        save(draw(), folder / f"{name}.png", synthetic=synthetic)
