"""`microzone build` and `microzone validate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from microzone.cli.messages import print_columns, print_json, progress_bar
from microzone.cli.options import AsJson

if TYPE_CHECKING:
    from microzone.study.settings import BuildSettings, ValidateSettings


def build(
    settings: "BuildSettings",
    tables: Annotated[
        list[Path] | None,
        Argument(
            metavar="[TABLE|SURVEY_DIR]...",
            help="With none, the bundled stations make both Tehran and Iran.",
        ),
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where map folders go.")] = Path("maps"),
) -> None:
    """Make map folders from station tables."""
    from microzone.api.build import build

    with progress_bar() as progress:
        folders = build(*tables or (), out=out, settings=settings, progress=progress)
    for folder in folders:
        print_map(folder)


def print_map(folder: Path) -> None:
    from microzone.api.results.stations import account_lines
    from microzone.atlas.manifest import Manifest
    from microzone.stations.account import ACCOUNT_FILE

    manifest = Manifest.read(folder)
    grid, label = manifest.grid, "SYNTHETIC, " * manifest.synthetic
    print(
        f"{folder}: {label}{grid.width} x {grid.height} cells of {manifest.cell_m:.0f} m, "
        f"with {', '.join(manifest.model)}. Open {folder / 'index.html'}"
    )
    for line in account_lines(manifest.account):
        print(f"  {line}")
    print(f"  What became of each row: {folder / ACCOUNT_FILE}")
    for quantity, result in manifest.validation.items():
        print(f"  {quantity}: {result.get('summary') or 'not validated. ' + result['skipped']}")
        if blocks := result.get("blocks"):
            print(f"  {quantity}: {blocks['summary']}")
    if "zones.csv" in manifest.files:
        print(f"  Zones: {folder / 'zones.csv'}")
    for note in manifest.notes:
        print(f"  {note.en}")


def validate(
    settings: "ValidateSettings",
    tables: Annotated[
        list[Path] | None,
        Argument(metavar="[TABLE|SURVEY_DIR]...", help="With none, the bundled stations."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Cross-validate the model on a station table, beside simpler methods."""
    from microzone.api.model import validate
    from microzone.api.results.view import view_of
    from microzone.stations import read_stations
    from microzone.stations.evidence import having

    stations = read_stations(*tables or (), **settings.reading)
    observed_vs30 = stations["vs30"][having(stations, "validates")].notna().any()
    layer = settings.layer or ("vs30" if observed_vs30 else "f0")
    result = validate(
        stations,
        layer,
        covariates=settings.covariates,
        dem=settings.dem,
        tectonics=settings.tectonics,
        peak=settings.peak,
        folds=settings.folds,
        seed=settings.seed,
        blocks_km=settings.blocks_km,
    )
    if as_json:
        print_json(result.to_dict() | {"synthetic": result.synthetic})
        return
    print(f"{'SYNTHETIC ' * result.synthetic}{layer}, {result.summary()}.\n")
    print_columns(view_of(result).rows)
    if layer == "f0":
        print("\nThe class here is the one by peak alone.")
