"""A build: read the stations, choose the regions, and make a map of each."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from microzone.errors import Gravity, InputError, warn
from microzone.geography.positions import earth_centred_km
from microzone.geography.regions import Region, check_stations_near, choose_region
from microzone.mapping.surroundings import covariate_file
from microzone.publish.gis.faults import Faults, read_faults
from microzone.site.thickness import ThicknessLaw
from microzone.stations import Stations, stations_in_files
from microzone.stations.assessments import assessed
from microzone.stations.columns import (
    AMPLIFICATIONS,
    BUNDLED,
    DEPTH_BOUNDS,
    NO_PEAK,
    ON_THE_MAP,
    listed,
)
from microzone.stations.relations import (
    is_thickness_law,
    load_thickness_law,
    refuse_synthetic_relation,
)
from microzone.stations.suspects import far_from_the_rest
from microzone.study.maps.making import MapPlan, MapTarget, make_maps
from microzone.study.maps.overlays import read_drapes
from microzone.study.progress import Progress
from microzone.study.settings import BuildSettings
from microzone.study.workers import Workers
from microzone.tables import safe_filename

_OF_THE_GROUND = ["vs30", "fpeak", "f0", "a0", "kg", NO_PEAK, *AMPLIFICATIONS]


def build_maps(
    tables: Sequence[str | Path], out: Path, settings: BuildSettings, progress: Progress
) -> list[Path]:
    """Make the map folders under `out`, and return them."""
    settings = with_relations_sorted(settings)
    progress("Reading stations", 0, 1)
    stations = stations_in_files(*tables, **settings.reading)
    regions = _regions(tables, stations, settings)
    folders = [out / region.name for region in regions]
    _make(stations, regions, folders, settings, progress, Workers())
    return folders


def build_map(
    stations: Stations, folder: Path, settings: BuildSettings, progress: Progress, workers: Workers
) -> None:
    """Make one map of stations that are read already, in a folder of any name."""
    name = settings.name and safe_filename(settings.name)
    spec = settings.region or "auto"
    region = region_for(spec, stations, name, settings.resolution_m, settings.crs)
    table = _own_stations(stations)
    outside = table["station"][~region.contains(table["lon"], table["lat"])].tolist()
    if outside and spec != "auto":
        warn(
            f"The boundary leaves out {len(outside)} of {len(table)} stations. They count, but "
            f"their ground is not mapped: {listed(outside)}.",
            Gravity.DROPPED,
        )
    _make(stations, [region], [folder], settings, progress, workers)


def _make(
    stations: Stations,
    regions: Sequence[Region],
    folders: Sequence[Path],
    settings: BuildSettings,
    progress: Progress,
    workers: Workers,
) -> None:
    plan = MapPlan(stations, settings, _thickness_law(stations, settings), workers=workers)
    drapes = read_drapes(regions, settings)
    faults = _faults(settings)
    drapes = [replace(one, faults=faults) for one in drapes]
    make_maps(plan, list(map(MapTarget, folders, regions, drapes)), progress)


def _faults(settings: BuildSettings) -> Faults | None:
    if settings.fault_setback and not settings.faults:
        raise InputError("--fault-setback is a distance from the faults. Add --faults FILE.")
    named = []
    for given in settings.faults:
        file, column = covariate_file(given)
        named.append((file or Path(given), column))
    return read_faults(named, settings.crs)


def region_for(
    spec: str, stations: Stations, name: str | None, resolution_m: float | None, crs: str | None
) -> Region:
    """Make a region. The user's own stations choose the area, and the bundled ones do not."""
    table = _informing(_own_stations(stations))
    lon, lat = table["lon"].to_numpy(), table["lat"].to_numpy()
    region = choose_region(spec, lon, lat, name=name, resolution_m=resolution_m, crs=crs)
    check_stations_near(region, lon, lat)
    return region


def _own_stations(stations: Stations) -> pd.DataFrame:
    """Those that are not bundled, or all if none is the user's."""
    rows = stations.inputs.rows
    own = stations.table["station"].isin(rows[ON_THE_MAP][~rows[BUNDLED].isin([True])])
    return stations.table[own] if own.any() else stations.table


def _informing(table: pd.DataFrame) -> pd.DataFrame:
    """The stations that have something to map, or all if none has.

    A pit's bound on rock or water is too little, and so is a depth far from all the others.
    """
    measured = table.reindex(columns=_OF_THE_GROUND).notna().any(axis=1)
    near = ~far_from_the_rest(earth_centred_km(table["lon"], table["lat"]))
    for depth, bound in DEPTH_BOUNDS.items():
        own = table.reindex(columns=[depth, bound])
        measured |= own[depth].notna() & ~own[bound].isin([True]) & near
    measured |= assessed(table)
    return table[measured] if measured.any() else table


def with_relations_sorted(settings: BuildSettings) -> BuildSettings:
    """Move a thickness law to its own option: `relation` takes either file of `calibrate`."""
    if not is_thickness_law(settings.relation):
        return settings
    if settings.thickness_law:
        raise InputError("--relation and --thickness-law both give a thickness law. Keep one.")
    moved: dict[str, Any] = {"relation": None, "thickness_law": settings.relation}
    return replace(settings, **moved)


def _thickness_law(stations: Stations, settings: BuildSettings) -> ThicknessLaw | None:
    if not settings.thickness_law:
        return None
    law = load_thickness_law(settings.thickness_law)
    refuse_synthetic_relation(settings.thickness_law, stations.table)
    if settings.method == "ordinary":
        raise InputError(
            "Ordinary kriging has no trend to hold a thickness law. Use --method reml."
        )
    if not stations.peak_column:
        raise InputError(
            "A thickness law needs frequencies, and no station has f0 or fpeak. "
            "Name the column with --column f0=HEADER."
        )
    return law


def _regions(
    tables: Sequence[str | Path], stations: Stations, settings: BuildSettings
) -> list[Region]:
    specs = [settings.region] if settings.region else ["auto"] if tables else ["tehran", "iran"]
    if settings.name and len(specs) > 1:
        raise InputError("--name names one folder, and this build makes two. Add --region.")
    name = settings.name
    if not name and tables and specs[0].lower() not in ("tehran", "iran"):
        first = Path(tables[0]).resolve()
        name = first.name if first.is_dir() else first.stem
    name = name and safe_filename(name)
    return [region_for(spec, stations, name, settings.resolution_m, settings.crs) for spec in specs]
