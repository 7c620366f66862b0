"""A hole's log: strata, water, blow counts, Vs, cone and laboratory values against depth.

It draws what `publish.page.logs` stores, as the page's log.js does. A report has one for every
hole and axes are slow, so all the tracks share one pair, in inches across and metres down.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from microzone.figures.canvas import ACCENT, DATA, INK, literal, new_figure
from microzone.messages import Words

_LEFT_IN, _STRATA_IN, _GAP_IN, _HEAD_IN, _FOOT_IN = 0.5, 0.75, 0.22, 0.62, 0.25
_WIDEST_IN, _NARROWEST_IN, _WIDEST_TRACK_IN = 6.3, 3.2, 1.7
_LINE_IN, _TEXT_PT = 0.115, 7
_ROCK, _SYMBOL_SHARE = "#8c510a", 0.55
SOIL_PATTERNS = {  # a colour and a hatch
    "gravel": ("#f2c078", "ooo"),
    "sand": ("#fbeea0", "...."),
    "silt": ("#cfe3b4", "|||"),
    "clay": ("#bcd4e6", "////"),
    "organic": ("#b9a58c", "----"),
    "fill": ("#dddddd", "xxx"),
    "rock": ("#d9b8b0", "++"),
    "": ("#ffffff", ""),
}


class _Track(NamedTuple):
    series: tuple[str, ...]
    least_end: float  # of its scale


class _Style(NamedTuple):
    colour: str
    line: str
    marker: str = ""
    sign: str = ""  # in the key


_TRACKS = {
    "n": _Track(("n",), 50),
    "qc": _Track(("qc",), 1),
    "fs": _Track(("fs",), 10),
    "vs": _Track(("vs", "vs_spt"), 200),
    "lab": _Track(("fines", "pi", "w"), 100),
}
_STYLES = {
    "n": _Style(INK, "-", "o"),
    "qc": _Style(INK, "-"),
    "fs": _Style(INK, "-"),
    "vs": _Style(INK, "-", sign="──"),
    "vs_spt": _Style("#666666", "--", sign="- -"),
    "fines": _Style("#b35806", "", "o", "●"),
    "pi": _Style("#542788", "", "s", "■"),
    "w": _Style("#01665e", "", "^", "▲"),
}


def log_figure(
    log: Mapping[str, Any],
    words: Words,
    title: str = "",
    *,
    height_in: float = 4.2,
    drawn: Callable[[str], str] = str,
) -> Figure:
    """Draw the tracks that a log has. `drawn` puts a label's digits into the language."""
    series = log.get("series", {})
    tracks = [name for name, track in _TRACKS.items() if series.keys() & set(track.series)]
    left_in = _LEFT_IN + (_STRATA_IN + _GAP_IN if "strata" in log else 0)
    width_in = np.clip(left_in + _WIDEST_TRACK_IN * len(tracks), _NARROWEST_IN, _WIDEST_IN)
    sheet = _Sheet(log, (float(width_in), height_in), title, words, drawn)
    sheet.draw_strata()
    for number, name in enumerate(tracks):
        step_in = (width_in - left_in) / len(tracks)
        sheet.draw_track(name, left_in + number * step_in, step_in - _GAP_IN)
    sheet.draw_levels()
    return sheet.figure


def _ticks(end: float, most: int) -> list[float]:
    return [float(one) for one in MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(0, end)]


