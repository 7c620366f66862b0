"""`microzone attenuation`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from microzone.cli.messages import print_columns, progress_bar, show_warning
from microzone.cli.options import Out

if TYPE_CHECKING:
    from microzone.study.settings import AttenuationSettings


def attenuation(
    settings: "AttenuationSettings",
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Records of earthquakes, or folders of them.")
    ],
    out: Out,
) -> None:
    """Measure the shear-wave quality factor Q from earthquake records."""
    from microzone.api.attenuation import process_attenuation
    from microzone.api.results.view import view_of

    with progress_bar() as progress:
        result = process_attenuation(*paths, out=out, settings=settings, progress=progress)

    for name, reason in result.failures:
        show_warning(f"{name} is left out: {reason}")
    view = view_of(result)
    print_columns(view.rows)
    print("", *view.lines, sep="\n")
    records = result.records
    print(
        f"\n{'SYNTHETIC ' * result.synthetic}Records: {len(records)}, earthquakes: "
        f"{records['event'].nunique()}, distances: {records['distance_km'].min():.0f} to "
        f"{records['distance_km'].max():.0f} km, left out: {len(result.failures)}. Errors are one "
        f"sigma, for the assumed spreading. See {out / 'q.csv'} and {out / 'figures'}."
    )
