"""Names on a map, each where it touches no other. They are set once, and drawn as one shape."""

from collections.abc import Sequence
from copy import copy
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from numpy.typing import ArrayLike

from microzone.figures.canvas import INK, literal
from microzone.figures.maps.page import Box, Page
from microzone.numeric import Array

# The sides of a point that a name may take, the best first.
AROUND = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
OVER = ((0, 0), *AROUND[2:4], *AROUND[:2], *AROUND[4:])
_CLEAR_IN = 0.015


class Label(NamedTuple):
    words: str
    edges: Array  # left, bottom, right and top, in inches
    outline: Path
    colour: str


class Lettering:
    """The names within one frame."""

    def __init__(self, frame: Box) -> None:
        self.frame, self._taken = frame, np.empty((0, 4))
        self.labels: tuple[Label, ...] = ()

    def continued(self) -> "Lettering":
        """Give a copy to which one plate may add names of its own."""
        return copy(self)

    def reserve(self, centres: ArrayLike, half_in: ArrayLike) -> None:
        """Keep names off boxes, such as the stations' symbols."""
        middles = np.reshape(centres, (-1, 2))
        self._taken = np.vstack([self._taken, np.hstack([middles - half_in, middles + half_in])])

    def add(
        self,
        words: str,
        at: ArrayLike,
        size: float,
        *,
        sides: Sequence[tuple[int, int]] = AROUND,
        gap_in: float = 0.06,
        bold: bool = False,
        colour: str = INK,
    ) -> bool:
        """Set a name on the first free side of a point. Return whether there was one."""
        outline, half = _set(words, size, bold)
        steps = np.array(sides)
        gaps = gap_in / np.maximum(np.hypot(*steps.T), 1)[:, None]
        centres = np.asarray(at) + steps * (half + _CLEAR_IN + gaps)
        low, high = centres - half - _CLEAR_IN, centres + half + _CLEAR_IN
        corners = self.frame.ring
        inside = ((low >= corners[0]) & (high <= corners[2])).all(axis=1)
        touching = (low[:, None] < self._taken[:, 2:]) & (high[:, None] > self._taken[:, :2])
        free = inside & ~touching.all(axis=2).any(axis=1)
        if not free.any() or not half.all():
            return False
        centre = centres[free.argmax()]
        self.reserve(centre, half)
        moved = Path(outline.vertices + centre, outline.codes)
        self.labels += (Label(words, self._taken[-1], moved, colour),)
        return True

    def draw(self, page: Page) -> None:
        if self.labels:
            halo = Names(self.labels, fc="none", ec="white", lw=1.5, alpha=0.85, joinstyle="round")
            page.figure.add_artist(halo).set(transform=page.inches, zorder=6)
        for colour in dict.fromkeys(label.colour for label in self.labels):
            own = Names([one for one in self.labels if one.colour == colour], fc=colour, lw=0)
            page.figure.add_artist(own).set(transform=page.inches, zorder=7, gid="names")


class Names(PathPatch):
    """The outlines of labels, which keep their words."""

    def __init__(self, labels: Sequence[Label], **style: object) -> None:
        whole = Path.make_compound_path(*(label.outline for label in labels))
        super().__init__(whole, snap=False, **style)
        self.labels = labels


@lru_cache(maxsize=2048)
def _set(words: str, size: float, bold: bool) -> tuple[Path, Array]:
    """A name's outline in inches about its middle, and half its width and height."""
    font, lines = FontProperties(weight="bold" if bold else "normal"), []
    for number, line in enumerate(filter(str.strip, words.splitlines())):
        letters = TextPath((0, -1.25 * size * number), literal(line), size, font)
        points = np.array(letters.vertices) / 72
        inked = np.asarray(letters.codes) != Path.CLOSEPOLY
        if inked.any():
            points[~inked] = points[inked][0]  # their place means nothing, and must add no size
            points[:, 0] -= (points[:, 0].min() + points[:, 0].max()) / 2
            lines.append(Path(points, letters.codes))
    if not lines:
        return Path(np.empty((0, 2))), np.zeros(2)
    whole = Path.make_compound_path(*lines)
    low, high = np.min(whole.vertices, axis=0), np.max(whole.vertices, axis=0)
    return Path(whole.vertices - (low + high) / 2, whole.codes), (high - low) / 2
