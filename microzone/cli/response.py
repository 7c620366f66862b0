"""`microzone response`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from microzone.cli.messages import progress_bar, show_warning
from microzone.cli.options import Out, Scheduler, Workers
from microzone.errors import InputError

if TYPE_CHECKING:
    from microzone.study.settings import ResponseSettings


def response(
    settings: "ResponseSettings",
    paths: Annotated[
        list[Path],
        Argument(metavar="TABLE|SURVEY_DIR", help="Stations with Vs logs, SPT logs or inversions."),
    ],
    out: Out,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Equivalent-linear site response: each station's surface spectrum and amplification."""
    from microzone.api.response import site_response
    from microzone.stations.columns import listed
    from microzone.study.response.station import CAUTION, flagged, summary

    table, *more = paths
    if more and not settings.motion:
        raise InputError(f"response takes one table or survey folder, and {more[0]} is a second.")
    if more:  # as after --motion *.AT2
        given: dict[str, Any] = {"motion": [*settings.motion, *more]}
        settings = replace(settings, **given)
    with progress_bar() as progress:
        stations, results, failures = site_response(
            table,
            out=out,
            settings=settings,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    label = "SYNTHETIC " * bool("synthetic" in stations and stations["synthetic"].any())
    for name, row in results.items():
        print(f"{label}{name}{flagged(row)}: {summary(row)}.")
        if row["response_warnings"]:
            show_warning(f"{name}: {row['response_warnings']}")
    for reason in dict.fromkeys(reason for _, reason in failures):
        show_warning(f"Left out: {listed([n for n, why in failures if why == reason])}. {reason}")
    if doubtful := [name for name, row in results.items() if row["response_flags"]]:
        show_warning(f"These results are not to be trusted, and enter no map: {listed(doubtful)}.")
    placed = "" if stations["lat"].notna().any() else " --geometry POSITIONS"
    pga_g = next(iter(results.values()))["rock_pga"]
    print(CAUTION)
    print(f"See {out / 'figures'}, then: microzone build {out}{placed} --rock-pga {pga_g:.2g}")
