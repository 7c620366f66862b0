"""Quicker ways to the pixels that matplotlib would draw, for figures made by the dozen."""

import io
import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.image import AxesImage
from matplotlib.text import Text
from matplotlib.transforms import Bbox, IdentityTransform
from numpy.typing import NDArray
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from microzone.figures.png import png_bytes

_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\u200e-\u200f\u202a-\u202e\u2066-\u2069\ufb1d-\ufeff]")


@dataclass(frozen=True, eq=False)
class _Font:
    """Each is made once, so that the caches can tell them apart by identity, which is quick."""

    properties: FontProperties


def _font(properties: FontProperties) -> _Font:
    """With what else decides the letters' shapes, since a user may change that between figures."""
    return _one_font(properties.copy(), findfont(properties), rcParams["text.hinting"])


@lru_cache(maxsize=256)
def _one_font(properties: FontProperties, *_shapes: object) -> _Font:
    return _Font(properties)


def _pieces(line: str) -> list[str]:
    """A line's words with their spaces, unless their order on the page is not that of the text."""
    return [line] if _RIGHT_TO_LEFT.search(line) else re.findall(r"\S+ *|\s+", line) or [line]


@lru_cache(maxsize=4096)
def _measured(text: str, font: _Font, dpi: float) -> tuple[float, float, float]:
    return RendererAgg(1, 1, dpi).get_text_width_height_descent(text, font.properties, False)


@lru_cache(maxsize=2048)
def _lettered(
    text: str, font: _Font, dpi: float, angle: float, colour: tuple[float, ...]
) -> tuple[NDArray[np.uint8], int, int]:
    """A line's pixels from the bottom up, and their corner from the start of its baseline."""
    width, height, descent = _measured(text, font, dpi)
    turned = np.exp(1j * math.radians(angle)) * np.add.outer(
        [0, width], [-1j * descent, 1j * (height - descent)]
    )
    rim = 2 + font.properties.get_size_in_points() * dpi / 72 / 2
    left, right = math.floor(turned.real.min() - rim), math.ceil(turned.real.max() + rim)
    bottom, top = math.floor(turned.imag.min() - rim), math.ceil(turned.imag.max() + rim)
    renderer = RendererAgg(right - left, top - bottom, dpi)
    renderer.draw_text(renderer.new_gc(), -left, top, text, font.properties, angle)
    cover = np.asarray(renderer.buffer_rgba())[::-1, :, 3]
    pixels = np.empty((*cover.shape, 4), np.uint8)
    pixels[..., :3], pixels[..., 3] = np.rint(np.multiply(colour[:3], 255)), cover * colour[3]
    return pixels, left, bottom


class _Renderer(RendererAgg):
    """Sets each word once. Those of ticks, keys and notes recur from figure to figure."""

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        if ismath:
            return super().get_text_width_height_descent(s, prop, ismath)
        font = _font(prop)
        sizes = [_measured(piece, font, self.dpi) for piece in _pieces(s)]
        ascent, descent = max(high - low for _, high, low in sizes), max(one[2] for one in sizes)
        return sum(one[0] for one in sizes), ascent + descent, descent

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Text | None = None,
    ) -> None:
        if ismath:
            return super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        font, colour = _font(prop), tuple(gc.get_rgb())
        plain = self.new_gc()  # the pixels have their alpha already
        plain.set_clip_rectangle(gc.get_clip_rectangle())
        for piece in [s] if angle else _pieces(s):
            pixels, left, bottom = _lettered(piece, font, self.dpi, angle, colour)
            self.draw_image(plain, round(x) + left, round(self.height - y) + bottom, pixels)
            x += _measured(piece, font, self.dpi)[0]


class Canvas(FigureCanvasAgg):
    def get_renderer(self) -> RendererAgg:
        size = *self.get_width_height(physical=True), self.figure.dpi
        last = getattr(self, "renderer", None)
        if last is None or (last.width, last.height, last.dpi) != size:
            self.renderer = _Renderer(*size)
        return self.renderer

    def png(self, description: str | None = None, *, palette: bool = False) -> bytes:
        """Draw the figure, and encode it. With `palette`, it has only 256 colours."""
        self.draw()
        pixels, dpi = np.asarray(self.buffer_rgba()), self.figure.dpi
        if not palette:
            return png_bytes(pixels, dpi, description)
        about, png = PngInfo(), io.BytesIO()
        if description:
            about.add_text("Description", description)
        _in_256_colours(pixels).save(png, "PNG", pnginfo=about, dpi=(dpi, dpi), compress_level=7)
        return png.getvalue()


def _in_256_colours(pixels: NDArray[np.uint8]) -> Image.Image:
    """Pillow's own palettes follow the pixel count, and leave the colour keys in bands."""
    packed = pixels.view("<u4")[..., 0] & 0xFFFFFF
    used, counts = np.unique(packed, return_counts=True)
    colours = used.astype("<u4").view(np.uint8).reshape(-1, 4)[:, :3].astype(np.float32)
    # Each entry goes to the colour that is worst served so far, with some regard to its area.
    weight, gap = np.sqrt(counts, dtype=np.float32), np.full(len(used), 1e6, np.float32)
    channels, chosen = np.ascontiguousarray(colours.T), []
    entries = np.zeros(2**24, np.uint8)
    for entry in range(256):
        chosen.append(at := int(np.argmax(weight * gap)))
        apart = np.square(channels - channels[:, [at]]).sum(axis=0)
        nearer = apart < gap
        gap[nearer], entries[used[nearer]] = apart[nearer], entry
    image = Image.fromarray(entries[packed])
    image.putpalette(colours[chosen].astype(np.uint8).tobytes())
    return image


class Cells(AxesImage):
    """RGB or RGBA cells on linear axes. Each pixel takes its own cell's bytes, with no blending."""

    def make_image(
        self, renderer: RendererBase, magnification: float = 1.0, unsampled: bool = False
    ) -> Any:
        left, right, bottom, top = self.get_extent()
        whole = Bbox([[left, bottom], [right, top]]).transformed(self.get_transform())
        shown = Bbox.intersection(whole, self.axes.bbox)
        if unsampled or shown is None or min(shown.size) < 2:
            return super().make_image(renderer, magnification, unsampled)
        cells = np.asarray(self.get_array())
        x0, y0, x1, y1 = np.rint(np.multiply(shown.extents, magnification))
        across = ((np.arange(x0, x1) + 0.5) / magnification - whole.x0) / whole.width
        down = (whole.y1 - (np.arange(y0, y1) + 0.5) / magnification) / whole.height
        pixels = nearest_pixels(cells, across, down)
        return pixels, x0 / magnification, y0 / magnification, IdentityTransform()


def nearest_pixels(cells: NDArray[np.uint8], across: NDArray, down: NDArray) -> NDArray[np.uint8]:
    """Give RGBA pixels from RGB or RGBA cells, at shares of their width and of their height."""
    whole = np.asarray(Image.fromarray(cells).convert("RGBA")).view(np.uint32)[..., 0]
    pixels = whole.take((across * cells.shape[1]).astype(int), axis=1, mode="clip")
    pixels = pixels.take((down * cells.shape[0]).astype(int), axis=0, mode="clip")
    return pixels[..., None].view(np.uint8)
