"""Shear-wave profiles from the dispersion of Rayleigh and Love modes, ellipticity, or both."""

import math
import os
from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial

import numpy as np

from microzone.errors import InputError
from microzone.inversion.bounds import MOST_LAYERS, Bounds
from microzone.inversion.model import PARAMETERS, THICKNESS, VS, Ensemble, Fit, tops_m, vs_at
from microzone.inversion.modes import (
    CAREFUL_STEP,
    LOVE,
    RAYLEIGH,
    ROOT_PRECISION,
    SEARCH_STEP,
    mode_curves,
    modes_wanted,
)
from microzone.inversion.neighbourhood import search
from microzone.inversion.posterior import sample_posterior
from microzone.inversion.settings import JointSettings
from microzone.inversion.space import Space, model_at, space_of, uniform_points
from microzone.inversion.targets import (
    CUT_OFF_CHI,
    Likelihood,
    MeasuredCurve,
    f0_residual,
    likelihood_of,
    measurable,
    row_of,
    tidy,
)
from microzone.numeric import Array

__all__ = ["JointSettings", "MeasuredCurve", "default_joint_bounds", "invert_joint"]

_SEARCHES = 16  # independent, so that they end in different families of models
_LONGEST_SEARCH = 4000  # the Voronoi cells cost its square
_STEPS_PER_MODEL = 4  # Metropolis steps for each model of the search
_NARROWED = 0.7  # of the bounds' own spread in ln Vs: below it, the data have spoken
_HARD_ROCK_VS = 3500.0

Dispersion = MeasuredCurve | Sequence[MeasuredCurve] | None  # one curve for each mode


def _targets(dispersion: Dispersion, ellipticity: MeasuredCurve | None) -> dict[str, MeasuredCurve]:
    curves = [dispersion] if isinstance(dispersion, MeasuredCurve) else list(dispersion or ())
    curves.sort(key=lambda curve: (curve.wave != "rayleigh", curve.mode))
    targets = {curve.kind: tidy(curve, curve.kind) for curve in curves}
    if len(targets) < len(curves):
        raise InputError("Two dispersion curves are of the same mode. Give each mode once.")
    if ellipticity is not None:
        targets["ellipticity"] = tidy(ellipticity, "ellipticity")
    if not targets:
        raise InputError("There is nothing to invert. Give a dispersion or an ellipticity curve.")
    return targets


def _dispersion(targets: dict[str, MeasuredCurve]) -> list[MeasuredCurve]:
    return [target for kind, target in targets.items() if kind != "ellipticity"]


def _wavelengths_m(curves: list[MeasuredCurve]) -> Array:
    return np.concatenate([curve.values / curve.frequency_hz for curve in curves])


def default_joint_bounds(
    dispersion: Dispersion,
    ellipticity: MeasuredCurve | None,
    *,
    layers: int | None = None,
    f0_hz: tuple[float, float] | None = None,
) -> Bounds:
    """Wide bounds from the curves' wavelengths and velocities. `layers` counts the half-space."""
    targets = _targets(dispersion, ellipticity)
    resonances_hz = [f0_hz[0]] if f0_hz else []
    if "ellipticity" in targets:
        resonances_hz.append(targets["ellipticity"].frequency_hz[0])
    slowest, fastest, cover_vs = 80.0, _HARD_ROCK_VS, 800.0
    thinnest, deepest, reversals = 2.0, 30.0, False
    if curves := _dispersion(targets):
        wavelengths = _wavelengths_m(curves)
        velocities = np.concatenate([curve.values for curve in curves])
        slowest, cover_vs = 0.5 * velocities.min(), 1.5 * velocities.max()
        fastest = min(max(3 * velocities.max(), _HARD_ROCK_VS if resonances_hz else 0), 4500)
        # Layers too thin or too deep to resolve stay in: they are part of Vs30's uncertainty.
        thinnest = float(np.clip(wavelengths.min() / 3, 0.2, thinnest))
        deepest, reversals = max(deepest, wavelengths.max() / 2), any(map(_rises, curves))
    deepest = min(max([deepest, *(cover_vs / (4 * hz) for hz in resonances_hz)]), 5000)
    if layers is None:
        layers = 5 if deepest < 150 else 6
    if not 2 <= layers <= MOST_LAYERS:
        raise InputError(f"layers is {layers}. Give 2 to {MOST_LAYERS}, counting the half-space.")
    low, high = np.full((2, layers, len(PARAMETERS)), np.nan)
    # Without dispersion nothing fixes the scale, so no thin top layer may fix it either.
    thickest = np.geomspace(deepest, 10 if curves else deepest, layers - 1)[::-1]
    high[:, THICKNESS] = [*thickest, 0]
    low[:, THICKNESS] = [*np.geomspace(thinnest, max(thinnest, deepest / 15), layers - 1), 0]
    low[:, VS], high[:, VS] = max(slowest, 10), fastest
    return Bounds(low, high, reversals=reversals)


