"""`microzone section`."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option
from typer.core import TyperCommand

from microzone.cli.options import Columns, Config, Crs, Geometry
from microzone.cli.summary import Summary, summing_up
from microzone.settings import LOGS, SPT_RELATION, column_map

_DEGREES = re.compile(r"[-+]?\d+\.?\d*[NSEW]?,?")
Metres = float | None


class SectionCommand(TyperCommand):
    """Lets an end be one word, a station, or two, a latitude and a longitude."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words: list[str] = []
        for word in args:
            after_end = len(words) > 1 and words[-2] in ("--from", "--to")
            if after_end and _DEGREES.fullmatch(words[-1]) and _DEGREES.fullmatch(word):
                words[-1] = f"{words[-1].rstrip(',')},{word}"
            else:
                words.append(word)
        return super().parse_args(ctx, words)


@summing_up
def section(
    tables: Annotated[
        list[Path], Argument(metavar="TABLE|SURVEY_DIR...", help="Stations with profiles.")
    ],
    start: Annotated[
        str | None,
        Option(
            "--from",
            metavar="LAT LON|STATION",
            help="The left end. The default joins the two profiles farthest apart.",
        ),
    ] = None,
    end: Annotated[
        str | None, Option("--to", metavar="LAT LON|STATION", help="The right end.")
    ] = None,
    out: Annotated[
        Path, Option(metavar="FILE", help="The figure: .png, .pdf or .svg. Tables go beside it.")
    ] = Path("section.png"),
    width: Annotated[
        Metres, Option(metavar="M", help="Use stations this near the line (a fifth of its length).")
    ] = None,
    depth: Annotated[Metres, Option(metavar="M", help="How deep to draw.")] = None,
    reach: Annotated[
        Metres, Option(metavar="M", help="How far a profile holds (the stations' spacing).")
    ] = None,
    geometry: Geometry = None,
    crs: Crs = None,
    column: Columns = None,
    logs: Annotated[list[Path] | None, Option(metavar=LOGS.metavar, help=LOGS.help)] = None,
    spt_relation: Annotated[
        str | None, Option(metavar=SPT_RELATION.metavar, help=SPT_RELATION.help)
    ] = None,
    config: Config = None,
) -> Summary:
    """Draw a Vs cross-section between two points, from the stations' profiles."""
    from microzone.api.section import section

    result = section(
        *tables,
        start=start,
        end=end,
        out=out,
        width_m=width,
        depth_m=depth,
        reach_m=reach,
        geometry=geometry,
        crs=crs,
        columns=column_map(column),
        logs=logs or (),
        spt_relation=spt_relation,
    )
    closing = f"Figure: {result.files['figure']}\nGrid: {result.files['grid']}"
    return Summary(result, closing, result.files["stations"])
