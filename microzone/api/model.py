"""Fit a layer's model, predict with it, and cross-validate it."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from microzone.atlas.layers import FITTED, LAYERS, layers_for
from microzone.calls import public
from microzone.errors import InputError, warn
from microzone.geography.regions import check_stations_near, choose_region
from microzone.mapping.liquefaction import near_holes
from microzone.mapping.places import Places, Surroundings
from microzone.mapping.surroundings import Covariates, refuse_columns, surroundings_of
from microzone.mapping.survey import Survey
from microzone.mapping.validation import Validation, cross_validate
from microzone.mapping.variogram import variogram
from microzone.numeric import Array
from microzone.site.classes import STANDARD_2800
from microzone.site.quantities import LIQUEFACTION
from microzone.stations import stations_in_files, stations_in_frame
from microzone.tables import Field, table_from_frame
from microzone.views import (
    Drawings,
    Result,
    View,
    counted,
    short,
)

_COLUMNS = ("median", "sigma", "support")
if TYPE_CHECKING:
    import xarray


class Model(Result):
    """A fitted layer, from `fit`. `plot()` draws its variogram."""

    def __init__(
        self, survey: Survey, surroundings: Surroundings, layer: str, crs: str | None = None
    ) -> None:
        self.layer, self._crs = layer, crs
        self._survey, self._surroundings = survey, surroundings
        self._model = survey.fit(layer)
        self._needs_terrain = survey.use_terrain and layer == "vs30" and survey.method == "reml"

    @public
    def predict(self, points: pd.DataFrame | Mapping[str, Any]) -> pd.DataFrame:
        """Estimate the layer at points.

        Parameters
        ----------
        points
            A frame or a mapping with `lat` and `lon` or point geometry, any covariates, and
            optionally `slope`.

        Returns
        -------
        pandas.DataFrame
            The `median`, the `sigma` of its ln (or of its square root: see `fit`) for a new
            measurement, and the `support`: the share of the variance that stations removed. It
            keeps the points' index, and `attrs["synthetic"]` says whether any station was made up.

        Examples
        --------
        >>> import microzone
        >>> model = microzone.fit("demo/truth.csv")
        >>> list(model.predict({"lat": [35.70], "lon": [51.39]}))
        ['median', 'sigma', 'support']
        """
        if isinstance(points, Mapping) and all(map(np.isscalar, points.values())):
            points = {name: [value] for name, value in points.items()}
        given = points if isinstance(points, pd.DataFrame) else pd.DataFrame(points)
        if given.empty:
            return pd.DataFrame(columns=_COLUMNS, dtype=float)
        slope = Field("slope", "number", quantity="slope")
        table = table_from_frame(given, [slope], positions="required", name="points").frame
        if len(table) != len(given):
            raise InputError("Some points have no position. Give each a lat and a lon.")
        places = self._surroundings.of_table(table)
        predicted = pd.DataFrame(self._values(places), index=given.index)
        predicted.attrs["synthetic"] = bool(self._survey.stations["synthetic"].any())
        return predicted

    @public
    def grid(self, region: str = "auto", resolution_m: float | None = None) -> "xarray.Dataset":
        """Estimate the layer on a grid, many times faster than `predict`.

        Parameters
        ----------
        region
            As in `build`: tehran, iran, auto, `W,S,E,N` in degrees, or a polygon file.
        resolution_m
            A cell's side.

        Returns
        -------
        xarray.Dataset
            The `median`, `sigma` and `support`. `x` and `y` are the cells' centres in the system
            `attrs["crs"]`. Cells outside the region, or on water, are NaN.

        Examples
        --------
        >>> import microzone
        >>> grid = microzone.fit("demo/truth.csv").grid("tehran", resolution_m=1000)
        >>> grid["median"].units, grid.synthetic
        ('m/s', 'true')
        """
        import rioxarray  # noqa: F401  (adds the `rio` accessor)
        import xarray

        refuse_columns(self._surroundings)
        stations = self._survey.places
        area = choose_region(
            str(region), stations.lon, stations.lat, resolution_m=resolution_m, crs=self._crs
        )
        check_stations_near(area, stations.lon, stations.lat)
        area, grid = area.on_land(stations.lon, stations.lat), area.grid
        layers = {name: np.full((grid.height, grid.width), np.nan) for name in _COLUMNS}
        for block, wanted in filter(None, map(area.mapped_part, grid.blocks())):
            places = self._surroundings.of_cells(*grid.centres(block), wanted)
            for name, values in self._values(places, grid.cell_m).items():
                np.copyto(layers[name][block], values, where=wanted)
        y = grid.north - (np.arange(grid.height) + 0.5) * grid.cell
        x = grid.west + (np.arange(grid.width) + 0.5) * grid.cell
        synthetic = str(self._survey.stations["synthetic"].any()).lower()
        parts = zip(_COLUMNS, LAYERS[self.layer].parts, strict=True)
        units = {name: LAYERS[part].unit for name, part in parts}
        dataset = xarray.Dataset(
            {name: (("y", "x"), values, {"units": units[name]}) for name, values in layers.items()},
            coords={"y": y, "x": x},
        ).rio.write_crs(grid.crs)
        return dataset.assign_attrs(layer=self.layer, crs=grid.crs, synthetic=synthetic)

    def _values(self, places: Places, cell_m: float = 0) -> dict[str, Array]:
        unknown = np.isnan(places.ln_terrain)[... if places.wanted is None else places.wanted]
        if self._needs_terrain and unknown.any():
            remedy = "Check that lat and lon are not swapped, or fit with a dem that covers them."
            if not self._surroundings.learnt:
                remedy = "Give a slope column, or fit with a dem."
            warn(
                f"{unknown.sum()} of {unknown.size} points have no slope, so they take the "
                f"stations' mean and a wider sigma. {remedy}"
            )
        kriged = self._model.krige(places)
        if self.layer in LIQUEFACTION:
            kriged = near_holes(kriged, self._survey.evidence(self.layer), places, cell_m)
        values = kriged.estimate(LAYERS[self.layer].transform)
        return dict(zip(_COLUMNS, values, strict=True))

    def describe(self) -> dict[str, Any]:
        """The fitted trend and covariance, as a map's manifest holds them."""
        return self._model.describe()

    def _view(self) -> View:
        record = self.describe()
        scale = LAYERS[self.layer].transform.name
        rows = [[f"Term of the trend in {scale}", "Coefficient", "Sigma"]]
        for name, term in record.get("trend", {}).items():
            rows.append([name, f"{term['coefficient']:.3f}", f"{term['sigma']:.3f}"])
        parts = (record.get("covariance") or record.get("variogram") or {}).items()
        numbers = [
            f"{name} {', '.join(map(short, np.ravel(value)))}"
            for name, value in parts
            if value is not None and not isinstance(value, str)
        ]
        stations = self._survey.stations
        return View(
            f"Model of {self.layer} ({self._survey.method}, {counted(len(stations), 'station')})",
            [f"Covariance of {scale}: {'; '.join(numbers)}"] if numbers else [],
            rows,
            bool(stations["synthetic"].any()),
            figure="variogram",
        )

    def _figures(self) -> Drawings:
        from microzone.figures.maps.diagnostics import stations_figure, variogram_figure

        figures = {"stations": partial(stations_figure, self._survey.stations)}
        if fitted := variogram(self._model, self._survey.evidence(self.layer)):
            layer = layers_for(STANDARD_2800, self._survey.f0_kind)[self.layer]
            return {"variogram": partial(variogram_figure, layer, fitted)} | figures
        return figures


