"""From stations and a region to a whole map folder. A build and an update both end here."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np

from microzone import __version__
from microzone.atlas.manifest import RELIEF_FILE, GridRecord, Manifest
from microzone.atlas.placing import refuse_synthetic_over_real, staged_folder
from microzone.atlas.water import write_water
from microzone.disk import ogr_folder
from microzone.errors import InputError, warn
from microzone.figures.maps.sheets import write_map_figures
from microzone.geography.bundled import CREDITS
from microzone.geography.regions import Region
from microzone.geography.shading import write_relief
from microzone.mapping.places import Surroundings
from microzone.mapping.rock import RockShaking, number_in
from microzone.mapping.surroundings import covariate_file, refuse_columns, surroundings_of
from microzone.mapping.survey import Survey
from microzone.publish.gis.faults import write_faults
from microzone.publish.gis.netcdf import write_netcdf
from microzone.publish.gis.overlays import write_overlays
from microzone.publish.gis.project.document import write_project
from microzone.publish.gis.qgis import write_styles
from microzone.publish.gis.rasters import RasterWriter
from microzone.publish.gis.shapefiles import write_shapefiles
from microzone.publish.gis.vectors import write_vectors
from microzone.publish.page import write_page
from microzone.publish.page.plots import write_plots
from microzone.publish.zones.drawing import draw_zones
from microzone.publish.zones.reading import AUTO
from microzone.publish.zones.summary import write_districts, write_zones
from microzone.site.basis import HIGH_SUPPORT
from microzone.site.classes import ClassScheme
from microzone.site.thickness import ThicknessLaw
from microzone.stations import Stations
from microzone.stations.account import ACCOUNT_FILE, LEAST_STATIONS
from microzone.study.maps.basin_note import basin_notes
from microzone.study.maps.diagnostics import Scores, begin_scoring, diagnostics_of
from microzone.study.maps.layers import (
    FittedLayers,
    fit_layers,
    krige_region,
)
from microzone.study.maps.liquefaction import (
    copy_hole_figures,
    liquefaction_notes,
    liquefaction_record,
)
from microzone.study.maps.methods import write_methods
from microzone.study.maps.notes import evidence_notes
from microzone.study.maps.overlays import Drapes
from microzone.study.maps.popups import read_plots
from microzone.study.maps.provenance import credits_of, input_hashes, recorded
from microzone.study.maps.setting import write_elevation, write_geology
from microzone.study.maps.shaking import report_unmapped_analyses, shaking_notes, with_spectra
from microzone.study.maps.stored import report_replaced, write_evidence, write_sources
from microzone.study.maps.threads import second_thread
from microzone.study.progress import Progress
from microzone.study.settings import BuildSettings
from microzone.study.workers import Workers
from microzone.tables import write_csv


@dataclass(frozen=True)
class MapPlan:
    """What is mapped, whatever the region. `earlier` is the map that it updates."""

    stations: Stations
    settings: BuildSettings
    law: ThicknessLaw | None
    earlier: Manifest | None = None
    workers: Workers = field(default_factory=Workers)  # those of a study, which draw the figures


class MapTarget(NamedTuple):
    """One map to make."""

    folder: Path
    region: Region
    drapes: Drapes


def make_maps(plan: MapPlan, targets: Sequence[MapTarget], progress: Progress) -> None:
    """Fit the layers, and put each map in place."""
    stations, settings, plots = plan.stations.table, plan.settings, read_plots(plan.stations)
    surroundings = _surroundings(stations, settings)
    places = surroundings.of_table(stations)
    account, scheme = plan.stations.account, plan.stations.scheme
    for target in targets if stations["synthetic"].any() else ():
        refuse_synthetic_over_real(target.folder)

    regions = [target.region.on_land(stations["lon"], stations["lat"]) for target in targets]
    rock = _rock_shaking(stations, settings, regions)

    fitted: dict[bool, tuple[FittedLayers, Callable[[], Scores]]] = {}  # regions share a fit
    for (home, _, drapes), region in zip(targets, regions, strict=True):
        use_terrain = settings.method == "reml" and _has_elevation(region, surroundings, settings)
        if use_terrain not in fitted:
            progress("Fitting", 0, 1)
            survey = Survey.of(
                plan.stations,
                places,
                use_terrain=use_terrain,
                peak=settings.peak,
                method=settings.method,
                thickness_law=plan.law,
            )
            layers = fit_layers(survey, rock)
            fitted[use_terrain] = layers, begin_scoring(layers, plan.workers, progress)
        with staged_folder(home) as folder, second_thread() as aside:
            layers, scores = fitted[use_terrain]
            with _raster_writer(folder, region, layers, scheme) as writer:
                manifest = _write_layers(writer, region, layers, surroundings, scheme, progress)
                if surroundings.terrain and region is regions[-1]:
                    surroundings.terrain.forget()  # a country's takes as much as its figures will
                _record_origins(manifest, plan.stations, settings, plan.earlier)
                if region.water is not None:
                    write_water(folder, region.water, region.outline)
                    manifest.credits.append(CREDITS["water"])
                writer.describe(manifest)
                relief = aside(_write_relief, folder, manifest, region, surroundings)
            relief.result()
            write_geology(folder, region.grid, surroundings)
            if settings.dem:  # the bundled elevation is too coarse for a section
                write_elevation(folder, region.grid, surroundings)
            write_sources(folder, home, [settings.dem, _rock_file(settings), *settings.covariates])
            without_rock = layers.shaking.without_rock if layers.shaking else ()
            own_account = account.of_map(manifest.model, without_rock)
            manifest.account = own_account.record()
            write_csv(own_account.rows, folder / ACCOUNT_FILE)
            for station, file in copy_hole_figures(folder, home, plan.stations).items():
                plots.setdefault(station, {})["liquefaction"] = file
            write_plots(folder, with_spectra(plots, stations))
            write_methods(folder, plan.stations, home if plan.earlier else None)
            write_evidence(folder, plan.stations.inputs, plots, region)
            if settings.zones == AUTO:
                drawn = draw_zones(
                    folder, manifest, stations.geometry, region.outline, settings.zone_count
                )
                drapes = replace(drapes, zones=gpd.GeoDataFrame(geometry=drawn, crs="EPSG:4326"))
            manifest.validation = {name: one.record() for name, one in scores().items()}
            diagnosed = plan.workers.start(diagnostics_of(layers, scores(), folder / "figures"))
            with ogr_folder(folder) as reachable:
                _publish(reachable, manifest, stations, drapes, progress, plan.workers, diagnosed)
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


def _surroundings(stations: gpd.GeoDataFrame, settings: BuildSettings) -> Surroundings:
    if settings.method == "ordinary" and (settings.covariates or settings.dem):
        raise InputError(
            "Ordinary kriging has no trend, so it takes no --covariate or --dem. "
            "Leave them out, or use --method reml."
        )
    surroundings = surroundings_of(
        stations, settings.covariates, settings.dem, settings.tectonics, settings.crs
    )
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
    liquefaction = liquefaction_record(layers)
    return Manifest(
        region=region.name,
        grid=GridRecord(grid.crs, grid.west, grid.north, grid.cell, grid.width, grid.height),
        bounds=grid.bounds,
        cell_m=grid.cell_m,
        layers=writer.ranges,
        left_out={quantity: why.text() for quantity, why in layers.left_out.items()},
        left_out_notices={quantity: why.record() for quantity, why in layers.left_out.items()},
        f0_kind=f0_kind,
        f0_from_prior=weak,
        vs30_prior=terrain if survey.use_terrain else "mean",
        relation=asdict(survey.relation) if survey.relation else None,
        scheme=scheme,
        synthetic=synthetic,
        local_notes=[] if synthetic else basin_notes(region),
        notes=evidence_notes(layers, region, mean_support, weak)
        + (shaking_notes(layers.shaking, beyond_share) if layers.shaking else [])
        + liquefaction_notes(liquefaction),
        model={
            quantity: described | {"mean_support": mean_support[quantity]}
            for quantity, described in layers.describe().items()
        },
        spectrum=layers.shaking.spectrum_record() if layers.shaking else {},
        liquefaction=liquefaction,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        microzone_version=__version__,
    )


def _record_origins(
    manifest: Manifest,
    stations: Stations,
    settings: BuildSettings,
    earlier: Manifest | None,
) -> None:
    named = [
        settings.region,
        settings.dem,
        settings.relation,
        settings.thickness_law,
        settings.scheme,
        None if settings.zones == AUTO else settings.zones,
        settings.districts,
        _rock_file(settings),
    ]
    manifest.inputs = input_hashes(
        [
            *stations.inputs.files,
            *named,
            *(covariate_file(given)[0] for given in (*settings.covariates, *settings.faults)),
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
    folder: Path,
    manifest: Manifest,
    stations: gpd.GeoDataFrame,
    drapes: Drapes,
    progress: Progress,
    workers: Workers,
    diagnosed: Callable[[], None],
) -> None:
    """Write every file that is made from the rasters. `diagnosed` waits for the fit's figures."""
    step = f"Writing {manifest.region}"
    with second_thread() as aside:
        progress(step, 0, 3)
        netcdf = aside(write_netcdf, folder, manifest)
        manifest.least_patch_cells = write_vectors(folder, manifest, stations)
        zones = drapes.zones
        zones = None if zones is None else write_zones(folder, manifest, zones, stations)
        if drapes.districts is not None:
            write_districts(folder, manifest, drapes.districts, stations)
        if drapes.faults:
            setback_m = manifest.settings["fault_setback"]
            manifest.faults = write_faults(folder, manifest, drapes.faults, setback_m)
        manifest.overlays = write_overlays(folder, drapes.overlays)
        figures = partial(write_map_figures, folder, manifest, stations, zones, drapes.overlays)
        drawn = workers.start(figures)
        progress(step, 1, 3)
        write_styles(folder, manifest)
        write_project(folder, manifest)
        if manifest.settings["shapefile"]:
            write_shapefiles(folder, manifest)
        page = aside(write_page, folder, manifest)  # it offers every file above
        diagnosed()
        drawn()
        progress(step, 2, 3)
        netcdf.result()
        page.result()
    manifest.write(folder)
