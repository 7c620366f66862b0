"""A map's frame in the grid's own coordinates: ground, grid, scale bar, north and borders."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from affine import Affine
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.text import OffsetFrom
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Geod, Transformer
from rasterio.enums import Resampling
from rasterio.features import rasterize

from microzone.atlas.manifest import RELIEF_FILE, Manifest
from microzone.figures.canvas import INK, literal
from microzone.figures.colours import WATER_COLOUR, rgb
from microzone.figures.maps.words import FigureWords
from microzone.figures.raster import Cells
from microzone.geography import bundled
from microzone.geography.grid import Grid
from microzone.geography.places import Place, places_within
from microzone.numeric import Array

HALO = [withStroke(linewidth=2, foreground="white")]
_GRID_STYLE: dict[str, Any] = {"color": INK, "linewidth": 0.3, "alpha": 0.4}
_UNMAPPED_COLOUR = "#e9e7e2"
_SHADE_ON_CELLS = 0.55  # of the relief's own: a shadow must not pass for another value


class Basemap:
    def __init__(self, manifest: Manifest, folder: Path, say: FigureWords) -> None:
        self.say, self._relief_file = say, folder / RELIEF_FILE
        grid = Grid(**asdict(manifest.grid))
        self._bounds = manifest.bounds
        self._to_map = Transformer.from_crs("EPSG:4326", grid.crs, always_xy=True)
        self._left, self._right = grid.west, grid.west + grid.width * grid.cell
        self._bottom, self._top = grid.north - grid.height * grid.cell, grid.north
        self.extent = self._left, self._right, self._bottom, self._top
        middle = np.radians((self._bounds[1] + self._bounds[3]) / 2)
        # Degrees are stretched so that shapes are true at the middle latitude.
        self._crs, self._cell_m = CRS(grid.crs), manifest.cell_m
        self._aspect = 1 / np.cos(middle) if self._crs.is_geographic else 1.0
        self.width_m = float(grid.width * manifest.cell_m / self._aspect)
        self.height_to_width = float(self._aspect * grid.height / grid.width)
        edges = shapely.boundary([province.geometry for province in bundled.provinces()])
        self._edges = shapely.get_parts(shapely.clip_by_rect(edges, *self._bounds))
        self.places = places_within(self._bounds)
        self.label_sizes: dict[tuple[Place, float], Array] = {}  # pixels, by dots an inch
        (self._water,) = self.place(np.array([bundled.water()]))
        self._grounds: dict[tuple[int, ...], tuple[NDArray[np.uint8], NDArray[np.float32]]] = {}

    @property
    def credits(self) -> list[str]:
        """For the bundled geography that falls on this map."""
        kinds = {place.kind for place in self.places}
        drawn = {
            "provinces": len(self._edges),
            "water": not self._water.is_empty,
            "cities": "town" in kinds,
            "districts": "district" in kinds,
        }
        return [bundled.CREDITS[name] for name, count in drawn.items() if count]

    @property
    def grid_words(self) -> str:
        # The name keeps its own digits and direction in any language.
        named = self.say("figure_coordinates", crs="\0").replace("\0", literal(self._crs.name[:40]))
        return f"{self.say('figure_cells', cell=self._cell_m)} {named}"

    def pixels(self, shape: tuple[int, ...]) -> Affine:
        """The transform of an image that fills the frame."""
        width, height = self._right - self._left, self._top - self._bottom
        return Affine(width / shape[1], 0, self._left, 0, -height / shape[0], self._top)

    def paint(self, axes: Axes, colours: NDArray[np.uint8], *, relief: bool) -> None:
        """Show RGBA cells, with water or bare land where they are clear."""
        ground, shade = self._ground(colours.shape[:2])
        mapped = colours[..., 3:] > 0
        image = np.where(mapped, colours[..., :3], ground)
        if relief:
            image = (image * (1 - np.where(mapped, _SHADE_ON_CELLS, 1) * shade)).astype(np.uint8)
        cells = Cells(axes, extent=self.extent, origin="upper", interpolation="nearest")
        cells.set_data(image)
        axes.add_image(cells)

    def _ground(self, shape: tuple[int, ...]) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
        """The colours under a layer, and the depth of the relief's shade from 0 to 1."""
        if shape not in self._grounds:
            wet, light = np.zeros(shape, np.uint8), np.zeros(shape, np.float32)
            if not self._water.is_empty:
                rasterize([self._water], out=wet, transform=self.pixels(shape))
            if self._relief_file.is_file():
                with rasterio.open(self._relief_file) as tif:
                    tif.read(1, out=light, resampling=Resampling.bilinear)
            shade = np.where((light == 0) | (wet == 1), np.float32(0), 1 - light / 255)
            ground = np.array([rgb(_UNMAPPED_COLOUR), rgb(WATER_COLOUR)], np.uint8)[wet]
            self._grounds[shape] = ground, shade[..., None]
        return self._grounds[shape]

    def project(self, lon: ArrayLike, lat: ArrayLike) -> tuple[NDArray, NDArray]:
        x, y = self._to_map.transform(
            np.asarray(lon, float).tolist(), np.asarray(lat, float).tolist()
        )
        return np.asarray(x), np.asarray(y)

    def degrees(self, x: NDArray, y: NDArray) -> tuple[NDArray, NDArray]:
        """The longitudes and latitudes of points in the map's coordinates."""
        lon, lat = self._to_map.transform(x, y, direction="INVERSE")
        return np.asarray(lon), np.asarray(lat)

    def place(self, shapes: NDArray[np.object_]) -> NDArray[np.object_]:
        """Shapes in degrees, cut just beyond the frame and put in the map's coordinates."""
        west, south, east, north = self._bounds
        step = (east - west) / 50
        near = shapely.clip_by_rect(shapes, west - step, south - step, east + step, north + step)
        near = shapely.segmentize(near, step)
        return shapely.transform(near, lambda xy: np.column_stack(self.project(*xy.T)))

    def holds(self, x: NDArray, y: NDArray) -> NDArray[np.bool_]:
        return (self._left <= x) & (x <= self._right) & (self._bottom <= y) & (y <= self._top)

    def draw(self, axes: Axes, *, detailed: bool, projected: bool = False) -> None:
        """`projected` rules the map in its own metres, and leaves degrees to the far edges."""
        axes.set(xlim=self.extent[:2], ylim=self.extent[2:], aspect=self._aspect)
        self._borders(axes, 0.45 if detailed else 0.2)
        if not detailed:
            axes.set(xticks=[], yticks=[])
            return
        axes.apply_aspect()
        self._size_in = np.array(axes.bbox.size) / axes.figure.dpi
        if projected and not self._crs.is_geographic:
            self._metre_grid(axes)
            self._graticule(axes.secondary_xaxis("top"), axes.secondary_yaxis("right"), None)
        else:
            self._graticule(axes, axes, axes)
        self._scale_bar(axes)
        self._north_arrow(axes)

    def _borders(self, axes: Axes, width: float) -> None:
        lines = [np.column_stack(self.project(*shapely.get_coordinates(e).T)) for e in self._edges]
        axes.add_collection(
            LineCollection(lines, colors=INK, linewidths=width, alpha=0.55), autolim=False
        )

    def _metre_grid(self, axes: Axes) -> None:
        (ticks_x, ticks_y), say = self._ticks(*self.extent), self.say
        axes.set_xticks(ticks_x, map(say.number, ticks_x), size=7)
        axes.set_yticks(ticks_y, map(say.number, ticks_y), size=7, rotation=90, va="center")
        axes.grid(**_GRID_STYLE)

    def _graticule(self, along: Any, upright: Any, ruled: Axes | None) -> None:
        """Ticks go on the axes `along` and `upright`: the near edges if the lines are `ruled`."""
        west, south, east, north = self._bounds
        shares = np.linspace(-0.05, 1.05, 45)
        lons, lats = west + shares * (east - west), south + shares * (north - south)
        edge_x, edge_y = (self._left, self._bottom) if ruled else (self._right, self._top)
        meridians, parallels = self._ticks(west, east, south, north)
        x_ticks, y_ticks, lines = {}, {}, []
        for lon in meridians:
            x, y = self.project(np.full_like(lats, lon), lats.clip(-90, 90))
            lines.append(np.column_stack([x, y]))
            if self._left <= (at := np.interp(edge_y, y, x)) <= self._right:
                x_ticks[at] = self.say(
                    "degrees_west" if lon < 0 else "degrees_east", degrees=f"{abs(lon):.8g}"
                )
        for lat in parallels:
            x, y = self.project(lons, np.full_like(lons, lat))
            lines.append(np.column_stack([x, y]))
            if self._bottom <= (at := np.interp(edge_x, x, y)) <= self._top:
                y_ticks[at] = self.say(
                    "degrees_south" if lat < 0 else "degrees_north", degrees=f"{abs(lat):.8g}"
                )
        if ruled:
            ruled.add_collection(LineCollection(lines, **_GRID_STYLE), autolim=False)
        along.set_xticks(list(x_ticks), list(x_ticks.values()), size=7)
        upright.set_yticks(list(y_ticks), list(y_ticks.values()), size=7, rotation=90, va="center")

    def _ticks(self, left: float, right: float, bottom: float, top: float) -> tuple[Array, Array]:
        """Round values across the map and up it, about an inch apart."""
        return _round(left, right, self._size_in[0]), _round(bottom, top, self._size_in[1])

    def _north_arrow(self, axes: Axes) -> None:
        """True north, at the place where it is drawn."""
        x, y = self._right - 0.05 * (self._right - self._left), self._top
        lon, lat = self._to_map.transform(x, y, direction="INVERSE")
        (south_x, north_x), (south_y, north_y) = self.project([lon, lon], [lat - 0.01, lat])
        lean = np.arctan2(north_x - south_x, north_y - south_y)
        tip = OffsetFrom(axes.bbox, (1, 1))
        arrow = axes.annotate(
            self.say("north"),
            (-18, -8),
            (-18 - 28 * np.sin(lean), -8 - 28 * np.cos(lean)),
            xycoords=tip,
            textcoords=tip,
            arrowprops={"fc": INK, "ec": "white", "lw": 0.7, "width": 2, "headwidth": 8},
        )
        arrow.set(ha="center", va="center", size=8, path_effects=HALO, zorder=6, gid="north")

    def _scale_bar(self, axes: Axes) -> None:
        """True at the place where it is drawn."""
        width, start, level = self._right - self._left, 0.05, 0.045
        x, y = self._left + start * width, self._bottom + level * (self._top - self._bottom)
        lon, lat = self._to_map.transform([x, x + width / 100], [y, y], direction="INVERSE")
        width_m = 100 * Geod(ellps="WGS84").line_length(lon, lat)
        power = 10 ** np.floor(np.log10(width_m / 4))
        bar_m = max(first * power for first in (1, 2, 5) if first * power <= width_m / 4)
        end = start + bar_m / width_m
        axes.plot(
            [start, end],
            [level, level],
            transform=axes.transAxes,
            color=INK,
            linewidth=3,
            solid_capstyle="butt",
            path_effects=[withStroke(linewidth=5, foreground="white")],
            zorder=6,
            gid="scale bar",
        )
        axes.annotate(
            self.say("length_km", length=f"{bar_m / 1000:g}")
            if bar_m >= 1000
            else self.say("length_m", length=f"{bar_m:g}"),
            ((start + end) / 2, level),
            (0, 5),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="center",
            size=8,
            path_effects=HALO,
            zorder=6,
        )


def _round(low: float, high: float, about: float) -> Array:
    ticks = MaxNLocator(int(about) + 1, steps=[1, 2, 5, 10]).tick_values(low, high)
    return np.round([tick for tick in ticks if low <= tick <= high], 8)
