"""What a report reads from a map folder."""

import csv
import json
import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
from numpy.typing import NDArray
from pyproj import CRS
from rasterio.windows import Window
from shapely.geometry import shape

from microzone.atlas import shown
from microzone.atlas.folder import MapFolder
from microzone.atlas.layers import LAYERS, QUANTITIES
from microzone.atlas.manifest import FAULTS_FILE, STATIONS_FILE, ZONES_FILE, damaged
from microzone.atlas.methods import METHODS_FILE, RESULT_COLUMNS, Methods
from microzone.atlas.nearby import Nearby
from microzone.atlas.nearest import is_evidence
from microzone.atlas.rasters import open_layer
from microzone.atlas.station_file import read_station_file
from microzone.figures.maps.stored import GEOLOGY_FILE
from microzone.geography.grid import EQUAL_AREA, METRES_PER_DEGREE
from microzone.messages.migration import row_notices
from microzone.numeric import Array
from microzone.publish.page.plots import PLOTS_FILE
from microzone.publish.report.features import (
    Fault,
    cells_within,
    faults_by_distance,
    mapped_area,
    unit_cells,
)
from microzone.publish.report.words import natural_order
from microzone.publish.zones.reading import DISTRICTS_FILE, Zone, holes_within, zones_of
from microzone.site.evidence import ZONATION, kind_of, shows_class
from microzone.site.relations import PeakRelation
from microzone.stations.account import ACCOUNT_FILE
from microzone.tables.writing import unguarded

Record = dict[str, Any]
_NO_UNIT = "any other unit"
_BOUNDARY_FILE = ".outline.json"
# The columns in which a station has the result of each command, or of another program's like it.
_RESULTS = {
    "hvsr": ("fpeak", "f0", "no_peak", "unresolved"),
    "response": ("amplification_pga", "amplification_0_2s", "amplification_1s"),
    "liquefaction": ("lpi", "settlement_cm"),
}
_MOST_CELLS_A_SIDE = 2500  # a larger map is summarised on a regular sample of its cells


class Spread(NamedTuple):
    """A quantity over the map, as `zones.csv` describes one over a zone."""

    median: float
    p10: float
    p90: float
    sigma: float
    support: float
    share: float  # of the area, on which it is known


@dataclass(frozen=True)
class Station:
    """`codes` are those of `atlas.shown` for its cell, and empty off the map."""

    own: Record
    codes: dict[str, int]
    nearby: Nearby


