"""What every figure shares. Nothing here touches pyplot, or leaves a global setting changed."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

from microzone.disk import replacing
from microzone.figures.raster import Canvas

INK = "#222222"
ACCENT = "#d7191c"
DATA = "#2c7bb6"
STAMP_IN = 0.17  # the strip along the top that the corner's stamp needs
_DOTS_PER_INCH = 170
_SCREEN_DOTS_PER_INCH = 90
_ENOUGH_TICKS = 4
_QUICK_PDF: Any = {"pdf.compression": 2}  # the default of 6 is a tenth of a plate's time


class ShownFigure(Figure):
    """Shows in a notebook without pyplot, which never hears of it and so cannot show it twice."""

    def _repr_png_(self) -> bytes:
        return screen_png(self)


def screen_png(figure: Figure) -> bytes:
    png = io.BytesIO()
    with missing_letters_allowed():
        figure.savefig(png, format="png", dpi=_SCREEN_DOTS_PER_INCH)
    return png.getvalue()


def new_figure(width_in: float, height_in: float, *, automatic_layout: bool = True) -> Figure:
    figure = ShownFigure((width_in, height_in), dpi=_DOTS_PER_INCH, facecolor="white")
    figure.set_layout_engine("constrained" if automatic_layout else "none")
    Canvas(figure)
    return figure


def canvas_of(figure: Figure) -> Canvas:
    """Give a figure's quick canvas, which replaces any other."""
    return figure.canvas if isinstance(figure.canvas, Canvas) else Canvas(figure)


def literal(text: str) -> str:
    """A user's text, with dollar signs kept from starting a formula."""
    return text.replace("$", r"\$")


def plain_log_ticks(axis: Axis, low: float, high: float) -> None:
    """Label a logarithmic axis with round numbers in place of powers of ten."""
    locators = [LogLocator(subs=subs) for subs in ((1,), (1, 2, 5), (1, 1.5, 2, 3, 5, 7))]
    for locator in (*locators, MaxNLocator(5)):
        ticks = [tick for tick in locator.tick_values(low, high) if low <= tick <= high]
        if len(ticks) >= _ENOUGH_TICKS:
            break
    axis.set_major_locator(FixedLocator(ticks))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))


def fix_labels(axes: Axes, left_in: float) -> None:
    """Placing the labels and the (empty) title spares matplotlib measuring every tick for them."""
    width_in, height_in = np.array(axes.bbox.size) / axes.figure.dpi
    axes.set_title("", y=1)
    axes.xaxis.set_label_coords(0.5, -0.28 / height_in)
    axes.yaxis.set_label_coords(-left_in / width_in, 0.5)


def colour_strip(axes: Axes, left: float, colours: ScalarMappable, label: str) -> None:
    """A key with only its ends marked. A colour bar's own axes are an eighth of a figure's time.

    It is as tall as `axes`, and starts at the share `left` of the figure. `label` formats an end.
    """
    figure, box = axes.figure, axes.get_position()
    corners = np.dstack(np.meshgrid([left, left + 0.012], np.linspace(box.y0, box.y1, 33)))
    strip = QuadMesh(corners, antialiased=False, cmap=colours.get_cmap(), array=np.arange(32))
    figure.add_artist(strip)
    for end, y, side in zip(colours.get_clim(), (box.y0, box.y1), ("bottom", "top"), strict=True):
        figure.text(left + 0.016, y, label.format(end), size=8.5, va=side)


@contextmanager
def missing_letters_allowed() -> Iterator[None]:
    """A letter that the font lacks is drawn as a box, which is warning enough."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def stamp_synthetic(figure: Figure) -> None:
    """Across the middle, where no crop removes it; and in a corner, for it is faint on the dark."""
    if any(text.get_gid() == "synthetic" for text in figure.texts):
        return
    if isinstance(layout := figure.get_layout_engine(), ConstrainedLayoutEngine):
        layout.set(rect=(0, 0, 1, 1 - STAMP_IN / figure.get_figheight()))  # clear of any title
    figure.text(0.995, 0.995, "SYNTHETIC", color=ACCENT, weight="bold", ha="right", va="top")
    figure.text(
        0.5,
        0.55,
        "SYNTHETIC",
        size=6 * figure.get_figwidth(),
        weight="bold",
        color=INK,
        alpha=0.22,
        rotation=25,
        ha="center",
        va="center",
        gid="synthetic",
    )


def save(figure: Figure, *paths: Path, synthetic: bool, palette: bool = False) -> None:
    """Write a figure in the format of each path, and free it. Made-up data is stamped.

    `palette` keeps a PNG to 256 colours, which rough ground hides and smooth ground would not.
    """
    if synthetic:
        stamp_synthetic(figure)
    label = "SYNTHETIC data" if synthetic else None
    with missing_letters_allowed(), replacing(paths) as partials:
        for path, partial in zip(paths, partials, strict=True):
            kind = path.suffix.lower().lstrip(".")
            if kind == "png":
                partial.write_bytes(canvas_of(figure).png(label, palette=palette))
            else:
                about = "Subject" if kind == "pdf" else "Description"
                with rc_context(_QUICK_PDF):
                    figure.savefig(partial, format=kind, metadata={about: label} if label else None)
    for axes in figure.axes:
        figure.delaxes(axes)  # or clearing would build each one's ticks anew
    figure.clear()  # frees the images now; a figure's cycles would keep them until a collection
