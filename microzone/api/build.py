"""`microzone build`: from station tables to map folders."""

import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np

from microzone import __version__
from microzone.api.results.maps import Folders
from microzone.api.results.view import keeping_warnings
from microzone.atlas.basis import HIGH_SUPPORT
from microzone.atlas.manifest import RELIEF_FILE, GridRecord, Manifest
from microzone.atlas.placing import refuse_synthetic_over_real, staged_folder
from microzone.atlas.water import write_water
from microzone.disk import ogr_folder
from microzone.errors import InputError, MicrozoneWarning, warn
from microzone.figures.maps.sheets import write_map_figures
from microzone.geography.bundled import CREDITS
from microzone.geography.regions import Region, check_stations_near, choose_region
from microzone.geography.shading import write_relief
from microzone.mapping.places import Surroundings
from microzone.mapping.rock import RockShaking, number_in
from microzone.mapping.surroundings import covariate_file, refuse_columns, surroundings_of
from microzone.mapping.survey import Survey
from microzone.publish.gis.netcdf import write_netcdf
from microzone.publish.gis.overlays import write_overlays
from microzone.publish.gis.project.document import write_project
from microzone.publish.gis.qgis import write_styles
from microzone.publish.gis.rasters import RasterWriter
from microzone.publish.gis.shapefiles import write_shapefiles
from microzone.publish.gis.vectors import write_vectors
from microzone.publish.page import write_page
from microzone.publish.page.plots import write_plots
from microzone.publish.zones.summary import write_zones
from microzone.site.classes import ClassScheme
from microzone.site.thickness import ThicknessLaw
from microzone.stations import peak_column, read_stations
from microzone.stations.account import ACCOUNT_FILE, LEAST_STATIONS
from microzone.stations.relations import (
    is_thickness_law,
    load_thickness_law,
    refuse_synthetic_relation,
)
from microzone.study.maps.basin_note import basin_notes
from microzone.study.maps.layers import (
    FittedLayers,
    draw_diagnostics,
    fit_layers,
    krige_region,
)
from microzone.study.maps.notes import evidence_notes
from microzone.study.maps.overlays import Drapes, read_drapes
from microzone.study.maps.popups import read_plots
from microzone.study.maps.provenance import credits_of, input_hashes, recorded
from microzone.study.maps.shaking import report_unmapped_analyses
from microzone.study.maps.stored import report_replaced, write_sources
from microzone.study.maps.threads import second_thread
from microzone.study.progress import Progress, silent
from microzone.study.settings import BuildSettings
from microzone.tables import safe_filename, write_csv


@dataclass(frozen=True)
class Plan:
    """What a build maps, whatever the region. `earlier` is the map that it updates."""

    stations: gpd.GeoDataFrame
    settings: BuildSettings
    law: ThicknessLaw | None
    plots: dict[str, Any]
    earlier: Manifest | None = None


class Target(NamedTuple):
    folder: Path
    region: Region
    drapes: Drapes


@keeping_warnings
def build(
    *tables: str | Path,
    out: str | Path = "maps",
    settings: BuildSettings | None = None,
    progress: Progress = silent,
) -> Folders:
    """Make map folders from station tables, as `microzone build` does.

    Each layer is the model of `fit`, kriged at every cell.

    Parameters
    ----------
    *tables
        Station tables or survey folders. With none, the bundled stations make Tehran and Iran.
    out
        Where the map folders go.
    settings
        The command's options.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    list of Path
        The map folders. `plot()` draws the first one's Vs30, `plot("f0")` another of its layers,
        and `plot("iran/f0")` a layer of another map.

    Examples
    --------
    >>> import microzone
    >>> from pathlib import Path
    >>> rows = ["station,lat,lon,vs30,synthetic", "A,35.70,51.40,320,yes", "B,35.72,51.43,540,yes"]
    >>> _ = Path("site.csv").write_text("\\n".join(rows))
    >>> folders = microzone.build("site.csv", settings=microzone.BuildSettings(resolution_m=500))
    >>> [folder.as_posix() for folder in folders]
    ['maps/site']
    """
    settings = _with_relations_sorted(settings or BuildSettings())
    progress("Reading stations", 0, 1)
    stations = read_stations(*tables, **settings.reading)
    plan = Plan(stations, settings, _thickness_law(stations, settings), read_plots(stations))
    regions = _regions(tables, stations, settings)
    drapes = read_drapes(regions, settings.zones, settings.zone_name, settings.overlays)
    folders = [Path(out) / region.name for region in regions]
    make_maps(plan, list(map(Target, folders, regions, drapes)), progress)
    return Folders(folders)


