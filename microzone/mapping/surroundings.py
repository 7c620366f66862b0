"""From the options `dem`, `covariates` and `tectonics` to what is known of every place."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from microzone.errors import InputError
from microzone.geography.bundled import EXTENT
from microzone.geography.rasters import RasterCovariate
from microzone.geography.terrain import Terrain
from microzone.geography.units import POLYGON_SUFFIXES, PolygonCovariate
from microzone.mapping.places import CovariateMap, Surroundings
from microzone.site.relations import SLOPE_KNOTS
from microzone.site.terrain_prior import TERRAIN_PRIOR
from microzone.tables import name_key

_AS_UNITS = "units:"

Covariates = Sequence[str | Path] | str | Path


def surroundings_of(
    stations: pd.DataFrame, covariates: Covariates, dem: str | Path | None, tectonics: str
) -> Surroundings:
    """Open the terrain and the covariates that the user named."""
    if tectonics not in SLOPE_KNOTS:
        raise InputError(f"tectonics is {tectonics!r}. Use {' or '.join(SLOPE_KNOTS)}.")
    headers = {name_key(str(header)): header for header in stations.columns}
    maps: list[CovariateMap] = []
    columns, unit_columns = [], []
    for covariate in [covariates] if isinstance(covariates, str | Path) else covariates:
        path, attribute = covariate_file(covariate)
        named = name_key(str(covariate).removeprefix(_AS_UNITS))
        if path and (attribute or path.suffix.lower() in POLYGON_SUFFIXES):
            maps.append(PolygonCovariate(path, attribute))
        elif path:
            maps.append(RasterCovariate(path))
        elif named not in headers:
            raise InputError(
                f"The covariate {str(covariate)!r} is neither a file nor a column of the stations. "
                "Check its spelling."
            )
        elif str(covariate).startswith(_AS_UNITS) or _holds_units(stations[headers[named]]):
            unit_columns.append(headers[named])
        else:
            columns.append(headers[named])
    names = [*(covariate.name for covariate in maps), *columns, *unit_columns]
    if len(set(names)) < len(names):
        raise InputError("Two covariates have the same name. Give each once, or rename one.")
    terrain = Terrain.from_file(dem) if dem else None
    if not dem and shapely.dwithin(EXTENT, shapely.multipoints(stations[["lon", "lat"]]), 4):
        terrain = Terrain.bundled()
    # A table that gives slope where there is no elevation can be used only through the proxy.
    sloped = stations[stations["slope"].notna()]
    only_slope = terrain is None or np.isnan(terrain.slope(sloped["lon"], sloped["lat"])).any()
    learnt = TERRAIN_PRIOR if tectonics == "active" and not only_slope else None
    return Surroundings(terrain, maps, columns, unit_columns, tectonics, learnt)


def refuse_columns(surroundings: Surroundings) -> None:
    """Raise if a covariate is known only at the stations, and so cannot be mapped."""
    for column in (*surroundings.columns, *surroundings.unit_columns):
        raise InputError(
            f"The covariate {column} is a column, known only at the stations. A map needs it at "
            "every cell: give a raster or polygons. The column serves `microzone validate`."
        )


def covariate_file(covariate: str | Path) -> tuple[Path | None, str | None]:
    """The file of `FILE` or `FILE:COLUMN`, if it exists, and the column."""
    if Path(covariate).is_file():
        return Path(covariate), None
    file, _, column = str(covariate).rpartition(":")
    return (Path(file), column) if Path(file).is_file() else (None, None)


def _holds_units(column: pd.Series) -> bool:
    """Mostly words. A column of numbers with a slip in it is not taken for units."""
    return bool(pd.to_numeric(column.dropna(), errors="coerce").isna().mean() > 0.5)
