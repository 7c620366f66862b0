"""The model's promises for a layer that holds zeros, and depths that are only lower bounds."""

import numpy as np
import pandas as pd
import pytest

import microzone
from microzone.mapping import learnt
from tests.fields import ABROAD, draw, scatter

seeded = pytest.mark.parametrize("seed", range(3))
PLAIN = (51.30, 35.55, 51.45, 35.66)
FAR = {"lat": [30.34, 36.3], "lon": [48.30, 59.6]}


def wells(count, seed, box=PLAIN, root=1.0):
    """About one in five is at the surface."""
    table = scatter(count, box, seed)
    return table.assign(water_table=(root + draw(table, 1.1, 5, 0.2, seed)).clip(0) ** 2)


def mapped(table, points, layer="water_table", **options):
    return microzone.fit(table, layer, **options).predict(points)


def test_rows_are_read_merged_and_accounted_for(tmp_path):
    rows = ["A,36,52,0,", "B,36,52,13.1234,", "C,36.1,52,>100,", "D,36.1,52,>50,"]
    rows += ["E,36.2,52,0,1", "F,36.3,52,بیش از ۱۰,", "G,36.3,52,20,", "H,36.4,52,dry,"]
    path = tmp_path / "wells.csv"
    head = "station,lat,lon,عمق آب زیرزمینی (ft),water_table_sigma (m)"
    path.write_text("\n".join([head, *rows]), encoding="utf-8")
    with pytest.warns(UserWarning) as caught:
        stations = microzone.read_stations(path)
    assert any("dry hole" in str(one.message) for one in caught)
    # The shallower of 0 and 4 m; the deeper bound; a zero; a depth that was reached.
    expected = [0, 30.48, 0, 6.096, np.nan]
    np.testing.assert_allclose(stations["water_table"], expected, atol=1e-4)
    assert stations["water_table_lower_bound"].isin([True]).tolist() == [0, 1, 0, 0, 0]
    squares = np.random.default_rng(0).normal(0, stations["water_table_sigma"][2], 10**6) ** 2
    assert squares.std() == pytest.approx(1, rel=0.01)
    verdicts = microzone.check(path)["row_verdicts"]
    assert [row["layers"] for row in verdicts[:7]] == [["water_table"]] * 7
    assert verdicts[7]["verdict"] == "no value" and verdicts[7]["reason"]


@seeded
def test_no_count_switches_the_model(seed):
    """Each new well reads what the map already says there, so the map should stand still."""
    whole, probes = wells(25, seed), scatter(25, PLAIN, 99)
    table, before = whole[:1], None
    for count in range(1, 25):
        model, new = microzone.fit(table, "water_table"), whole[count : count + 1]
        found = model.predict(probes)
        now = np.sqrt(found["median"])
        assert before is None or np.abs((now - before) / found["sigma"]).max() < 0.35, count
        before, table = (
            now,
            pd.concat([table, new.assign(water_table=model.predict(new)["median"])]),
        )


@seeded
@pytest.mark.parametrize(("depth", "bound"), [(0, False), (6, False), (0.5, True), (40, True)])
def test_a_well_never_adds_doubt(seed, depth, bound, monkeypatch):
    table, new = wells(3 + 7 * seed, seed), scatter(1, PLAIN, seed + 50).assign(station="new")
    fitted, fit_covariance = [], learnt.fit_covariance

    def held(*arguments):
        fitted.append(fitted[0] if fitted else fit_covariance(*arguments))
        return fitted[0]

    monkeypatch.setattr(learnt, "fit_covariance", held)
    more = pd.concat([table, new.assign(water_table=depth, water_table_lower_bound=bound)])
    before, after = (mapped(rows, scatter(40, PLAIN, 9))["sigma"] for rows in (table, more))
    assert (after <= before + 1e-9).all() and (after < before).any()


@seeded
@pytest.mark.parametrize("root", [0, 8])
def test_a_local_survey_stays_local(seed, root):
    plot = scatter(30, (51.40, 35.75, 51.405, 35.754), seed)
    plot["water_table"] = np.random.default_rng(seed).normal(root, 0.1, 30).clip(0) ** 2
    one, thirty = (mapped(rows, FAR) for rows in (plot[:1], plot))
    assert (np.abs(np.sqrt(thirty["median"]) - np.sqrt(one["median"])) < 0.25 * one["sigma"]).all()
    assert (thirty["sigma"] > 0.85 * one["sigma"]).all()
    assert thirty["support"].max() < 0.01


@seeded
def test_what_a_district_shares_does_not_average_away(seed):
    """However dense the wells, they all stand on one draw of the regional field."""
    beyond = {"lat": [50.85], "lon": [5.0]}
    dense = wells(200, seed, (4.2, 50.8, 4.25, 50.83))
    assert mapped(dense, beyond)["sigma"][0] > 1


def test_hidden_wells_fall_in_their_ranges():
    results = [microzone.validate(wells(100, seed, ABROAD), "water_table") for seed in range(3)]
    scores = [result.scores for result in results]
    assert 0.9 < np.mean([one["microzone"].coverage95 for one in scores]) < 0.99
    assert all(one["microzone"].rmse < 0.85 * one["mean"].rmse for one in scores)
    result = results[0]
    errors = np.sqrt(result.predicted) - np.sqrt(result.observed)
    assert scores[0]["microzone"].rmse == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert result.observed.min() == 0 and "(sqrt)" in result.summary()


def test_deep_water_on_a_fan_is_not_carried_to_a_delta():
    assert mapped(wells(30, 0, root=9), FAR)["median"][0] < 4


@pytest.mark.parametrize("method", ["reml", "ordinary"])
@pytest.mark.parametrize("layer", ["water_table", "bedrock_depth"])
def test_a_lower_bound_lifts_the_map_and_never_lowers_it(layer, method):
    table = scatter(25, ABROAD, 1)
    table[layer] = 40 * np.exp(draw(table, 0.3, 15, 0.02, 1))
    hole = pd.DataFrame({"station": ["new"], "lat": 50.85, "lon": 4.4, "synthetic": True})

    def depth_m(stated):
        rows = table if stated is None else pd.concat([table, hole.assign(**{layer: stated})])
        return mapped(rows, hole, layer, method=method)["median"][0]

    alone = depth_m(None)
    assert depth_m(">5") == pytest.approx(alone, rel=0.01)
    assert depth_m(5) < 0.8 * alone
    assert depth_m(">150") > 1.3 * alone


def test_a_bound_is_not_scored_or_calibrated_on(tmp_path):
    table = scatter(12, ABROAD, 1).assign(f0=np.geomspace(0.5, 8, 12))
    table["bedrock_depth"] = [">30", ">30", *(100 / table["f0"][2:])]
    assert microzone.validate(table, "bedrock_depth").stations == 10
    table.to_csv(tmp_path / "holes.csv", index=False)
    result = microzone.calibrate(tmp_path / "holes.csv", out=tmp_path / "law")
    assert (result.fit.count, result.fit.exponent) == (10, pytest.approx(-1))


def test_a_file_of_positions_lends_a_bound_only_with_its_depth(tmp_path):
    (tmp_path / "a.csv").write_text("station,water_table,vs30\nA,3,300\nB,,300\n")
    (tmp_path / "b.csv").write_text("station,lat,lon,water_table\nA,36,52,>2\nB,36.1,52,>9\n")
    stations = microzone.read_stations(tmp_path / "a.csv", geometry=tmp_path / "b.csv")
    assert stations["water_table"].tolist() == [3, 9]
    assert stations["water_table_lower_bound"].isin([True]).tolist() == [False, True]
