"""The commands that check stations, and make, change, show or publish maps of them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from microzone.cli.options import AsJson, Config, Maps, Out, Workers
from microzone.cli.summary import Summary, print_json, summing_up
from microzone.study.progress import Progress

if TYPE_CHECKING:
    from microzone.study.settings import (
        BuildSettings,
        CheckSettings,
        UpdateSettings,
        ValidateSettings,
    )


@summing_up
def check(
    settings: "CheckSettings",
    tables: Annotated[
        list[Path] | None,
        Argument(metavar="[TABLE|SURVEY_DIR]...", help="With none, the bundled stations."),
    ] = None,
    as_json: AsJson = False,
) -> Summary | None:
    """Say what a build would make of each header and row."""
    from microzone.api.check import check

    account = check(*tables or (), settings=settings)
    if as_json:
        print_json(account)
        return None
    return Summary(account)


@summing_up
def build(
    progress: Progress,
    settings: "BuildSettings",
    tables: Annotated[
        list[Path] | None,
        Argument(
            metavar="[TABLE|SURVEY_DIR]...",
            help="With none, the bundled stations make both Tehran and Iran.",
        ),
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where map folders go.")] = Path("maps"),
) -> Summary:
    """Make map folders from station tables."""
    from microzone.api.build import build

    folders = build(*tables or (), out=out, settings=settings, progress=progress)
    return Summary(folders, "\n".join(map(_where_to_look, folders)), "manifest.json")


@summing_up
def update(
    progress: Progress,
    settings: "UpdateSettings",
    folder: Annotated[Path, Argument(metavar="MAP_DIR", help="A map folder, such as maps/tehran.")],
    tables: Annotated[
        list[Path] | None,
        Argument(metavar="[TABLE|SURVEY_DIR]...", help="With none, the map is only made again."),
    ] = None,
) -> Summary:
    """Add, replace or remove stations in a map, and keep its settings, zones and overlays."""
    from microzone.api.update import update

    result = update(folder, *tables or (), settings=settings, progress=progress)
    return Summary(result, _where_to_look(folder), "manifest.json")


@summing_up
def validate(
    settings: "ValidateSettings",
    tables: Annotated[
        list[Path] | None,
        Argument(metavar="[TABLE|SURVEY_DIR]...", help="With none, the bundled stations."),
    ] = None,
    as_json: AsJson = False,
) -> Summary | None:
    """Cross-validate the model on a station table, beside simpler methods."""
    from microzone.api.model import validate
    from microzone.stations import read_stations
    from microzone.stations.evidence import having

    stations = read_stations(*tables or (), **settings.reading)
    observed_vs30 = stations["vs30"][having(stations, "validates")].notna().any()
    has_peaks = stations.reindex(columns=["fpeak", "f0"]).notna().any(axis=None)
    layer = settings.layer or ("vs30" if observed_vs30 or not has_peaks else "f0")
    result = validate(
        stations,
        layer,
        covariates=settings.covariates,
        crs=settings.crs,
        dem=settings.dem,
        tectonics=settings.tectonics,
        peak=settings.peak,
        folds=settings.folds,
        seed=settings.seed,
        blocks_km=settings.blocks_km,
    )
    if as_json:
        print_json(result.to_dict() | {"synthetic": result.synthetic})
        return None
    return Summary(result)


@summing_up
def suggest(
    progress: Progress,
    maps: Maps = Path("maps"),
    region: Annotated[
        str | None, Option(metavar="NAME", help="Which map. The default is the finest.")
    ] = None,
    count: Annotated[int, Option("--count", "-n", metavar="N", help="How many places.")] = 10,
    layer: Annotated[
        str | None,
        Option(metavar="vs30|f0", help="What you will measure. The default is Vs30, if mapped."),
    ] = None,
    weights: Annotated[
        Path | None, Option(metavar="FILE", help="A raster of what matters, such as population.")
    ] = None,
    within: Annotated[
        Path | None, Option(metavar="FILE", help="Polygons where you may measure.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="A folder for a copy of the GeoJSON and GPX.")
    ] = None,
    config: Config = None,
) -> Summary:
    """Propose where to measure next, and show the places on the map's page."""
    from microzone.api.suggest import suggest

    result = suggest(
        maps,
        region=region,
        count=count,
        layer=layer,
        weights=weights,
        within=within,
        out=out,
        progress=progress,
    )
    return Summary(result, rest=result.files[0])


@summing_up
def report(
    progress: Progress,
    map_dir: Annotated[Path, Argument(metavar="MAP_DIR", help="The map folder.")],
    out: Annotated[Path, Option(metavar="FILE", help="The Word file.")] = Path("report.docx"),
    language: Annotated[str, Option(metavar="en|fa", help="English or Persian.")] = "en",
    title: Annotated[
        str | None, Option(metavar="TEXT", help="The title. The default names the map.")
    ] = None,
    author: Annotated[str | None, Option(metavar="TEXT", help="Who signs the report.")] = None,
    client: Annotated[str | None, Option(metavar="TEXT", help="Whom it is for.")] = None,
    revision: Annotated[str | None, Option(metavar="TEXT", help="Such as A or 2.")] = None,
    config: Config = None,
) -> Summary:
    """Write a map's study report as a Word file, with its maps as PDF."""
    from microzone.api.report import report

    cover = {"title": title, "author": author, "client": client, "revision": revision}
    return Summary(report(map_dir, out=out, language=language, progress=progress, **cover))


def serve(
    maps: Maps = Path("maps"),
    host: Annotated[
        str, Option(metavar="ADDRESS", help="0.0.0.0 opens the maps to other machines.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 takes a free one.")] = 8000,
    workers: Annotated[int, Option(metavar="N", min=1, help="Processes; one a core.")] = 1,
    root_path: Annotated[
        str, Option(metavar="PREFIX", help="The path under which a reverse proxy shows the server.")
    ] = "",
    basemap: Annotated[
        str | None,
        Option(
            metavar="URL|FILE",
            help="Your own background map: an address with {z}/{x}/{y}, or a raster MBTiles file.",
        ),
    ] = None,
    access_log: Annotated[bool, Option("--access-log", help="Print each request.")] = False,
    config: Config = None,
) -> None:
    """Serve the maps: a page, an API, tiles and files."""
    from microzone.server.running import serve

    serve(
        maps,
        host=host,
        port=port,
        workers=workers,
        root_path=root_path,
        basemap=basemap,
        access_log=access_log,
    )


@summing_up
def demo(
    progress: Progress,
    out: Out = Path("demo"),
    stations: Annotated[int, Option(metavar="N", help="How many stations to invent.")] = 70,
    seed: Annotated[int, Option(metavar="N", help="Another seed gives another basin.")] = 0,
    workers: Workers = None,
    config: Config = None,
) -> Summary:
    """Write a synthetic project folder, run its study, and compare with the truth."""
    from microzone.api.demo import FIGURE_FILE, demo

    result = demo(out, stations=stations, seed=seed, workers=workers, progress=progress)
    return Summary(result, f"Open {out / 'results' / 'index.html'}, and see {out / FIGURE_FILE}.")


def _where_to_look(folder: Path) -> str:
    from microzone.atlas.manifest import Manifest
    from microzone.stations.account import ACCOUNT_FILE

    text = f"Open {folder / 'index.html'}. What became of each row: {folder / ACCOUNT_FILE}"
    if "zones.csv" in Manifest.read(folder).files:
        text += f"\nZones: {folder / 'zones.csv'}"
    return text
