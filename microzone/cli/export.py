"""`microzone export`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option, Typer

from microzone.cli.options import Columns, Config, Crs, Maps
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
) -> None:
    """Write an OpenQuake site model, for a grid over the finest map or for your sites."""
    columns = column_map(column)
    _export(
        "openquake",
        maps,
        region=region,
        out=out,
        spacing=spacing,
        sites=sites,
        crs=crs,
        columns=columns,
    )


@export.command()
def shakemap(
    maps: Maps = Path("maps"),
    region: Region = None,
    out: Out = None,
    spacing: Spacing = None,
    fill: Annotated[
        float | None, Option(metavar="VS30", help="For nodes outside the map, in place of NaN.")
    ] = None,
    config: Config = None,
) -> None:
    """Write a Vs30 grid for ShakeMap, by default of the widest map."""
    _export("shakemap", maps, region=region, out=out, spacing=spacing, fill_ms=fill)


@export.command()
def kmz(
    maps: Maps = Path("maps"), region: Region = None, out: Out = None, config: Config = None
) -> None:
    """Write a KMZ for Google Earth, by default of the finest map."""
    _export("kmz", maps, region=region, out=out)


def _export(*arguments: Any, **options: Any) -> None:
    from microzone.api.export import export

    result = export(*arguments, **options)
    main, *beside = result.files
    print(f"{main}: {'SYNTHETIC, ' * result.synthetic}{result.summary}.")
    if beside:
        print(f"  How far to trust it: {', '.join(map(str, beside))}")
