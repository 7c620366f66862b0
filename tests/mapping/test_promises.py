"""What the model promises at any number of stations, each on seeded random surveys.

That nothing is dropped in silence is tested with the account, in tests/stations.
"""

import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer

import microzone
from microzone.geography.bundled import data_path
from microzone.mapping import learnt
from microzone.mapping.layers import FittedLayers
from microzone.mapping.surroundings import surroundings_of
from microzone.mapping.survey import Survey
from microzone.site.basis import BASES
from microzone.stations import check_stations, stations_in_frame
from tests.fields import ABROAD, TEHRAN, draw, scatter

seeded = pytest.mark.parametrize("seed", range(3))
PLAIN = (51.30, 35.55, 51.45, 35.66)
FAR = {"lat": [30.34, 36.3], "lon": [48.30, 59.6]}
KINDS = {
    "measured": {"vs30": 300.0},
    "spt": {"vs30": 300.0, "vs30_method": "spt"},
    "inversion": {"vs30": 300.0, "vs30_method": "inversion", "inverted_from": "hv"},
    "class": {"class2800": "III"},
    "zonation": {"class2800": "III", "area_km2": 4.0, "vs30_method": "zonation"},
    "peak": {"fpeak": 2.5},
    "low peak": {"fpeak": 0.4},
}


def survey(count, seed, box=TEHRAN):
    table = scatter(count, box, seed)
    table["fpeak"] = 3 * np.exp(draw(table, 0.5, 8, 0.1, seed))
    return table.assign(
        vs30=300 * table["fpeak"] ** 0.3 * np.exp(draw(table, 0.15, 4, 0.05, seed + 9))
    )


def of_kind(table, kind, seed):
    table = table.assign(**KINDS[kind])
    for column in {"vs30", "fpeak"} & set(table):
        table[column] *= np.exp(draw(table, 0.1, 3, 0.03, seed))
    return table


def layers_at(table, points):
    stations = check_stations(table)
    surroundings = surroundings_of(stations, (), None, "active")
    own = Survey.of(stations_in_frame(stations), surroundings.of_table(stations), use_terrain=True)
    layers = FittedLayers(own, {q: own.fit(q) for q in ("vs30", "f0")}, no_peak=own.fit_no_peak())
    kriged, given = layers.krige(surroundings.of_table(pd.DataFrame(points)))
    return kriged, given | {"basis": [BASES.labels[n - 1] for n in given["vs30_basis"]]}


@seeded
def test_no_count_switches_the_model(seed):
    """Each new station reads what the map already says there, so the map should stand still."""
    whole, probes = survey(34, seed), scatter(25, seed=99)
    table, before = whole[:4].copy(), None
    for count in range(4, 34):
        maps = [microzone.fit(table, layer) for layer in ("vs30", "f0")]
        now = np.log([model.predict(probes)["median"] for model in maps])
        sigma = np.array([model.predict(probes)["sigma"] for model in maps])
        assert before is None or np.abs((now - before) / sigma).max() < 0.35, count
        new, before = whole[count : count + 1], now
        vs30, fpeak = (model.predict(new)["median"] for model in maps)
        table = check_stations(
            pd.concat([table, new.assign(vs30=vs30, fpeak=fpeak)])[whole.columns]
        )


@seeded
@pytest.mark.parametrize("kind", KINDS)
def test_evidence_never_adds_doubt(seed, kind, monkeypatch):
    table, new = survey(3 + 7 * seed, seed), scatter(1, PLAIN, seed + 50).assign(station="new")
    around = new[["lat", "lon"]].to_numpy() + np.random.default_rng(seed).normal(0, 0.03, (40, 2))
    points, fitted, fit_covariance = (
        pd.DataFrame(around, columns=["lat", "lon"]),
        [],
        learnt.fit_covariance,
    )

    def held(*arguments):
        fitted.append(fitted[0] if fitted else fit_covariance(*arguments))
        return fitted[0]

    monkeypatch.setattr(learnt, "fit_covariance", held)
    more = pd.concat([table, new.assign(**KINDS[kind])], ignore_index=True)
    for layer in ("vs30", "f0"):
        before, after = (
            microzone.fit(rows, layer).predict(points)["sigma"] for rows in (table, more)
        )
        assert (after <= before + 1e-9).all() and (after < before).any()


