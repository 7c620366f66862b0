"""LPI and settlement between holes: short holes, far places, the promises, and a real city."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import microzone
from microzone.mapping import learnt
from microzone.mapping.kriging import Kriged
from microzone.mapping.liquefaction import near_holes
from microzone.mapping.models import Evidence
from microzone.mapping.places import Places
from microzone.stations.assessments import data_of
from tests.fields import draw, scatter

seeded = pytest.mark.parametrize("seed", range(3))
TOWN = (4.30, 50.80, 4.36, 50.84)
MIDDLE = {"lat": [50.82], "lon": [4.33]}


def holes(count, seed, root=1.5):
    """About one in five has an LPI of zero."""
    table = scatter(count, TOWN, seed)
    lpi = ((root + draw(table, 1.5, 2, 0.3, seed)).clip(0) ** 2).clip(max=100)
    return table.assign(lpi=lpi, settlement_cm=1.3 * lpi)


def ending_at(depth_m, **values):
    return pd.DataFrame(values).assign(lpi_is_lower_bound=True, liquefaction_depth_m=depth_m)


def test_a_short_hole_is_a_datum_within_what_may_be_missing():
    """Below 16 m there is a weight of ∫(10 - z/2) dz = 4, so an LPI of 0 may be 0 to 4."""
    data = data_of(ending_at([16, 16, 9, np.nan], lpi=[0, 96, 9, 9]), "lpi")
    np.testing.assert_allclose(data.root, [1, 10, 3, 3])
    np.testing.assert_allclose(data.sigma[0], 2 / 12**0.5)
    assert data.is_bound.tolist() == [False, False, True, True]


def test_gaps_between_tests_are_allowed_for_too():
    """The top 2 m weigh 19. A bound that does not say what it misses stays a bound."""
    rows = ending_at(20, lpi=[0, 0, 0], liquefaction_untested_lpi=[19, 51, np.nan])
    data = data_of(rows, "lpi")
    assert data.root[0] == pytest.approx(19**0.5 / 2)
    assert data.is_bound.tolist() == [False, True, True]


@seeded
@pytest.mark.parametrize("layer", ["lpi", "settlement_cm"])
def test_a_shorter_hole_never_maps_safer_or_surer(seed, layer):
    found = np.random.default_rng(seed).uniform(0, 70)
    data = data_of(ending_at(np.linspace(20, 10, 41), **{layer: [found] * 41}), layer)
    assert data.root[0] == pytest.approx(found**0.5)
    assert (np.diff(data.root) >= 0).all() and (np.diff(data.sigma) > 0).all()


def test_what_short_holes_all_miss_does_not_average_away():
    table = scatter(150, TOWN, 0).assign(lpi=0.0)
    whole = microzone.fit(table, "lpi").predict(MIDDLE)
    short = table.assign(lpi_is_lower_bound=True, liquefaction_depth_m=12)
    found = microzone.fit(short, "lpi").predict(MIDDLE)
    assert whole["median"][0] < 0.01 and found["median"][0] == pytest.approx(4, rel=0.05)
    assert found["sigma"][0] > 4 / 12**0.5 > whole["sigma"][0]


def test_a_bound_lifts_the_map_and_never_lowers_it():
    table = holes(25, 1, root=3)
    hole = pd.DataFrame({"station": ["new"], **MIDDLE, "synthetic": True})

    def lpi(stated):
        rows = table if stated is None else pd.concat([table, hole.assign(lpi=stated)])
        return microzone.fit(rows, "lpi").predict(hole)["median"][0]

    assert lpi(0) < 0.8 * lpi(None) and lpi(None) <= lpi(">0") < 1.1 * lpi(None)
    assert lpi(">60") > 1.5 * lpi(None)


def test_bounds_alone_make_no_map():
    with pytest.raises(microzone.InputError, match="only a lower bound"):
        microzone.fit(holes(8, 0).assign(lpi_is_lower_bound=True, liquefaction_depth_m=6), "lpi")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("layer", "most"), [("lpi", 100), ("settlement_cm", np.inf)])
def test_no_map_goes_below_zero_or_beyond_its_limit(seed, layer, most):
    random = np.random.default_rng(seed)
    table = holes(int(random.integers(1, 60)), seed, root=random.choice([-1, 1, 10]))
    grid = microzone.fit(table, layer).grid(resolution_m=300)
    median = grid["median"].to_numpy()
    assert 0 <= np.nanmin(median) <= np.nanmax(median) <= most
    assert (np.isnan(median) == np.isnan(grid["sigma"])).all()


@pytest.mark.parametrize("method", ["reml", "ordinary"])
def test_nothing_is_claimed_far_from_a_hole(method):
    table = holes(40, 0)
    north = table.loc[table["lat"].idxmax()]
    points = {"lat": north["lat"] + np.array([0, 0.002, 0.02, 1]), "lon": [north["lon"]] * 4}
    found = microzone.fit(table, "lpi", method=method).predict(points)
    assert found["median"].notna().tolist() == [True, True, False, False]


def test_within_reach_it_takes_support_unless_a_hole_is_beside_or_in_the_cell():
    north_km, support = np.array([0.2, 0.6, 0.6, 1.9]), np.array([0.05, 0.15, 0.25, 0.25])
    hole = Places(np.array([4.3]), np.array([50.0]), np.array([np.nan]))
    evidence = Evidence.among(hole, np.ones(1), np.zeros(1), np.ones(1, bool))
    places = Places(np.full(4, 4.3), 50 + north_km / 111.2, np.full(4, np.nan))
    kriged = Kriged(np.ones(4), 1 - support, support)
    assert np.isnan(near_holes(kriged, evidence, places).mean).tolist() == [0, 1, 0, 0]
    assert not np.isnan(near_holes(kriged, evidence, places, cell_m=1000).mean).any()


@seeded
@pytest.mark.parametrize("new", [{"lpi": 0}, {"lpi": 30}, {"lpi": ">12"}])
def test_a_hole_never_adds_doubt(seed, new, monkeypatch):
    table, fitted, fit_covariance = holes(10 + 7 * seed, seed), [], learnt.fit_covariance

    def held(*arguments):
        fitted.append(fitted[0] if fitted else fit_covariance(*arguments))
        return fitted[0]

    monkeypatch.setattr(learnt, "fit_covariance", held)
    more = pd.concat([table, scatter(1, TOWN, 50).assign(station="new", **new)])
    before, after = (microzone.fit(rows, "lpi").predict(table)["sigma"] for rows in (table, more))
    assert (after <= before + 1e-9).all() and (after < before).any()


@seeded
def test_no_count_switches_the_model(seed):
    """Each new hole reads what the map already says there, so the map should stand still."""
    whole = scatter(12, (4.30, 50.80, 4.31, 50.807), seed)
    table, before = whole[:1].assign(lpi=9.0), None
    for count in range(1, 12):
        found = microzone.fit(table, "lpi").predict(whole)
        now = np.sqrt(found["median"])
        assert before is None or np.abs((now - before) / found["sigma"]).max(skipna=False) < 0.35
        new = whole[count : count + 1].assign(lpi=found["median"].iloc[count])
        before, table = now, pd.concat([table, new])


def test_the_map_follows_a_unit():
    table = scatter(60, TOWN, 2).assign(unit=["sand", "clay"] * 30)
    table["lpi"] = np.where(table["unit"] == "sand", 20.0, 0.0)
    points = pd.DataFrame({"lat": 50.82, "lon": 4.33, "unit": ["sand", "clay"]})
    sand, clay = microzone.fit(table, "lpi", covariates=["unit"]).predict(points)["median"]
    assert sand == pytest.approx(20, rel=0.1) and clay < 0.2


def test_taipei_with_each_hole_hidden_in_turn(shared):
    data = shared / "data"
    places = pd.read_csv(data / "boreholes" / "taipei_spt.csv").groupby("Borehole").first()
    table = pd.read_csv(data / "liquefaction" / "taipei_lpi.csv").join(places, on="borehole")
    points = gpd.GeoSeries.from_xy(table["Easting"], table["Northing"], crs=3826).to_crs(4326)
    stations = pd.DataFrame({"lat": points.y, "lon": points.x, "lpi": table["lpi_024g"]})
    result = microzone.validate(stations, "lpi", folds=len(stations))
    root, observed = np.sqrt(result.predicted), np.sqrt(result.observed)
    brier = np.mean((norm.cdf((root - 5**0.5) / result.sigma) - (result.observed > 5)) ** 2)
    held = np.mean(np.abs(root - observed) <= norm.ppf(0.95) * result.sigma)
    print(f"{result.stations} holes: Brier {brier:.3f}, {held:.1%} in the 90% range")
    assert brier <= 0.16 and 0.85 <= held <= 0.95
