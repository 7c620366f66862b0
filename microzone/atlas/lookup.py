"""Open map folders and ask them about places."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from microzone.atlas.answer import Answer
from microzone.atlas.batches import NEAREST_STATIONS, Share, answers_of, shares_of
from microzone.atlas.cache import BlockCache
from microzone.atlas.choosing import answering, knowledge, measured_on_the_spot, other_map
from microzone.atlas.columns import Columns, empty_columns, fill_columns
from microzone.atlas.folder import MapFolder, RebuiltError
from microzone.atlas.manifest import Manifest
from microzone.atlas.nearby import Nearby
from microzone.atlas.opening import Folders, Opened, open_folders
from microzone.atlas.spectra import spectra_columns
from microzone.atlas.view import maps_view, page_frame
from microzone.calls import public
from microzone.errors import InputError, MapFolderError, OutsideMapsError
from microzone.messages import Notice, NoticeError
from microzone.numeric import Array
from microzone.site.design_spectrum import hazard_zone
from microzone.views import Drawings, Result, View

if TYPE_CHECKING:
    import xarray

_ATTEMPTS = 8  # each lost attempt means that a build finished during it

_Found = TypeVar("_Found")


def open_maps(path: str | os.PathLike[str] = "maps", *, cache_mb: float = 256) -> "Atlas":
    """Open a folder of map folders, or one map folder. `cache_mb` bounds the rasters in memory."""
    return Atlas(path, cache_mb=cache_mb)


class Atlas(Result):
    """Maps that answer for points. Threads may share one, and a call never mixes two builds.

    The map that measured Vs30 at a point answers, or else the one whose stations say most about
    it: on a near tie the finer, and any real map before a synthetic one. `region`, a folder's
    name, asks that map alone.

    A notebook shows the page of its finest map. `plot(layer)` draws a layer of that map, and
    `plot("iran/vs30")` one of another.
    """

    _verified = False  # checksums would have a single query read every raster whole

    def __init__(self, path: str | os.PathLike[str], *, cache_mb: float = 256) -> None:
        self.path = Path(path).expanduser().resolve()
        self._cache = BlockCache(int(cache_mb * 2**20))
        self._opened = Opened((), {})
        self._refreshing = threading.Lock()
        self.refresh()

    @property
    def _folders(self) -> Folders:
        return self._opened.folders

    @property
    def damage(self) -> dict[str, MapFolderError]:
        """Why each folder that the last refresh could not open cannot answer, by its name."""
        return dict(self._opened.damage)

    @property
    def folders(self) -> dict[str, MapFolder]:
        """Each opened map by its folder's name: real before synthetic, then finest first."""
        return {folder.name: folder for folder in self._folders}

    @property
    def regions(self) -> dict[str, Manifest]:
        """Each map's manifest by its folder's name: real before synthetic, then finest first."""
        return {name: folder.manifest for name, folder in self.folders.items()}

    @public
    def refresh(self) -> bool:
        """Pick up maps that were rebuilt, added or removed, and say whether there were any.

        If a folder is damaged this raises. Until it is mended or removed, so does every question
        that does not name a sound `region`: no other map may stand in for it.
        """
        before = self._folders
        if damage := self._reopen().damage:
            raise _afresh(next(iter(damage.values())))
        return self._folders != before

    @public
    def query(
        self, lat: float, lon: float, *, hazard: str | None = None, region: str | None = None
    ) -> Answer:
        """Give the values of the cell that holds a point.

        Parameters
        ----------
        lat, lon
            In degrees on WGS84.
        hazard
            The site's zone in Standard 2800: very-high, high, moderate or low. It adds
            `design_spectrum`. The maps do not know the zone.
        region
            The folder name of the map to ask. By default the map that measured Vs30 there
            answers, or else the one whose stations say most: on a near tie the finer, and a real
            map before a synthetic one.

        Returns
        -------
        Answer
            As from `query`.

        Examples
        --------
        >>> import microzone
        >>> answer = microzone.open_maps("demo/maps").query(35.70, 51.39, hazard="high")
        >>> answer.synthetic, "design_spectrum" in answer
        (True, True)
        """
        zone = _zone(hazard)
        lat, lon = _degrees(lat, "latitude", 90), _degrees(lon, "longitude", 180)
        return self._from_one_build(lambda folders: _answer(folders, lat, lon, zone), region)

    @public
    def query_many(
        self,
        lat: ArrayLike,
        lon: ArrayLike,
        *,
        hazard: str | None = None,
        region: str | None = None,
    ) -> Columns:
        """Answer for many points at once.

        Parameters
        ----------
        lat
            Latitudes in degrees on WGS84, as a flat list.
        lon
            As many longitudes.
        hazard
            The zone in Standard 2800, as in `query`. It adds the design spectrum's parameters.
        region
            The folder name of the one map to ask.

        Returns
        -------
        dict of numpy.ndarray
            An array for each key, ready for `pandas.DataFrame`, in the order of the points. Where
            no map has data, `region` and the other labels are None and the values are NaN.

        Examples
        --------
        >>> import microzone
        >>> columns = microzone.open_maps("demo/maps").query_many([35.7, 30], [51.39, 50])
        >>> columns["region"].tolist()
        ['synthetic-basin', None]
        """
        zone = _zone(hazard)
        lats, lons = _axes(lat, lon)

        def gather(folders: Folders) -> Columns:
            columns = {"lat": lats, "lon": lons} | empty_columns(len(lats), folders)
            for share in shares_of(folders, lats, lons):
                own = share.answers
                fill_columns(columns, share.rows[own], share.folder, share.values[own])
                name, names = share.folder.name, columns["other_maps"]
                passed = share.rows[~own]
                names[passed] = [f"{had}; {name}" if had else name for had in names[passed]]
            return columns | spectra_columns(zone, columns) if zone else columns

        return self._from_one_build(gather, region)

    @public
    def answers(
        self,
        lat: ArrayLike,
        lon: ArrayLike,
        *,
        hazard: str | None = None,
        region: str | None = None,
    ) -> Iterator[Answer | None]:
        """Give what `query` gives for each point in turn, or None where no map has data.

        The maps are read before this returns, so a rebuild cannot come between two answers.

        Parameters
        ----------
        lat, lon
            Two flat lists of one length, in degrees on WGS84.
        hazard, region
            As in `query`.

        Examples
        --------
        >>> import microzone
        >>> inside, outside = microzone.open_maps("demo/maps").answers([35.7, 30], [51.39, 50])
        >>> inside.map, outside
        ('synthetic-basin', None)
        """
        lats, lons = _axes(lat, lon)
        shares = self._from_one_build(lambda folders: shares_of(folders, lats, lons), region)
        return answers_of(shares, lats, lons, _zone(hazard))

    @public
    def to_xarray(self, region: str | None = None) -> "xarray.Dataset":
        """Give one map's layers as xarray, each read only when its values are used.

        Parameters
        ----------
        region
            The map's folder name. The default is the finest, and a real map before a synthetic.

        Returns
        -------
        xarray.Dataset
            A variable a layer, with its `units`, and NaN for no data. Classes are numbered as
            their `flag_meanings` say. `x` and `y` are the cells' centres in the system
            `dataset.rio.crs`, and `attrs["synthetic"]` is "true" or "false". Close it, or use
            `with`, before the map is built again.

        Examples
        --------
        >>> import microzone
        >>> with microzone.open_maps("demo/maps").to_xarray() as layers:
        ...     well_known = layers["f0"].where(layers["f0_support"] > 0.5)
        ...     print(layers["f0"].units, layers.rio.crs, layers.synthetic)
        Hz EPSG:32639 true
        """
        from microzone.publish.gis.netcdf import open_layers

        return self._from_one_build(lambda folders: open_layers(folders[0]), region)

    def _view(self) -> View:
        return maps_view(f"Atlas in {self.path}", self.regions)

    def _figures(self) -> Drawings:
        from microzone.figures.maps.drawings import map_drawings

        return map_drawings([folder.path for folder in self._folders])

    def _body(self, view: View) -> str:
        page = self._folders[0].path / "index.html"
        if frame := page_frame(page):
            return frame
        note = f"The page is too large for a notebook. Open {page} in a browser."
        drawn = super()._body(replace(view, figure=next(iter(self._figures()))))
        return f"<p>{escape(note)}</p>{drawn}"

    def _from_one_build(self, work: Callable[[Folders], _Found], region: str | None) -> _Found:
        if self._opened.damage and region not in self.folders:
            self._reopen()  # it may have been mended
        for _ in range(_ATTEMPTS - 1):
            try:
                return work(self.asked(region))
            except RebuiltError:
                self._reopen()
        return work(self.asked(region))

    def asked(self, region: str | None = None) -> Folders:
        """Give the maps that a question goes to: `region`, or all. Raise if one is damaged."""
        folders, damage = self._opened
        if named := tuple(folder for folder in folders if folder.name == region):
            return named
        if damage and (region is None or region in damage or not folders):
            raise _afresh(damage.get(region or "") or next(iter(damage.values())))
        if region is None:
            return folders
        names = ", ".join(folder.name for folder in folders)
        raise NoticeError(Notice("map_unknown", name=repr(str(region)[:100]), names=names))

    def _reopen(self) -> Opened:
        with self._refreshing:
            for _ in range(_ATTEMPTS - 1):
                with suppress(RebuiltError):
                    return self._open()
            return self._open()

    def _open(self) -> Opened:
        self._opened = open_folders(self.path, self._folders, self._cache, self._verified)
        return self._opened


