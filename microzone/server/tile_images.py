"""One Web Mercator tile of one layer, as a PNG with a palette."""

import io
import math
from functools import cache, lru_cache

import numpy as np
import rasterio
from numpy.typing import NDArray
from PIL import Image
from rio_tiler.constants import WEB_MERCATOR_TMS
from rio_tiler.reader import part

from microzone.atlas.folder import MapFolder
from microzone.atlas.layers import LAYERS, QUANTITIES
from microzone.atlas.manifest import Manifest
from microzone.publish.colours import CLASS_COLOURS, VEIL_COLOUR, ramp, rgb, veil_alpha

TILE_PIXELS = 256
MAX_ZOOM = 22
_SHADES = 255  # index 0 is nodata
_WEB_MERCATOR = rasterio.CRS.from_epsg(3857)

Indices = NDArray[np.uint8]


def veils(manifest: Manifest) -> dict[str, str]:
    """Each veil, with the support layer that it is drawn from."""
    named = {f"{name}_veil": f"{name}_support" for name in QUANTITIES if name in manifest.layers}
    return {"veil": next(iter(named.values()))} | named


def tile_layers(manifest: Manifest) -> list[str]:
    return [*(name for name in LAYERS if name in manifest.layers), *veils(manifest)]


def layer_title(manifest: Manifest, layer: str) -> str:
    if layer == "class2800_probability":
        title = "Probability of the mapped site class"
    elif layer in LAYERS:
        unit = LAYERS[layer].unit
        title = LAYERS[layer].title + (f" ({unit})" if unit != "1" else "")
    else:
        quantity = veils(manifest)[layer].removesuffix("_support")
        title = f"{LAYERS[quantity].title}: veil where stations say little"
    return f"{'SYNTHETIC ' * manifest.synthetic}{manifest.region}: {title}"


def detail_zoom(manifest: Manifest) -> int:
    """The zoom at which a cell is 16 pixels wide or more, so that its edges lie true."""
    latitude = math.radians((manifest.bounds[1] + manifest.bounds[3]) / 2)
    pixel_m = WEB_MERCATOR_TMS.matrix(0).cellSize * math.cos(latitude)
    return min(max(math.ceil(math.log2(16 * pixel_m / manifest.cell_m)), 0), MAX_ZOOM)


def draw_tile(folder: MapFolder, layer: str, z: int, x: int, y: int) -> bytes:
    """Every layer is sampled by nearest neighbour, so a pixel's colour is its cell's value."""
    manifest = folder.manifest
    if not _touches(manifest, z, x, y):
        return _empty_tile()
    source = veils(manifest).get(layer, layer)
    values = _read(folder, source, z, x, y)
    missing = np.ma.getmaskarray(values)[0]
    if layer == "class2800":
        indices = values.data[0]
    else:
        band = values.data[0]
        if layer == "class2800_probability":
            number = _read(folder, "class2800", z, x, y).filled(1)
            band = np.take_along_axis(values.data, number - 1, axis=0)[0]
        position = ramp(source, manifest.layers[source]).position(band)
        indices = (position * (_SHADES - 1) + 1.5).astype(np.uint8)
    palette = _palette(source, manifest.layers[source], veil=source != layer)
    return _png(np.where(missing, np.uint8(0), indices), palette)


def _touches(manifest: Manifest, z: int, x: int, y: int) -> bool:
    west, south, east, north = manifest.bounds
    top, bottom = (
        math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * row / 2**z)))) for row in (y, y + 1)
    )
    left, right = (column / 2**z * 360 - 180 for column in (x, x + 1))
    return left < east and right > west and bottom < north and top > south


def _read(folder: MapFolder, layer: str, z: int, x: int, y: int) -> np.ma.MaskedArray:
    file = LAYERS[layer].file
    with (
        rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"),
        folder.same_build(file),
        rasterio.open(folder.path / file, driver="GTiff") as raster,
    ):
        bounds = WEB_MERCATOR_TMS.xy_bounds(x, y, z)
        return part(raster, bounds, TILE_PIXELS, TILE_PIXELS, dst_crs=_WEB_MERCATOR).array


@lru_cache(maxsize=128)
def _palette(layer: str, value_range: tuple[float, float], veil: bool) -> bytes:
    """RGBA rows, the first clear."""
    rows = np.full((_SHADES, 4), 255, dtype=np.uint8)
    if veil:
        rows[:, :3] = rgb(VEIL_COLOUR)
        rows[:, 3] = np.rint(255 * veil_alpha(np.linspace(*value_range, _SHADES)))
    elif layer == "class2800":
        rows[: len(CLASS_COLOURS), :3] = [rgb(colour) for colour in CLASS_COLOURS]
    else:
        rows[:, :3] = ramp(layer, value_range).table(_SHADES)
    return bytes(4) + rows.tobytes()


def _png(indices: Indices, palette: bytes) -> bytes:
    image = Image.fromarray(indices)
    image.putpalette(palette, "RGBA")
    buffer = io.BytesIO()
    image.save(buffer, "PNG", compress_level=1)
    return buffer.getvalue()


@cache
def _empty_tile() -> bytes:
    return _png(np.zeros((TILE_PIXELS, TILE_PIXELS), dtype=np.uint8), bytes(4))
