"""`microzone study`."""

import textwrap
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from microzone.cli.options import AsJson, Crs, Scheduler, Workers
from microzone.cli.summary import Summary, print_json, summing_up
from microzone.errors import QuestionsError
from microzone.study.progress import Progress

_MOST_TO_REVIEW, _WIDTH = 4, 98


@summing_up
def study(
    progress: Progress,
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="Recordings, logs, positions and GIS files.")
    ],
    hazard: Annotated[
        str | None,
        Option(metavar="ZONE", help="Standard 2800's: very-high, high, moderate or low."),
    ] = None,
    magnitude: Annotated[
        float | None, Option(metavar="M", help="Of the design earthquake, for liquefaction.")
    ] = None,
    crs: Crs = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="For the results. The default is FOLDER/results.")
    ] = None,
    plan: Annotated[
        bool, Option("--plan", help="Say what each file is and what would run; change nothing.")
    ] = False,
    as_json: AsJson = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> Summary | None:
    """Make a whole study of a project folder: maps, reports and GIS files.

    Every decision is kept in FOLDER/study.toml. Run it again, and only what changed is redone.
    """
    from microzone.api.study import run_study

    try:
        result = run_study(
            folder,
            hazard=hazard,
            magnitude=magnitude,
            crs=crs,
            out=out,
            plan=plan,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    except QuestionsError as asked:
        if as_json:
            print_json({"questions": asked.questions})
        raise
    if as_json:
        print_json(result)
        return None
    if plan:
        return Summary(result)
    closing = f"Open {result['index']}"
    return Summary(result, closing, result["index"], _to_review(result["review"]))


def _to_review(stations: list[dict[str, str]]) -> list[str]:
    if not stations:
        return ["No station stands out as needing review."]
    more = len(stations) - _MOST_TO_REVIEW
    lines = [f"Look first at these, and then at {more} more:" if more > 0 else "Look first at:"]
    for one in stations[:_MOST_TO_REVIEW]:
        line = textwrap.shorten(f"{one['station']}: {one['reason']}", _WIDTH, placeholder=" ...")
        lines.append(f"  {line}")
    return lines
