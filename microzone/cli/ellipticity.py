"""`microzone ellipticity`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from microzone.cli.messages import progress_bar
from microzone.cli.options import Config, Out, Vertical, Workers


def ellipticity(
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Noise of one site or one array, or folders.")
    ],
    out: Out,
    flank: Annotated[
        tuple[float, float] | None,
        Option(metavar="LO HI", help="The part to invert, Hz. The default is peak to trough."),
    ] = None,
    band: Annotated[tuple[float, float], Option(metavar="LO HI", help="The curve, Hz.")] = (
        0.2,
        20,
    ),
    frequencies: Annotated[int, Option(metavar="N", help="Points on the curve.")] = 128,
    window: Annotated[float, Option(metavar="S", help="The length transformed at a time.")] = 300,
    wavelet: Annotated[float, Option(metavar="M", help="Larger is narrower in frequency.")] = 8,
    per_minute: Annotated[float, Option(metavar="N", help="Maxima to pick in a minute.")] = 1,
    vertical: Vertical = None,
    drop: Annotated[
        list[str] | None, Option(metavar="STATION", help="Leave a station out. Repeatable.")
    ] = None,
    workers: Workers = None,
    config: Config = None,
) -> None:
    """Measure Rayleigh-wave ellipticity from noise, for an inversion."""
    from microzone.hvsr.ellipticity import EllipticitySettings
    from microzone.workflows.ellipticity import FIGURE_FILE, FLANK_FILE, process_ellipticity

    with progress_bar() as progress:
        result = process_ellipticity(
            *paths,
            out=out,
            settings=EllipticitySettings(band, frequencies, window, wavelet, per_minute),
            flank_hz=flank,
            vertical=vertical,
            drop=tuple(drop or ()),
            workers=workers,
            progress=progress,
        )
    found = "{:.3g} to {:.3g} Hz".format(*result.flank_hz) if result.flank_hz else "none"
    print(f"{'SYNTHETIC ' * result.synthetic}Stations: {len(result.stations)}, flank: {found}.")
    print(f"Figure: {out / FIGURE_FILE}")
    if result.flank_hz:
        print(f"To use it: microzone invert --ellipticity {out / FLANK_FILE} --out {out}")
