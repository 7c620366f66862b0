import numpy as np
import pandas as pd
import pytest

import microzone
from microzone.errors import InputError
from microzone.site.relations import vs30_from_slope
from tests.fields import ABROAD, TEHRAN, draw, scatter

RELATION_SIGMA = 0.19 * np.log(10)


def eshaghi(fpeak):
    return 10 ** (0.30 * np.log10(fpeak) + 2.61)


def peaks(count=400, north=0.7, south=9.0, box=TEHRAN):
    """By default the low peaks lie in the north, against the slope."""
    table = scatter(count, box)
    northing = (table["lat"] - box[1]) / (box[3] - box[1])
    table["true_fpeak"] = south * (north / south) ** northing
    return table.assign(fpeak=table["true_fpeak"] * np.exp(draw(table, 0.05, 2, 0.1)))


@pytest.mark.parametrize(("north", "south"), [(3.0, 25.0), (25.0, 3.0)])
def test_dense_peaks_keep_the_relations_contrast_and_sigma(north, south):
    table = peaks(north=north, south=south)
    mapped = microzone.fit(table).predict(table[["lat", "lon"]] + 0.001)
    expected = eshaghi(table["true_fpeak"])
    assert np.polyfit(np.log(expected), np.log(mapped["median"]), 1)[0] == pytest.approx(
        1, abs=0.07
    )
    np.testing.assert_allclose(mapped["median"], expected, rtol=0.12)
    np.testing.assert_allclose(mapped["sigma"], RELATION_SIGMA, rtol=0.1)


@pytest.mark.parametrize(("north", "south"), [(0.7, 9.0), (9.0, 0.7)])
def test_low_peaks_among_high_ones_read_no_stiffer_than_the_relation(north, south):
    table = peaks(north=north, south=south)
    mapped = microzone.fit(table).predict(table[["lat", "lon"]] + 0.001)
    hz, ratio = table["true_fpeak"], mapped["median"] / eshaghi(table["true_fpeak"])
    assert ratio.max() < 1.12 and ratio[hz > 3].min() > 0.88
    np.testing.assert_allclose(mapped["sigma"], RELATION_SIGMA, rtol=0.1)
    assert mapped["median"][hz < 1.1].max() < mapped["median"][hz > 2.8].min()


def test_boreholes_among_peaks_remove_the_relations_bias_and_narrow_the_sigma():
    table = peaks(300, north=9.0, south=2.0)
    truth = 0.6 * eshaghi(table["true_fpeak"]) * np.exp(draw(table, 0.08, 3, 0.05, seed=5))
    table["vs30"] = truth.where(table.index < 40)
    mapped = microzone.fit(table).predict(table[["lat", "lon"]])[40:]
    assert np.sqrt(np.mean(np.log(mapped["median"] / truth[40:]) ** 2)) < 0.12
    assert mapped["sigma"].median() < 0.2


def test_boreholes_elsewhere_do_not_narrow_the_sigma_among_peaks():
    survey = peaks(150, north=9.0, south=3.0)
    far = scatter(60, (57.0, 30.0, 57.3, 30.3), seed=3)
    far = far.assign(
        station=far["station"] + "b", slope=0.01, vs30=300 * np.exp(draw(far, 0.05, 5, 0.03))
    )
    mapped = microzone.fit(pd.concat([survey, far], ignore_index=True)).predict(
        survey[["lat", "lon"]]
    )
    assert mapped["sigma"].min() > 0.9 * RELATION_SIGMA


def test_peak_values_without_their_frequencies_keep_their_contrast():
    table = peaks(200, north=9.0, south=2.0, box=ABROAD)
    table = table.assign(vs30=eshaghi(table.pop("fpeak")), vs30_method="peak", vs30_sigma=0.35)
    mapped = microzone.fit(table).predict(table[["lat", "lon"]])
    np.testing.assert_allclose(mapped["median"], eshaghi(table["true_fpeak"]), rtol=0.1)
    np.testing.assert_allclose(mapped["sigma"], 0.35, rtol=0.15)


def test_peaks_abroad_need_a_named_relation():
    with pytest.raises(InputError, match="relation="):
        microzone.fit(peaks(20, box=ABROAD))