def make_maps(plan: Plan, targets: Sequence[Target], progress: Progress) -> None:
    stations, settings = plan.stations, plan.settings
    surroundings = _surroundings(stations, settings)
    places = surroundings.of_table(stations)
    account, scheme = stations.attrs["account"], stations.attrs["scheme"]
    for target in targets if stations["synthetic"].any() else ():
        refuse_synthetic_over_real(target.folder)

    regions = [target.region.on_land(stations["lon"], stations["lat"]) for target in targets]
    rock = _rock_shaking(stations, settings, regions)

    fitted: dict[bool, FittedLayers] = {}  # regions share a fit
    for (home, _, drapes), region in zip(targets, regions, strict=True):
        use_terrain = settings.method == "reml" and _has_elevation(region, surroundings, settings)
        if use_terrain not in fitted:
            progress("Fitting", 0, 1)
            survey = Survey.of(
                stations,
                places,
                use_terrain=use_terrain,
                peak=settings.peak,
                method=settings.method,
                thickness_law=plan.law,
            )
            fitted[use_terrain] = fit_layers(survey, progress, rock)
        with staged_folder(home) as folder, second_thread() as aside:
            layers = fitted[use_terrain]
            with _raster_writer(folder, region, layers, scheme) as writer:
                manifest = _write_layers(writer, region, layers, surroundings, scheme, progress)
                _record_origins(manifest, stations, settings, plan.earlier)
                if region.water is not None:
                    write_water(folder, region.water, region.outline)
                    manifest.credits.append(CREDITS["water"])
                writer.describe(manifest)
                relief = aside(_write_relief, folder, manifest, region, surroundings)
            relief.result()
            write_sources(folder, home, [settings.dem, _rock_file(settings), *settings.covariates])
            without_rock = layers.shaking.without_rock if layers.shaking else ()
            own_account = account.of_map(manifest.model, without_rock)
            manifest.account = own_account.record()
            write_csv(own_account.rows, folder / ACCOUNT_FILE)
            write_plots(folder, plan.plots)
            with ogr_folder(folder) as reachable:
                _publish(reachable, manifest, layers, drapes, progress)
            if plan.earlier is None:
                report_replaced(home, stations)


def _rock_shaking(
    stations: gpd.GeoDataFrame, settings: BuildSettings, regions: Sequence[Region]
) -> RockShaking | None:
    if settings.rock_pga is None:
        report_unmapped_analyses(stations)
        return None
    rock = RockShaking.read(settings.rock_pga)
    for region in regions:
        rock.check_over(region)
    return rock


def _rock_file(settings: BuildSettings) -> str | None:
    given = settings.rock_pga
    return None if given is None or number_in(given) is not None else str(given)


def _with_relations_sorted(settings: BuildSettings) -> BuildSettings:
    """`relation` takes either kind of file that `calibrate` writes."""
    if not is_thickness_law(settings.relation):
        return settings
    if settings.thickness_law:
        raise InputError("--relation and --thickness-law both give a thickness law. Keep one.")
    moved: dict[str, Any] = {"relation": None, "thickness_law": settings.relation}
    return replace(settings, **moved)


def _thickness_law(stations: gpd.GeoDataFrame, settings: BuildSettings) -> ThicknessLaw | None:
    if not settings.thickness_law:
        return None
    law = load_thickness_law(settings.thickness_law)
    refuse_synthetic_relation(settings.thickness_law, stations)
    if settings.method == "ordinary":
        raise InputError(
            "Ordinary kriging has no trend to hold a thickness law. Use --method reml."
        )
    if not peak_column(stations):
        raise InputError(
            "A thickness law needs frequencies, and no station has f0 or fpeak. "
            "Name the column with --column f0=HEADER."
        )
    return law


def _regions(
    tables: Sequence[str | Path], stations: gpd.GeoDataFrame, settings: BuildSettings
) -> list[Region]:
    specs = [settings.region] if settings.region else ["auto"] if tables else ["tehran", "iran"]
    if settings.name and len(specs) > 1:
        raise InputError("--name names one folder, and this build makes two. Add --region.")
    if tables and settings.with_bundled:
        # The user's own stations choose the area. Their warnings were given on the first reading.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", MicrozoneWarning)
            stations = read_stations(*tables, **replace(settings, with_bundled=False).reading)
    name = settings.name
    if not name and tables and specs[0].lower() not in ("tehran", "iran"):
        first = Path(tables[0]).resolve()
        name = first.name if first.is_dir() else first.stem
    lon, lat = stations["lon"].to_numpy(), stations["lat"].to_numpy()
    regions = [
        choose_region(
            spec, lon, lat, name=name and safe_filename(name), resolution_m=settings.resolution_m
        )
        for spec in specs
    ]
    for region in regions:
        check_stations_near(region, lon, lat)
    return regions


def _surroundings(stations: gpd.GeoDataFrame, settings: BuildSettings) -> Surroundings:
    if settings.method == "ordinary" and (settings.covariates or settings.dem):
        raise InputError(
            "Ordinary kriging has no trend, so it takes no --covariate or --dem. "
            "Leave them out, or use --method reml."
        )
    surroundings = surroundings_of(stations, settings.covariates, settings.dem, settings.tectonics)
    refuse_columns(surroundings)
    return surroundings


