"""Sections through a map's holes. Strata are drawn only where they were logged."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from pyproj import Geod

from microzone.atlas.manifest import Manifest
from microzone.figures.canvas import INK, literal, stamp_synthetic
from microzone.figures.log import SOIL_PATTERNS
from microzone.figures.maps.layout import LEGEND_ROW
from microzone.figures.maps.legend import Entry, draw_legend
from microzone.figures.maps.page import Box, Page
from microzone.figures.maps.section_lines import SectionLine
from microzone.figures.maps.sheets import Sheets
from microzone.figures.maps.stored import ELEVATION_FILE, stored_features
from microzone.numeric import Array

_WIDTH, _LEFT, _PLOT_WIDTH = 6.9, 0.6, 6.15
_HOLES_HEIGHT, _STRIP_HEIGHT, _NAMES_HEIGHT, _HEAD = 2.3, 0.7, 0.5, 0.25
_COLUMN_SHARE, _SAMPLES = 0.02, 200
_LEAST_RELIEF_M = 10  # or the noise of an elevation model would look like hills
_LEVELS = {"water_table": ("#1f6fd0", "water", "v"), "bedrock_depth": ("#8c510a", "rock", "s")}


def ground_sections(folder: Path, manifest: Manifest, language: str) -> list[tuple[str, Figure]]:
    """Draw the sections whose lines are on the plan, each with its label. Few holes give none."""
    sheets = Sheets(folder, manifest, *stored_features(folder, manifest), language=language)
    return [(line.label, _Section(sheets, line).draw()) for line in sheets.section_lines]


class _Section:
    def __init__(self, sheets: Sheets, line: SectionLine) -> None:
        self.sheets, self.line, self.say = sheets, line, sheets.say
        self.length_m = Geod(ellps="WGS84").line_length(*sheets.basemap.degrees(*line.ends.T))
        shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
        self.distances_m = shares * self.length_m
        self.points = line.ends[0] + np.outer(shares, line.ends[1] - line.ends[0])
        # Where two columns would overlap, the hole nearer to the line is drawn.
        self.drawn: list[int] = []
        for index in np.argsort(line.aside):
            if (abs(line.along[self.drawn] - line.along[index]) > 1.1 * _COLUMN_SHARE).all():
                self.drawn.append(int(index))
        self.logs = [sheets.plots[line.holes[index]]["log"] for index in self.drawn]
        self.levels = {
            name: self._level(name) for name in _LEVELS if name in sheets.manifest.layers
        }

    def draw(self) -> Figure:
        say, surface_m = self.say, self._sampled(ELEVATION_FILE)
        deepest_m = 1.1 * max(log["strata"][-1][1] for log in self.logs)
        rock = self.levels.get("bedrock_depth")
        deep_rock = rock is not None and bool((rock[0] > deepest_m).any())
        has_surface = bool(np.isfinite(surface_m).any())
        entries, notes = self._entries(), self._notes()
        foot = 0.1 + 0.125 * len(notes)
        legend = Box(0.15, foot, _WIDTH - 0.3, LEGEND_ROW * -(-len(entries) // 3))
        lowest = legend.top + 0.5
        holes = Box(_LEFT, lowest, _PLOT_WIDTH, _HOLES_HEIGHT)
        if deep_rock:
            holes = holes._replace(bottom=lowest + _STRIP_HEIGHT + 0.15)
        top = holes.top + _NAMES_HEIGHT + (_STRIP_HEIGHT if has_surface else 0)
        page = Page(_WIDTH, top + _HEAD, stamped=self.sheets.manifest.synthetic)
        axes = self._axes(page, holes, "section_depth", lowest=not deep_rock)
        self._draw_holes(axes)
        for name in self.levels:
            self._draw_level(axes, name)
        axes.set_ylim(deepest_m, 0)
        if deep_rock:
            box = Box(_LEFT, lowest, _PLOT_WIDTH, _STRIP_HEIGHT)
            axes = self._axes(page, box, "section_rock_depth", lowest=True)
            self._draw_level(axes, "bedrock_depth")
            axes.set_ylim(axes.get_ylim()[1], 0)
        if has_surface:
            box = Box(_LEFT, top - _STRIP_HEIGHT, _PLOT_WIDTH, _STRIP_HEIGHT)
            axes = self._axes(page, box, "section_surface", lowest=False)
            axes.plot(self.distances_m, surface_m, color=INK, lw=1)
            low, high = np.nanmin(surface_m), np.nanmax(surface_m)
            spare = max(_LEAST_RELIEF_M - (high - low), 0.2 * (high - low)) / 2
            axes.set_ylim(low - spare, high + spare)
        for x, letter in ((holes.left, self.line.letter), (holes.right, f"{self.line.letter}′")):
            page.text(x, top + 0.11, letter, 10, weight="bold")
        draw_legend(page, legend, 3, entries, say)
        x, side = (legend.right, "right") if say.persian else (legend.left, "left")
        page.text(x, foot - 0.04, "\n".join(notes), 6.3, ha=side, va="top")
        if self.sheets.manifest.synthetic:
            stamp_synthetic(page.figure)
        return page.figure

    def _sampled(self, file: str) -> Array:
        if not (self.sheets.folder / file).is_file():
            return np.full(_SAMPLES, np.nan)
        with rasterio.open(self.sheets.folder / file) as tif:
            values = np.ma.concatenate(list(tif.sample(self.points, masked=True)))
        return np.asarray(values.astype(float).filled(np.nan))

    def _level(self, name: str) -> tuple[Array, Array, Array]:
        """A mapped depth along the line: its median, and the ends of its 90% range."""
        layer = self.sheets.manifest.held[name]
        median, sigma = (self._sampled(f"{part}.tif") for part in layer.parts[:2])
        return median, *layer.transform.interval(median, sigma)

    def _axes(self, page: Page, box: Box, label: str, *, lowest: bool) -> Axes:
        axes, say = page.axes(box), self.say
        axes.set_axis_on()
        axes.set_xlim(np.array([-_COLUMN_SHARE / 2, 1 + _COLUMN_SHARE / 2]) * self.length_m)
        axes.tick_params(labelsize=6.5, labelbottom=lowest, length=2)
        axes.yaxis.set_major_locator(MaxNLocator(int(2 * box.height) + 2, steps=[1, 2, 5, 10]))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: say.number(round(value, 6))))
        words = "\n".join(map(say.line, textwrap.wrap(say(label), int(18 * box.height) + 2)))
        page.text(0.17, box.bottom + box.height / 2, words, 6.5, rotation=90)
        if lowest:
            page.text(box.left + box.width / 2, box.bottom - 0.28, say("section_distance"), 7)
        return axes

    def _draw_level(self, axes: Axes, name: str) -> None:
        (median, low, high), colour = self.levels[name], _LEVELS[name][0]
        axes.fill_between(self.distances_m, low, high, color=colour, alpha=0.15, lw=0)
        axes.plot(self.distances_m, median, color=colour, lw=1.1, gid=name)

    def _draw_holes(self, axes: Axes) -> None:
        half_m = _COLUMN_SHARE * self.length_m / 2
        boxes: dict[str, list[Array]] = {}
        for index, log in zip(self.drawn, self.logs, strict=True):
            x = self.line.along[index] * self.length_m
            for top, bottom, kind, _ in log["strata"]:
                boxes.setdefault(kind, []).append(
                    Box(x - half_m, top, 2 * half_m, bottom - top).ring
                )
            for colour, level, marker in _LEVELS.values():
                if level in log:
                    axes.plot(x, log[level], marker, color=colour, mec="white", ms=4.5, zorder=5)
            name = axes.text(x, 1.015, literal(self.line.holes[index][:10]), size=5.5, rotation=90)
            name.set(transform=axes.get_xaxis_transform(), ha="center", va="bottom")
        for kind, own in boxes.items():
            axes.add_collection(PolyCollection(own, **_pattern(kind), zorder=4, gid=kind))

    def _entries(self) -> list[Entry]:
        say, entries = self.say, []
        found = {stratum[2] for log in self.logs for stratum in log["strata"]}
        for kind in (kind for kind in SOIL_PATTERNS if kind in found):
            entries.append(
                Entry(say(f"log_{kind}" if kind else "liquefied_no_soil"), _pattern(kind), True)
            )
        for name, (colour, level, marker) in _LEVELS.items():
            if any(level in log for log in self.logs):
                style: dict[str, Any] = {"marker": marker, "color": colour, "ms": 4}
                entries.append(Entry(say(f"section_{level}_found"), style))
            if name in self.levels:
                entries.append(Entry(say(f"section_{level}_mapped"), {"color": colour, "lw": 1.1}))
        return entries

    def _notes(self) -> list[str]:
        say, left_out = self.say, len(self.line.holes) - len(self.drawn)
        aside_m = self.line.aside[self.drawn].max() * self.length_m
        text = say("section_note", n=len(self.drawn), m=int(10 * np.ceil(aside_m / 10)))
        if left_out:
            text += f" {say('section_left_out', n=left_out)}"
        return [say.line(line) for line in textwrap.wrap(text, 135)]


def _pattern(kind: str) -> dict[str, Any]:
    colour, hatch = SOIL_PATTERNS[kind]
    return {"fc": colour, "ec": "#555555", "lw": 0.4, "hatch": hatch, "hatch_linewidth": 0.3}
