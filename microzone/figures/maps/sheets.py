"""A map folder's figures: each map fills its page, with how far it can be trusted beside it."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.textpath import TextPath
from numpy.typing import NDArray

from microzone.atlas.manifest import Manifest
from microzone.atlas.rasters import read_reduced
from microzone.figures.canvas import INK, STAMP_IN, missing_letters_allowed, save
from microzone.figures.maps.basemap import Basemap
from microzone.figures.maps.cautions import own_notes
from microzone.figures.maps.frame import Frame
from microzone.figures.maps.geology import geology_cells
from microzone.figures.maps.layout import MARGIN, Layout, page_size, plate_layout, small_layout
from microzone.figures.maps.legend import Entry, draw_bar, draw_legend, draw_ticks
from microzone.figures.maps.lettering import OVER, Lettering
from microzone.figures.maps.markers import Markers, Symbols
from microzone.figures.maps.names import (
    DISTRICT_INK,
    MANY_STATIONS,
    name_districts,
    name_stations,
    name_towns,
)
from microzone.figures.maps.outlines import Outlines
from microzone.figures.maps.page import Box, Page, joined
from microzone.figures.maps.panels import (
    Panel,
    draw_contours,
    draw_inset,
    layer_panels,
    zone_panels,
)
from microzone.figures.maps.section_lines import SectionLine, section_lines
from microzone.figures.maps.stored import stored_plots
from microzone.figures.maps.unmeasured import draw_hatching, unmeasured_hatching, unmeasured_key
from microzone.figures.maps.words import FigureWords
from microzone.numeric import Array
from microzone.site.basis import Categories
from microzone.site.quantities import FREQUENCIES

ZONES, PLAN, GEOLOGY = "zones", "plan", "geology"  # the figures that are of no one layer

_ROUGH_WIDTH_M = 500_000  # on a wider map the terrain changes from one pixel to the next
_NOTE_LINE_IN, _CREDIT_LINE_IN = 0.115, 0.092
_NOTE_LETTERS_PER_IN, _CREDIT_LETTERS_PER_IN, _TITLE_LETTERS_PER_IN = 21, 25.5, 9.5
_TOWN: dict[str, Any] = {"marker": "s", "ms": 3.2, "mec": "white", "mew": 0.5, "ls": ""}
_SECTION: dict[str, Any] = {"color": INK, "lw": 1, "ls": "-."}


@dataclass
class _Content:
    """What differs from one map of a folder to the next."""

    cells: NDArray[np.uint8]
    symbols: list[Symbols]
    entries: list[Entry]
    outlines: Outlines
    panels: list[Panel] = field(default_factory=list)  # the map's own, then those of its insets
    hatching: NDArray[np.uint8] | None = None


class _Named(NamedTuple):
    frame: Frame
    names: Lettering
    towns: Array  # in inches
    has_districts: bool


class Sheets:
    """Draws the figures of one map. What they share is worked out once."""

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
        self._stations, self.zones, self.plots = stations, zones, stored_plots(folder)
        self.basemap = Basemap(manifest, folder, self.say)
        self.outlines = Outlines(self.basemap, folder, zones, overlays or {})
        self._unzoned = partial(Outlines, self.basemap, folder, None, overlays or {})
        self.markers = Markers(self.basemap, stations, self.plots)
        self.layers = sheet_names(manifest, zones is not None)
        self._size_in = page_size(self.basemap.height_to_width)
        self._named: dict[tuple[Box, str, bool], _Named] = {}

    def title(self, name: str) -> str:
        if name in (ZONES, PLAN, GEOLOGY):
            return self.say(f"figure_{name}")
        return self.say.title(name, self.manifest)

    def size_in(self, name: str) -> tuple[float, float]:
        """Give a whole plate's width and height. A wide area's is landscape."""
        return self._size_in

    @cached_property
    def section_lines(self) -> list[SectionLine]:
        return section_lines(self.basemap, self.outlines.boundary, self.markers, self.plots)

    @missing_letters_allowed()
    def draw(self, name: str, height_in: float | None = None) -> Figure:
        """Draw a whole plate or, with `height_in`, only its map and keys for a page of text."""
        content, shape, whole = self._content(name), self.basemap.height_to_width, not height_in
        if name == ZONES and not whole:
            content.symbols, content.entries = [], []
        entries = [*content.entries, *content.outlines.entries]
        most = len(entries) + len({place.kind for place in self.basemap.places})
        notes, credits = self._foot(name)
        foot_in = 0.14 + _NOTE_LINE_IN * len(notes) + _CREDIT_LINE_IN * len(credits)
        layout = plate_layout(self._size_in, shape, foot_in, most, keyed=bool(content.panels))
        stamped = self.manifest.synthetic and not whole  # a plate has room beside its title
        if height_in:
            layout = small_layout(height_in - (STAMP_IN if stamped else 0), shape, most)
        page = Page(*layout.size_in, stamped=stamped)
        entries += self._draw_map(page, layout.map, name, content, whole=whole)
        self._draw_keys(page, layout, content.panels)
        draw_legend(page, layout.legend, layout.legend_columns, entries, self.say)
        if whole:
            self._draw_words(page, name, notes, credits)
        return page.figure

    def _content(self, name: str) -> _Content:
        if name in (PLAN, GEOLOGY):
            cells, units = geology_cells(self.folder, self.basemap)
            symbols, entries = self.markers.of_kinds(coloured=name == PLAN)
            if name == PLAN and self.section_lines:
                entries.append(Entry(self.say("key_section"), _SECTION))
            # The zones' borders would be taken for the units', or for a section's line.
            return _Content(cells, symbols, entries + units, self._unzoned())
        if name == ZONES:
            panels = zone_panels(self.zones, self.outlines.zone_shapes, self.manifest, self.basemap)
            symbols, entries = self.markers.of_kinds(coloured=False)
            return _Content(panels[0].cells, symbols, entries, self.outlines, panels)
        layer = self.manifest.held[name]
        panels = layer_panels(self.folder, self.manifest, layer, self.say)
        main = panels[0]
        symbols, entries = self.markers.of_layer(main.scale, self.manifest)
        content = _Content(main.cells, symbols, entries, self.outlines, panels)
        if layer.kind == "median" and layer.quantity in FREQUENCIES:
            content.hatching = unmeasured_hatching(main.values, self.basemap, self._stations)
            if content.hatching is not None:
                content.entries.append(unmeasured_key(self.say))
        if isinstance(layer.scheme, Categories):  # whose words are too long for a bar
            content.entries[:0] = main.categories(self.say)
        return content

    def _draw_map(
        self, page: Page, box: Box, name: str, content: _Content, *, whole: bool
    ) -> list[Entry]:
        """Return the legend's entries for the places that it names."""
        axes, say = self.basemap.axes(page, box), self.say
        key = (box, name if name in (ZONES, PLAN) else "", whole)
        if key not in self._named:
            self._named[key] = self._name(*key)
        frame, names, towns, has_districts = self._named[key]
        names = names.continued()
        self.basemap.paint(axes, content.cells)
        if content.hatching is not None:
            draw_hatching(axes, content.hatching, self.basemap)
        _stroke(axes, frame.grid, color=INK, lw=0.3, alpha=0.4)
        _stroke(axes, self.basemap.borders, color=INK, lw=0.45, alpha=0.55)
        if name in self.manifest.held:
            draw_contours(axes, names, content.panels[0], self.manifest, self.basemap)
        content.outlines.draw(axes)
        if name == PLAN:
            _stroke(axes, [line.ends for line in self.section_lines], **_SECTION, gid="sections")
        self.markers.draw(axes, content.symbols)
        frame.draw(page, figures=whole)
        names.draw(page)
        entries = []
        if len(towns):
            page.lines([towns], **_TOWN)
            entries.append(Entry(say("found_town"), _TOWN | {"ms": 4}))
        if has_districts:
            six = TextPath((-3, -3.5), say.number(6), 10)
            style = {"marker": six, "color": DISTRICT_INK, "mew": 0.3, "ms": 4.5}
            entries.append(Entry(say("key_district"), style))
        return entries

    def _name(self, box: Box, subject: str, whole: bool) -> _Named:
        """Place the names, those that matter most first."""
        basemap, frame = self.basemap, Frame(self.basemap, box)
        names = frame.lettering()
        for line in self.section_lines if subject == PLAN else ():
            for end, letter in zip(line.ends, line.label.split("–"), strict=True):
                names.add(letter, basemap.on_page(box, end), 11, sides=OVER[1:], bold=True)
        has_stations = whole or subject != ZONES
        symbols_in = basemap.on_page(box, self.markers.points), self.markers.size / 144
        crowded = (
            len(self.markers.points) > MANY_STATIONS
        )  # then a town's name may lie over symbols
        if has_stations and not crowded:
            names.reserve(*symbols_in)
        if subject == ZONES:
            self.outlines.name_zones(names, 9 if whole else 7.5)
        self.outlines.name_faults(names)
        towns = name_towns(names, basemap, self._mapped)
        has_districts = subject != ZONES and name_districts(names, basemap, self._mapped)
        if crowded:
            names.reserve(*symbols_in)
        if has_stations:
            name_stations(names, basemap, self.markers)
        return _Named(frame, names, towns, has_districts)

    @cached_property
    def _mapped(self) -> NDArray[np.bool_]:
        support = next(name for name, one in self.manifest.held.items() if one.kind == "support")
        return np.isfinite(read_reduced(self.folder, support, 500)[0])

    def _draw_keys(self, page: Page, layout: Layout, panels: list[Panel]) -> None:
        if not panels:
            return
        main, *small = panels
        if not isinstance(main.scale.layer.scheme, Categories):
            draw_bar(page, layout.key, main.scale, self.say, main.label)
            draw_ticks(page, layout.key, main.scale, self.say, self.manifest.scheme)
        for box, panel in zip(layout.insets, small, strict=False):
            draw_inset(page, box, panel, self.basemap)

    def _foot(self, name: str) -> tuple[list[str], list[str]]:
        """The lines of a map's own cautions, since it travels alone, and of its credits."""
        manifest, say, width_in = self.manifest, self.say, self._size_in[0] - 2 * MARGIN
        notes = [say.quoted(getattr(note, say.language)) for note in own_notes(manifest, name)]
        if name == ZONES:
            notes.insert(0, say("figure_zones_note"))
        owed = dict.fromkeys([*manifest.credits, *self.basemap.credits])
        made = f"Microzone {manifest.microzone_version}, {manifest.created[:10]}"
        credits = f"{self.basemap.grid_words} {say.credits([made, *owed])}"
        return (
            [*map(say.line, textwrap.wrap(" ".join(notes), int(_NOTE_LETTERS_PER_IN * width_in)))],
            [*map(say.directed, textwrap.wrap(credits, int(_CREDIT_LETTERS_PER_IN * width_in)))],
        )

    def _draw_words(self, page: Page, name: str, notes: list[str], credits: list[str]) -> None:
        (width, height), say = self._size_in, self.say
        x, side = (width - MARGIN, "right") if say.persian else (MARGIN, "left")
        # The second part is marked too, or Latin words on both sides of the colon would join.
        title = f"{self.title(name)}{say.line(': ')}{say.region(self.manifest)}"
        size = 12 * min(1, _TITLE_LETTERS_PER_IN * width / len(title))
        clear_of_stamp = 1.1 if say.persian and self.manifest.synthetic else 0
        page.text(x - clear_of_stamp, height - 0.15, title, size, ha=side)
        top = 0.04 + _CREDIT_LINE_IN * len(credits)
        page.text(
            x, top, "\n".join(credits), 5, color="#555555", ha=side, va="top", linespacing=1.2
        )
        top += 0.05 + _NOTE_LINE_IN * len(notes)
        page.text(x, top, "\n".join(notes), 6.2, ha=side, va="top", linespacing=1.2)


def _stroke(axes: Axes, lines: list[Array], **style: Any) -> None:
    if lines:
        axes.add_artist(Line2D(*joined(lines).T, **style))


def sheet_names(manifest: Manifest, has_zones: bool) -> list[str]:
    """List the figures of a map."""
    return [
        name
        for name, layer in manifest.held.items()
        if layer.kind in ("median", "class", "chance") and layer.quantity in manifest.layers
    ] + ([ZONES] if has_zones else [])


def write_map_figures(
    folder: Path,
    manifest: Manifest,
    stations: gpd.GeoDataFrame,
    zones: gpd.GeoDataFrame | None = None,
    overlays: Mapping[str, gpd.GeoDataFrame] | None = None,
) -> None:
    """Draw `figures/<layer>.png` for each median, for each class, and for the zones."""
    sheets = Sheets(folder, manifest, stations, zones, overlays)
    rough = sheets.basemap.width_m > _ROUGH_WIDTH_M
    for name in sheets.layers:
        path = folder / "figures" / f"{name}.png"
        save(sheets.draw(name), path, synthetic=manifest.synthetic, palette=rough)
