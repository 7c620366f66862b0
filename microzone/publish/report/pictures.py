"""The maps and figures that a report is given, and how a figure becomes a picture in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from microzone.figures.canvas import canvas_of, missing_letters_allowed, stamp_synthetic
from microzone.figures.maps.plates import Plates

Picture = tuple[bytes, float, float]  # a PNG, with its width and height in inches


class Plate(NamedTuple):
    """A map that is drawn already, for a page of its own."""

    name: str
    title: str
    png: Path
    size_in: tuple[float, float]


@dataclass(frozen=True)
class Maps:
    """`drawer` draws the smaller maps. Without it, the report has none."""

    plates: Mapping[str, Plate] = field(default_factory=dict)
    drawer: Plates | None = None


def picture_of(figure: Figure, synthetic: bool, most_in: tuple[float, float]) -> Picture:
    """Draw a figure, to be shown at its own size or within a width and a height."""
    if synthetic:
        stamp_synthetic(figure)
    width_in, height_in = figure.get_size_inches()
    with missing_letters_allowed():
        png = canvas_of(figure).png()
    scale = min(1, most_in[0] / width_in, most_in[1] / height_in)
    return png, scale * width_in, scale * height_in