def _rises(curve: MeasuredCurve) -> bool:
    """Whether velocity climbs with frequency beyond its errors, as only a reversal makes it."""
    ln_velocity = np.convolve(np.log(curve.values), np.ones(3) / 3, "valid")
    climb = ln_velocity - np.minimum.accumulate(ln_velocity)
    return bool(np.any(climb > 2.5 * curve.ln_sigma[1:-1]))


def invert_joint(
    dispersion: Dispersion,
    ellipticity: MeasuredCurve | None,
    bounds: Bounds,
    settings: JointSettings,
    *,
    seed: int,
    workers: int | None = None,
) -> Ensemble:
    """Search, then sample the posterior. The result depends on `seed` but not on `workers`."""
    if seed < 0 or (workers is not None and workers < 1):
        raise InputError("The seed must be 0 or more, and the number of workers 1 or more.")
    targets = _targets(dispersion, ellipticity)
    weights = _weights(targets, settings)
    targets = {kind: target for kind, target in targets.items() if kind in weights}
    space, data = space_of(bounds), likelihood_of(targets, weights, settings.f0_hz)
    random = np.random.default_rng(seed)
    with ThreadPoolExecutor(workers or os.cpu_count()) as pool:
        starts, chi = _search(space, data, int(settings.models), random, pool)
        sample = sample_posterior(
            space,
            data,
            starts,
            chi,
            freedom=float(data.weights.sum()) + data.f0_weight,
            steps=_STEPS_PER_MODEL * int(settings.models),
            random=random,
            pool=pool,
        )
        models = np.array([model_at(space, point) for point in sample.points])
        predicted = {
            kind: np.array(list(pool.map(partial(_predict, kind, target), models)))
            for kind, target in targets.items()
        }
    misfits = _misfits(models, targets, predicted, weights, data)
    kept = _accepted(misfits, settings.misfit_limit)
    notes = _warnings(misfits, len(kept), sample.inflation, targets)
    for kind, rows in predicted.items():
        if missed := np.isinf(rows[kept[0]]).sum():
            notes += (
                f"{missed} points of {kind} lie below that mode's cut-off in the best model. "
                "Check the mode's number, or let the half-space be deeper or faster.",
            )
        rows[np.isinf(rows)] = np.nan
    fits = tuple(
        Fit(kind, target.frequency_hz, target.values, target.ln_sigma, predicted[kind][kept])
        for kind, target in targets.items()
    )
    return Ensemble(
        models[kept],
        misfits[kept],
        fits,
        _constrained_depth_m(models[np.isfinite(misfits)], space, targets, "f0" in weights),
        int(settings.models) + sample.evaluated,
        warnings=notes,
    )


def _weights(targets: dict[str, MeasuredCurve], settings: JointSettings) -> dict[str, float]:
    """The largest is 1, so that no weight makes a curve surer than its errors."""
    weights = {"f0": settings.f0_weight} if settings.f0_hz else {}
    for kind, target in targets.items():
        weights[kind] = getattr(settings, f"{'higher_mode' if target.mode else kind}_weight")
    if not any(weights[kind] for kind in targets):
        raise InputError("Every curve has a weight of 0. Give at least one a weight above 0.")
    return {name: weight / max(weights.values()) for name, weight in weights.items() if weight}


def _search(
    space: Space, data: Likelihood, models: int, random: np.random.Generator, pool: Executor
) -> tuple[Array, Array]:
    """The best point of each search, and its χ², best first."""
    searches = max(_SEARCHES, math.ceil(models / _LONGEST_SEARCH))
    counts = [len(range(index, models, searches)) for index in range(searches)]
    seeds = random.integers(2**31, size=searches).tolist()
    found = list(pool.map(partial(search, space, data), counts, seeds))
    points, chi = (np.array([result[part][0] for result in found]) for part in (0, 1))
    order = np.argsort(chi, kind="stable")[: np.isfinite(chi).sum()]
    if not len(order):
        raise InputError(
            "No model within the bounds has a fundamental mode at every frequency, and a "
            "resonance if f0 is a target. Let the half-space be faster than the layers above it."
        )
    return points[order], chi[order]


