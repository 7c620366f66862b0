"""Stations, and other marked places, on a map figure. Shape is the kind, and colour the value."""

from collections.abc import Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patheffects import withStroke
from matplotlib.transforms import IdentityTransform
from numpy.typing import NDArray

from microzone.atlas.layers import LAYERS, SHAKING, Layer
from microzone.atlas.manifest import Manifest
from microzone.figures.canvas import INK, literal
from microzone.figures.maps.basemap import Basemap
from microzone.figures.maps.legend import Entry
from microzone.figures.maps.scales import Scale
from microzone.numeric import Array
from microzone.site.evidence import HV_CURVES, ZONATION, kind_of, shows_class
from microzone.site.quantities import FREQUENCIES, LIQUEFACTION
from microzone.stations.analyses import flagged, numbers_of
from microzone.stations.assessments import data_of
from microzone.stations.columns import DEPTH_BOUNDS, NO_PEAK

Chosen = NDArray[np.bool_]
Symbols = tuple[Chosen, str, Any, float]  # stations, their marker, fill and share of the full size

# Each kind's symbol, and its colour on the plan.
_KINDS = {
    "hole": ("^", "#b2182b"),
    "cone": ("v", "#f4a020"),
    "array": ("p", "#1b7837"),
    "recording": ("o", "#2166ac"),
    "other": ("D", "#762a83"),
    ZONATION: ("P", "#ffffff"),
}
_GREY = "#9a9a9a"  # which no layer's colours hold
_SIGN, _DOT = "#00b7eb", 0.2
_KIND_COLUMNS = ["station", "vs30", "vs30_method", "inverted_from", "liquefaction_log"]


