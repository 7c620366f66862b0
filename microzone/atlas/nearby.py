"""What was really measured at a point and around it. `nearby.js` finds the same on the page.

Support cannot tell this: a zonation raises it with no station, and Vs30 raises the frequency's.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microzone.atlas.holes import is_hole
from microzone.atlas.manifest import Manifest
from microzone.atlas.nearest import Positions, StationIndex, is_evidence
from microzone.numeric import Array
from microzone.site.amplification import PERIODS_S
from microzone.site.basis import NEARBY_KM
from microzone.site.evidence import kind_of

HERE_KM = 0.05  # a station this near is on the spot, even across the edge of a cell
FLAGGED_KM = 1.0  # an untrusted analysis this near leads an answer, unless a sound one is nearer

Station = Mapping[str, Any]
CellNumbers = Callable[[Array, Array], Array]


class Nearby(NamedTuple):
    """Each distance is to the nearest station of its kind, or None if the map has none."""

    measured_here: dict[str, Any] | None = None
    vs30_km: float | None = None  # a measured Vs30, or a measured lower bound
    peak_km: float | None = None
    low_peak_km: float | None = None  # a peak below the limit of the map's relation
    analysis_km: float | None = None  # a profile's response
    flagged_km: float | None = None  # one that is not to be trusted
    holes_here: Sequence[Station] = ()  # with an LPI or a Vs30 from SPT, on the spot

    @property
    def by_flagged_analysis(self) -> bool:
        """Whether the nearest analysis is close, and not to be trusted."""
        if self.flagged_km is None or self.flagged_km > FLAGGED_KM:
            return False
        return self.analysis_km is None or self.flagged_km <= self.analysis_km


def is_near(distance_km: float | None) -> bool:
    """Whether a distance of `Nearby` may be called nearby."""
    return distance_km is not None and distance_km <= NEARBY_KM


def has_measured_vs30(station: Station) -> bool:
    """Whether its Vs30 is from waves, and not from blow counts, a class or H/V alone."""
    return bool(station.get("vs30")) and kind_of(station).validates


def has_peak(station: Station) -> bool:
    """Whether it has a peak of either kind."""
    return bool(station.get("fpeak") or station.get("f0"))


def _has_low_peak(station: Station, manifest: Manifest) -> bool:
    peak_hz = station.get(manifest.column_of("f0"))
    return bool(manifest.relation and peak_hz and peak_hz < manifest.relation["lowest_hz"])


class _Spots:
    """Some of a map's stations, and which of them lie in a point's cell or within 50 m of it."""

    def __init__(
        self, stations: StationIndex, rows: list[int], cell_numbers: CellNumbers, reach_km: float
    ) -> None:
        self._records = [stations.records[row] for row in rows]
        self._positions = Positions(stations.lat[rows], stations.lon[rows])
        self._cells = cell_numbers(stations.lat[rows], stations.lon[rows])
        self._cell_numbers, self._reach_km = cell_numbers, reach_km

    def at(self, lat: Array, lon: Array) -> list[Sequence[dict[str, Any]]]:
        """For each point, its stations with `distance_km`, in the order of `rows`."""
        found: list[Sequence[dict[str, Any]]] = [()] * len(lat)
        close: NDArray[np.intp] = np.flatnonzero(
            self._positions.distances_km(lat, lon) <= self._reach_km
        )
        if not close.size:
            return found
        for point, cell in zip(close, self._cell_numbers(lat[close], lon[close]), strict=True):
            distances_km = self._positions.each_km(lat[point], lon[point])
            found[point] = [
                self._records[rank] | {"distance_km": float(distances_km[rank])}
                for rank in np.flatnonzero((distances_km <= HERE_KM) | (self._cells == cell))
            ]
        return found


class NearbyIndex:
    """Finds `Nearby` on one map. `cell_numbers` numbers the cells that hold some points."""

    def __init__(
        self, stations: StationIndex, manifest: Manifest, cell_numbers: CellNumbers
    ) -> None:
        records = stations.records

        def positions(rows: list[int]) -> Positions:
            return Positions(stations.lat[rows], stations.lon[rows])

        def rows_with(holds: Callable[[Station], bool]) -> list[int]:
            return [row for row, station in enumerate(records) if holds(station)]

        measured = rows_with(has_measured_vs30) if "vs30" in manifest.layers else []
        kinds = (  # in the order of the distances of `Nearby`
            measured,
            rows_with(has_peak),
            rows_with(lambda station: _has_low_peak(station, manifest)),
            rows_with(lambda station: is_evidence(station, PERIODS_S)),
        )
        self._stations, self._kinds = stations, [positions(rows) for rows in kinds]
        holes = rows_with(is_hole)
        self._is_of_kind = np.array([np.isin(range(len(records)), x) for x in (holes, *kinds)])
        # Softest first, so that of several stations on one spot the lowest number is the safe one.
        exact = [row for row in measured if not records[row].get("vs30_lower_bound")]
        exact.sort(key=lambda row: records[row]["vs30"])
        self._reach_km = max(HERE_KM, 2 * manifest.cell_m / 1000)  # past any cell's diagonal
        self._measured = _Spots(stations, exact, cell_numbers, self._reach_km)
        self._holes = _Spots(stations, holes, cell_numbers, self._reach_km)
        self.has_holes = bool(holes)

    def around(self, lat: float, lon: float) -> Nearby:
        """What is nearby one point: several times quicker than `around_each` for it."""
        hole_km, vs30_km, *others_km = self._stations.distances_by_kind_km(
            lat, lon, self._is_of_kind
        )
        measured_here = None
        if vs30_km is not None and vs30_km <= self._reach_km:
            (measured_here,) = self.measured_at(np.array([lat]), np.array([lon]))
        flagged = self._stations.flagged
        flagged_km = float(flagged.each_km(lat, lon).min()) if len(flagged) else None
        holes: Sequence[Station] = ()
        if hole_km is not None and hole_km <= self._reach_km:
            (holes,) = self._holes.at(np.array([lat]), np.array([lon]))
        peak_km, low_peak_km, analysis_km = others_km
        return Nearby(measured_here, vs30_km, peak_km, low_peak_km, analysis_km, flagged_km, holes)

    def around_each(self, lat: Array, lon: Array) -> list[Nearby]:
        """What is nearby, for each point."""
        distances_km = (
            kind.distances_km(lat, lon).tolist() if len(kind) else [None] * len(lat)
            for kind in (*self._kinds, self._stations.flagged)
        )
        return list(
            map(Nearby, self.measured_at(lat, lon), *distances_km, self._holes.at(lat, lon))
        )

    def measured_at(self, lat: Array, lon: Array) -> list[dict[str, Any] | None]:
        """For each point, the softest station that measured Vs30 in its cell or within 50 m."""
        return [here[0] if here else None for here in self._measured.at(lat, lon)]
