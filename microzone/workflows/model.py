"""Fit a layer's model, predict with it, and cross-validate it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from microzone.atlas.layers import QUANTITIES
from microzone.errors import InputError, warn
from microzone.geography.rasters import RasterCovariate
from microzone.geography.terrain import Terrain
from microzone.geography.units import POLYGON_SUFFIXES, PolygonCovariate
from microzone.mapping.places import CovariateMap, Surroundings
from microzone.mapping.survey import Survey
from microzone.mapping.validation import Validation, cross_validate
from microzone.site.relations import SLOPE_KNOTS
from microzone.stations import check_stations
from microzone.tables import Field, name_key, table_from_frame

_AS_UNITS = "units:"
Covariates = Sequence[str | Path] | str | Path


class Model:
    """A fitted layer. Make one with `fit`."""

    def __init__(self, survey: Survey, surroundings: Surroundings, layer: str) -> None:
        self.layer = layer
        self._surroundings = surroundings
        self._model = survey.fit(layer)
        self._needs_slope = survey.use_slope and layer == "vs30" and survey.method == "reml"

    def predict(self, points: pd.DataFrame | Mapping[str, Any]) -> pd.DataFrame:
        """The `median`, `sigma` (ln, for a new measurement) and `support` at each point.

        `points` has `lat` and `lon` or point geometry, any covariates, and optionally `slope`.
        """
        given = points if isinstance(points, pd.DataFrame) else pd.DataFrame(points)
        if given.empty:
            return pd.DataFrame(columns=["median", "sigma", "support"], dtype=float)
        slope = Field("slope", "number", quantity="slope")
        table = table_from_frame(given, [slope], positions="required", name="points").frame
        if len(table) != len(given):
            raise InputError("Some points have no position. Give each a lat and a lon.")
        places = self._surroundings.of_table(table)
        if self._needs_slope and (missing := int(np.isnan(places.ln_proxy).sum())):
            warn(
                f"{missing} of {len(given)} points have no slope, so they take the stations' mean "
                "and a wider sigma. Give a slope column, or fit with a dem."
            )
        kriged = self._model.krige(places)
        columns = {
            "median": np.exp(kriged.mean),
            "sigma": np.sqrt(kriged.variance),
            "support": kriged.support,
        }
        return pd.DataFrame(columns, index=given.index)

    def describe(self) -> dict[str, Any]:
        """The fitted trend and covariance, as a map's manifest holds them."""
        return self._model.describe()


def fit(
    stations: pd.DataFrame,
    layer: str = "vs30",
    *,
    covariates: Covariates = (),
    dem: str | Path | None = None,
    tectonics: str = "active",
    peak: str = "highest",
    method: str = "reml",
) -> Model:
    """Fit one layer to stations. Each covariate is a column, a raster or a polygon file."""
    return Model(*_prepare(stations, layer, covariates, dem, tectonics, peak, method), layer)


def validate(
    stations: pd.DataFrame,
    layer: str = "vs30",
    *,
    covariates: Covariates = (),
    dem: str | Path | None = None,
    tectonics: str = "active",
    peak: str = "highest",
    folds: int = 10,
    seed: int = 0,
) -> Validation:
    """Cross-validate what `fit` would give, beside the plain mean, the slope proxy and PyKrige."""
    survey, _ = _prepare(stations, layer, covariates, dem, tectonics, peak, "reml")
    return cross_validate(survey, layer, folds=folds, seed=seed)


def surroundings_of(
    stations: pd.DataFrame, covariates: Covariates, dem: str | Path | None, tectonics: str
) -> Surroundings:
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
    terrain = Terrain.from_file(dem) if dem else Terrain.bundled()
    return Surroundings(terrain, maps, columns, unit_columns, tectonics)


def covariate_file(covariate: str | Path) -> tuple[Path | None, str | None]:
    """The file of `FILE` or `FILE:COLUMN`, if it exists, and the column."""
    if Path(covariate).is_file():
        return Path(covariate), None
    file, _, column = str(covariate).rpartition(":")
    return (Path(file), column) if Path(file).is_file() else (None, None)


def _holds_units(column: pd.Series) -> bool:
    """Mostly words. A column of numbers with a slip in it is not taken for units."""
    return bool(pd.to_numeric(column.dropna(), errors="coerce").isna().mean() > 0.5)


def _prepare(
    stations: pd.DataFrame,
    layer: str,
    covariates: Covariates,
    dem: str | Path | None,
    tectonics: str,
    peak: str,
    method: str,
) -> tuple[Survey, Surroundings]:
    if layer not in QUANTITIES:
        raise InputError(f"There is no layer {layer!r}. Use one of: {', '.join(QUANTITIES)}.")
    stations = check_stations(stations)
    surroundings = surroundings_of(stations, covariates, dem, tectonics)
    if layer in surroundings.columns:
        raise InputError(f"{layer} cannot be a covariate of itself. Name another column.")
    places = surroundings.of_table(stations)
    use_slope = not np.isnan(places.ln_proxy).all()
    return Survey.of(stations, places, use_slope=use_slope, peak=peak, method=method), surroundings
