"""`layers.nc`: every raster in one netCDF file that follows the CF conventions."""

from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netCDF4
import numpy as np
from numpy.typing import NDArray
from pyproj import CRS
from rasterio.windows import Window

from microzone.atlas.captions import folder_title, layer_title
from microzone.atlas.folder import MapFolder
from microzone.atlas.layers import TILE_CELLS, Layer
from microzone.atlas.manifest import Manifest
from microzone.atlas.precision import precision_words
from microzone.atlas.rasters import open_layer
from microzone.disk import ascii_path
from microzone.geography.grid import Grid
from microzone.publish.gis.metadata import caution_of, licence_of
from microzone.site.classes import ClassScheme

if TYPE_CHECKING:
    import xarray as xr

NETCDF_FILE = "layers.nc"
_COPIED_CELLS = 3 * TILE_CELLS  # a side
_CF_UNITS = {"m/s": "m s-1", "g": "9.80665 m s-2"}  # to CF, g is a gram


def write_netcdf(folder: Path, manifest: Manifest) -> None:
    """Copy the folder's GeoTIFFs into `layers.nc`."""
    grid = Grid(**asdict(manifest.grid))
    with (
        ascii_path(folder / NETCDF_FILE, writing=True) as path,
        netCDF4.Dataset(path, "w") as dataset,
    ):
        dataset.setncatts(_global_attributes(manifest))
        for name, (values, attributes) in _coordinates(grid, manifest).items():
            if values.ndim:
                dataset.createDimension(name, len(values))
            variable = dataset.createVariable(name, values.dtype, (name,) * values.ndim)
            variable.setncatts(attributes)
            variable[...] = values
        for layer in manifest.held.values():
            _copy_layer(dataset, folder, layer, grid, manifest)


def _coordinates(grid: Grid, manifest: Manifest) -> dict[str, tuple[NDArray, dict[str, Any]]]:
    """Each axis and the grid mapping, with its attributes."""
    crs = CRS(grid.crs)
    words = {one["axis"]: one for one in crs.cs_to_cf()}
    axes: dict[str, tuple[NDArray, dict[str, Any]]] = {
        "y": (grid.north - (np.arange(grid.height) + 0.5) * grid.cell, words["Y"]),
        "x": (grid.west + (np.arange(grid.width) + 0.5) * grid.cell, words["X"]),
    }
    for layer in manifest.held.values():
        if layer.kind == "probability":
            title = layer_title(layer.name.removesuffix("_probability"), manifest)
            flags = _flags(layer.scheme)
            axes[_class_axis(layer, manifest)] = flags["flag_values"], {"long_name": title, **flags}
    mapping = crs.to_cf(wkt_version="WKT1_GDAL")
    transform = " ".join(str(float(term)) for term in grid.transform.to_gdal())
    for_gdal = {"spatial_ref": mapping["crs_wkt"], "GeoTransform": transform}
    return axes | {"spatial_ref": (np.array(0), mapping | for_gdal)}


def _global_attributes(manifest: Manifest) -> dict[str, str]:
    described = {
        "Conventions": "CF-1.9",
        "title": folder_title(manifest),
        "source": f"Microzone {manifest.microzone_version}",
        "history": f"{manifest.created} microzone build",
        "references": "\n".join(manifest.credits),
        "comment": caution_of(manifest),
        "license": licence_of(manifest),
        "synthetic": str(manifest.synthetic).lower(),
        "f0_kind": manifest.f0_kind,
    }
    return {key: text for key, text in described.items() if text}


def _flags(scheme: ClassScheme) -> dict[str, Any]:
    return {
        "flag_values": np.arange(1, len(scheme.labels) + 1, dtype=np.uint8),
        "flag_meanings": " ".join("_".join(label.split()) for label in scheme.labels),
    }


def _class_axis(layer: Layer, manifest: Manifest) -> str:
    """An axis cannot have the name of a layer, so `site_class` serves only where that is none."""
    classes = layer.name.removesuffix("_probability")
    return "site_class" if classes == manifest.class_layer == "class2800" else f"{classes}_number"


def _attributes(layer: Layer, manifest: Manifest) -> dict[str, Any]:
    attributes: dict[str, Any] = {
        "long_name": layer_title(layer.name, manifest),
        "grid_mapping": "spatial_ref",
        "coordinates": "spatial_ref",
    }
    if layer.kind == "class":
        return attributes | _flags(layer.scheme)
    if layer.kind == "median":
        attributes["ancillary_variables"] = " ".join(layer.parts[1:])
    # CF has no roots of units, so a sigma's `long_name` alone says what it is of.
    units = "1" if layer.kind == "sigma" else _CF_UNITS.get(layer.unit, layer.unit)
    return attributes | {"units": units, "precision": precision_words(layer.kind)}


def _copy_layer(
    dataset: netCDF4.Dataset, folder: Path, layer: Layer, grid: Grid, manifest: Manifest
) -> None:
    chunk = min(TILE_CELLS, grid.height), min(TILE_CELLS, grid.width)
    with open_layer(folder, layer.name) as tif:
        banded = tif.count > 1
        variable = dataset.createVariable(
            layer.name,
            tif.dtypes[0],
            (_class_axis(layer, manifest), "y", "x") if banded else ("y", "x"),
            compression="zlib",
            complevel=3,
            chunksizes=(1, *chunk) if banded else chunk,
            fill_value=tif.nodata,
        )
        variable.setncatts(_attributes(layer, manifest))
        # Each chunk is written once; the default cache would hold tens of megabytes a variable.
        variable.set_var_chunk_cache(size=2**20)
        # Few large calls, since after each this thread waits its turn behind the one that draws.
        for rows, columns in grid.blocks(_COPIED_CELLS):
            values = tif.read(window=Window.from_slices(rows, columns))
            if len(held := np.flatnonzero((values != tif.nodata).any(axis=(0, 1)))):
                left, right = held[0], held[-1] + 1
                across = slice(columns.start + left, columns.start + right)
                variable[..., rows, across] = (
                    values[:, :, left:right] if banded else values[0, :, left:right]
                )


def open_layers(folder: MapFolder) -> "xr.Dataset":
    """The folder's GeoTIFFs as `layers.nc` describes them, unread, with NaN for no data."""
    import rioxarray  # slow to load, and a build needs neither
    import xarray as xr

    manifest = folder.manifest
    axes = _coordinates(Grid(**asdict(manifest.grid)), manifest)
    coordinates = {name: ((name,) * own[0].ndim, *own) for name, own in axes.items()}
    dataset = xr.Dataset(coords=coordinates, attrs=_global_attributes(manifest))
    with ExitStack() as opened:
        for layer in manifest.held.values():
            with folder.same_build(layer.file):
                tif: Any = rioxarray.open_rasterio(folder.path / layer.file, mask_and_scale=True)
                opened.callback(tif.close)
            if layer.kind == "probability":
                tif = tif.rename(band=_class_axis(layer, manifest))
            variable = tif.isel(band=0, missing_dims="ignore").variable
            variable.attrs = _attributes(layer, manifest)
            variable.encoding = {k: variable.attrs.pop(k) for k in ("grid_mapping", "coordinates")}
            dataset[layer.name] = variable
        dataset.set_close(opened.pop_all().close)
    return dataset
