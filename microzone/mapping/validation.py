"""Cross-validation, with the model fitted again in each fold, beside simpler methods."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microzone.errors import InputError, held_warnings
from microzone.geography.positions import metres_per_degree
from microzone.mapping.algebra import threads_for
from microzone.mapping.ordinary import OrdinaryModel
from microzone.mapping.survey import NoEvidenceError, Survey
from microzone.messages import Notice, notice_of
from microzone.numeric import Z_90, Z_95, Array
from microzone.site.classes import QUARTER_WAVELENGTH_M, ClassScheme
from microzone.site.quantities import transform_of
from microzone.stations.evidence import having
from microzone.views import Drawings, Result, View

LEAST_STATIONS = 5
MOST_STATIONS = 1000
# From this many scored stations, holding the covariance lowers the RMSE by about 2% or less.
LEAST_TO_HOLD = 200
_METHODS = {
    "microzone": "Microzone",
    "mean": "Plain mean",
    "slope_proxy": "Slope proxy",
    "pykrige": "PyKrige",
}

Rows = NDArray[np.intp]
Predictor = Callable[[Survey, Survey, str], tuple[Array, Array]]


@dataclass(frozen=True)
class Score:
    """Errors are of the transformed value; a positive bias is a prediction that is too high."""

    rmse: float
    bias: float
    coverage95: float
    class_accuracy: float | None
    coverage90: float


@dataclass(frozen=True, repr=False)
class Validation(Result):
    """`scores` has "microzone", and where they apply "mean", "slope_proxy" and "pykrige".

    `plot()` draws each station against its prediction.
    """

    layer: str
    stations: int
    sampled_from: int | None
    folds: int
    seed: int
    scores: dict[str, Score]
    observed: Array
    predicted: Array
    sigma: Array  # on the scale of the layer's transform
    blocks_km: float | None = None  # the side of the squares that were hidden whole

    @property
    def ln_sigma(self) -> Array:
        """The earlier name of `sigma`."""
        return self.sigma

    @property
    def transform(self) -> str:
        """The scale of the errors and of `sigma`: "ln", or "sqrt" for a layer that may be zero."""
        return transform_of(self.layer).name

    synthetic: bool = False
    against_spt: bool = False  # the hidden values are from blow counts, for want of measured ones
    _scored_sigma: Array | None = None  # `sigma` with each station's own error, as it is scored
    covariance_held: bool = False  # as all the stations taught it; each fold fitted the rest

    def summary(self) -> str:
        own = next(iter(self.scores.values()))
        sample = f", a seeded sample of {self.sampled_from:,}" if self.sampled_from else ""
        blocks = f" by blocks of {self.blocks_km:g} km" if self.blocks_km else ""
        held = ", with the covariance held" if self.covariance_held else ""
        return (
            f"{self.folds}-fold cross-validation{blocks} on {self.stations:,} stations{sample}"
            f"{held}: "
            f"RMSE {own.rmse:.3f} ({self.transform}), bias {own.bias:+.3f}, "
            f"{own.coverage90:.0%} inside the 90% range"
        )

    def to_dict(self) -> dict[str, Any]:
        own = next(iter(self.scores.values()))
        return {
            "layer": self.layer,
            "transform": self.transform,
            "stations": self.stations,
            "sampled_from": self.sampled_from,
            "folds": self.folds,
            "seed": self.seed,
            "blocks_km": self.blocks_km,
            "summary": self.summary(),
            **({"against_spt": True} if self.against_spt else {}),
            **({"covariance_held": True} if self.covariance_held else {}),
            **asdict(own),
            "methods": {name: asdict(score) for name, score in self.scores.items()},
        }

    def _view(self) -> View:
        scale = f"({self.transform})"
        rows = [["Method", f"RMSE {scale}", f"Bias {scale}", "90% coverage", "Class right"]]
        for method, score in self.scores.items():
            right = "-" if score.class_accuracy is None else f"{score.class_accuracy:.1%}"
            errors = [f"{score.rmse:.3f}", f"{score.bias:+.3f}", f"{score.coverage90:.1%}"]
            rows.append([_METHODS[method], *errors, right])
        lines = [self.summary()]
        if self.against_spt:
            lines.append(
                "Vs30 from SPT is no measurement. These scores show how the holes agree with each "
                "other, and miss the relation's own error, of about 0.3 in ln."
            )
        if self.layer == "f0":
            lines.append("The class here is the one by peak alone.")
        return View(f"Validation of {self.layer}", lines, rows, self.synthetic, figure="validation")

    def _figures(self) -> Drawings:
        from microzone.figures.maps.diagnostics import validation_figure

        return {"validation": partial(validation_figure, self)}


def cross_validate(
    survey: Survey,
    quantity: str,
    *,
    folds: int = 10,
    seed: int = 0,
    blocks_km: float | None = None,
    or_spt: bool = False,
    may_hold: bool = False,
) -> Validation:
    """Hide whole stations in turn, or with `blocks_km` whole squares of that side.

    Only calibrating stations with an observed value are scored. With `or_spt`, a survey that has
    no measured Vs30 is scored on those from blow counts. With `may_hold`, the folds of a large
    survey keep the covariance that all its stations taught.
    """
    if folds < 2 or seed < 0:
        raise InputError("Cross-validation needs at least 2 folds, and a seed of 0 or more.")
    if blocks_km is not None and not 0 < blocks_km < np.inf:
        raise InputError(f"Blocks of {blocks_km:g} km cannot be. Give their side, above 0.")
    random = np.random.default_rng(seed)
    scored = _scored_rows(survey, quantity)
    against_spt = quantity == "vs30" and not having(survey.stations, "validates")[scored].all()
    if against_spt and not or_spt:
        scored = scored[:0]
    if len(scored) < LEAST_STATIONS:
        why = "why_few_vs30" if quantity == "vs30" else "why_few"
        raise NoEvidenceError(Notice(why, quantity=quantity, least=LEAST_STATIONS, n=len(scored)))
    if may_hold and len(scored) >= LEAST_TO_HOLD:
        survey = survey.holding(quantity)
    sampled_from = len(scored) if len(scored) > MOST_STATIONS else None
    others = np.setdiff1d(np.arange(len(survey.stations)), scored)
    if sampled_from or len(others) > MOST_STATIONS:
        kept = [random.permutation(rows)[:MOST_STATIONS] for rows in (scored, others)]
        survey = survey.take(np.sort(np.concatenate(kept)))
        scored = _scored_rows(survey, quantity)

    hidden = np.array_split(random.permutation(scored), min(folds, len(scored)))
    removed = hidden
    if blocks_km:
        removed = _block_folds(survey, scored, folds, blocks_km, random)
        hidden = [np.intersect1d(rows, scored) for rows in removed]
    order = np.concatenate(hidden)
    observed, error = survey.observed(quantity)[order], survey.error(quantity)[order]
    predictions = _predict_hidden(survey, quantity, hidden, removed)
    scheme, transform = survey.scheme, transform_of(quantity)
    # Scored variance = ours + the hidden station's own error², which our sigma leaves out.
    scored_variances = {
        name: variance + (name == "microzone") * error**2
        for name, (_, variance) in predictions.items()
    }
    scores = {
        name: _score(quantity, scheme, observed, mean, scored_variances[name])
        for name, (mean, _) in predictions.items()
    }
    mean, variance = next(iter(predictions.values()))
    values = transform.inverse(observed), transform.inverse(mean), np.sqrt(variance)
    return Validation(
        quantity,
        len(order),
        sampled_from,
        len(hidden),
        seed,
        scores,
        *values,
        blocks_km,
        synthetic=bool(survey.stations["synthetic"].any()),
        against_spt=against_spt,
        _scored_sigma=np.sqrt(next(iter(scored_variances.values()))),
        covariance_held=survey.covariances.held and survey.method == "reml",
    )


class LayerScores(NamedTuple):
    """A build's validations of one layer, or why it has none."""

    by_stations: Validation | None = None
    by_blocks: Validation | None = None
    why_not: Notice | None = None

    def record(self) -> dict[str, Any]:
        """Give them as a manifest holds them."""
        if self.why_not:
            return {"skipped": self.why_not.recorded(), "notice": self.why_not.record()}
        assert self.by_stations
        blocks = {"blocks": self.by_blocks.to_dict()} if self.by_blocks else {}
        return self.by_stations.to_dict() | blocks


