"""`microzone array`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from microzone.cli.messages import print_columns, progress_bar
from microzone.cli.options import Out

if TYPE_CHECKING:
    from microzone.study.settings import ArraySettings


def array(
    settings: "ArraySettings",
    paths: Annotated[list[Path], Argument(metavar="PATH...", help="Recordings, or folders.")],
    out: Out,
) -> None:
    """Turn an array's noise recordings into a Rayleigh dispersion curve."""
    from microzone.api.array import DISPERSION_FILE, process_array
    from microzone.api.results.view import view_of

    with progress_bar() as progress:
        result = process_array(*paths, out=out, settings=settings, progress=progress)
    view = view_of(result)
    print_columns(view.rows)
    print(
        f"\n{'SYNTHETIC ' * view.synthetic}{view.lines[-1]}. Review "
        f"{out / 'figures' / 'dispersion.png'}, then: "
        f"microzone invert --dispersion {out / DISPERSION_FILE} --out {out}"
    )