def _afresh(error: MapFolderError) -> MapFolderError:
    """A kept error gains a traceback, and its frames, each time that it is raised."""
    return error.with_traceback(None)


def shared_out(
    atlas: Atlas, lat: Array, lon: Array, hazard: str | None, region: str | None
) -> tuple[list[Share], str | None]:
    """Read from one build the cells that answer many points, and name the hazard zone."""
    shares = atlas._from_one_build(lambda folders: shares_of(folders, lat, lon), region)
    return shares, _zone(hazard)


def _axes(lat: ArrayLike, lon: ArrayLike) -> tuple[Array, Array]:
    try:
        lats, lons = (np.array(axis, dtype=float, ndmin=1) for axis in (lat, lon))
    except (TypeError, ValueError) as error:
        raise InputError(f"Latitudes and longitudes must be numbers: {error}.") from error
    if lats.ndim != 1 or lats.shape != lons.shape:
        raise InputError(
            f"Give two flat lists of one length, not of shapes {lats.shape} and {lons.shape}."
        )
    return lats, lons


def _degrees(value: float, axis: str, limit: int) -> float:
    try:
        degrees = float(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {axis} {value!r} is not a number of degrees.") from error
    if not abs(degrees) <= limit:
        raise InputError(
            f"The {axis} {degrees:.10g} is not between -{limit} and {limit}. "
            "Give the latitude, then the longitude, in degrees."
        )
    return degrees


def _zone(hazard: str | None) -> str | None:
    return None if hazard is None else hazard_zone(hazard)


def _answer(folders: Folders, lat: float, lon: float, zone: str | None) -> Answer:
    found = [(folder, cell) for folder in folders if (cell := folder.cell_at(lat, lon))]
    if found:
        nearbys = [folder.nearby.around(lat, lon) for folder, _ in found]
        chosen = _chosen(found, nearbys)
        (folder, cell), nearby = found.pop(chosen), nearbys[chosen]
        stations = folder.stations.around(lat, lon, NEAREST_STATIONS)
        others = [other_map(one.name, one.manifest, theirs) for one, theirs in found]
        return Answer(
            lat,
            lon,
            folder.manifest,
            cell,
            stations,
            None,
            zone,
            folder.name,
            others,
            nearby,
            folder.path,
            siting=folder.siting.at(np.array([lat]), np.array([lon]))[0],
        )
    extents = "; ".join(_extent(folder.manifest) for folder in folders)
    message = f"No map has data at latitude {lat:.10g}, longitude {lon:.10g}. The maps: {extents}."
    around = [folder for folder in folders if _within(folder.manifest, lat, lon)]
    if _is_water(around, lat, lon):
        message += (
            " The point is water, in the sea or a large lake, and has no site class. "
            "If it is ground now, add a station there with `microzone update`."
        )
    elif any(folder.cell_at(lat=lon, lon=lat) for folder in folders):
        message += (
            f" Are the coordinates swapped? Latitude comes first: {lon:.10g} {lat:.10g} is mapped."
        )
    elif around:
        message += " The point is within those limits, but outside the outline that was mapped."
    raise OutsideMapsError(message)


def _chosen(found: list[tuple[MapFolder, dict[str, Any]]], nearbys: list[Nearby]) -> int:
    """Which of the maps that have a cell at one point answers."""
    if len(found) == 1:
        return 0
    manifests = [folder.manifest for folder, _ in found]
    supports = np.array([[knowledge(cell)] for _, cell in found])
    stations = [nearby.measured_here for nearby in nearbys]
    if not any(stations):
        return int(answering(manifests, supports)[0])
    finest_cell_m = min(manifest.cell_m for manifest in manifests)
    measured_ms = measured_on_the_spot(stations, [finest_cell_m] * len(stations))
    return int(answering(manifests, supports, np.array(measured_ms)[:, None])[0])


def _is_water(folders: list[MapFolder], lat: float, lon: float) -> bool:
    from microzone.atlas.water import is_water  # A query on land need not load Shapely.

    return any(is_water(folder.path, lat, lon) for folder in folders)


def _extent(manifest: Manifest) -> str:
    west, south, east, north = manifest.bounds
    name = f"{manifest.region} (synthetic)" if manifest.synthetic else manifest.region
    return f"{name}, latitude {south:.3f} to {north:.3f} and longitude {west:.3f} to {east:.3f}"


def _within(manifest: Manifest, lat: float, lon: float) -> bool:
    west, south, east, north = manifest.bounds
    return south <= lat <= north and west <= lon <= east
