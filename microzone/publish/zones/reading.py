"""A map folder's zones, read back for the report and the page."""

import csv
import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from microzone.atlas.manifest import ZONES_FILE, Manifest, damaged
from microzone.atlas.surface import EXCEEDS_FACTOR
from microzone.numeric import Array

AUTO = "auto"  # as the setting `zones`: they are drawn from the map
DISTRICTS_FILE = "districts.geojson"
SPECTRA_FILE = "zone_spectra.csv"
CURVES = {  # its columns, and the fields that they fill
    "period": "periods_s",
    "surface_g": "surface_g",
    "design_g": "design_g",
    "code_g": "code_g",
    "surface_low90_g": "low90_g",
    "surface_high90_g": "high90_g",
}
STOREY_S = 0.1  # a building's period for each storey, by rule of thumb
RESONANCE_FACTOR = 1.2  # periods within this factor of each other match
# The first of these that a zone has says how soft it is: -1 where more is softer.
_SOFTNESS = {
    **{"vs30": 1, "f0": 1, "f0_lowest": 1, "bedrock_depth": -1, "lpi": -1},
    **{"settlement_cm": -1, "water_table": 1, "kg": -1, "a0": -1},
}

Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class ZoneSpectrum:
    """Sa at 5% damping. The range is that of one site. Each zone's periods include its own Ts."""

    periods_s: Array
    surface_g: Array
    low90_g: Array
    high90_g: Array
    design_g: Array
    code_g: Array
    code_class: str
    plateau_g: float
    t0_s: float
    ts_s: float

    @property
    def excess_percent(self) -> int:
        """The most by which the surface median is above the code's spectrum."""
        return round(100 * (float((self.surface_g / self.code_g).max()) - 1))

    def spans(self, chosen: NDArray[np.bool_]) -> list[Span]:
        """Give the first and last period of each run of chosen ones."""
        runs = groupby(zip(self.periods_s.tolist(), chosen, strict=True), key=lambda row: row[1])
        periods = [[period for period, _ in run] for is_chosen, run in runs if is_chosen]
        return [(run[0], run[-1]) for run in periods]


@dataclass(frozen=True, eq=False)
class Zone:
    """`row` is its record in `zones.csv`, with None for a blank. `outline` is in degrees.

    `holes` has the LPI of each hole in it, where the reader has looked them up.
    """

    name: str
    name_fa: str
    row: Mapping[str, Any]
    outline: shapely.Geometry
    spectrum: ZoneSpectrum | None = None
    holes: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(
        cls, row: Mapping[str, Any], outline: shapely.Geometry, spectrum: ZoneSpectrum | None
    ) -> "Zone":
        """Make one from its record, which may be a district's."""
        name = str(row["zone" if "zone" in row else "district"])
        return cls(name, str(row.get("name_fa") or name), row, outline, spectrum)

    @property
    def shortfall_s(self) -> list[Span]:
        """The periods at which the code's spectrum is clearly under the surface median."""
        if (own := self.spectrum) is None:
            return []
        return own.spans(own.surface_g > EXCEEDS_FACTOR * own.code_g)

    @property
    def storeys(self) -> tuple[int, int] | None:
        """The fewest and most storeys that match its period. None if that is only a guess."""
        return None if self.row.get("f0_weak_estimate") else self.storeys_at("f0")

    def storeys_at(self, frequency: str) -> tuple[int, int] | None:
        """Match storeys of 0.1 s to the periods of the middle 80% of the zone, widened by 20%."""
        low_hz, high_hz = (self.row.get(f"{frequency}_{end}") for end in ("p10", "p90"))
        if not (low_hz and high_hz):
            return None
        fewest = round(1 / high_hz / RESONANCE_FACTOR / STOREY_S)
        most = round(1 / low_hz * RESONANCE_FACTOR / STOREY_S)
        return (max(fewest, 1), most) if most else None


def holes_within(
    outline: shapely.Geometry, stations: Iterable[Mapping[str, Any]]
) -> dict[str, float]:
    """Give the LPI of each hole in an outline, by name, worst first."""
    holes = [own for own in stations if isinstance(own.get("lpi"), int | float) and own["lpi"] >= 0]
    inside = [own for own in holes if shapely.intersects_xy(outline, own["lon"], own["lat"])]
    return {str(own["station"]): own["lpi"] for own in sorted(inside, key=lambda own: -own["lpi"])}


def softest_first(row: Mapping[str, Any]) -> tuple[float, ...]:
    """Give the key that orders zones' records. One that is off the map comes last."""
    values = ((sign, row.get(name)) for name, sign in _SOFTNESS.items())
    return tuple(math.inf if value is None else sign * value for sign, value in values)


def zones_of(folder: Path, manifest: Manifest) -> list[Zone]:
    """Read a map's zones, softest first. A folder of an earlier release has no spectra."""
    if not (folder / ZONES_FILE).is_file():
        return []
    try:
        features = json.loads((folder / ZONES_FILE).read_bytes())["features"]
        curves = _curves(folder / SPECTRA_FILE) if "surface_pga" in manifest.layers else {}
        zones = []
        for feature in features:
            row, outline = feature["properties"], shapely.geometry.shape(feature["geometry"])
            own = curves.get(_unguarded(str(row["zone"])))
            zones.append(Zone.of(row, outline, _spectrum(row, own) if own else None))
        return sorted(zones, key=lambda zone: softest_first(zone.row))
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise damaged(folder, f"its zones cannot be read ({error})") from error


def _unguarded(name: str) -> str:
    """A CSV puts an apostrophe before a name that a spreadsheet would take for a formula."""
    return name.removeprefix("'")


def _curves(path: Path) -> dict[str, list[dict[str, str]]]:
    rows = defaultdict(list)
    if path.is_file():
        with path.open(encoding="utf-8-sig", newline="") as file:
            for row in csv.DictReader(file):
                rows[_unguarded(row["zone"])].append(row)
    return rows


def _spectrum(row: Mapping[str, Any], curves: list[dict[str, str]]) -> ZoneSpectrum:
    arrays = {name: np.array([float(one[key]) for one in curves]) for key, name in CURVES.items()}
    return ZoneSpectrum(
        **arrays,
        code_class=row["design_class"],
        plateau_g=row["design_plateau_g"],
        t0_s=row["design_t0_s"],
        ts_s=row["design_ts_s"],
    )
