"""One Web Mercator tile of one layer, as a PNG with a palette."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.windows import Window

from microzone.atlas.cache import BlockCache
from microzone.atlas.captions import synthetic_prefix
from microzone.atlas.choosing import DECIDING_LAYERS, answering, knowledge
from microzone.atlas.folder import MapFolder
from microzone.atlas.layers import LAYERS, NODATA, QUANTITIES, TILE_CELLS
from microzone.atlas.manifest import Manifest
from microzone.figures.colours import SHADES, Shades, palette, png, shades
from microzone.server.tile_cells import TILE_PIXELS, WEB_MERCATOR_TMS, tile_cells

MAX_ZOOM = 22
RELIEF = "relief"
_blocks = BlockCache(48 * 2**20)


def veils(manifest: Manifest) -> dict[str, str]:
    """Each veil, with the support layer that it is drawn from."""
    named = {f"{name}_veil": f"{name}_support" for name in QUANTITIES if name in manifest.layers}
    return {"veil": next(iter(named.values()))} | named


def tile_layers(manifest: Manifest) -> list[str]:
    return [*manifest.held, *veils(manifest)]


def quantity_title(manifest: Manifest, layer: str) -> str:
    """Say what a tile layer shows."""
    if layer == RELIEF:
        return "Shaded relief"
    if support := veils(manifest).get(layer):
        return f"{manifest.held[support].title}, grey where it is low"
    held = manifest.held[layer]
    if held.kind == "probability":
        return f"Probability of the mapped site class, {held.scheme.name}"
    return held.with_unit(held.title)


def layer_title(manifest: Manifest, layer: str) -> str:
    """Title a tile layer in a list of several maps' layers."""
    title = quantity_title(manifest, layer)
    return f"{synthetic_prefix(manifest)}{manifest.region}: {title}"


@lru_cache(maxsize=128)
def draw_legend(folder: MapFolder, layer: str) -> bytes:
    """Draw what the colours of a layer's tiles mean."""
    from microzone.figures.maps.keys import legend_png  # matplotlib would slow every start

    manifest = folder.manifest
    source = veils(manifest).get(layer, layer)
    title = synthetic_prefix(manifest) + quantity_title(manifest, layer)
    return legend_png(source, manifest, title, veil=source != layer)


def detail_zoom(manifest: Manifest) -> int:
    """The zoom at which a cell is 16 pixels wide or more, so that its edges lie true."""
    latitude = math.radians((manifest.bounds[1] + manifest.bounds[3]) / 2)
    pixel_m = WEB_MERCATOR_TMS.matrix(0).cellSize * math.cos(latitude)
    return min(max(math.ceil(math.log2(16 * pixel_m / manifest.cell_m)), 0), MAX_ZOOM)


def draw_tile(
    folder: MapFolder, layer: str, z: int, x: int, y: int, among: Sequence[MapFolder] = ()
) -> bytes:
    """Every layer is sampled by nearest neighbour, so a pixel's colour is its cell's value.

    With `among`, every map in order, the tile is clear where one that lies beneath it answers.
    """
    manifest = folder.manifest
    source = veils(manifest).get(layer, layer)
    indices = _indices(folder, source, z, x, y)
    if indices is None:
        return empty_tile()
    if source != layer and source == "f0_support" and manifest.f0_from_prior:
        indices = _support_by_peaks(folder, indices, z, x, y)
    beneath = among[among.index(folder) + 1 :] if folder in among else ()
    if any(one.manifest.inputs != manifest.inputs or not manifest.inputs for one in beneath):
        supports = np.full((len(among), TILE_PIXELS**2), np.nan)
        for support, one in zip(supports, among, strict=True):
            support[:] = _knowledge(one, z, x, y).ravel()
        chosen = answering([one.manifest for one in among], supports)
        indices[chosen.reshape(indices.shape) > among.index(folder)] = 0
    colours = palette(manifest.held[source], manifest.layers[source], veil=source != layer)
    return png(indices, colours.tobytes())


def _support_by_peaks(folder: MapFolder, support: Shades, z: int, x: int, y: int) -> Shades:
    """Keep the support only near measured peaks: a weak frequency has some from Vs30 too."""
    if "class2800_by_peak" not in folder.manifest.layers:
        return support
    by_peak = _indices(folder, "class2800_by_peak", z, x, y)
    return support if by_peak is None else np.where(by_peak > 0, support, np.minimum(support, 1))


def _knowledge(folder: MapFolder, z: int, x: int, y: int) -> NDArray[np.float64]:
    cells, mapped = {}, np.zeros((TILE_PIXELS, TILE_PIXELS), bool)
    for name in folder.manifest.held.keys() & DECIDING_LAYERS:
        if (own := _indices(folder, name, z, x, y)) is not None:
            is_support = LAYERS[name].kind == "support"
            cells[name] = (own - 1.0) / (SHADES - 1) if is_support else own
            mapped |= own > 0
    return np.where(mapped, knowledge(cells), np.nan)


def _indices(folder: MapFolder, layer: str, z: int, x: int, y: int) -> Shades | None:
    """Blocks are coloured once and kept: several times faster than warping each tile."""
    cells = tile_cells(folder.manifest, z, x, y)
    if cells is None:
        return None
    rows, columns = cells.rows // cells.step, cells.columns // cells.step
    block_rows, block_columns = (
        range(axis.min() // TILE_CELLS, axis.max() // TILE_CELLS + 1) for axis in (rows, columns)
    )
    mosaic = np.block(
        [[_block(folder, layer, cells.step, i, j) for j in block_columns] for i in block_rows]
    )
    own = mosaic[rows - block_rows.start * TILE_CELLS, columns - block_columns.start * TILE_CELLS]
    indices = np.zeros((TILE_PIXELS, TILE_PIXELS), dtype=np.uint8)
    indices[cells.pixels] = own * cells.on_grid
    return indices


def _block(folder: MapFolder, layer: str, step: int, row: int, column: int) -> Shades:
    key = (folder.path, folder.stamp, layer, step, row, column)
    return _blocks.get(key, lambda: _shade(folder, layer, step, row, column))


def _shade(folder: MapFolder, layer: str, step: int, row: int, column: int) -> Shades:
    """A block's palette indices, at one in `step` cells."""
    values = _read(folder, layer, step, row, column)
    if LAYERS[layer].kind == "probability":
        number = _read(folder, layer.removesuffix("_probability"), step, row, column).filled(1)
        values = np.ma.masked_equal(np.take_along_axis(values.data, number - 1, axis=0), NODATA)
    return shades(layer, folder.manifest.layers[layer], values[0].astype(np.float32).filled(np.nan))


def _read(folder: MapFolder, layer: str, step: int, row: int, column: int) -> np.ma.MaskedArray:
    file, grid, side = LAYERS[layer].file, folder.manifest.grid, TILE_CELLS * step
    top, left = row * side, column * side
    height, width = min(side, grid.height - top), min(side, grid.width - left)
    with (
        rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"),
        folder.same_build(file),
        rasterio.open(folder.path / file, driver="GTiff") as raster,
    ):
        window = Window(left, top, width, height)
        shape = (raster.count, math.ceil(height / step), math.ceil(width / step))
        return np.ma.masked_equal(raster.read(window=window, out_shape=shape), raster.nodata)


@cache
def empty_tile() -> bytes:
    return png(np.zeros((TILE_PIXELS, TILE_PIXELS), dtype=np.uint8), bytes(4))
