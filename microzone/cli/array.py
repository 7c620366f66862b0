"""`microzone array`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from microzone.cli.messages import print_columns, progress_bar
from microzone.cli.options import Columns, Config, Crs, Out, column_map


def array(
    paths: Annotated[list[Path], Argument(metavar="PATH...", help="Recordings, or folders.")],
    sensors: Annotated[
        Path, Option(metavar="FILE", help="Each sensor's name and position, in metres or degrees.")
    ],
    out: Out,
    method: Annotated[str, Option(metavar="fk|capon|spac", help="How to find the waves.")] = "fk",
    drop: Annotated[
        list[str] | None, Option(metavar="SENSOR", help="Leave a sensor out. Repeatable.")
    ] = None,
    keep: Annotated[
        list[str] | None, Option(metavar="SENSOR", help="Use one that seems faulty. Repeatable.")
    ] = None,
    band: Annotated[
        tuple[float, float] | None,
        Option(metavar="LO HI", help="Frequencies, Hz. The default goes by the array's size."),
    ] = None,
    crs: Crs = None,
    column: Columns = None,
    config: Config = None,
) -> None:
    """Turn an array's noise recordings into a Rayleigh dispersion curve."""
    from microzone.workflows.array import DISPERSION_FILE, process_array

    with progress_bar() as progress:
        result, synthetic = process_array(
            *paths,
            sensors=sensors,
            out=out,
            method=method,
            drop=drop or (),
            keep=keep or (),
            band=band,
            crs=crs,
            column=column_map(column),
            progress=progress,
        )
    rows = [[f"{hz:.2f}", f"{ms:.0f}", f"{sigma:.0f}"] for hz, ms, sigma in result.curve.to_numpy()]
    print_columns([["Frequency, Hz", "Velocity, m/s", "Sigma, m/s"], *rows])
    wavelengths_m = result.curve["velocity"] / result.curve["frequency"]
    print(
        f"\n{'SYNTHETIC ' * synthetic}Wavelengths: {wavelengths_m.min():.0f} to "
        f"{wavelengths_m.max():.0f} m. Review {out / 'figures' / 'dispersion.png'}, then: "
        f"microzone invert --dispersion {out / DISPERSION_FILE} --out {out}"
    )