@seeded
@pytest.mark.parametrize(("layer", "column", "value"), [("vs30", "vs30", 800), ("f0", "fpeak", 9)])
def test_a_local_survey_stays_local(seed, layer, column, value):
    plot = scatter(30, (51.40, 35.75, 51.405, 35.754), seed)
    plot[column] = value * np.exp(np.random.default_rng(seed).normal(0, 0.05, 30))
    one, thirty = (microzone.fit(rows, layer).predict(FAR) for rows in (plot[:1], plot))
    assert (np.abs(np.log(thirty["median"] / one["median"])) < 0.25 * one["sigma"]).all()
    assert (thirty["sigma"] > 0.85 * one["sigma"]).all()
    assert thirty["support"].max() < 0.01


@seeded
@pytest.mark.parametrize("kind", ["spt", "inversion", "class", "peak"])
def test_shared_errors_do_not_average_away_until_vs30_is_measured(seed, kind):
    dense, probes = of_kind(scatter(150, PLAIN, seed), kind, seed), scatter(30, PLAIN, 99)
    alone = microzone.fit(dense).predict(probes)["sigma"]
    assert alone.between(0.29, 0.47).all()
    boreholes = of_kind(scatter(20, PLAIN, seed + 70), "measured", seed)
    boreholes["station"] += "b"
    mixed = microzone.fit(pd.concat([dense, boreholes], ignore_index=True)).predict(probes)
    assert mixed["sigma"].median() < 0.2


@seeded
@pytest.mark.parametrize(
    ("kind", "basis"),
    [
        ("measured", "stations"),
        ("spt", "spt"),
        ("class", "inferred"),
        ("peak", "peaks"),
        ("zonation", "zonation"),
    ],
)
def test_words_match_the_evidence(seed, kind, basis):
    table = of_kind(scatter(4 if kind == "zonation" else 25, PLAIN, seed), kind, seed)
    points = {"lat": [table["lat"][0], 35.86, 30.0], "lon": [table["lon"][0], 51.42, 57.0]}
    beside, mountain, far = layers_at(table, points)[1]["basis"]
    assert (beside, far) == (basis, "prior")
    assert mountain != "stations"


def test_a_station_on_the_plain_does_not_soften_the_mountain_behind_it():
    soft = scatter(12, (51.40, 35.77, 51.44, 35.79)).assign(vs30=200.0)
    points = {"lat": [35.86, 35.78], "lon": [51.42, 51.32]}  # as far off, uphill and along
    uphill, along = layers_at(soft, points)[0]["vs30"].shares["measured"]
    assert uphill < 0.9 * along


def test_a_falling_relation_is_not_learnt_and_low_peaks_stay_soft_and_uncertain():
    north, south = scatter(15, (51.37, 35.74, 51.46, 35.79)), scatter(60, PLAIN, 1)
    north["fpeak"] = np.linspace(3, 7, 15)
    north["vs30"] = 900 * north["fpeak"] ** -0.3
    south = south.assign(station=south["station"] + "s", fpeak=0.5 * np.exp(draw(south, 0.1)))
    model = microzone.fit(pd.concat([north, south], ignore_index=True))
    assert model.describe()["trend"]["ln peak frequency"]["coefficient"] > 0
    found = model.predict(south)
    assert found["median"].max() < 420 and found["sigma"].min() > 0.3


def test_a_named_relation_is_followed_and_keeps_its_exponent():
    table = survey(60, 0)
    peaks = check_stations(table.drop(columns="vs30"), "yaghmaei")
    ratio = microzone.fit(peaks).predict(table)["median"] / (10**2.46 * table["fpeak"] ** 0.23)
    assert ratio.between(0.92, 1.08).all()
    trend = microzone.fit(check_stations(table, "japan")).describe()["trend"]
    assert trend["ln peak frequency"]["coefficient"] == pytest.approx(0.38, abs=0.002)


def test_a_lower_bound_lifts_the_map_and_never_pulls_it_down():
    table, place = scatter(20, PLAIN).assign(vs30=400.0), scatter(1, PLAIN, 5).assign(station="R")

    def with_bound(vs30):
        bound = place.assign(vs30=vs30, vs30_method="spt", vs30_lower_bound=True)
        both = pd.concat([table.assign(vs30_method="spt"), bound], ignore_index=True)
        return microzone.fit(both).predict(place)["median"][0]

    assert with_bound(150.0) == pytest.approx(400, rel=0.03)
    assert with_bound(800.0) > 1.03 * with_bound(150.0)