def _predict(kind: str, target: MeasuredCurve, model: Array) -> Array:
    """The curve at every frequency, by a finer root search.

    NaN if the quick one jumped modes, and infinite below a higher mode's cut-off.
    """
    row, mode = row_of(kind, target), target.mode
    counts = modes_wanted(row, mode, len(target.values))
    careful, quick = (
        mode_curves(model, target.frequency_hz, counts, step, ROOT_PRECISION)[:, mode]
        for step in (2 * CAREFUL_STEP, SEARCH_STEP)
    )
    wave = LOVE if row == LOVE else RAYLEIGH
    steady = np.isclose(quick[wave], careful[wave], rtol=1e-3, equal_nan=True)
    curve = np.nan_to_num(careful[row], nan=np.inf) if mode else careful[row]
    return np.where(steady, curve, np.nan)


def _misfits(
    models: Array,
    targets: dict[str, MeasuredCurve],
    predicted: dict[str, Array],
    weights: dict[str, float],
    data: Likelihood,
) -> Array:
    """As in Dinver: the weighted mean of each target's RMS residual in standard deviations."""
    parts = {}
    for kind, target in targets.items():
        cut_off = np.isinf(predicted[kind]) & bool(target.mode)
        curves = np.where(cut_off, models[:, -1:, VS], predicted[kind])
        ratio = measurable(kind, curves) / measurable(kind, target.values)
        squares = (np.log(ratio) / target.ln_sigma) ** 2 + CUT_OFF_CHI * cut_off
        parts[kind] = np.sqrt(squares.mean(axis=1))
    if "f0" in weights:
        parts["f0"] = np.array([f0_residual(model, data.f0_hz) for model in models])
    return np.average(list(parts.values()), axis=0, weights=[weights[name] for name in parts])


def _accepted(misfits: Array, limit: float | None) -> np.ndarray:
    order = np.argsort(misfits, kind="stable")[: np.isfinite(misfits).sum()]
    if len(order) < 2:
        raise InputError(
            "The models that fit have no steady modes. Check that each curve holds one mode "
            "only, or set reversals = false in the bounds."
        )
    kept = order[misfits[order] <= (limit or math.inf)]
    if len(kept) < 2:
        raise InputError(
            f"Under two models have a misfit below the limit of {limit:g}; the best has "
            f"{misfits[order[0]]:.2f}. Raise the limit, or widen the bounds."
        )
    return kept


def _constrained_depth_m(
    models: Array, space: Space, targets: dict[str, MeasuredCurve], has_f0: bool
) -> float:
    """The deepest place where the ensemble is clearly narrower than the bounds alone."""
    reach_m = float(np.median(tops_m(models)[:, -1]))
    if curves := _dispersion(targets):
        felt_m = float(_wavelengths_m(curves).max()) / 2
        reach_m = max(reach_m, felt_m) if has_f0 or "ellipticity" in targets else felt_m
    depths_m = np.linspace(0, reach_m, 101)
    unfitted = np.array([model_at(space, point) for point in uniform_points(space, 400, 0)])
    spread, prior = (np.log(vs_at(group, depths_m)).std(axis=0) for group in (models, unfitted))
    return float(depths_m[spread < _NARROWED * prior - 1e-9].max(initial=0))


def _warnings(
    misfits: Array, kept: int, inflation: float, targets: dict[str, MeasuredCurve]
) -> tuple[str, ...]:
    news = []
    sound = int(np.isfinite(misfits).sum())
    if inflation > 1.3 or np.nanmin(misfits) > 1.5:
        news.append(
            f"No model fits within the errors (best misfit {np.nanmin(misfits):.2f}), so they were "
            f"taken {inflation:.1f} times larger. Check each curve's mode, widen the "
            "bounds, or allow reversals."
        )
    if sound < 0.8 * len(misfits):
        news.append(f"{len(misfits) - sound} models were rejected: their mode failed or jumped.")
    if kept < sound / 2:
        news.append(
            f"The misfit limit keeps {kept} of {sound} models that the data allow, so the spread "
            "understates the uncertainty."
        )
    if not _dispersion(targets):
        news.append(
            "Ellipticity alone cannot tell a thick, fast cover from a thin, slow one, so the "
            "velocities rest on the bounds. Add a dispersion curve, or fix a known thickness."
        )
    return tuple(news)
