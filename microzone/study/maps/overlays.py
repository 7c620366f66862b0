"""What a build lays over its maps: the user's zones, faults and overlays."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import shapely

from microzone.errors import InputError, warn
from microzone.geography.regions import Region
from microzone.publish.gis.faults import Faults
from microzone.publish.gis.overlays import clipped, read_overlays
from microzone.publish.zones.summary import read_zones


@dataclass(frozen=True)
class Drapes:
    zones: gpd.GeoDataFrame | None
    overlays: dict[str, gpd.GeoDataFrame]
    faults: Faults | None = None


def read_drapes(
    regions: Sequence[Region],
    zones_file: str | Path | None,
    zone_name: str | None,
    overlay_files: Sequence[str | Path],
    crs: str | None = None,
) -> list[Drapes]:
    """Read and check the files, and return what falls on each region."""
    if zone_name and not zones_file:
        raise InputError("--zone-name names a column of the zones' file. Add --zones FILE.")
    zones = read_zones(zones_file, zone_name, crs) if zones_file else None
    overlays = read_overlays(overlay_files, crs)
    areas = [_area(region) for region in regions]
    if zones is not None and not any(zones.intersects(area).any() for area in areas):
        raise InputError(
            f"{zones_file}: no zone lies in {' or '.join(region.name for region in regions)}. "
            f"The zones span {', '.join(f'{edge:.2f}' for edge in zones.total_bounds)} (W, S, E, "
            "N). Check the file's coordinate system, or map them by giving it as --region too."
        )
    drapes = []
    for region, area in zip(regions, areas, strict=True):
        has_zones = zones is not None and zones.intersects(area).any()
        if zones is not None and not has_zones:
            warn(f"No zone lies in {region.name}, so that map has none.")
        shown = {name: clipped(features, area) for name, features in overlays.items()}
        for name in [name for name, features in shown.items() if features.empty]:
            warn(f"The overlay {name} has nothing in {region.name}, so it is left off that map.")
            del shown[name]
        drapes.append(Drapes(zones if has_zones else None, shown))
    return drapes


def _area(region: Region) -> shapely.Geometry:
    frame = shapely.box(*region.grid.bounds)
    return frame if region.outline is None else frame.intersection(region.outline)
