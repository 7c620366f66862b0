"""`microzone spectra`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from microzone.cli.messages import print_columns, progress_bar, show_warning
from microzone.cli.options import Out, Workers

if TYPE_CHECKING:
    from microzone.study.settings import SpectraSettings


def spectra(
    settings: "SpectraSettings",
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Strong-motion records, or folders of them.")
    ],
    out: Out,
    workers: Workers = None,
) -> None:
    """Correct strong-motion records, and give their response and design spectra."""
    from microzone.api.results.view import view_of
    from microzone.api.spectra import FLATFILE, process_spectra

    with progress_bar() as progress:
        result = process_spectra(
            *paths, out=out, settings=settings, workers=workers, progress=progress
        )

    view = view_of(result)
    for trouble in view.troubles:
        show_warning(trouble)
    print_columns(view.rows)
    print(
        f"\n{'SYNTHETIC ' * view.synthetic}{view.lines[0]} "
        f"See {out / FLATFILE}, and check each displacement in {out / 'figures'}."
    )
