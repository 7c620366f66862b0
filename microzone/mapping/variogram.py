"""The experimental variogram of a fitted model's residuals, beside the model's own."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import pdist

from microzone.mapping.models import Capped, Evidence, LayerModel, TrendModel
from microzone.mapping.ordinary import OrdinaryModel
from microzone.mapping.thickness import ThicknessModel
from microzone.numeric import Array

_MOST_STATIONS = 2000
_LEAST_STATIONS = 5
_BINS = 14


class Variogram(NamedTuple):
    lag_km: Array
    semivariance: Array
    pairs: NDArray[np.intp]
    model_lag_km: Array
    model_semivariance: Array


def variogram(model: LayerModel, evidence: Evidence) -> Variogram | None:
    """None where no covariance was fitted. The stations' own errors are taken off."""
    model = model.model if isinstance(model, Capped) else model
    model = model.residual if isinstance(model, ThicknessModel) else model
    if isinstance(model, TrendModel):
        rows = model.field.sample.level == model.field.level
        sample = model.field.sample.take(rows)
        xyz_km, residuals, error = sample.xyz_km, model.field.residuals[rows], sample.error_variance
        curve = model.field.covariance.semivariance
    elif isinstance(model, OrdinaryModel):
        xyz_km, residuals, error = evidence.places.xyz_km, evidence.value, np.zeros(1)
        curve = model.semivariance
    else:
        return None
    if len(residuals) < _LEAST_STATIONS:
        return None

    kept = np.random.default_rng(0).permutation(len(residuals))[:_MOST_STATIONS]
    lag = pdist(xyz_km[kept])
    halves = pdist(residuals[kept, None], "sqeuclidean") / 2 - error.mean()
    # Short lags matter most, so the bins widen with distance. The longest third is left out.
    closest = np.argsort(lag)[: max(len(lag) * 2 // 3, 10)]
    bins = min(_BINS, max(len(closest) // 15, 2))
    edges = np.linspace(0, 1, bins + 1)[1:-1] ** 2 * len(closest)
    groups = [group for group in np.split(closest, edges.astype(int)) if len(group)]
    model_lag = np.linspace(0, lag[closest[-1]], 200)
    return Variogram(
        np.array([lag[group].mean() for group in groups]),
        np.array([max(halves[group].mean(), 0) for group in groups]),
        np.array([len(group) for group in groups]),
        model_lag,
        curve(model_lag),
    )