def test_flat_curves_give_a_chance_of_no_peak_and_no_support():
    table = scatter(80, PLAIN)
    table["fpeak"] = np.where(table["lon"] > 51.41, "flat", "1.3")
    kriged, given = layers_at(table, {"lat": [35.6, 35.6], "lon": [51.43, 51.33]})
    assert given["no_peak_probability"] == pytest.approx([1, 0], abs=0.25)
    assert (kriged["f0"].support > 0.5).tolist() == [False, True]


def test_vs30_that_peaks_carry_to_a_flat_curve_is_not_credited_to_the_terrain():
    table = scatter(80, (51.40, 35.60, 51.44, 35.64))
    flat = np.hypot(table["lon"] - 51.42, table["lat"] - 35.62) < 0.009
    table["fpeak"] = np.where(flat, "flat", (5 + table["lat"].rank() / 200).astype(str))
    kriged, given = layers_at(table, table[flat][["lat", "lon"]])
    assert given["no_peak_probability"].max() > 0.9
    by_relation = 10 ** (0.30 * np.log10(5.2) + 2.61)
    assert np.exp(kriged["vs30"].mean) == pytest.approx(by_relation, rel=0.15)
    assert {BASES.labels[number - 1] for number in given["vs30_basis"]} == {"peaks"}


def test_the_bundled_tehran_is_class_three_in_the_south():
    districts = pd.read_csv(data_path("tehran_zonation.csv"))
    vs30 = microzone.fit(microzone.read_stations()).predict(districts[["lat", "lon"]])["median"]
    assert vs30[15:20].between(175, 375).all() and (vs30[:8] > 375).all()


@pytest.mark.parametrize("box", [TEHRAN, ABROAD])
def test_a_grid_agrees_with_points(box):
    model = microzone.fit(survey(200, 0, box))
    layers = model.grid(",".join(map(str, box)), resolution_m=200).isel(x=slice(0, None, 7))
    lon, lat = Transformer.from_crs(layers.crs, 4326, always_xy=True).transform(
        *np.meshgrid(layers.x, layers.y)
    )
    exact = model.predict({"lat": lat.ravel(), "lon": lon.ravel()})
    assert (
        np.abs(np.log(layers["median"].values.ravel() / exact["median"])) < 0.02 * exact["sigma"]
    ).all()
    np.testing.assert_allclose(layers["sigma"].values.ravel(), exact["sigma"], rtol=0.02)


def test_blocks_show_what_random_folds_hide_in_a_clustered_survey():
    plots = scatter(12, ABROAD)
    table = plots.loc[plots.index.repeat(8)].reset_index(drop=True).drop(columns="station")
    random = np.random.default_rng(0)
    table[["lat", "lon"]] += random.normal(0, 0.0005, (96, 2))
    table["vs30"] = 400 * np.exp(random.normal(0, 0.4, 12).repeat(8) + random.normal(0, 0.05, 96))
    at_random, by_blocks = (microzone.validate(table, blocks_km=km) for km in (None, 4))
    assert at_random.scores["microzone"].rmse < 0.08 < 0.25 < by_blocks.scores["microzone"].rmse
    assert by_blocks.stations == 96 and "blocks of 4 km" in by_blocks.summary()


def test_ordinary_kriging_says_when_it_finds_nothing_and_keeps_a_nugget():
    table = scatter(60, ABROAD)
    table["vs30"] = 400 * np.exp(np.random.default_rng(3).normal(0, 0.3, 60))
    with pytest.warns(microzone.MicrozoneWarning, match="no spatial structure"):
        model = microzone.fit(table, method="ordinary")
    assert model.predict(table)["sigma"].min() > 0.2
    smooth = microzone.fit(
        table.assign(vs30=400 * np.exp(draw(table, 0.3, 10, 0))), method="ordinary"
    )
    assert smooth.predict(table)["sigma"].min() > 0.03


def test_only_peaks_support_the_frequency():
    table = survey(80, 0, PLAIN).drop(columns="fpeak")
    assert microzone.fit(table, "f0").predict(table)["support"].max() == 0
