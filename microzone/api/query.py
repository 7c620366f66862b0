"""`microzone query`. A table's libraries load only for a table, so that one point is quick."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from microzone.api.position import answer_at
from microzone.atlas import Answer, Atlas
from microzone.calls import public
from microzone.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


@public
def open_maps(path: str | os.PathLike[str] = "maps", *, cache_mb: float = 256) -> Atlas:
    """Open maps, to ask them about places or to take their layers.

    Parameters
    ----------
    path
        A map folder, or a folder of them.
    cache_mb
        The most memory that rasters may take.

    Returns
    -------
    Atlas
        It has `query`, `query_many`, `answers`, `to_xarray`, `refresh`, and each map's manifest in
        `regions`. A notebook shows the finest map's page. `plot(layer)` draws a layer of that map,
        and `plot("iran/vs30")` one of another.

    Examples
    --------
    >>> import microzone
    >>> atlas = microzone.open_maps("demo/maps")
    >>> list(atlas.regions)
    ['synthetic-basin']
    """
    return Atlas(path, cache_mb=cache_mb)


@overload
def query(
    lat: float,
    lon: float,
    *,
    maps: str | Path = ...,
    region: str | None = ...,
    hazard: str | None = ...,
    crs: str | None = ...,
) -> Answer: ...
@overload
def query(
    *,
    points: "str | Path | pd.DataFrame",
    maps: str | Path = ...,
    region: str | None = ...,
    hazard: str | None = ...,
    crs: str | None = ...,
    columns: Mapping[str, str] | None = ...,
    out: str | Path | None = ...,
    language: str = ...,
) -> "pd.DataFrame": ...
@public
def query(
    lat: float | None = None,
    lon: float | None = None,
    *,
    points: "str | Path | pd.DataFrame | None" = None,
    maps: str | Path = "maps",
    region: str | None = None,
    hazard: str | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    out: str | Path | None = None,
    language: str = "en",
) -> Any:
    """Ask the maps about a point or a table of points, as `microzone query` does.

    Each value is a median, with the standard deviation of its logarithm::

        90% range = median · exp(±1.645·sigma)

    Where a station measured Vs30 in the cell or within 50 m, it is `measured_here`, and the class
    and the design spectrum are never lighter than its own. `vs30` stays the map's.

    To ask many times, open the maps once with `open_maps`.

    Parameters
    ----------
    lat
        The latitude of one point, in degrees on WGS84. With `crs`, its easting.
    lon
        Its longitude. With `crs`, its northing.
    points
        A table of points, as a file or a data frame, in place of `lat` and `lon`.
    maps
        A map folder, or a folder of them.
    region
        The folder name of the map to ask. By default, the one that knows most answers.
    hazard
        The site's zone in Standard 2800: very-high, high, moderate or low. It adds the design
        spectrum.
    crs
        The projected system of one point, or of positions that state none, such as EPSG:32639.
    columns
        Our column names, each with the header that the table has for it: `{"vs30": "Velocity"}`.
    out
        Also write the answers for `points` to this .csv, .xlsx or .json.
    language
        That of `status_reason` and of a workbook's short first sheet: en or fa.

    Returns
    -------
    Answer or pandas.DataFrame
        For a point, a mapping with each key of `microzone query --json`, also as attributes.
        `str(answer)` is the short answer, `answer.text("fa", verbose=True)` the long one in
        Persian, and `plot()` marks the point on the map. For `points`, their own columns, then
        `status` and the answers; no row is dropped or moved.

    Examples
    --------
    >>> import microzone
    >>> answer = microzone.query(35.70, 51.39, maps="demo/maps")
    >>> answer.synthetic, answer.vs30_low90 < answer.vs30 < answer.vs30_high90
    (True, True)
    >>> table = microzone.query(points="demo/positions.csv", maps="demo/maps")
    >>> set(table["status"])
    {'ok'}
    """
    if points is None:
        if lat is None or lon is None:
            raise InputError("Give a latitude and a longitude, or a table as points=.")
        if columns or out:
            raise InputError("columns and out go with points=.")
        ask = partial(open_maps(maps).query, hazard=hazard, region=region)
        return answer_at(ask, lat, lon, crs)
    if lat is not None or lon is not None:
        raise InputError("Give either lat and lon or points=, not both.")
    from microzone.api.points import check_destination, query_points, write_points

    if out is not None:
        check_destination(Path(out), points)
    atlas = open_maps(maps)
    table = query_points(
        atlas, points, crs=crs, columns=columns, hazard=hazard, region=region, language=language
    )
    if out is not None:
        write_points(table, Path(out), atlas, language)
    return table
