"""From the options `dem`, `covariates` and `tectonics` to what is known of every place."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from microzone.errors import InputError
from microzone.geography.bundled import EXTENT
from microzone.geography.rasters import RasterCovariate, RasterFile
from microzone.geography.terrain import Terrain
from microzone.geography.units import POLYGON_SUFFIXES, CodeCovariate, PolygonCovariate, holds_codes
from microzone.mapping.places import CovariateMap, Surroundings
from microzone.site.relations import SLOPE_KNOTS
from microzone.site.terrain_prior import TERRAIN_PRIOR
from microzone.tables import name_key

_AS_UNITS, _AS_NUMBERS = "units:", "numbers:"
_RASTERS_WITH_TABLES = (".tif", ".tiff", ".img", ".vrt", ".asc", ".bil")

Covariates = Sequence[str | Path] | str | Path


def surroundings_of(
    stations: pd.DataFrame,
    covariates: Covariates,
    dem: str | Path | None,
    tectonics: str,
    crs: str | None = None,
) -> Surroundings:
    """Open the terrain and the covariates that the user named. `crs` serves a file with none."""
    if tectonics not in SLOPE_KNOTS:
        raise InputError(f"tectonics is {tectonics!r}. Use {' or '.join(SLOPE_KNOTS)}.")
    headers = {name_key(str(header)): header for header in stations.columns}
    maps: list[CovariateMap] = []
    columns, unit_columns = [], []
    for covariate in [covariates] if isinstance(covariates, str | Path) else covariates:
        path, attribute = covariate_file(covariate)
        kind, rest = covariate_kind(covariate)
        named = name_key(rest)
        if path:
            maps.append(_covariate_map(path, attribute, kind, crs, stations))
        elif named not in headers:
            raise InputError(
                f"The covariate {str(covariate)!r} is neither a file nor a column of the stations. "
                "Check its spelling."
            )
        elif kind == _AS_UNITS or (not kind and _holds_units(stations[headers[named]])):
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


def covariate_kind(covariate: str | Path) -> tuple[str, str]:
    """Split off a leading `units:` or `numbers:`. The first part is empty where there is none."""
    given = str(covariate)
    kind = next((kind for kind in (_AS_UNITS, _AS_NUMBERS) if given.startswith(kind)), "")
    return kind, given.removeprefix(kind)


def covariate_file(covariate: str | Path) -> tuple[Path | None, str | None]:
    """The file of `[KIND:]FILE[:COLUMN]`, if it exists, and the column."""
    _, named = covariate_kind(covariate)
    if Path(named).is_file():
        return Path(named), None
    file, _, column = named.rpartition(":")
    return (Path(file), column) if Path(file).is_file() else (None, None)


def _covariate_map(
    path: Path, column: str | None, kind: str, crs: str | None, stations: pd.DataFrame
) -> CovariateMap:
    """Open a covariate's file, and refuse one that touches no station."""
    layer: PolygonCovariate | CodeCovariate | RasterCovariate
    suffix = path.suffix.lower()
    is_polygons = suffix in POLYGON_SUFFIXES or (column and suffix not in _RASTERS_WITH_TABLES)
    if kind == _AS_NUMBERS and (is_polygons or column):
        raise InputError(f"{path}: polygons and columns are read as units. Leave out {kind}")
    if is_polygons:
        layer = PolygonCovariate(path, column, crs)
    else:
        raster = RasterFile(path)
        is_codes = kind == _AS_UNITS or column or (not kind and holds_codes(raster))
        layer = CodeCovariate(raster, column) if is_codes else RasterCovariate(raster)
    lon, lat = stations["lon"].to_numpy(float), stations["lat"].to_numpy(float)
    values = layer.sample(lon, lat)
    if (values == "" if values.dtype == object else np.isnan(values)).all():
        raise InputError(f"{path} touches no station. {layer.footprint.why_apart(lon, lat)}")
    return layer


def _holds_units(column: pd.Series) -> bool:
    """Mostly words. A column of numbers with a slip in it is not taken for units."""
    return bool(pd.to_numeric(column.dropna(), errors="coerce").isna().mean() > 0.5)