def layer_scores(survey: Survey, quantity: str) -> LayerScores:
    """Score a layer that has been fitted, by random folds and by blocks."""
    try:
        by_stations = cross_validate(survey, quantity, may_hold=True)
    except InputError as reason:
        return LayerScores(why_not=notice_of(reason))
    try:
        side_km = usual_block_km(survey, quantity)
        by_blocks = cross_validate(survey, quantity, folds=5, blocks_km=side_km, may_hold=True)
    except InputError:  # the stations are all in one block
        return LayerScores(by_stations)
    return LayerScores(by_stations, by_blocks)


def usual_block_km(survey: Survey, quantity: str) -> float:
    """A side that cuts the middle 80% of the scored stations into about five by five."""
    xy_km = _plane_km(survey)[_scored_rows(survey, quantity)]
    side_km = np.ptp(np.quantile(xy_km, (0.1, 0.9), axis=0), axis=0).max() / 5
    return max(float(f"{side_km:.1g}"), 0.01)


def _plane_km(survey: Survey) -> Array:
    lon, lat = survey.places.lon, survey.places.lat
    east_m, north_m = metres_per_degree(np.median(lat))
    return np.column_stack([((lon - lon[0] + 180) % 360) * east_m, lat * north_m]) / 1000


def _block_folds(
    survey: Survey, scored: Rows, folds: int, side_km: float, random: np.random.Generator
) -> list[Rows]:
    """Every station of some squares, in each fold. The squares' corner falls at random."""
    squares = np.floor(_plane_km(survey) / side_km + random.random(2))
    square = np.unique(squares, axis=0, return_inverse=True)[1].ravel()
    used = random.permutation(np.unique(square[scored]))
    groups = np.array_split(used, min(folds, len(used)))
    removed = [np.flatnonzero(np.isin(square, group)) for group in groups]
    if any(len(np.setdiff1d(scored, rows)) < 2 for rows in removed):
        raise InputError(
            f"Hiding a block of {side_km:g} km leaves hardly a station. Give smaller blocks."
        )
    return removed


