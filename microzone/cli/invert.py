"""`microzone invert`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from microzone.cli.messages import progress_bar, show_warning
from microzone.cli.options import Scheduler, Workers

if TYPE_CHECKING:
    from microzone.study.settings import InvertSettings


def invert(
    settings: "InvertSettings",
    survey: Annotated[
        Path | None,
        Argument(metavar="[SURVEY_DIR]", help="A folder from hvsr, array or ellipticity."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="For the results. The default is SURVEY_DIR.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Invert H/V, dispersion or ellipticity curves for shear-wave profiles and Vs30.

    Of two defaults, the first is for H/V and the second for a joint inversion.
    """
    from microzone.api.invert import invert
    from microzone.study.invert.station import summary

    with progress_bar() as progress:
        stations, results, failures = invert(
            survey,
            out=out,
            settings=settings,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    label = "SYNTHETIC " * bool("synthetic" in stations and stations["synthetic"].any())
    for name, row in results.items():
        print(f"{label}{name}: {summary(row)}.")
        if row["warnings"]:
            show_warning(f"{name}: {row['warnings']}")
    for name, reason in failures:
        show_warning(f"{name} is not inverted: {reason}")
    placed = "" if stations["lat"].notna().any() else " --geometry POSITIONS"
    print(
        f"See {(out or survey or Path()) / 'figures'}, then: microzone build "
        f"{out or survey}{placed}"
    )
