"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

from microzone.cli.config import load_config
from microzone.cli.studies import STUDIES
from microzone.settings import COLUMNS, CRS, GEOMETRY

AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
Maps = Annotated[Path, Option(metavar="DIR", help="A map folder, or a folder of them.")]
Crs = Annotated[str | None, Option("--crs", metavar=CRS.metavar, help=CRS.help)]
Columns = Annotated[
    list[str] | None, Option("--column", metavar=COLUMNS.metavar, help=COLUMNS.help)
]
Geometry = Annotated[Path | None, Option(metavar=GEOMETRY.metavar, help=GEOMETRY.help)]
Config = Annotated[
    Path | None,
    Option(
        metavar="FILE|STUDY",
        is_eager=True,
        callback=load_config,
        help=f"Read options from a TOML file, or take a study's: {', '.join(STUDIES)}. "
        "The command line wins.",
    ),
]


Out = Annotated[Path, Option(metavar="DIR", help="The folder for the results.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="Processes to use. The default is one a core.")
]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="Run the stations on this Dask cluster, in place of --workers."),
]
