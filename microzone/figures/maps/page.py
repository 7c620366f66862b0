"""A page that is drawn on in inches. Axes, ticks and legends would be most of a map's time."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike, NDArray

from microzone.figures.canvas import INK, STAMP_IN, literal, new_figure
from microzone.figures.raster import nearest_pixels
from microzone.numeric import Array


class Box(NamedTuple):
    """A place on the page, in inches from its lower left corner."""

    left: float
    bottom: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def top(self) -> float:
        return self.bottom + self.height

    @property
    def ring(self) -> Array:
        across = [self.left, self.right, self.right, self.left, self.left]
        return np.column_stack(
            [across, [self.bottom, self.bottom, self.top, self.top, self.bottom]]
        )

    def fitted(self, height_to_width: float) -> "Box":
        """Give the largest box of a shape that hangs from the middle of this one's top."""
        width = min(self.width, self.height / height_to_width)
        height = width * height_to_width
        return Box(self.left + (self.width - width) / 2, self.top - height, width, height)


class Page:
    """One that is to be `stamped` as synthetic gains a strip along its top, for the stamp."""

    def __init__(self, width_in: float, height_in: float, *, stamped: bool = False) -> None:
        if stamped:
            height_in += STAMP_IN
        self.figure = new_figure(width_in, height_in, automatic_layout=False)
        self._size_in = np.array([width_in, height_in])
        self.inches = Affine2D().scale(1 / width_in, 1 / height_in) + self.figure.transFigure

    def axes(self, box: Box) -> Axes:
        """Add bare axes, which clip what is drawn in them."""
        left, bottom, width, height = np.divide(box, np.tile(self._size_in, 2))
        axes = self.figure.add_axes((left, bottom, width, height))
        axes.set_axis_off()
        axes.set_title("", y=1)  # with no y, every tick is measured for it
        return axes

    def text(self, x: float, y: float, words: str, size: float, **style: Any) -> None:
        style = {"color": INK, "ha": "center", "va": "center"} | style
        self.figure.text(x, y, literal(words), size=size, transform=self.inches, **style)

    def lines(self, lines: Sequence[ArrayLike], **style: Any) -> None:
        plain: dict[str, Any] = {"color": INK, "lw": 0.6}
        style = plain | style
        self.figure.add_artist(Line2D(*joined(lines).T, transform=self.inches, **style))

    def shape(self, corners: ArrayLike, **style: Any) -> None:
        self.figure.add_artist(Polygon(corners, transform=self.inches, **style))

    def picture(self, box: Box, rgba: NDArray[np.uint8]) -> None:
        """Fill a box with cells, the first row at the top, and rule around it."""
        picture = _Picture(box, rgba)
        picture.set_transform(self.inches)
        self.figure.add_artist(picture)
        self.lines([box.ring], lw=0.5)


def joined(lines: Sequence[ArrayLike]) -> Array:
    """Join lines into one with gaps, which is drawn at one stroke."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([gap, *(part for line in lines for part in (np.asarray(line), gap))])


class _Picture(Artist):
    def __init__(self, box: Box, rgba: NDArray[np.uint8]) -> None:
        super().__init__()
        self._box, self._rgba = box, rgba

    def draw(self, renderer: RendererBase) -> None:
        corners = self.get_transform().transform(self._box.ring[[0, 2]])
        zoom = renderer.get_image_magnification()
        (x0, y0), (x1, y1) = np.rint(corners * zoom)
        across = (np.arange(x1 - x0) + 0.5) / max(x1 - x0, 1)
        down = 1 - (np.arange(y1 - y0) + 0.5) / max(y1 - y0, 1)
        context = renderer.new_gc()
        renderer.draw_image(context, x0 / zoom, y0 / zoom, nearest_pixels(self._rgba, across, down))
        context.restore()