def _scored_rows(survey: Survey, quantity: str) -> Rows:
    scored = ~np.isnan(survey.observed(quantity)) & survey.calibrating
    if quantity == "vs30":
        if (measured := scored & having(survey.stations, "validates")).any():
            return np.flatnonzero(measured)
        scored &= (survey.stations["vs30_method"] == "spt").to_numpy(dtype=bool, na_value=False)
    return np.flatnonzero(scored & ~survey.is_bound(quantity))


def _predict_hidden(
    survey: Survey, quantity: str, hidden: list[Rows], removed: list[Rows]
) -> dict[str, tuple[Array, Array]]:
    """Each method's predictions, with the survey's own method first."""
    predictors: dict[str, Predictor] = {"microzone": _by_model, "mean": _by_mean}
    if (
        quantity == "vs30"
        and not np.isnan(survey.places.take(np.concatenate(hidden)).ln_proxy).any()
    ):
        predictors["slope_proxy"] = _by_slope
    predictors["pykrige"] = _by_pykrige
    if survey.method == "ordinary":
        predictors = {"pykrige": _by_pykrige} | predictors

    everything = np.arange(len(survey.stations))
    splits = [
        (survey.take(np.setdiff1d(everything, gone)), survey.take(rows))
        for rows, gone in zip(hidden, removed, strict=True)
    ]
    predictions = {}
    with held_warnings(), threads_for(MOST_STATIONS):
        for name, predict in predictors.items():
            try:
                parts = [predict(known, unknown, quantity) for known, unknown in splits]
            except InputError:
                if name != "pykrige" or survey.method == "ordinary":
                    raise
                continue  # too few stations for PyKrige's variogram
            mean, variance = np.concatenate(parts, axis=1)
            predictions[name] = transform_of(quantity).held(mean), variance
    return predictions


def _by_model(known: Survey, unknown: Survey, quantity: str) -> tuple[Array, Array]:
    kriged = replace(known, method="reml").fit(quantity).krige(unknown.places)
    return kriged.mean, kriged.variance


def _by_pykrige(known: Survey, unknown: Survey, quantity: str) -> tuple[Array, Array]:
    if known.method == "ordinary":
        model = known.fit(quantity)
    else:
        model = OrdinaryModel(known.take(_scored_rows(known, quantity)).evidence(quantity))
    kriged = model.krige(unknown.places)
    return kriged.mean, kriged.variance


def _by_mean(known: Survey, unknown: Survey, quantity: str) -> tuple[Array, Array]:
    values = known.observed(quantity)[_scored_rows(known, quantity)]
    ones = np.ones(len(unknown.stations))
    return values.mean() * ones, values.var(ddof=1) * (1 + 1 / len(values)) * ones


def _by_slope(known: Survey, unknown: Survey, quantity: str) -> tuple[Array, Array]:
    """The proxy as published. It has no sigma, so it is given its error at the other stations."""
    errors = (known.places.ln_proxy - known.observed(quantity))[_scored_rows(known, quantity)]
    return np.asarray(unknown.places.ln_proxy), np.full(len(unknown.stations), np.mean(errors**2))


def _score(
    quantity: str, scheme: ClassScheme, observed: Array, mean: Array, variance: Array
) -> Score:
    error = mean - observed
    class_accuracy = None
    if to_vs30 := {"vs30": 1.0, "f0": QUARTER_WAVELENGTH_M}.get(quantity):
        # exp(ln(x)) may differ from x in the last digit, and so cross a class limit: round it.
        predicted, true = scheme.number(np.round(np.exp([mean, observed]) * to_vs30, 6))
        class_accuracy = float(np.mean(predicted == true))

    def coverage(z: float) -> float:
        return float(np.mean(np.abs(error) <= z * np.sqrt(variance) + 1e-12))

    return Score(
        rmse=float(np.sqrt(np.mean(error**2))),
        bias=float(error.mean()),
        coverage90=coverage(Z_90),
        coverage95=coverage(Z_95),
        class_accuracy=class_accuracy,
    )
