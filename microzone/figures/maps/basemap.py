"""A map in the grid's own coordinates: its ground and borders, and its place on a page."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
import rasterio
import shapely
from affine import Affine
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Transformer
from rasterio.enums import Resampling
from rasterio.features import rasterize

from microzone.atlas.manifest import RELIEF_FILE, Manifest
from microzone.figures.colours import WATER_COLOUR, rgb
from microzone.figures.maps.page import Box, Page
from microzone.figures.maps.words import FigureWords
from microzone.figures.raster import Cells
from microzone.geography import bundled
from microzone.geography.grid import Grid
from microzone.geography.places import places_within
from microzone.numeric import Array

_UNMAPPED_COLOUR = "#e9e7e2"
_SHADE_ON_CELLS = 0.55  # of the relief's own: a shadow must not pass for another value


class Basemap:
    def __init__(self, manifest: Manifest, folder: Path, say: FigureWords) -> None:
        self.say, self._relief_file = say, folder / RELIEF_FILE
        grid = Grid(**asdict(manifest.grid))
        self.bounds = manifest.bounds
        self._to_map = Transformer.from_crs("EPSG:4326", grid.crs, always_xy=True)
        self._left, self._right = grid.west, grid.west + grid.width * grid.cell
        self._bottom, self._top = grid.north - grid.height * grid.cell, grid.north
        self.extent = self._left, self._right, self._bottom, self._top
        middle = np.radians((self.bounds[1] + self.bounds[3]) / 2)
        # Degrees are stretched so that shapes are true at the middle latitude.
        self._crs, self._cell_m = CRS(grid.crs), manifest.cell_m
        self.geographic = self._crs.is_geographic
        self.aspect = 1 / np.cos(middle) if self.geographic else 1.0
        self.width_m = float(grid.width * manifest.cell_m / self.aspect)
        self.height_to_width = float(self.aspect * grid.height / grid.width)
        edges = shapely.boundary([province.geometry for province in bundled.provinces()])
        edges = shapely.get_parts(shapely.clip_by_rect(edges, *self.bounds))
        self.borders = [np.column_stack(self.project(*shapely.get_coordinates(e).T)) for e in edges]
        self.places = places_within(self.bounds)
        (self._water,) = self.place(np.array([bundled.water()]))
        self._grounds: dict[tuple[int, ...], tuple[NDArray[np.uint8], NDArray[np.float32]]] = {}

    @property
    def credits(self) -> list[str]:
        """For the bundled geography that falls on this map."""
        kinds = {place.kind for place in self.places}
        drawn = {
            "provinces": len(self.borders),
            "water": not self._water.is_empty,
            "cities": "town" in kinds,
            "districts": "district" in kinds,
        }
        return [bundled.CREDITS[name] for name, count in drawn.items() if count]

    @property
    def grid_words(self) -> str:
        # The name keeps its own digits and direction in any language.
        name = self._crs.name.replace(" zone ", " ")[:40]
        named = self.say("figure_coordinates", crs="\0").replace("\0", name)
        return f"{self.say('figure_cells', cell=self._cell_m)} {named}"

    def pixels(self, shape: tuple[int, ...]) -> Affine:
        """The transform of an image that fills the frame."""
        width, height = self._right - self._left, self._top - self._bottom
        return Affine(width / shape[1], 0, self._left, 0, -height / shape[0], self._top)

    def on_page(self, box: Box, points: ArrayLike) -> Array:
        """Give points of the map in inches, when the map fills `box`."""
        size = self._right - self._left, self._top - self._bottom
        shares = (np.asarray(points) - (self._left, self._bottom)) / size
        return np.asarray(shares * (box.width, box.height) + (box.left, box.bottom))

    def off_page(self, box: Box, inches: Array) -> Array:
        """Give points of the page in the map's coordinates."""
        shares = (inches - (box.left, box.bottom)) / (box.width, box.height)
        size = self._right - self._left, self._top - self._bottom
        return np.asarray(shares * size + (self._left, self._bottom))

    def axes(self, page: Page, box: Box) -> Axes:
        """Add axes in the map's coordinates."""
        axes = page.axes(box)
        axes.set_xlim(self._left, self._right)
        axes.set_ylim(self._bottom, self._top)
        return axes

    def grounded(self, colours: NDArray[np.uint8], *, relief: bool) -> NDArray[np.uint8]:
        """Give RGBA cells as RGB, with water or bare land where they are clear."""
        ground, shade = self._ground(colours.shape[:2])
        mapped = colours[..., 3:] > 0
        image = np.where(mapped, colours[..., :3], ground)
        if relief:
            image = image * (1 - np.where(mapped, _SHADE_ON_CELLS * shade, shade))
        return image.astype(np.uint8)

    def paint(self, axes: Axes, colours: NDArray[np.uint8]) -> None:
        """Show RGBA cells over the ground, in relief. A PDF takes the cells, and not pixels."""
        image = self.grounded(colours, relief=True)
        cells = Cells(axes, extent=self.extent, origin="upper", interpolation="none")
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
        west, south, east, north = self.bounds
        step = (east - west) / 50
        near = shapely.clip_by_rect(shapes, west - step, south - step, east + step, north + step)
        near = shapely.segmentize(near, step)
        return shapely.transform(near, lambda xy: np.column_stack(self.project(*xy.T)))

    def holds(self, x: NDArray, y: NDArray) -> NDArray[np.bool_]:
        return (self._left <= x) & (x <= self._right) & (self._bottom <= y) & (y <= self._top)