class Markers:
    """The stations within a map's frame."""

    def __init__(
        self, basemap: Basemap, stations: gpd.GeoDataFrame, plots: Mapping[str, Mapping[str, Any]]
    ) -> None:
        x, y = basemap.project(stations.geometry.x, stations.geometry.y)
        held = basemap.holds(x, y)
        self._say, self._table = basemap.say, pd.DataFrame(stations[held])
        self.points = np.column_stack([x, y])[held]
        rows = self._table.reindex(columns=_KIND_COLUMNS).to_dict("records")
        peaks = np.isfinite(np.fmax(*(numbers_of(self._table, one) for one in ("fpeak", "f0"))))
        self.names = [str(row["station"]) for row in rows]
        kinds = zip(rows, self.names, peaks | self._ticked(NO_PEAK), strict=True)
        self.kinds = np.array([_kind(row, plots.get(name, {}), hv) for row, name, hv in kinds], str)
        self._classed = np.array([shows_class(row) for row in rows], bool)
        self._logged = self._classed & np.array([not kind_of(row).validates for row in rows], bool)
        self.size = float(np.sqrt(np.clip(300 / np.sqrt(max(len(rows), 1)), 5, 50)))  # points

    def own_values(self, layer: Layer, manifest: Manifest) -> Array:
        """Give each station's own value in a layer, or NaN where it may not be drawn in one."""
        values = numbers_of(self._table, manifest.column_of(layer.quantity))
        usable = values >= 0
        if layer.quantity == "vs30":
            usable &= self._classed
        if layer.name in SHAKING:
            usable &= ~flagged(self._table).to_numpy()
        if layer.given or (layer.kind == "class" and not layer.by_vs30):
            return np.full(len(values), np.nan)
        values = np.where(usable, values, np.nan)
        exact = (values, np.zeros_like(values), np.ones_like(values))  # and wholly supported
        cells = dict(zip(LAYERS[layer.quantity].parts, exact, strict=True))
        return np.where(usable, layer.values(cells), np.nan)

    def of_layer(self, scale: Scale, manifest: Manifest) -> tuple[list[Symbols], list[Entry]]:
        """Give a layer's symbols, as `draw` takes them, and their entries in the legend."""
        layer = scale.layer
        values = self.own_values(layer, manifest)
        known, fills = np.isfinite(values), scale.rgba(values) / 255
        shown = (self.kinds != ZONATION) | (layer.quantity == "vs30")
        symbols: list[Symbols] = []
        entries = []
        for kind, (marker, _) in _KINDS.items():
            if (own := shown & (self.kinds == kind)).any():
                symbols.insert(0, (own & ~known, marker, _GREY, 0.7))
                symbols.append((own & known, marker, fills[own & known], 1))
                entries.append(self._entry(_key(kind), own, marker, "white"))
        middle = scale.rgba(np.array([np.nanmedian(values) if known.any() else np.nan]))[0] / 255
        bare = "key_not_classed" if layer.quantity == "vs30" else "key_no_value"
        if known.any():
            entries.append(self._entry("key_own_value", known, "s", tuple(middle)))
        if known.any() and (shown & ~known).any():
            entries.append(self._entry(bare, shown & ~known, "s", _GREY))
        for key, own, marker, size in self._signs(layer, manifest, known):
            if own.any():
                fill = INK if size == _DOT else _SIGN
                symbols.append((own, marker, fill, size))
                entries.append(self._entry(key, own, marker, fill, size))
        return symbols, entries

    def of_kinds(self, *, coloured: bool) -> tuple[list[Symbols], list[Entry]]:
        """Give symbols that show only what each station is."""
        symbols: list[Symbols] = []
        entries = []
        for kind, (marker, colour) in _KINDS.items():
            if kind != ZONATION and (own := self.kinds == kind).any():
                fill, size = (colour, 1.0) if coloured else (_GREY, 0.7)
                symbols.append((own, marker, fill, size))
                entries.append(self._entry(_key(kind), own, marker, fill))
        return symbols, entries

    def draw(self, axes: Axes, symbols: Sequence[Symbols]) -> None:
        for chosen, marker, fill, share in symbols:
            if not chosen.any():
                continue
            style, size = MarkerStyle(marker), share * self.size
            if share == 1:  # the rim shows on any ground
                rim: dict[str, Any] = {
                    "marker": marker,
                    "ms": size,
                    "mec": "white",
                    "mew": size / 4,
                    "ls": "",
                }
                axes.add_artist(Line2D(*self.points[chosen].T, **rim, mfc="white", zorder=4))
            drawn = PathCollection(
                [style.get_path().transformed(style.get_transform())],
                [size**2],
                offsets=self.points[chosen],
                offset_transform=axes.transData,
                transform=IdentityTransform(),
                facecolors=fill,
                edgecolors=INK,
                linewidths=size / 14,
                zorder=4,
                gid="stations",
            )
            axes.add_collection(drawn, autolim=False)

    def _signs(
        self, layer: Layer, manifest: Manifest, known: Chosen
    ) -> list[tuple[str, Chosen, str, float]]:
        """Small marks on a symbol, which qualify its value."""
        column = manifest.column_of(layer.quantity)
        if layer.name in SHAKING:
            return [("key_flagged", flagged(self._table).to_numpy(), "X", 0.95)]
        if layer.quantity in FREQUENCIES:
            return [("key_no_peak", self._ticked(NO_PEAK), "X", 0.8)]
        if layer.quantity == "vs30":
            return [("key_inferred", known & self._logged, "o", _DOT)]
        if column in LIQUEFACTION:
            return [("key_at_least", known & data_of(self._table, column).is_bound, "o", _DOT)]
        return [("key_lower_bound", known & self._ticked(DEPTH_BOUNDS.get(column)), "o", _DOT)]

    def _ticked(self, column: str | None) -> Chosen:
        return self._table.reindex(columns=[column]).isin([True]).to_numpy()[:, 0]

    def _entry(self, key: str, chosen: Chosen, marker: str, fill: Any, share: float = 1) -> Entry:
        words = f"{self._say(key)} ({self._say.number(chosen.sum())})"
        return Entry(
            words, {"marker": marker, "mfc": fill, "mew": 0.5, "ms": max(5.5 * share, 2.5)}
        )


def _key(kind: str) -> str:
    return "zonation_centre" if kind == ZONATION else f"key_kind_{kind}"


def _kind(row: Mapping[str, Any], plots: Mapping[str, Any], has_hv: bool) -> str:
    """What was done at a station. Where several things were, the one that says most."""
    log, curves = plots.get("log", {}), row["inverted_from"]
    if row["vs30_method"] == ZONATION:
        return ZONATION
    if "qc" in log.get("series", {}) or row["liquefaction_log"] in ("cpt", "cone"):
        return "cone"
    if log or row["vs30_method"] == "spt" or row["liquefaction_log"] == "spt":
        return "hole"
    if isinstance(curves, str) and not set(curves.split("+")) <= HV_CURVES:
        return "array"
    return "recording" if has_hv or "curve" in plots else "other"


def mark_places(axes: Axes, basemap: Basemap, marks: Sequence[tuple[str, float, float]]) -> None:
    """Star the places that a result points to. Each mark is a label, a latitude and a longitude."""
    halo = [withStroke(linewidth=2, foreground="white")]
    for label, lat, lon in marks:
        (x,), (y,) = basemap.project([lon], [lat])
        axes.plot(x, y, "*", color="#00e5ff", mec=INK, ms=18, zorder=9, gid="mark")
        text = axes.annotate(literal(label), (x, y), (8, 5), textcoords="offset points", zorder=9)
        text.set(color=INK, weight="bold", path_effects=halo)
