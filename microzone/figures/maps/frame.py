"""A map's frame on its page: the grid and its figures, the scale bar and north."""

import numpy as np
from matplotlib.ticker import MaxNLocator
from pyproj import Geod

from microzone.figures.canvas import INK
from microzone.figures.maps.basemap import Basemap
from microzone.figures.maps.lettering import OVER, Lettering
from microzone.figures.maps.page import Box, Page
from microzone.numeric import Array

_TICK_IN, _FIGURES_IN, _ARROW_IN = 0.035, 0.1, 0.3


class Frame:
    """Worked out once, for all the plates whose map is in the same box.

    A projected map is ruled in its own metres, and leaves degrees to the far edges.
    """

    def __init__(self, basemap: Basemap, box: Box) -> None:
        self.basemap, self.box = basemap, box
        self.grid: list[Array] = []  # in the map's coordinates
        self.ticks: list[tuple[str, float, str]] = []  # the edge, inches along it, the words
        if basemap.geographic:
            self._graticule("bottom", "left")
        else:
            self._graticule("top", "right")
            self._metre_grid()
        self.arrow = self._north_arrow()
        self.bar, self.bar_m = self._scale_bar()

    def lettering(self) -> Lettering:
        """Start the map's names with those of the arrow and the bar, which others then avoid."""
        names, say = Lettering(self.box), self.basemap.say
        names.add(say("north"), self.arrow[0] - (0, 0.08), 8, sides=OVER)
        unit, length = ("km", self.bar_m / 1000) if self.bar_m >= 1000 else ("m", self.bar_m)
        words = say(f"length_{unit}", length=f"{length:g}")
        names.add(words, np.add(self.bar.mean(axis=0), (0, 0.1)), 7.5, sides=OVER)
        for ends in (self.arrow, self.bar):
            names.reserve(ends.mean(axis=0), np.ptp(ends, axis=0) / 2 + 0.05)
        return names

    def draw(self, page: Page, *, figures: bool) -> None:
        """`figures` writes the coordinates around the frame."""
        box, lines = self.box, [self.box.ring]
        for edge, along, words in self.ticks if figures else ():
            out, upright = 1 if edge in ("top", "right") else -1, edge in ("left", "right")
            across = getattr(box, edge) + out * np.array([0, _TICK_IN, _FIGURES_IN])
            points = np.column_stack([across, [along] * 3] if upright else [[along] * 3, across])
            lines.append(points[:2])
            page.text(points[2, 0], points[2, 1], words, 6, rotation=90 if upright else 0)
        page.lines(lines, lw=0.7)
        page.lines([self.bar], color="white", lw=5, solid_capstyle="projecting", zorder=5)
        page.lines([self.bar], lw=3, solid_capstyle="butt", zorder=5, gid="scale bar")
        tail, tip = self.arrow
        wing = 0.2 * (tip - tail)[::-1] * (1, -1)
        dart = [tip, tail + wing, tail + 0.25 * (tip - tail), tail - wing]
        page.shape(dart, fc=INK, ec="white", lw=0.6, zorder=5)

    def _metre_grid(self) -> None:
        left, right, bottom, top = self.basemap.extent
        on_page, number = self.basemap.on_page, self.basemap.say.number
        for x in _round(left, right, self.box.width):
            self.grid.append(np.array([(x, bottom), (x, top)]))
            self.ticks.append(("bottom", on_page(self.box, (x, top))[0], number(x)))
        for y in _round(bottom, top, self.box.height):
            self.grid.append(np.array([(left, y), (right, y)]))
            self.ticks.append(("left", on_page(self.box, (left, y))[1], number(y)))

    def _graticule(self, level_edge: str, upright_edge: str) -> None:
        basemap, box, lines = self.basemap, self.box, []
        west, south, east, north = basemap.bounds
        shares = np.linspace(-0.05, 1.05, 45)
        lons, lats = west + shares * (east - west), south + shares * (north - south)
        for lon in _round(west, east, box.width):
            lines.append(np.column_stack(basemap.project([lon] * 45, lats.clip(-90, 90))))
            x, y = basemap.on_page(box, lines[-1]).T
            if box.left <= (at := float(np.interp(getattr(box, level_edge), y, x))) <= box.right:
                key = "degrees_west" if lon < 0 else "degrees_east"
                self.ticks.append((level_edge, at, basemap.say(key, degrees=f"{abs(lon):.8g}")))
        for lat in _round(south, north, box.height):
            lines.append(np.column_stack(basemap.project(lons, [lat] * 45)))
            x, y = basemap.on_page(box, lines[-1]).T
            if box.bottom <= (at := float(np.interp(getattr(box, upright_edge), x, y))) <= box.top:
                key = "degrees_south" if lat < 0 else "degrees_north"
                self.ticks.append((upright_edge, at, basemap.say(key, degrees=f"{abs(lat):.8g}")))
        if basemap.geographic:
            self.grid = lines

    def _north_arrow(self) -> Array:
        """Its tail and tip. It points to true north, at the place where it is drawn."""
        basemap, tip = self.basemap, np.array([self.box.right - 0.2, self.box.top - 0.1])
        lon, lat = basemap.degrees(*basemap.off_page(self.box, tip))
        meridian = np.column_stack(basemap.project([lon, lon], [lat - 0.01, lat]))
        (way,) = np.diff(basemap.on_page(self.box, meridian), axis=0)
        return np.array([tip - _ARROW_IN * way / np.hypot(*way), tip])

    def _scale_bar(self) -> tuple[Array, float]:
        """Its ends and its length, true at the place where it is drawn."""
        box, start = self.box, np.array([self.box.left + 0.15, self.box.bottom + 0.12])
        step = self.basemap.off_page(box, np.array([start, np.add(start, (box.width / 100, 0))]))
        width_m = 100 * Geod(ellps="WGS84").line_length(*self.basemap.degrees(*step.T))
        power = 10 ** np.floor(np.log10(width_m / 4))
        bar_m = max(first * power for first in (1, 2, 5) if first * power <= width_m / 4)
        return np.array([start, np.add(start, (box.width * bar_m / width_m, 0))]), float(bar_m)


def _round(low: float, high: float, length_in: float) -> Array:
    """Round values, an inch or more apart."""
    ticks = MaxNLocator(int(length_in) + 1, steps=[1, 2, 5, 10]).tick_values(low, high)
    return np.round([tick for tick in ticks if low <= tick <= high], 8)
