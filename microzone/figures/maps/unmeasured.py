"""Hatch a map of frequency where no peak was measured, since its colours alone look like data."""

import geopandas as gpd
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray
from scipy.spatial import KDTree

from microzone.figures.maps.basemap import Basemap
from microzone.figures.maps.legend import Entry
from microzone.figures.maps.words import FigureWords
from microzone.figures.raster import Cells
from microzone.geography.positions import earth_centred_km
from microzone.site.basis import NEARBY_KM

_PIXELS = 900  # along the longer side, however few the map's cells
_BLOCK = 5  # pixels a side, which share one distance
_STRIPE_EVERY_PIXELS, _STRIPE_PIXELS = 12, 2
# A dark and a light stripe show on any colour, and between them the colours stay true to the key.
_DARK, _LIGHT = (40, 40, 40, 150), (255, 255, 255, 190)


def unmeasured_hatching(
    values: NDArray[np.float32], basemap: Basemap, stations: gpd.GeoDataFrame
) -> NDArray[np.uint8] | None:
    """Give stripes over the cells beyond `NEARBY_KM` of every peak, if there are any."""
    height, width = values.shape
    scale = _PIXELS / _BLOCK / max(height, width)
    rows, columns = np.ogrid[: max(1, round(height * scale)), : max(1, round(width * scale))]
    cell_rows = ((rows + 0.5) * height / rows.size).astype(int)
    cell_columns = ((columns + 0.5) * width / columns.size).astype(int)
    far = np.isfinite(values[cell_rows, cell_columns])
    far[far] = _far_from_peaks(far, basemap, stations)
    if not far.any():
        return None
    far = far.repeat(_BLOCK, axis=0).repeat(_BLOCK, axis=1)
    rows, columns = np.ogrid[: far.shape[0], : far.shape[1]]
    colours = np.zeros((*far.shape, 4), np.uint8)
    stripe = (rows + columns) % _STRIPE_EVERY_PIXELS // _STRIPE_PIXELS
    colours[far & (stripe == 0)] = _DARK
    colours[far & (stripe == 1)] = _LIGHT
    return colours


def draw_hatching(axes: Axes, stripes: NDArray[np.uint8], basemap: Basemap) -> None:
    """Lay the stripes over a map."""
    image = Cells(axes, extent=basemap.extent, origin="upper", interpolation="nearest")
    image.set_data(stripes)
    image.set_gid("unmeasured")
    axes.add_image(image)


def unmeasured_key(say: FigureWords) -> Entry:
    """Give the stripes' entry in the legend."""
    style = {"fc": "white", "ec": "#666666", "hatch": "//////", "lw": 0.5}
    return Entry(say("key_unmeasured", km=NEARBY_KM), style, area=True)


def _far_from_peaks(
    pixels: NDArray[np.bool_], basemap: Basemap, stations: gpd.GeoDataFrame
) -> NDArray[np.bool_]:
    peaked = stations.geometry[stations.reindex(columns=["fpeak", "f0"]).notna().any(axis=1)]
    rows, columns = np.nonzero(pixels)
    to_map = basemap.pixels(pixels.shape)
    x, y = to_map.c + (columns + 0.5) * to_map.a, to_map.f + (rows + 0.5) * to_map.e
    tree = KDTree(earth_centred_km(peaked.x, peaked.y).reshape(-1, 3))
    points_km = earth_centred_km(*basemap.degrees(x, y))
    distances_km, _ = tree.query(points_km, distance_upper_bound=NEARBY_KM)
    return np.asarray(np.isinf(distances_km))
