"""A map's main rasters, in another folder and another coordinate system."""

import shutil
from dataclasses import asdict, replace
from pathlib import Path

import rasterio
from pyproj import CRS
from rasterio.enums import Resampling
from rasterio.transform import array_bounds
from rasterio.vrt import WarpedVRT
from rasterio.warp import calculate_default_transform

from microzone.atlas.layers import TILE_CELLS
from microzone.atlas.manifest import GridRecord, Manifest
from microzone.atlas.rasters import capped_cache
from microzone.geography.grid import Grid
from microzone.publish.gis.looks import raster_looks

_MINOR = ("a0", "kg", "period", "class2800_by_peak", "rock_pga")
_TOLERANCE_CELLS = 1e-4  # GDAL's own 0.125 would take some values from the next cell
_WARPED = "Each cell has the value of the map's cell that holds its centre."


def copy_rasters(map_folder: Path, out: Path, manifest: Manifest, crs: CRS) -> Manifest:
    """Write each estimate with its uncertainty and its style. Give the manifest of the copies."""
    main = {
        name: manifest.layers[name]
        for name, layer in manifest.held.items()
        if layer.kind != "support" and name not in _MINOR and layer.quantity not in _MINOR
    }
    is_same = crs.equals(manifest.grid.crs, ignore_axis_order=True)
    grid = manifest.grid if is_same else _grid_in(manifest.grid, crs)
    copies = replace(manifest, layers=main, grid=grid)
    out.mkdir(parents=True)
    for stem in raster_looks(copies):
        for name in (f"{stem}.qml", f"{stem}.qmd"):
            shutil.copyfile(map_folder / name, out / name)
        if is_same:
            shutil.copyfile(map_folder / f"{stem}.tif", out / f"{stem}.tif")
        else:
            _warp(map_folder / f"{stem}.tif", out / f"{stem}.tif", Grid(**asdict(grid)))
    return copies


def _grid_in(own: GridRecord, crs: CRS) -> GridRecord:
    bounds = array_bounds(own.height, own.width, Grid(**asdict(own)).transform)
    transform, width, height = calculate_default_transform(
        own.crs, crs.to_wkt(), own.width, own.height, *bounds
    )
    return GridRecord(crs.srs, transform.c, transform.f, transform.a, width, height)


def _warp(source: Path, target: Path, grid: Grid) -> None:
    """By nearest neighbour, so that every value is one of the map's."""
    place = {"crs": grid.crs, "transform": grid.transform}
    place |= {"width": grid.width, "height": grid.height}
    tiles = {"tiled": True, "blockxsize": TILE_CELLS, "blockysize": TILE_CELLS}
    with (
        capped_cache(),
        rasterio.open(source) as own,
        WarpedVRT(own, resampling=Resampling.nearest, tolerance=_TOLERANCE_CELLS, **place) as seen,
        rasterio.open(target, "w", **own.meta | place | tiles, compress="deflate") as copy,
    ):
        copy.update_tags(**own.tags(), resampled=_WARPED)
        copy.descriptions, copy.units = own.descriptions, own.units
        if own.colorinterp[0].name == "palette":
            copy.write_colormap(1, own.colormap(1))
        for _, window in copy.block_windows():
            copy.write(seen.read(window=window), window=window)
