"""Many points at once: which map answers each, and their whole answers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microzone.atlas.answer import Answer, grades_of
from microzone.atlas.choosing import answering, knowledge, measured_on_the_spot, other_map
from microzone.atlas.folder import MapFolder
from microzone.atlas.nearby import NearbyIndex
from microzone.atlas.nearest import StationIndex
from microzone.atlas.siting import SitingIndex
from microzone.atlas.surface import surface_spectra
from microzone.numeric import Array

NEAREST_STATIONS = 3
_POINTS_A_STEP = 1000


class Share(NamedTuple):
    """The points that one map covers, in rising order, and a row of its values for each."""

    folder: MapFolder
    stations: StationIndex
    nearby: NearbyIndex
    siting: SitingIndex
    rows: NDArray[np.intp]
    values: NDArray[np.float32]
    answers: NDArray[np.bool_]  # those at which it is the map that answers


def shares_of(folders: Sequence[MapFolder], lat: Array, lon: Array) -> list[Share]:
    """Find which points each map covers, and which of those it answers."""
    valid = np.flatnonzero((np.abs(lat) <= 90) & (np.abs(lon) <= 180))
    covered = [folder.cells_at(lat[valid], lon[valid]) for folder in folders]
    supports = np.full((len(folders), len(valid)), np.nan)
    finest_cell_m, cover = np.full(len(valid), np.inf), np.zeros(len(valid), dtype=int)
    for support, folder, (found, values) in zip(supports, folders, covered, strict=True):
        cells = {name: values[:, bands.start] for name, bands in folder.bands.items()}
        support[found] = knowledge(cells)
        finest_cell_m[found] = np.minimum(finest_cell_m[found], folder.manifest.cell_m)
        cover[found] += 1
    measured_ms = np.full(supports.shape, np.inf)
    for measured, folder, (found, _) in zip(measured_ms, folders, covered, strict=True):
        if (shared := found[cover[found] > 1]).size:
            stations = folder.nearby.measured_at(lat[valid[shared]], lon[valid[shared]])
            measured[shared] = measured_on_the_spot(stations, finest_cell_m[shared].tolist())
    chosen = answering([folder.manifest for folder in folders], supports, measured_ms)
    shares = []
    for number, (folder, (found, values)) in enumerate(zip(folders, covered, strict=True)):
        if found.size:
            rows, answers = valid[found], chosen[found] == number
            indices = folder.stations, folder.nearby, folder.siting
            shares.append(Share(folder, *indices, rows, values, answers))
    return shares


class Step(NamedTuple):
    """Some of the points that one map answers, and for each the other maps that cover it."""

    share: Share
    rows: NDArray[np.intp]
    values: NDArray[np.float32]
    others: list[list[dict[str, Any]]]


def steps_between(shares: list[Share], start: int, stop: int) -> Iterator[Step]:
    """Give each map's part of the points from `start` to before `stop`."""
    others: dict[int, list[dict[str, Any]]] = defaultdict(list)
    parts = [slice(*np.searchsorted(share.rows, [start, stop])) for share in shares]
    for (folder, *_, rows, values, own), part in zip(shares, parts, strict=True):
        passed = ~own[part]
        for row, cell in zip(rows[part][passed], values[part][passed].tolist(), strict=True):
            others[row].append(other_map(folder.name, folder.manifest, folder.cell_of(cell) or {}))
    for share, part in zip(shares, parts, strict=True):
        own = share.answers[part]
        rows, values = share.rows[part][own], share.values[part][own]
        if rows.size:
            yield Step(share, rows, values, [others.get(row, []) for row in rows.tolist()])


def answers_of(
    shares: list[Share], lat: Array, lon: Array, zone: str | None
) -> Iterator[Answer | None]:
    """Answers are made a step at a time, since each takes a few kilobytes."""
    for start in range(0, len(lat), _POINTS_A_STEP):
        stop = min(start + _POINTS_A_STEP, len(lat))
        made: dict[int, Answer] = {}
        for share, rows, values, others in steps_between(shares, start, stop):
            answers = _answers(share, values, lat[rows], lon[rows], zone, others)
            made.update(zip(rows.tolist(), answers, strict=True))
        yield from map(made.get, range(start, stop))


def _answers(
    share: Share,
    values: NDArray[np.float32],
    lats: Array,
    lons: Array,
    zone: str | None,
    others: list[list[dict[str, Any]]],
) -> Iterator[Answer]:
    folder = share.folder
    grades = grades_of({name: values[:, bands.start] for name, bands in folder.bands.items()})
    # A map of liquefaction alone has no grades.
    graded = np.reshape(list(grades.values()), (len(grades), len(values))).T.tolist()
    nearest = share.stations.around_each(lats, lons, NEAREST_STATIONS)
    around = share.nearby.around_each(lats, lons)
    points = lats.tolist(), lons.tolist()
    cells = [folder.cell_of(row) or {} for row in values.tolist()]
    here = [nearby.measured_here for nearby in around]
    spectra = surface_spectra(folder.manifest, *points, cells, here, zone)
    sitings = share.siting.at(lats, lons)
    for lat, lon, cell, stations, nearby, numbers, beside, spectrum, siting in zip(
        *points, cells, nearest, around, graded, others, spectra, sitings, strict=True
    ):
        own_grades = dict(zip(grades, numbers, strict=True))
        yield Answer(
            lat,
            lon,
            folder.manifest,
            cell,
            stations,
            own_grades,
            zone,
            folder.name,
            beside,
            nearby,
            folder.path,
            spectrum,
            siting,
        )
