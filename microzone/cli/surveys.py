"""The commands that turn recordings, curves and logs into results for each station."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from microzone.cli.options import Out, Scheduler, Workers
from microzone.cli.summary import Summary, summing_up
from microzone.errors import InputError
from microzone.study.progress import Progress

if TYPE_CHECKING:
    import pandas as pd

    from microzone.study.settings import (
        ArraySettings,
        AttenuationSettings,
        EllipticitySettings,
        HvsrSettings,
        InvertSettings,
        LiquefactionSettings,
        ResponseSettings,
        SpectraSettings,
    )


@summing_up
def hvsr(
    progress: Progress,
    settings: "HvsrSettings",
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Recordings, finished curves, or folders.")
    ],
    out: Out,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> Summary:
    """Turn recordings into H/V curves, peaks and a station table.

    Of two defaults, the first is for noise and the second for earthquakes.
    """
    from microzone.api.hvsr import process_hvsr

    result = process_hvsr(
        *paths, out=out, settings=settings, workers=workers, scheduler=scheduler, progress=progress
    )
    closing = f"Review {out / 'index.html'}, then: {_build_line(out, result.stations)}"
    return Summary(result, closing, out / "stations.csv")


@summing_up
def array(
    progress: Progress,
    settings: "ArraySettings",
    paths: Annotated[list[Path], Argument(metavar="PATH...", help="Recordings, or folders.")],
    out: Out,
) -> Summary:
    """Turn an array's noise recordings into a Rayleigh dispersion curve."""
    from microzone.api.array import process_array
    from microzone.study.array import DISPERSION_FILE

    result = process_array(*paths, out=out, settings=settings, progress=progress)
    figure, curve = out / "figures" / "dispersion.png", out / DISPERSION_FILE
    closing = f"Review {figure}, then: microzone invert {out} --position LAT LON"
    return Summary(result, closing, curve)


@summing_up
def ellipticity(
    progress: Progress,
    settings: "EllipticitySettings",
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Noise of one site or one array, or folders.")
    ],
    out: Out,
    workers: Workers = None,
) -> Summary:
    """Measure Rayleigh-wave ellipticity from noise, for an inversion."""
    from microzone.api.ellipticity import process_ellipticity
    from microzone.study.ellipticity import FIGURE_FILE, FLANK_FILE

    result = process_ellipticity(
        *paths, out=out, settings=settings, workers=workers, progress=progress
    )
    closing = f"Figure: {out / FIGURE_FILE}"
    if result.flank_hz:
        closing += f"\nTo use it: microzone invert --ellipticity {out / FLANK_FILE} --out {out}"
    return Summary(result, closing)


@summing_up
def invert(
    progress: Progress,
    settings: "InvertSettings",
    survey: Annotated[
        Path | None,
        Argument(metavar="[SURVEY_DIR]", help="A folder from hvsr, array or ellipticity."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="For the results. The default is SURVEY_DIR.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> Summary:
    """Invert H/V, dispersion or ellipticity curves for shear-wave profiles and Vs30.

    Of two defaults, the first is for H/V and the second for a joint inversion.
    """
    from microzone.api.invert import invert

    result = invert(
        survey, out=out, settings=settings, workers=workers, scheduler=scheduler, progress=progress
    )
    folder = out or survey or Path()
    closing = f"See {folder / 'figures'}, then: {_build_line(folder, result.stations)}"
    return Summary(result, closing, folder / "stations.csv")


@summing_up
def response(
    progress: Progress,
    settings: "ResponseSettings",
    paths: Annotated[
        list[Path],
        Argument(metavar="TABLE|SURVEY_DIR", help="Stations with Vs logs, SPT logs or inversions."),
    ],
    out: Out,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> Summary:
    """Equivalent-linear site response: each station's surface spectrum and amplification."""
    from microzone.api.response import site_response

    table, *more = paths
    if more and not settings.motion:
        raise InputError(f"response takes one table or survey folder, and {more[0]} is a second.")
    if more:  # as after --motion *.AT2
        given: dict[str, Any] = {"motion": [*settings.motion, *more]}
        settings = replace(settings, **given)
    result = site_response(
        table, out=out, settings=settings, workers=workers, scheduler=scheduler, progress=progress
    )
    pga_g = next(iter(result.results.values()))["rock_pga"]
    build = f"{_build_line(out, result.stations)} --rock-pga {pga_g:.2g}"
    return Summary(result, f"See {out / 'figures'}, then: {build}", out / "stations.csv")


@summing_up
def liquefaction(
    progress: Progress,
    settings: "LiquefactionSettings",
    paths: Annotated[
        list[Path],
        Argument(metavar="LOGS...", help="SPT and cone logs, folders of them, or survey folders."),
    ],
    out: Out,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> Summary:
    """Assess liquefaction from SPT and cone logs: factors of safety, LPI, LSN and settlement."""
    from microzone.api.liquefaction import assess_liquefaction

    result = assess_liquefaction(
        *paths, out=out, settings=settings, workers=workers, scheduler=scheduler, progress=progress
    )
    closing = f"Every step is in {out / 'tests'}. To map: {_build_line(out, result.stations)}"
    return Summary(result, closing, out / "stations.csv")


@summing_up
def spectra(
    progress: Progress,
    settings: "SpectraSettings",
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Strong-motion records, or folders of them.")
    ],
    out: Out,
    workers: Workers = None,
) -> Summary:
    """Correct strong-motion records, and give their response and design spectra."""
    from microzone.api.spectra import process_spectra
    from microzone.study.spectra.step import FLATFILE

    result = process_spectra(*paths, out=out, settings=settings, workers=workers, progress=progress)
    closing = f"See {out / FLATFILE}, and check each displacement in {out / 'figures'}."
    return Summary(result, closing, out / FLATFILE)


@summing_up
def attenuation(
    progress: Progress,
    settings: "AttenuationSettings",
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Records of earthquakes, or folders of them.")
    ],
    out: Out,
) -> Summary:
    """Measure the shear-wave quality factor Q from earthquake records."""
    from microzone.api.attenuation import process_attenuation

    result = process_attenuation(*paths, out=out, settings=settings, progress=progress)
    return Summary(result, f"See {out / 'q.csv'} and {out / 'figures'}.")


def _build_line(folder: Path, stations: "pd.DataFrame") -> str:
    """The command that maps a survey."""
    geometry = " --geometry POSITIONS" if stations["lat"].isna().all() else ""
    return f"microzone build {folder}{geometry}"