@public
def fit(
    stations: pd.DataFrame | str | Path,
    layer: str = "vs30",
    *,
    covariates: Covariates = (),
    crs: str | None = None,
    dem: str | Path | None = None,
    tectonics: str = "active",
    peak: str = "strongest",
    method: str = "reml",
) -> Model:
    """Fit one layer's model to stations, as a build does::

        ln(value) = trend + correlated field + nugget + the station's own error

    The trend follows the terrain and any covariates. The water_table, lpi and settlement_cm may be
    zero, and take the square root in place of ln. The last two are NaN far from a hole.

    Parameters
    ----------
    stations
        From `read_stations`, or any frame with its columns, or a table's path.
    layer
        vs30, f0, a0, kg, bedrock_depth, water_table, lpi or settlement_cm.
    covariates
        More terms of the trend: each a column, a raster, or polygons as `FILE[:COLUMN]`.
    crs
        The system of a file that names none, such as a DXF.
    dem
        A raster of elevation. Iran's is bundled.
    tectonics
        active, or stable for the slope proxy of Allen & Wald.
    peak
        The H/V peak to map: strongest, or lowest (in frequency).
    method
        reml for that model, or ordinary for PyKrige's ordinary kriging.

    Returns
    -------
    Model
        It has `predict`, `grid` and `describe`. `plot()` draws its variogram, and
        `plot("stations")` where the stations are.

    Examples
    --------
    >>> import microzone
    >>> model = microzone.fit("demo/truth.csv", "f0")
    >>> model.layer
    'f0'
    """
    survey, surroundings = _prepare(stations, layer, covariates, crs, dem, tectonics, peak, method)
    return Model(survey, surroundings, layer, crs)


