"""`microzone suggest`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from microzone.cli.messages import print_columns, progress_bar
from microzone.cli.options import Config, Maps


def suggest(
    maps: Maps = Path("maps"),
    region: Annotated[
        str | None, Option(metavar="NAME", help="Which map. The default is the finest.")
    ] = None,
    count: Annotated[int, Option("--count", "-n", metavar="N", help="How many places.")] = 10,
    layer: Annotated[
        str | None,
        Option(metavar="vs30|f0", help="What you will measure. The default is Vs30, if mapped."),
    ] = None,
    weights: Annotated[
        Path | None, Option(metavar="FILE", help="A raster of what matters, such as population.")
    ] = None,
    within: Annotated[
        Path | None, Option(metavar="FILE", help="Polygons where you may measure.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="A folder for a copy of the GeoJSON and GPX.")
    ] = None,
    config: Config = None,
) -> None:
    """Propose where to measure next, and show the places on the map's page."""
    from microzone.api.results.view import view_of
    from microzone.api.suggest import suggest

    with progress_bar() as progress:
        result = suggest(
            maps,
            region=region,
            count=count,
            layer=layer,
            weights=weights,
            within=within,
            out=out,
            progress=progress,
        )
    print(result.summary, end="\n\n")
    print_columns(view_of(result).rows)
    print("\nWrote", ", ".join(map(str, result.files)))