def test_a_survey_of_classes_alone_keeps_the_intervals_width():
    table = scatter(300, ABROAD).assign(class2800="III")
    mapped = microzone.fit(table).predict(table[["lat", "lon"]])
    assert mapped["median"].between(230, 290).all()
    assert mapped["sigma"].min() > np.log(375 / 175) / np.sqrt(12)


def test_the_slope_coefficient_is_learnt_and_the_slope_column_serves():
    table = scatter(400, ABROAD)
    table["slope"] = np.exp(np.random.default_rng(7).uniform(-7, -2, 400))
    table["vs30"] = 400 * (vs30_from_slope(table["slope"]) / 400) ** 0.5 * np.exp(draw(table, 0.1))
    place = {"lat": [50.85] * 2, "lon": [4.4] * 2, "slope": [0.0035, 0.1]}  # 240 and 620 m/s
    flat, steep = microzone.fit(table).predict(place)["median"]
    assert np.log(steep / flat) / np.log(620 / 240) == pytest.approx(0.5, abs=0.07)


def test_an_unknown_covariate_adds_all_the_spread_that_it_explains():
    table, random = scatter(60, ABROAD), np.random.default_rng(0)
    table["depth"] = random.uniform(0, 100, 60)
    table["vs30"] = 200 * np.exp(0.01 * table["depth"] + random.normal(0, 0.05, 60))
    places = table[["lat", "lon"]].iloc[[0, 0]].assign(depth=[table["depth"].mean(), np.nan])
    known, unknown = microzone.fit(table, covariates=["depth"]).predict(places)["sigma"]
    assert np.sqrt(unknown**2 - known**2) == pytest.approx(0.01 * table["depth"].std(), rel=0.1)


def test_one_vs30_at_every_station_draws_a_warning():
    with pytest.warns(microzone.MicrozoneWarning, match="All 20 measured Vs30 are 760 m/s"):
        microzone.fit(scatter(20).assign(vs30=760.0))


def test_a_survey_of_flat_curves_alone_is_told_why_it_has_no_frequency():
    with pytest.raises(InputError, match="flat at 20 of 20"):
        microzone.fit(scatter(20).assign(fpeak="flat"), "f0")


def test_stations_that_do_not_calibrate_leave_the_fit_alone():
    table = scatter(60, ABROAD)
    table = table.assign(vs30=300 * np.exp(draw(table)), calibrate=table.index < 40)
    table.loc[40:, "vs30"] = 1200.0
    with_rock, without = (microzone.fit(rows).describe() for rows in (table, table[:40]))
    assert with_rock["covariance"] == without["covariance"]
    assert with_rock["trend"]["level"] == pytest.approx(without["trend"]["level"])


def test_the_bundled_frequency_is_weak_and_corrected_beside_its_stations():
    model = microzone.fit(microzone.read_stations(), "f0")
    beside, far = model.predict({"lat": [35.739, 30.0], "lon": [51.385, 57.0]}).itertuples()
    assert 3.3 < beside.median < 4.3
    assert beside.support > 0.5
    assert far.support < 0.01
    assert 0.8 < far.sigma <= 0.4 * np.log(10) + 1e-9


def test_the_abadan_delta_is_not_class_two():
    model = microzone.fit(microzone.read_stations())
    assert model.predict({"lat": [30.34], "lon": [48.30]})["median"][0] < 375


def test_many_hv_inversions_do_not_average_their_shared_error_away():
    table = peaks(200, north=9.0, south=2.0).assign(vs30_method="inversion", inverted_from="hv")
    table = table.assign(vs30=0.8 * eshaghi(table["fpeak"]), vs30_sigma=0.35)
    table = table.assign(bedrock_depth=100 / table["fpeak"], bedrock_depth_sigma=0.4)
    vs30, depth = (
        microzone.fit(table, layer).predict(table[["lat", "lon"]])
        for layer in ("vs30", "bedrock_depth")
    )
    assert vs30["sigma"].min() > 0.33
    assert depth["sigma"].min() > 0.4
    np.testing.assert_allclose(depth["median"], 100 / table["true_fpeak"], rtol=0.25)
