"""`microzone update`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from microzone.cli.maps import print_map
from microzone.cli.messages import progress_bar

if TYPE_CHECKING:
    from microzone.study.settings import UpdateSettings


def update(
    settings: "UpdateSettings",
    folder: Annotated[Path, Argument(metavar="MAP_DIR", help="A map folder, such as maps/tehran.")],
    tables: Annotated[
        list[Path] | None,
        Argument(metavar="[TABLE|SURVEY_DIR]...", help="With none, the map is only made again."),
    ] = None,
) -> None:
    """Add or replace stations in a map, and keep its settings, zones and overlays."""
    from microzone.api.results.view import view_of
    from microzone.api.update import update

    with progress_bar() as progress:
        done = update(folder, *tables or (), settings=settings, progress=progress)
    print_map(folder)
    print(*view_of(done).lines, sep="\n")