class Study:
    def __init__(self, folder: MapFolder) -> None:
        self.folder, self.manifest = folder, folder.manifest
        self.quantities = [name for name in QUANTITIES if name in self.manifest.layers]
        with folder.same_build(STATIONS_FILE):
            features = read_station_file(folder.path)["features"]
            rows = [dict(feature["properties"]) for feature in features]
        rows.sort(key=lambda row: natural_order(row["station"]))
        self.zonation = [row for row in rows if row.get("vs30_method") == ZONATION]
        placed = self._placed([row for row in rows if row.get("vs30_method") != ZONATION])
        self.every_station = placed
        self.stations = [one for one in placed if is_evidence(one.own, self.manifest.layers)]
        self.idle = [one for one in placed if not is_evidence(one.own, self.manifest.layers)]
        self.plots: Record = self._json(PLOTS_FILE) if self._holds(PLOTS_FILE) else {}
        self.account = self._account() if self._holds(ACCOUNT_FILE) else []
        self.geographic = CRS(self.manifest.grid.crs).is_geographic
        self._step = math.ceil(
            max(self.manifest.grid.width, self.manifest.grid.height) / _MOST_CELLS_A_SIDE
        )

    @property
    def ordinary(self) -> bool:
        return any(model.get("method") == "ordinary" for model in self.manifest.model.values())

    @cached_property
    def zones(self) -> list[Zone]:
        """Softest first."""
        if not self._holds(ZONES_FILE):
            return []
        with self.folder.same_build(ZONES_FILE):
            return self._with_holes(zones_of(self.folder.path, self.manifest))

    @cached_property
    def districts(self) -> list[Zone]:
        features = self._json(DISTRICTS_FILE)["features"] if self._holds(DISTRICTS_FILE) else []
        found = [Zone.of(one["properties"], shape(one["geometry"]), None) for one in features]
        return sorted(self._with_holes(found), key=lambda district: natural_order(district.name))

    def _with_holes(self, zones: list[Zone]) -> list[Zone]:
        holes = [one.own for one in self.with_any("lpi")]
        return [replace(zone, holes=holes_within(zone.outline, holes)) for zone in zones]

    def cells_of(self, zone: Zone) -> NDArray[np.bool_]:
        """The mapped cells of a zone."""
        return cells_within(zone.outline, self.mapped, self.manifest.grid, self._step)

    @cached_property
    def _area(self) -> gpd.GeoSeries:
        boundary = shape(self._json(_BOUNDARY_FILE)) if self._holds(_BOUNDARY_FILE) else None
        return mapped_area(self.mapped, self.manifest.grid, self._step, boundary)

    @cached_property
    def faults(self) -> list[Fault]:
        """Nearest first."""
        if not (self.manifest.faults and self._holds(FAULTS_FILE)):
            return []
        features = self._json(FAULTS_FILE)["features"]
        return faults_by_distance(features, self._area)

    def geology(self) -> tuple[list[str], NDArray[np.int32]] | None:
        """The names of the geological units, and each cell's place among them."""
        if not (self._holds(GEOLOGY_FILE) and (features := self._json(GEOLOGY_FILE)["features"])):
            return None
        return unit_cells(features, self.mapped, self.manifest.grid, self._step)

    @cached_property
    def covariates(self) -> dict[str, list[str]]:
        """Those that the fit kept, with their units: a term is `NAME (per …)` or `NAME: unit`."""
        found: dict[str, set[str]] = {}
        for term in (term for one in self.manifest.model.values() for term in one.get("trend", ())):
            if parts := re.match(r"(?:frequency: )?+(.+?)(?: \(per |: (.*))", term):
                found.setdefault(parts[1], set()).add(parts[2] or _NO_UNIT)
        return {name: sorted(own - {_NO_UNIT}, key=natural_order) for name, own in found.items()}

    @cached_property
    def holes(self) -> list[Station]:
        def is_hole(own: Record) -> bool:
            plots = self.plots.get(own["station"], {})
            is_logged = "log" in plots or ("profile" in plots and "low" not in plots["profile"])
            tested = any(own.get(column) is not None for column in ("lpi", "water_table"))
            return is_logged or tested or own.get("vs30_method") == "spt"

        return [one for one in self.every_station if is_hole(one.own)]

    @cached_property
    def recordings(self) -> list[Station]:
        return self.with_any(*_RESULTS["hvsr"])

    def with_any(self, *columns: str) -> list[Station]:
        """The stations that have a value in one of these columns. Zero is one, and False is not."""
        return [
            one
            for one in self.every_station
            if any(x is not None and x is not False for x in map(one.own.get, columns))
        ]

    def runs(self, command: str) -> tuple[list[tuple[Record, list[Record]]], list[Record]]:
        """A command's recorded runs with their stations, and the stations that none explains."""
        rest = {one.own["station"]: one.own for one in self.with_any(*_RESULTS[command])}
        found = []
        for run in self._methods.runs.get(command, ()):
            names = [x for x in run["stations"] if rest.get(x, {}).get(RESULT_COLUMNS[command])]
            if names:
                found.append((run, [rest.pop(name) for name in names]))
        return found, list(rest.values())

    def safety(self, own: Record) -> Record | None:
        """A hole's factors of safety against depth, if they are those behind its LPI."""
        kept = self._methods.safety.get(own["station"])
        if kept and own.get("lpi") is not None and math.isclose(kept["lpi"], own["lpi"]):
            return kept
        return None

    @cached_property
    def _methods(self) -> Methods:
        if not self._holds(METHODS_FILE):
            return Methods()
        with self.folder.same_build(METHODS_FILE):
            return Methods.read(self.folder.path)

    @cached_property
    def mapped(self) -> NDArray[np.bool_]:
        """The cells of the area."""
        return ~np.isnan(self.cells(f"{self.quantities[0]}_support"))

    @cached_property
    def peaks(self) -> int:
        return sum(bool(one.own.get("fpeak") or one.own.get("f0")) for one in self.stations)

    @property
    def relation(self) -> Record | None:
        """The relation from peaks to Vs30, where it had a peak to work on."""
        peaks = self.peaks
        if self.ordinary:  # it takes a peak only from a station with no other Vs30
            peaks = self.having("vs30_method", "peak") + self.having("below_relation_limit")
        return self.manifest.relation if peaks and "vs30" in self.quantities else None

    def ratios_to_relation(self) -> list[float]:
        """Measured Vs30 over the relation's, at each station whose peak is within its range."""
        if not self.relation:
            return []
        relation, rows = PeakRelation(**self.relation), [one.own for one in self.stations]
        peak = "fpeak" if any(own.get("fpeak") for own in rows) else "f0"
        return [
            own["vs30"] / estimate.median
            for own in rows
            if own.get("vs30") and own.get(peak) and kind_of(own).calibrates
            if (estimate := relation.vs30(own[peak]))
        ]

    def differing_classes(self, station: Station) -> dict[str, str] | None:
        """A station's `own` class and the `mapped` one in its cell, unless they agree."""
        own = station.own.get(self.manifest.class_layer) if shows_class(station.own) else None
        mapped = shown.shown_class(station.codes, self.manifest.scheme)
        return {"own": own, "mapped": mapped[0]} if own and mapped and own != mapped[0] else None

    def having(self, column: str, value: object = True) -> int:
        return sum(one.own.get(column) == value for one in self.stations)

    @cached_property
    def area_km2(self) -> float:
        """Within the boundary, where there is one."""
        if self._holds(_BOUNDARY_FILE):
            return float(self._area.to_crs(EQUAL_AREA).area.sum()) / 1e6
        return float(self._areas_km2[self.mapped].sum())

    @cached_property
    def spreads(self) -> dict[str, Spread]:
        spreads = {}
        for name in self.quantities:
            median, sigma, support = map(self.cells, LAYERS[name].parts)
            if not (known := ~np.isnan(median)).any():
                continue
            weights, support = self._areas_km2[known], np.where(known, support, np.nan)
            middle, low, high = np.quantile(
                median[known], (0.5, 0.1, 0.9), weights=weights, method="inverted_cdf"
            ).tolist()
            typical_sigma = math.sqrt(self.mean(np.where(known, sigma**2, np.nan)))
            share = float(weights.sum() / self._areas_km2[known | self.mapped].sum())
            spreads[name] = Spread(middle, low, high, typical_sigma, self.mean(support), share)
        return spreads

    def cells(self, name: str, band: int = 1) -> NDArray[np.float32]:
        """A layer, with NaN where it has no value."""
        step, grid, strips = self._step, self.manifest.grid, []
        with self.folder.same_build(LAYERS[name].file), open_layer(self.folder.path, name) as tif:
            for top in range(0, grid.height, 128 * step):
                window = Window(0, top, grid.width, min(128 * step, grid.height - top))
                strips.append(tif.read(band, window=window)[::step, ::step].astype(np.float32))
            values = np.concatenate(strips)
            values[values == tif.nodata] = np.nan
        return values

    def mean(self, values: NDArray) -> float:
        """Over the area that has values."""
        known = ~np.isnan(values)
        return float(np.average(values[known], weights=self._areas_km2[known]))

    def share(self, values: NDArray, chosen: NDArray[np.bool_]) -> float:
        """The share of the area with `values` that is `chosen`."""
        known = ~np.isnan(values)
        return float(self._areas_km2[known & chosen].sum() / self._areas_km2[known].sum())

    def class_shares(self, name: str, count: int) -> list[float]:
        numbers = self.cells(name)
        return [self.share(numbers, numbers == number) for number in range(1, count + 1)]

    @cached_property
    def _areas_km2(self) -> Array:
        grid, step = self.manifest.grid, self._step
        rows = np.arange(0, grid.height, step)
        areas = np.full(len(rows), (step * grid.cell / 1000) ** 2)
        if self.geographic:
            latitudes = np.radians(grid.north - (rows + 0.5) * grid.cell)
            areas *= METRES_PER_DEGREE**2 * np.cos(latitudes)
        return np.broadcast_to(areas[:, None], (len(rows), math.ceil(grid.width / step)))

    def _placed(self, rows: list[Record]) -> list[Station]:
        lat, lon = (np.array([row[axis] for row in rows], dtype=float) for axis in ("lat", "lon"))
        points, values = self.folder.cells_at(lat, lon)
        codes = {
            name: shown.encode(name, values[:, bands.start], self.manifest.scheme).tolist()
            for name, bands in self.folder.bands.items()
            if name in shown.CODED_LAYERS
        }
        found = {
            point: {name: column[at] for name, column in codes.items() if column[at]}
            for at, point in enumerate(points.tolist())
        }
        around = self.folder.nearby.around_each(lat, lon)
        return [Station(row, found.get(at, {}), around[at]) for at, row in enumerate(rows)]

    def _holds(self, file: str) -> bool:
        """A file that the build wrote and that is gone would leave a chapter out in silence."""
        present = (self.folder.path / file).is_file()
        if not present and file in self.manifest.files:
            raise damaged(self.folder.path, f"{file} is missing")
        return present

    def _json(self, file: str) -> Any:
        with self.folder.same_build(file):
            return json.loads((self.folder.path / file).read_bytes(), parse_constant=lambda _: None)

    def _account(self) -> list[Record]:
        path = self.folder.path / ACCOUNT_FILE
        with self.folder.same_build(ACCOUNT_FILE), path.open(encoding="utf-8-sig") as file:
            return [_account_row(row) for row in csv.DictReader(file)]


def _account_row(cells: dict[str, str]) -> Record:
    row = {key: unguarded(cells[key]) for key in ("file", "row", "name", "station", "verdict")}
    records = json.loads(cells.get("notices") or "[]")
    return row | {"notices": row_notices(unguarded(cells["reason"]), records)}
