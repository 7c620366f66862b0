"""`microzone query`. Libraries load inside the functions, so that one point answers quickly."""

import json
import shutil
import sys
import textwrap
from itertools import groupby
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from microzone.cli.options import AsJson, Columns, Config, Crs, Maps
from microzone.cli.position import typed_position
from microzone.errors import InputError
from microzone.messages import Words
from microzone.settings import column_map

_WIDEST_TEXT = 100


def query(
    lat: Annotated[
        str | None, Argument(metavar="LAT", help="Latitude in degrees, or with --crs the easting.")
    ] = None,
    lon: Annotated[
        str | None,
        Argument(metavar="LON", help="Longitude in degrees, or with --crs the northing."),
    ] = None,
    more: Annotated[
        list[str] | None, Argument(hidden=True, metavar="WORD")
    ] = None,  # lat 35 lon 51
    maps: Maps = Path("maps"),
    region: Annotated[
        str | None,
        Option(metavar="NAME", help="Ask this map. By default, the one that knows most answers."),
    ] = None,
    as_json: AsJson = False,
    verbose: Annotated[
        bool, Option("--verbose", help="Give the whole answer, with its explanations.")
    ] = False,
    language: Annotated[
        str, Option(metavar="en|fa", help="Of the sentences, or of a workbook's first sheet.")
    ] = "en",
    hazard: Annotated[
        str | None,
        Option(
            metavar="ZONE",
            help="Add the Standard 2800 design spectrum for the site's hazard zone: very-high, "
            "high, moderate or low.",
        ),
    ] = None,
    points: Annotated[
        Path | None, Option(metavar="FILE", help="Answer for each point of a table, as CSV.")
    ] = None,
    crs: Crs = None,
    column: Columns = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the answers for --points to .csv, .xlsx or .json."),
    ] = None,
    config: Config = None,
) -> None:
    """Give the site class, Vs30 and resonance frequency at a point, or at a table of points."""
    for text in (lat, lon, *(more or ())):
        # Unknown options reach us as arguments, the price of accepting negative numbers.
        if text and text.startswith("-") and text.lstrip("-")[:1].isalpha():
            raise InputError(f"There is no option {text}. See microzone query --help.")
    if points is not None:
        if lat is not None:
            raise InputError("Give either LAT LON or --points FILE, not both.")
        _many_points(
            points, maps, crs, column_map(column), out, hazard, region, language, as_json=as_json
        )
        return
    if column or out:
        raise InputError("--column and --out go with --points FILE.")
    place = typed_position([text for text in (lat, lon, *(more or ())) if text is not None], crs)
    from microzone.api.query import query

    answer = query(*place, maps=maps, hazard=hazard, region=region, crs=crs)
    if as_json:
        print(json.dumps(answer.to_dict(), indent=2))
    elif verbose:
        print(_fitted(answer.text(language, verbose=True), between="\n\n"))
    else:
        print(_fitted(answer.text(language), between="\n"), Words(language)("short_more"))


def _fitted(text: str, between: str) -> str:
    """Wrap all but tables for a terminal, which names from users' files may not steer."""
    lines = [
        "".join(" " if c < " " or "\x7f" <= c <= "\x9f" else c for c in line)
        for line in text.split("\n")
    ]
    if not sys.stdout.isatty():
        return "\n".join(lines)
    width = min(shutil.get_terminal_size().columns, _WIDEST_TEXT)
    blocks = (
        "\n".join(group) if is_table else between.join(textwrap.fill(line, width) for line in group)
        for is_table, group in groupby(lines, lambda line: "  " in line)
    )
    return between.join(blocks)


def _many_points(
    points: Path,
    maps: Path,
    crs: str | None,
    columns: dict[str, str],
    out: Path | None,
    hazard: str | None,
    region: str | None,
    language: str,
    *,
    as_json: bool,
) -> None:
    from microzone.api.query import query
    from microzone.publish.exports.points import points_json
    from microzone.tables import write_csv

    if as_json and out is not None and out.suffix.lower() != ".json":
        raise InputError(f"--out {out} must end in .json.")
    table = query(
        points=points,
        maps=maps,
        region=region,
        hazard=hazard,
        crs=crs,
        columns=columns,
        out=out,
        language=language,
    )
    if out is not None:
        print(f"Wrote {len(table)} points to {out}.", file=sys.stderr)
    elif as_json:
        sys.stdout.write(points_json(table))
    else:
        write_csv(table, sys.stdout)
    answered = int((table["status"] == "ok").sum())
    counts = Words()("upload_counted", answered=answered, unanswered=len(table) - answered)
    print(counts, file=sys.stderr)
