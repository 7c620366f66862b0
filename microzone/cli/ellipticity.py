"""`microzone ellipticity`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from microzone.cli.messages import progress_bar
from microzone.cli.options import Out, Workers

if TYPE_CHECKING:
    from microzone.study.settings import EllipticitySettings


def ellipticity(
    settings: "EllipticitySettings",
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Noise of one site or one array, or folders.")
    ],
    out: Out,
    workers: Workers = None,
) -> None:
    """Measure Rayleigh-wave ellipticity from noise, for an inversion."""
    from microzone.api.ellipticity import FIGURE_FILE, FLANK_FILE, process_ellipticity

    with progress_bar() as progress:
        result = process_ellipticity(
            *paths, out=out, settings=settings, workers=workers, progress=progress
        )
    found = "{:.3g} to {:.3g} Hz".format(*result.flank_hz) if result.flank_hz else "none"
    print(f"{'SYNTHETIC ' * result.synthetic}Stations: {len(result.stations)}, flank: {found}.")
    print(f"Figure: {out / FIGURE_FILE}")
    if result.flank_hz:
        print(f"To use it: microzone invert --ellipticity {out / FLANK_FILE} --out {out}")