@public
def validate(
    stations: pd.DataFrame | str | Path,
    layer: str = "vs30",
    *,
    covariates: Covariates = (),
    crs: str | None = None,
    dem: str | Path | None = None,
    tectonics: str = "active",
    peak: str = "strongest",
    folds: int = 10,
    seed: int = 0,
    blocks_km: float | None = None,
) -> Validation:
    """Cross-validate what `fit` would give, as `microzone validate` does.

    Groups of stations are hidden in turn, and all is fitted again without them. The plain mean, the
    slope proxy and PyKrige are scored beside the model::

        error = ln(predicted / observed)        RMSE = sqrt(mean(error²))        bias = mean(error)

    Parameters
    ----------
    stations
        From `read_stations`, or any frame with its columns, or a table's path.
    layer
        vs30, f0, a0, kg, bedrock_depth, water_table, lpi or settlement_cm.
    covariates
        More terms of the trend: each a column, a raster, or polygons as `FILE[:COLUMN]`.
    crs
        The system of a file that names none, such as a DXF.
    dem
        A raster of elevation. Iran's is bundled.
    tectonics
        active, or stable for the slope proxy of Allen & Wald.
    peak
        The H/V peak to map: strongest, or lowest (in frequency).
    folds
        How many groups.
    seed
        Seeds the groups, and the sample that is taken of over 1,000 stations.
    blocks_km
        Hide whole squares of this side, and not stations at random.

    Returns
    -------
    Validation
        Each method's `scores`, the arrays `observed`, `predicted` and `sigma`, `summary()` and
        `to_dict()`. `plot()` draws each station against its prediction.

    Examples
    --------
    >>> import microzone
    >>> result = microzone.validate("demo/truth.csv", folds=3)
    >>> result.folds, result.synthetic, result.scores["microzone"].rmse < 1
    (3, True, True)
    """
    survey, _ = _prepare(stations, layer, covariates, crs, dem, tectonics, peak, "reml")
    return cross_validate(survey, layer, folds=folds, seed=seed, blocks_km=blocks_km, or_spt=True)


def _prepare(
    stations: pd.DataFrame | str | Path,
    layer: str,
    covariates: Covariates,
    crs: str | None,
    dem: str | Path | None,
    tectonics: str,
    peak: str,
    method: str,
) -> tuple[Survey, Surroundings]:
    if layer not in FITTED:
        hint = " The layer f0 maps fpeak too." if layer == "fpeak" else ""
        raise InputError(f"There is no layer {layer!r}. Use one of: {', '.join(FITTED)}.{hint}")
    is_file = isinstance(stations, str | Path)
    checked = stations_in_files(stations, crs=crs) if is_file else stations_in_frame(stations)
    surroundings = surroundings_of(checked.table, covariates, dem, tectonics, crs)
    if layer in surroundings.columns:
        raise InputError(f"{layer} cannot be a covariate of itself. Name another column.")
    places = surroundings.of_table(checked.table)
    use_terrain = not np.isnan(places.ln_terrain).all()
    return Survey.of(
        checked, places, use_terrain=use_terrain, peak=peak, method=method
    ), surroundings
