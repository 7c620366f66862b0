"""A Vs30 grid for ShakeMap: netCDF as GMT writes it, with its nodes on grid lines.

ShakeMap opens the file through GDAL, which shows no band if a file holds several grids. So sigma
and support get a file each. MapIO then takes the values from `z`, south row first, and
takes the spacing to be even.
"""

from contextlib import ExitStack
from pathlib import Path

import netCDF4
import numpy as np

from microzone.atlas.captions import folder_title
from microzone.atlas.folder import MapFolder
from microzone.atlas.layers import LAYERS
from microzone.atlas.manifest import Manifest
from microzone.disk import ascii_path, replacing
from microzone.errors import OutsideMapsError
from microzone.geography.grid import Grid
from microzone.publish.exports.sampling import VS30_LAYERS, sample, strips
from microzone.publish.gis.metadata import provenance

_CHUNK_NODES = 128


def grid_files(path: Path) -> list[Path]:
    """The grids of Vs30, its sigma and its support."""
    return [path.with_stem(path.stem + name.removeprefix("vs30")) for name in VS30_LAYERS]


def write_vs30_grid(folder: MapFolder, lattice: Grid, path: Path, fill_ms: float | None) -> int:
    """Write the three grids, and return the number of nodes that the map does not cover."""
    empty = 0
    extremes: dict[str, list[float]] = {name: [] for name in VS30_LAYERS}
    with replacing(grid_files(path)) as partials, ExitStack() as stack:
        grids = {}
        for name, partial in zip(VS30_LAYERS, partials, strict=True):
            plain = stack.enter_context(ascii_path(partial, writing=True))
            dataset = stack.enter_context(netCDF4.Dataset(plain, "w", format="NETCDF4_CLASSIC"))
            grids[name] = _lay_out(dataset, folder.manifest, lattice, name)
        for rows, columns in strips(lattice):
            layers = sample(folder, *lattice.centres((rows, columns)))
            unmapped = np.isnan(layers["vs30"])
            empty += int(unmapped.sum())
            if fill_ms is not None:
                layers["vs30"][unmapped] = fill_ms
            for name, z in grids.items():
                # ShakeMap takes the first row for the southern one, whatever y says.
                z[lattice.height - rows.stop : lattice.height - rows.start] = layers[name][::-1]
                if (known := layers[name][~np.isnan(layers[name])]).size:
                    extremes[name] += [float(known.min()), float(known.max())]
        if empty == lattice.width * lattice.height:
            raise OutsideMapsError(
                f"No node has a Vs30 in {folder.manifest.region}. Give a finer --spacing."
            )
        for name, z in grids.items():
            z.actual_range = [min(extremes[name]), max(extremes[name])]
        if fill_ms is not None:
            grids["vs30"].comment = f"Nodes outside the map hold {fill_ms:g} m/s: not an estimate."
    return empty


def _lay_out(
    dataset: netCDF4.Dataset, manifest: Manifest, lattice: Grid, layer: str
) -> "netCDF4.Variable[np.float32]":
    dataset.Conventions = "CF-1.7"
    dataset.title = f"{folder_title(manifest)}: {LAYERS[layer].title}"
    dataset.description = "\n".join(provenance(manifest))
    dataset.synthetic = str(manifest.synthetic).lower()
    dataset.node_offset = np.int32(0)
    south = lattice.north - lattice.height * lattice.cell
    for name, edge, count, meaning, units in (
        ("x", lattice.west, lattice.width, "longitude", "degrees_east"),
        ("y", south, lattice.height, "latitude", "degrees_north"),
    ):
        nodes = edge + (np.arange(count) + 0.5) * lattice.cell
        dataset.createDimension(name, count)
        axis = dataset.createVariable(name, "f8", (name,))
        axis.setncatts({"long_name": meaning, "standard_name": meaning, "units": units})
        axis.setncatts({"axis": name.upper(), "actual_range": nodes[[0, -1]]})
        axis[:] = nodes
    chunks = min(lattice.height, _CHUNK_NODES), min(lattice.width, _CHUNK_NODES)
    z = dataset.createVariable(
        "z", "f4", ("y", "x"), zlib=True, complevel=1, chunksizes=chunks, fill_value=np.nan
    )
    z.setncatts({"long_name": LAYERS[layer].title, "units": LAYERS[layer].unit})
    return z