def _has_elevation(region: Region, surroundings: Surroundings, settings: BuildSettings) -> bool:
    west, south, east, north = region.grid.bounds
    lon, lat = np.meshgrid(np.linspace(west, east, 25), np.linspace(south, north, 25))
    for part in ((slice(12, 13),) * 2, ...):  # the middle alone spares reading the rest
        if not np.isnan(surroundings.of_cells(lon[part], lat[part]).ln_terrain).all():
            return True
    if settings.dem:
        raise InputError(f"{settings.dem} does not cover {region.name}. Check its extent and CRS.")
    warn(f"There is no elevation for {region.name}, so slope is left out. Give one with --dem.")
    return False


def _raster_writer(
    folder: Path, region: Region, layers: FittedLayers, scheme: ClassScheme
) -> RasterWriter:
    survey, f0_kind = layers.survey, layers.f0_kind
    synthetic = str(survey.stations["synthetic"].any()).lower()
    tags = {"region": region.name, "method": survey.method, "synthetic": synthetic}
    tags |= {"f0_kind": f0_kind} if f0_kind else {}
    return RasterWriter(
        folder, region.grid, layers.quantities, tags=tags, scheme=scheme, given=layers.given
    )


def _write_layers(
    writer: RasterWriter,
    region: Region,
    layers: FittedLayers,
    surroundings: Surroundings,
    scheme: ClassScheme,
    progress: Progress,
) -> Manifest:
    survey, grid, f0_kind = layers.survey, region.grid, layers.f0_kind
    mean_support, beyond_share = krige_region(layers, region, surroundings, writer, progress)
    terrain = "terrain" if surroundings.learnt else "slope"
    # The frequency is a weak estimate where it is mostly Iran's prior, or Vs30 in other colours.
    few_peaks = len(survey.evidence("f0")) < LEAST_STATIONS
    weak = (
        survey.in_iran and f0_kind == "fpeak" and (few_peaks or mean_support["f0"] < HIGH_SUPPORT)
    )
    synthetic = bool(survey.stations["synthetic"].any())
    return Manifest(
        region=region.name,
        grid=GridRecord(grid.crs, grid.west, grid.north, grid.cell, grid.width, grid.height),
        bounds=grid.bounds,
        cell_m=grid.cell_m,
        layers=writer.ranges,
        left_out=layers.left_out,
        f0_kind=f0_kind,
        f0_from_prior=weak,
        vs30_prior=terrain if survey.use_terrain else "mean",
        relation=asdict(survey.relation) if survey.relation else None,
        scheme=scheme,
        synthetic=synthetic,
        local_notes=[] if synthetic else basin_notes(region),
        notes=evidence_notes(layers, region, mean_support, weak)
        + (layers.shaking.notes(beyond_share) if layers.shaking else []),
        model={
            quantity: described | {"mean_support": mean_support[quantity]}
            for quantity, described in layers.describe().items()
        },
        validation=layers.validation_record(),
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        microzone_version=__version__,
    )


def _record_origins(
    manifest: Manifest,
    stations: gpd.GeoDataFrame,
    settings: BuildSettings,
    earlier: Manifest | None,
) -> None:
    named = [
        settings.region,
        settings.dem,
        settings.relation,
        settings.thickness_law,
        settings.scheme,
        settings.zones,
        _rock_file(settings),
    ]
    manifest.inputs = input_hashes(
        [
            *stations.attrs["files"],
            *named,
            *(covariate_file(given)[0] for given in settings.covariates),
            *settings.overlays,
        ]
    )
    manifest.settings = {name: recorded(value) for name, value in asdict(settings).items()}
    if settings.rock_pga is not None and not _rock_file(settings):
        manifest.settings["rock_pga"] = number_in(settings.rock_pga)
    manifest.credits = credits_of(stations, manifest, settings.dem)
    if earlier:
        news = [one for one in manifest.inputs if one not in earlier.inputs]
        manifest.inputs = [*earlier.inputs, *news]


def _write_relief(
    folder: Path, manifest: Manifest, region: Region, surroundings: Surroundings
) -> None:
    if surroundings.terrain is not None:
        tags = {"credits": "; ".join(manifest.credits)}
        tags |= {"caution": "It underlies a SYNTHETIC map."} if manifest.synthetic else {}
        write_relief(folder / RELIEF_FILE, region.grid, surroundings.terrain, **tags)


def _publish(
    folder: Path, manifest: Manifest, layers: FittedLayers, drapes: Drapes, progress: Progress
) -> None:
    step, stations = f"Writing {manifest.region}", layers.survey.stations
    with second_thread() as aside:
        progress(step, 0, 3)
        netcdf = aside(write_netcdf, folder, manifest)
        manifest.least_patch_cells = write_vectors(folder, manifest, stations)
        zones = drapes.zones
        zones = None if zones is None else write_zones(folder, manifest, zones, stations)
        manifest.overlays = write_overlays(folder, drapes.overlays)
        progress(step, 1, 3)
        write_styles(folder, manifest)
        write_project(folder, manifest)
        if manifest.settings["shapefile"]:
            write_shapefiles(folder, manifest)
        page = aside(write_page, folder, manifest)  # it offers every file above
        draw_diagnostics(layers, folder / "figures", manifest.synthetic)
        write_map_figures(folder, manifest, stations, zones, drapes.overlays)
        progress(step, 2, 3)
        netcdf.result()
        page.result()
    manifest.write(folder)
