"""`microzone export`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option, Typer

from microzone.cli.options import Columns, Config, Crs, Maps
from microzone.cli.summary import Summary, summing_up
from microzone.settings import column_map

export = Typer(
    help="Write a map for OpenQuake, ShakeMap or Google Earth.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Region = Annotated[str | None, Option(metavar="NAME", help="The map to export, by folder name.")]
Out = Annotated[
    Path | None, Option(metavar="FILE", help="The default is named after the map, and goes here.")
]
Spacing = Annotated[
    str | None,
    Option(metavar="M", help="Between grid points: metres, or as 5km, 0.05deg or 30arcsec."),
]


@export.command()
@summing_up
def openquake(
    maps: Maps = Path("maps"),
    region: Region = None,
    out: Out = None,
    spacing: Spacing = None,
    sites: Annotated[
        Path | None,
        Option("--sites", "--points", metavar="FILE", help="Your sites, in place of a grid."),
    ] = None,
    crs: Crs = None,
    column: Columns = None,
    config: Config = None,
) -> Summary:
    """Write an OpenQuake site model, for a grid over the finest map or for your sites."""
    options = {"spacing": spacing, "sites": sites, "crs": crs, "columns": column_map(column)}
    return _export("openquake", maps, region=region, out=out, **options)


@export.command()
@summing_up
def shakemap(
    maps: Maps = Path("maps"),
    region: Region = None,
    out: Out = None,
    spacing: Spacing = None,
    fill: Annotated[
        float | None, Option(metavar="VS30", help="For nodes outside the map, in place of NaN.")
    ] = None,
    config: Config = None,
) -> Summary:
    """Write a Vs30 grid for ShakeMap, by default of the widest map."""
    return _export("shakemap", maps, region=region, out=out, spacing=spacing, fill_ms=fill)


@export.command()
@summing_up
def kmz(
    maps: Maps = Path("maps"), region: Region = None, out: Out = None, config: Config = None
) -> Summary:
    """Write a KMZ for Google Earth, by default of the finest map."""
    return _export("kmz", maps, region=region, out=out)


def _export(*arguments: Any, **options: Any) -> Summary:
    from microzone.api.export import export

    return Summary(export(*arguments, **options))
