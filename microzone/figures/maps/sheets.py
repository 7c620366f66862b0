"""A map folder's figures: each estimate beside how far it can be trusted."""

import textwrap
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from microzone.atlas.manifest import STATIONS_FILE, ZONES_FILE, Manifest
from microzone.disk import ogr_folder
from microzone.figures.canvas import INK, literal, missing_letters_allowed, new_figure, save
from microzone.figures.maps.basemap import Basemap
from microzone.figures.maps.markers import draw_stations
from microzone.figures.maps.names import name_places
from microzone.figures.maps.outlines import Outlines
from microzone.figures.maps.panels import (
    draw_contours,
    draw_main,
    draw_side,
    layer_panels,
    zone_panels,
    zone_quantity,
)
from microzone.figures.maps.unmeasured import hatch_unmeasured
from microzone.figures.maps.words import FigureWords
from microzone.site.quantities import FREQUENCIES

ZONES = "zones"  # the figure of the zones' summary

# The page, in inches.
_WIDTH, _MARGIN, _HEAD, _KEY, _LINE = 11.0, 0.7, 0.75, 1.35, 0.155
_MAIN_WIDTH, _SIDE_LEFT, _SIDE_WIDTH = 6.6, 7.55, 2.7
_LINE_LETTERS = 160
_ROUGH_WIDTH_M = 500_000  # on a wider map the terrain changes from one pixel to the next


class Sheets:
    """Draws the figures of one map, laid out for a screen."""

    def __init__(
        self,
        folder: Path,
        manifest: Manifest,
        stations: gpd.GeoDataFrame,
        zones: gpd.GeoDataFrame | None = None,
        overlays: Mapping[str, gpd.GeoDataFrame] | None = None,
        language: str = "en",
    ) -> None:
        self.folder, self.manifest, self.say = folder, manifest, FigureWords(language)
        self._stations, self._zones = stations, zones
        self.basemap = Basemap(manifest, folder, self.say)
        self.outlines = Outlines(self.basemap, zones, overlays or {})
        self.layers = sheet_names(manifest, zones is not None)

    def title(self, name: str) -> str:
        layer = zone_quantity(self.manifest) if name == ZONES else name
        return self.say.title(layer, self.manifest, by_zone=name == ZONES)

    def draw(self, name: str) -> Figure:
        notes = wrapped([note.en for note in self.manifest.notes], _LINE_LETTERS)
        credits = wrapped([f"{self.basemap.grid_words} {self.credits}"], int(_LINE_LETTERS * 1.22))
        foot = 0.25 + _LINE * (len(notes) + len(credits))
        map_height = float(np.clip(_MAIN_WIDTH * self.basemap.height_to_width, 4.2, 7))
        bottom = foot + _KEY + 0.18 * len(self.outlines)
        height = _HEAD + map_height + bottom
        figure = new_figure(_WIDTH, height, automatic_layout=False)

        def write(top: float, lines: list[str], size: float, colour: str = INK) -> None:
            text = "\n".join(lines)
            figure.text(_MARGIN / _WIDTH, top / height, text, size=size, color=colour, va="top")

        write(height - 0.22, [f"{literal(self.title(name))}: {self.say.region(self.manifest)}"], 14)
        write(foot - 0.05, notes, 8)
        write(0.12 + _LINE * len(credits), credits, 6.5, "#555555")
        side_height = map_height / 2 - 0.15
        handles = self.fill(
            name,
            placed(figure, _MARGIN, bottom, _MAIN_WIDTH, map_height),
            placed(figure, _MARGIN, bottom - 0.55, _MAIN_WIDTH, 0.16),
            placed(figure, _SIDE_LEFT, bottom + side_height + 0.3, _SIDE_WIDTH, side_height),
            placed(figure, _SIDE_LEFT, bottom, _SIDE_WIDTH, side_height),
        )
        corner = (_SIDE_LEFT / _WIDTH, (bottom - 0.1) / height)
        figure.legend(
            handles=handles, loc="upper left", bbox_to_anchor=corner, fontsize=8, frameon=False
        )
        return figure

    @property
    def credits(self) -> str:
        manifest = self.manifest
        owed = dict.fromkeys([*manifest.credits, *self.basemap.credits])
        made = f"Microzone {manifest.microzone_version}, {manifest.created[:10]}"
        return " ".join(f"{credit.rstrip('.')}." for credit in (made, *owed))

    @missing_letters_allowed()
    def fill(
        self, name: str, axes: Axes, key: Axes, *sides: Axes, projected: bool = False
    ) -> list[Artist]:
        """Draw a figure's maps in the axes that a layout gives. Return the legend's entries."""
        manifest, basemap, outlines = self.manifest, self.basemap, self.outlines
        if name == ZONES:
            main, *small = zone_panels(self._zones, outlines.zone_shapes, manifest, basemap)
        else:
            main, *small = layer_panels(self.folder, manifest.held[name], self.say)
        draw_main(axes, key, main, manifest, basemap)
        hatching: list[Artist] = []
        layer = manifest.held[main.layer]
        if name != ZONES and layer.kind == "median" and layer.quantity in FREQUENCIES:
            hatching = hatch_unmeasured(axes, main, basemap, self._stations)
        basemap.draw(axes, detailed=True, projected=projected)
        if name != ZONES:
            draw_contours(axes, main, manifest, basemap)
        handles = draw_stations(axes, main.layer, manifest, basemap, self._stations)
        handles += hatching
        handles += outlines.draw(axes, detailed=True)
        if name == ZONES:
            outlines.name_zones(axes)
        mapped = np.isfinite(small[-1].values)
        handles += name_places(axes, basemap, mapped, districts=name != ZONES)
        for side, panel in zip(sides, small, strict=True):
            draw_side(side, panel, manifest, basemap)
            basemap.draw(side, detailed=False)
            outlines.draw(side, detailed=False)
        return handles


def sheet_names(manifest: Manifest, has_zones: bool) -> list[str]:
    """List the figures of a map."""
    return [
        name
        for name, layer in manifest.held.items()
        if layer.kind in ("median", "class", "chance") and layer.quantity in manifest.layers
    ] + ([ZONES] if has_zones else [])


def stored_features(
    folder: Path, manifest: Manifest
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame | None, dict[str, gpd.GeoDataFrame]]:
    """The stations, zones and overlays of a finished folder, as `Sheets` takes them."""
    with ogr_folder(folder) as home:
        zones = gpd.read_file(home / ZONES_FILE) if (home / ZONES_FILE).is_file() else None
        overlays = {one["name"]: gpd.read_file(home / one["file"]) for one in manifest.overlays}
        return gpd.read_file(home / STATIONS_FILE), zones, overlays


def placed(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """Axes at a place in inches."""
    wide, high = figure.get_size_inches()
    return figure.add_axes((left / wide, bottom / high, width / wide, height / high))


def wrapped(paragraphs: list[str], letters: int) -> list[str]:
    return [literal(line) for text in paragraphs for line in textwrap.wrap(text, letters)]


def write_map_figures(
    folder: Path,
    manifest: Manifest,
    stations: gpd.GeoDataFrame,
    zones: gpd.GeoDataFrame | None = None,
    overlays: Mapping[str, gpd.GeoDataFrame] | None = None,
) -> None:
    """Draw `figures/<layer>.png` for each median, for each class, and for the zones' summary."""
    sheets = Sheets(folder, manifest, stations, zones, overlays)
    rough = sheets.basemap.width_m > _ROUGH_WIDTH_M
    for name in sheets.layers:
        path = folder / "figures" / f"{name}.png"
        save(sheets.draw(name), path, synthetic=manifest.synthetic, palette=rough)
