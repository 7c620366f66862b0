import numpy as np
import pandas as pd
import pytest

import microzone
from microzone.errors import InputError
from microzone.mapping import validation
from tests.fields import ABROAD, draw, scatter


def survey(count, seed=0, **field):
    table = scatter(count, ABROAD, seed)
    return table.assign(vs30=350 * np.exp(draw(table, seed=seed, **field)))


def test_the_plain_means_score_is_the_closed_form_of_leave_one_out():
    table = survey(12)
    score = microzone.validate(table, folds=12).scores["mean"]
    assert score.rmse == pytest.approx(np.log(table["vs30"]).std(ddof=0) * 12 / 11)
    assert score.bias == pytest.approx(0, abs=1e-12)


def test_intervals_cover_and_kriging_beats_the_mean():
    scores = microzone.validate(survey(400)).scores
    assert 0.92 <= scores["microzone"].coverage95 <= 0.98
    assert 0.86 <= scores["microzone"].coverage90 <= 0.94
    assert scores["microzone"].rmse < 0.7 * scores["mean"].rmse
    assert scores["microzone"].class_accuracy > scores["mean"].class_accuracy


def test_nothing_leaks_from_the_hidden_stations():
    scores = microzone.validate(survey(150, sigma=0.001, nugget_sigma=0.3)).scores
    assert scores["microzone"].rmse > 0.98 * scores["mean"].rmse


def test_a_covariate_column_helps_where_it_explains_the_values():
    table = survey(100)
    table["Elevation"] = np.random.default_rng(1).uniform(0, 100, 100)
    table["vs30"] *= np.exp(0.01 * (table["Elevation"] - 50))
    plain, helped = (
        microzone.validate(table, covariates=c).scores["microzone"] for c in ([], ["elevation"])
    )
    assert helped.rmse < 0.7 * plain.rmse


def test_a_large_table_is_sampled_repeatably_and_says_so(monkeypatch):
    monkeypatch.setattr(validation, "MOST_STATIONS", 40)
    first, again = (microzone.validate(survey(90)) for _ in range(2))
    assert (first.stations, first.sampled_from) == (40, 90)
    assert "seeded sample of 90" in first.summary()
    assert first.to_dict() == again.to_dict()


def fitted_survey(table):
    survey = microzone.fit(table)._survey
    return survey, survey.fit("vs30")


def test_folds_with_the_covariance_held_have_the_errors_of_the_closed_form():
    """With P the inverse covariance of the data, hiding h leaves errors of P[h,h]⁻¹·(P·y)[h]."""
    whole, model = fitted_survey(survey(200))
    held = validation.cross_validate(whole, "vs30", may_hold=True)
    sample, terms = model.field.sample, model.field.terms
    spread = sample.design * [term.prior_sigma for term in terms]
    precision = np.linalg.inv(model.field.system.covariance.matrix(sample) + spread @ spread.T)
    pulls = precision @ (sample.value - sample.design @ [term.prior_mean for term in terms])
    rows = [np.abs(sample.value - value).argmin() for value in np.log(held.observed)]
    errors, variances = [], []
    for hidden in np.array_split(rows, 10):
        among = np.linalg.inv(precision[np.ix_(hidden, hidden)])
        errors += [*among @ pulls[hidden]]
        variances += [*among.diagonal() - sample.error_variance[hidden]]
    np.testing.assert_allclose(np.log(held.observed / held.predicted), errors, atol=1e-8)
    np.testing.assert_allclose(held.sigma**2, variances, atol=1e-8)
    assert held.to_dict()["covariance_held"] and "covariance held" in held.summary()


def test_small_surveys_and_validate_fit_the_covariance_again():
    small, large = survey(validation.LEAST_TO_HOLD - 1), survey(validation.LEAST_TO_HOLD)
    of_a_build = validation.cross_validate(fitted_survey(small)[0], "vs30", may_hold=True)
    assert of_a_build.to_dict() == microzone.validate(small).to_dict()
    assert not microzone.validate(large).covariance_held


def test_a_held_covariance_leaks_nothing_through_low_peaks():
    """A low peak is kriged at what its neighbours expect, which a hidden one must not sway."""
    holes = scatter(200, seed=1)
    holes["vs30"] = 250 * np.exp(np.random.default_rng(0).normal(0, 0.3, 200))
    peaks = holes[["lat", "lon", "synthetic"]].assign(lat=holes["lat"] + 0.002, fpeak=1.0)
    whole, _ = fitted_survey(pd.concat([holes, peaks]))
    scores = validation.cross_validate(whole, "vs30", may_hold=True).scores
    assert scores["microzone"].rmse > 0.97 * scores["mean"].rmse


def test_peaks_are_not_scored_as_vs30():
    with pytest.raises(InputError, match="no observation"):
        microzone.validate(scatter(30).assign(fpeak=3.0))


def test_the_slope_proxy_on_the_bundled_stations_has_its_known_error():
    proxy = microzone.validate(microzone.read_stations()).scores["slope_proxy"]
    assert (proxy.bias, proxy.rmse) == pytest.approx((-0.26, 0.53), abs=0.04)


def test_california_beats_pykrige(shared):
    stations = microzone.read_stations(shared / "data/interpolation/california_vs30.csv")
    scores = microzone.validate(stations).scores
    assert scores["pykrige"].rmse == pytest.approx(0.402, abs=0.015)
    assert scores["microzone"].rmse <= 0.9 * scores["pykrige"].rmse


def test_holes_of_blow_counts_alone_are_scored_and_said_to_be_no_measurements():
    table = survey(12).assign(vs30_method="spt")
    result = microzone.validate(table, folds=12)
    assert result.scores["mean"].rmse == pytest.approx(np.log(table["vs30"]).std(ddof=0) * 12 / 11)
    assert "SPT is no measurement" in str(result)
    table.loc[table.index[:6], "vs30_method"] = "measured"
    mixed = microzone.validate(table)
    assert (mixed.stations, mixed.against_spt) == (6, False)
