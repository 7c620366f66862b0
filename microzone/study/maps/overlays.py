"""What a build lays over its maps: the user's zones, districts, faults and overlays."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import shapely

from microzone.errors import InputError, warn
from microzone.geography.regions import Region
from microzone.publish.gis.faults import Faults
from microzone.publish.gis.overlays import clipped, read_overlays
from microzone.publish.zones.reading import AUTO
from microzone.publish.zones.summary import read_zones
from microzone.study.settings import BuildSettings


@dataclass(frozen=True)
class Drapes:
    """`zones` is None too where they are yet to be drawn."""

    zones: gpd.GeoDataFrame | None
    overlays: dict[str, gpd.GeoDataFrame]
    faults: Faults | None = None
    districts: gpd.GeoDataFrame | None = None


def read_drapes(regions: Sequence[Region], settings: BuildSettings) -> list[Drapes]:
    """Read and check the files, and return what falls on each region."""
    if settings.zone_count and settings.zones != AUTO:
        raise InputError("--zone-count is for the zones that we draw. Add --zones auto.")
    zones_file = None if settings.zones == AUTO else settings.zones
    zones = _polygons(regions, "zone", zones_file, settings.zone_name, settings.crs)
    districts = _polygons(
        regions, "district", settings.districts, settings.district_name, settings.crs
    )
    overlays = read_overlays(settings.overlays, settings.crs)
    drapes = []
    for region, own_zones, own_districts in zip(regions, zones, districts, strict=True):
        shown = {name: clipped(features, _area(region)) for name, features in overlays.items()}
        for name in [name for name, features in shown.items() if features.empty]:
            warn(f"The overlay {name} has nothing in {region.name}, so it is left off that map.")
            del shown[name]
        drapes.append(Drapes(own_zones, shown, districts=own_districts))
    return drapes


def _polygons(
    regions: Sequence[Region], key: str, file: str | Path | None, name: str | None, crs: str | None
) -> list[gpd.GeoDataFrame | None]:
    """The zones or the districts, for each region that has any of them."""
    if name and not file:
        raise InputError(f"--{key}-name names a column of the {key}s' file. Add --{key}s FILE.")
    if not file:
        return [None] * len(regions)
    polygons = read_zones(file, name, crs, key)
    meets = [polygons.intersects(_area(region)).any() for region in regions]
    if not any(meets):
        raise InputError(
            f"{file}: no {key} lies in {' or '.join(region.name for region in regions)}. The "
            f"{key}s span {', '.join(f'{edge:.2f}' for edge in polygons.total_bounds)} (W, S, E, "
            "N). Check the file's coordinate system, or map them by giving it as --region too."
        )
    for region, has_any in zip(regions, meets, strict=True):
        if not has_any:
            warn(f"No {key} lies in {region.name}, so that map has none.")
    return [polygons if has_any else None for has_any in meets]


def _area(region: Region) -> shapely.Geometry:
    frame = shapely.box(*region.grid.bounds)
    return frame if region.outline is None else frame.intersection(region.outline)
