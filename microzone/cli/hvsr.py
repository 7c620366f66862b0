"""`microzone hvsr`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from microzone.cli.messages import print_columns, progress_bar, show_warning
from microzone.cli.options import Out, Scheduler, Workers

if TYPE_CHECKING:
    from microzone.study.settings import HvsrSettings

_VERDICTS = {True: "yes", False: "no"}


def hvsr(
    settings: "HvsrSettings",
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Recordings, finished curves, or folders.")
    ],
    out: Out,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Turn recordings into H/V curves, peaks and a station table.

    Of two defaults, the first is for noise and the second for earthquakes.
    """
    from microzone.api.hvsr import process_hvsr
    from microzone.api.results.hvsr import peak_text

    with progress_bar() as progress:
        stations, failures = process_hvsr(
            *paths,
            out=out,
            settings=settings,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )

    rows = [["Station", "fpeak, Hz", "f0, Hz", "A0", "Reliable", "Clear", "Class by peak"]]
    for row in stations.astype(object).where(stations.notna(), None).to_dict("records"):
        numbers = [f"{row[key]:.3g}" if row[key] else "-" for key in ("f0", "a0")]
        verdicts = [_VERDICTS.get(row[f"sesame_{key}"], "-") for key in ("reliable", "clear")]
        peak = peak_text(row)
        rows.append([row["station"], peak, *numbers, *verdicts, row["class2800_by_peak"] or "-"])
        if row["warnings"]:
            show_warning(f"{row['station']}: {row['warnings']}")
    for name, reason in failures:
        show_warning(f"{name} is left out: {reason}")
    print_columns(rows)
    label = "SYNTHETIC " if stations["synthetic"].any() else ""
    geometry = " --geometry POSITIONS" if stations["lat"].isna().all() else ""
    print(
        f"\n{label}Stations: {len(stations)}, with a peak: {stations['fpeak'].count()}, left out: "
        f"{len(failures)}. Review {out / 'index.html'}, then: microzone build {out}{geometry}"
    )