class _Sheet:
    def __init__(
        self,
        log: Mapping[str, Any],
        size_in: tuple[float, float],
        title: str,
        words: Words,
        drawn: Callable[[str], str],
    ) -> None:
        self.log, self.words, self.drawn = log, words, drawn
        width_in, height_in = size_in
        self.width_in, self.depth_m = width_in, log["depth"]
        title_in = 0.25 if title else 0
        self.figure = new_figure(width_in, height_in + title_in, automatic_layout=False)
        if title:
            self.figure.suptitle(literal(title), x=0.02, ha="left", size=10, weight="bold")
        self.metres_per_in = self.depth_m / (height_in - _HEAD_IN - _FOOT_IN)
        self.line_m = _LINE_IN * self.metres_per_in
        top_m = -(_HEAD_IN + title_in) * self.metres_per_in
        foot_m = self.depth_m + _FOOT_IN * self.metres_per_in
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width_in), ylim=(foot_m, top_m))
        self.axes.set_axis_off()
        self.ticks_m = [tick for tick in _ticks(self.depth_m, 8) if tick <= self.depth_m]
        for tick in self.ticks_m:
            self._text(_LEFT_IN - 0.06, tick, f"{tick:g}", ha="right")
        self._text(0.12, self.depth_m / 2, words("axis_depth"), rotation=90)

    def draw_strata(self) -> None:
        left, right = _LEFT_IN, _LEFT_IN + _STRATA_IN
        middle = left + (1 - _SYMBOL_SHARE) * _STRATA_IN
        boxes = defaultdict(list)
        for top, bottom, kind, symbol in self.log.get("strata", ()):
            boxes[kind].append(_box(left, middle, top, bottom))
            boxes[""].append(_box(middle, right, top, bottom))
            if bottom - top > 0.7 * self.line_m and kind:
                label = symbol or self.words(f"log_{kind}")
                self._text((middle + right) / 2, (top + bottom) / 2, label, size=_TEXT_PT - 1.5)
        for kind, own in boxes.items():
            colour, hatch = SOIL_PATTERNS[kind]
            shapes = PolyCollection(own, fc=colour, ec="#555555", lw=0.4, hatch=hatch)
            shapes.set_hatch_linewidth(0.3)
            self.axes.add_collection(shapes, autolim=False)
        if boxes:
            self._head(left, _STRATA_IN, self.words("log_strata"))

    def draw_track(self, name: str, left: float, width: float) -> None:
        track, series = _TRACKS[name], self.log["series"]
        held = {key: series[key] for key in track.series if key in series}
        highest = max((x for _, values in held.values() for x in values if x), default=0)
        ticks = _ticks(max(highest, track.least_end), 5 if width > 1.2 else 3)
        across = [left + width * tick / ticks[-1] for tick in ticks]
        grid = [[(x, 0), (x, self.depth_m)] for x in across]
        grid += [[(left, tick), (left + width, tick)] for tick in self.ticks_m]
        self._lines(grid, "#dddddd", 0.4)
        frame = _box(left, left + width, 0, self.depth_m)
        self._lines([[*frame, frame[0]]], INK, 0.6)
        for x, tick in zip(across, ticks, strict=True):
            self._text(x, -0.7 * self.line_m, f"{tick:g}", size=_TEXT_PT - 1)
        self._head(left, width, self.words(f"log_track_{name}"), list(held))
        refusals = self.log.get("refusals", []) if name == "n" else []
        for key, (depths, values) in held.items():
            if len(depths) > len(values):  # layers
                depths, values = np.repeat(depths, 2)[1:-1], np.repeat(values, 2)
            elif refusals:  # the line breaks at each
                tests = [*zip(depths, values, strict=True), *((m, np.nan) for m, _ in refusals)]
                depths, values = zip(*sorted(tests), strict=True)
            style, shares = _STYLES[key], np.array(values, dtype=float).clip(0) / ticks[-1]
            look: dict[str, Any] = {"color": style.colour, "ls": style.line, "marker": style.marker}
            self.axes.plot(left + width * shares, depths, lw=0.9, ms=2.5, **look)
        self._draw_refusals(refusals, left + width)

    def draw_levels(self) -> None:
        """Water and rock cross every track, and their depths are written at the foot."""
        foot_m = self.depth_m + 1.2 * self.line_m
        ends = _LEFT_IN, self.width_in - _GAP_IN
        for name, colour, line, x, side in (
            ("water", DATA, "--", ends[0], "left"),
            ("rock", _ROCK, "-", ends[1], "right"),
        ):
            if (level_m := self.log.get(name)) is None:
                continue
            said = self.words(f"log_{name}_at", m=f"{level_m:g}")
            self._text(x, foot_m, said, color=colour, ha=side)
            if level_m <= self.depth_m:
                self.axes.plot(ends, [level_m] * 2, color=colour, ls=line, lw=0.9, zorder=1.5)
            if level_m <= self.depth_m and name == "water":
                x = _LEFT_IN + _STRATA_IN + _GAP_IN / 2 if "strata" in self.log else ends[1] - 0.1
                self.axes.plot(x, level_m - 0.4 * self.line_m, "v", ms=6, mfc="white", mec=colour)

    def _draw_refusals(self, refusals: Sequence[tuple[float, str]], right: float) -> None:
        depths_m, written_m = [depth_m for depth_m, _ in refusals], -np.inf
        self.axes.plot([right] * len(depths_m), depths_m, ">", color=ACCENT, ms=3)
        for depth_m, counted in refusals:
            if depth_m - written_m >= 0.65 * self.line_m:
                self._text(right - 0.05, depth_m, counted, color=ACCENT, ha="right", size=5.5)
                written_m = depth_m

    def _head(self, left: float, width: float, title: str, keys: Sequence[str] = ()) -> None:
        """A track's title, over the key to its series where it can have several."""
        self._text(left + width / 2, -4.7 * self.line_m, title, weight="bold")
        for line, key in enumerate(key for key in keys if _STYLES[key].sign):
            style, down_m = _STYLES[key], (0.95 * line - 3.6) * self.line_m
            look: dict[str, Any] = {"color": style.colour, "size": _TEXT_PT - 1}
            self._text(left + 0.1, down_m, style.sign, **look)
            self._text(left + 0.22, down_m, self.words(f"log_{key}"), ha="left", **look)

    def _lines(self, lines: list[list[tuple[float, float]]], colour: str, width_pt: float) -> None:
        drawn = LineCollection(lines, colors=colour, linewidths=width_pt, zorder=1)
        self.axes.add_collection(drawn, autolim=False)

    def _text(self, x_in: float, depth_m: float, text: str, **look: Any) -> None:
        usual: dict[str, Any] = {"size": _TEXT_PT, "color": INK, "ha": "center", "va": "center"}
        self.axes.text(x_in, depth_m, self.drawn(text), **(usual | look))


def _box(left: float, right: float, top: float, bottom: float) -> list[tuple[float, float]]:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]
