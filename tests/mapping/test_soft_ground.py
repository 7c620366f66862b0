"""Lowland, stations chosen for their rock, and what a low peak may do to Vs30."""

import numpy as np
import pandas as pd
import pytest

import microzone
from microzone.site.classes import STANDARD_2800
from tests.fields import draw, scatter

seeded = pytest.mark.parametrize("seed", range(3))
LIMIT_HZ = 1.6  # of Eshaghi et al.
DELTA, PLAIN = (48.25, 30.30, 48.35, 30.40), (51.30, 35.55, 51.45, 35.66)
FOOTHILLS = (51.37, 35.76, 51.46, 35.81)
grounds = pytest.mark.parametrize(
    "box", [DELTA, PLAIN, FOOTHILLS], ids=["delta", "plain", "foothills"]
)
SHORES = {
    "Abadan": (30.34, 48.29),
    "Babolsar": (36.70, 52.65),
    "Anzali": (37.47, 49.46),
    "flats of Minab": (27.10, 56.85),
}


@pytest.fixture(scope="module")
def bundled():
    return microzone.read_stations()


def ln_vs30(table, points, **options):
    return np.log(microzone.fit(table, **options).predict(points)["median"].to_numpy())


def mixed_survey(box, seed):
    """Some holes, and peaks on both sides of the limit."""
    table = scatter(24, box, seed)
    table["fpeak"] = 2 * np.exp(draw(table, 0.8, 3, 0.3, seed))
    table["vs30"] = 380 * np.exp(draw(table, 0.3, 4, 0.1, seed + 9))
    return table.assign(vs30=table["vs30"][:7], fpeak=table["fpeak"][4:])


def without_low_peaks(table):
    high = table.assign(fpeak=table["fpeak"].where(table["fpeak"] >= LIMIT_HZ))
    return high.dropna(subset=["vs30", "fpeak"], how="all")


def with_peak(table, place, hz):
    return pd.concat([table, place.assign(station="new", fpeak=hz)], ignore_index=True)


def test_deltas_and_shores_are_soft(bundled):
    points = pd.DataFrame(SHORES, index=["lat", "lon"]).T
    found = microzone.fit(bundled).predict(points)
    assert (found["median"] < 280).all()
    caspian = found.loc[["Babolsar", "Anzali"]]
    first, second, _, fourth = STANDARD_2800.probabilities(caspian["median"], caspian["sigma"])
    assert (fourth >= first + second).all()


def test_irans_lowland_stations_are_predicted_when_hidden(bundled):
    low = bundled["station"].isin(["Lahijan", "Roodsar", "Tonekabon"])
    errors = ln_vs30(bundled[~low], bundled[low]) - np.log(bundled["vs30"][low])
    assert abs(errors.mean()) < 0.2


def test_a_stiff_plateau_does_not_lift_the_delta_and_its_own_stations_do():
    probe = scatter(1, DELTA, 9)
    plateau = scatter(30, (47, 33, 53, 36))
    plateau["vs30"] = 800 * np.exp(draw(plateau, 0.3, 10, 0.15))
    assert np.exp(ln_vs30(plateau, probe)) < 300
    own = scatter(30, DELTA).assign(vs30=np.linspace(480, 520, 30))
    assert np.exp(ln_vs30(own, probe)) == pytest.approx(500, rel=0.05)


def test_rock_stations_speak_only_for_their_surroundings(bundled):
    rock = bundled[~bundled["calibrate"]]
    turns = np.exp(2j * np.pi * np.arange(8) / 8)
    rings = pd.DataFrame(
        {
            "lat": np.add.outer(rock["lat"].to_numpy(), 0.1 * turns.imag).ravel(),
            "lon": np.add.outer(rock["lon"].to_numpy(), 0.12 * turns.real).ravel(),
        }
    )
    assert len(rock) == 20
    lift = ln_vs30(bundled, rings) - ln_vs30(bundled[bundled["calibrate"]], rings)
    assert np.abs(lift).max() < 0.01
    assert np.abs(ln_vs30(bundled, rock) - np.log(rock["vs30"])).max() < 0.3


@pytest.mark.parametrize("evidence", [{"vs30": 1200.0}, {"fpeak": 15.0}])
def test_an_outcrop_among_soft_holes_leaves_them_soft(evidence):
    holes = scatter(25, (51.38, 35.58, 51.42, 35.62)).assign(calibrate=True)
    holes["vs30"] = 200 * np.exp(draw(holes, 0.1, 3, 0.03))
    outcrop = pd.DataFrame([{"station": "R", "lat": 35.6, "lon": 51.435, "calibrate": False}])
    outcrop["synthetic"] = True
    both = pd.concat([holes, outcrop.assign(**evidence)], ignore_index=True)
    assert np.abs(ln_vs30(both, holes) - ln_vs30(holes, holes)).max() < 0.05
    assert ln_vs30(both, outcrop) > ln_vs30(holes, outcrop) + 0.5


def test_the_soft_plain_stays_possible_beside_an_outcrop():
    holes = scatter(8, DELTA).assign(vs30=np.linspace(150, 185, 8), calibrate=True)
    outcrop = scatter(1, DELTA, 5).assign(station="R", vs30=1100.0, calibrate=False)
    beside = pd.DataFrame({"lat": outcrop["lat"][0] + np.array([0.004, 0.007, 0.02])})
    beside["lon"] = outcrop["lon"][0]
    found = microzone.fit(pd.concat([holes, outcrop], ignore_index=True)).predict(beside)
    assert (found["median"] * np.exp(-1.645 * found["sigma"]) < 175).all()
    assert found["median"].iloc[-1] < 185


def test_a_grid_shows_an_outcrop_as_points_do():
    table = mixed_survey(PLAIN, 0).assign(calibrate=np.arange(24) > 1)
    table.loc[:1, "vs30"] = 1200
    model = microzone.fit(table)
    grid = model.grid(",".join(map(str, PLAIN)), resolution_m=100)
    assert grid["median"].max() == pytest.approx(model.predict(table)["median"].max(), rel=0.1)
    assert grid["median"].max() > 800


def test_a_low_peak_does_not_raise_abadan(bundled):
    table = pd.DataFrame(bundled.drop(columns="geometry"))
    abadan = pd.DataFrame([SHORES["Abadan"]], columns=["lat", "lon"])
    assert ln_vs30(with_peak(table, abadan, 1.55), abadan) <= ln_vs30(table, abadan) + 1e-9


@seeded
@grounds
def test_peaks_below_the_limit_never_raise_vs30(box, seed):
    table, probes = mixed_survey(box, seed), scatter(150, box, 99)
    assert (ln_vs30(table, probes) <= ln_vs30(without_low_peaks(table), probes) + 1e-9).all()
    place = scatter(1, box, seed + 50)
    for hz in (0.3, 1.0, 1.59):
        assert ln_vs30(with_peak(table, place, hz), place) <= ln_vs30(table, place) + 1e-3


@seeded
@grounds
@pytest.mark.parametrize("others", ["holes and high peaks", "peaks of any height"])
def test_a_lower_peak_is_never_stiffer_and_nothing_jumps_at_the_limit(others, box, seed):
    table, place = mixed_survey(box, seed), scatter(1, box, seed + 50)
    table = without_low_peaks(table) if "holes" in others else table[4:].drop(columns="vs30")
    sweep_hz = [0.2, 0.6, 1.2, 1.59, 1.61, 1.8, 2.2, 2.7, 2.9, 5, 12]
    found = np.ravel([ln_vs30(with_peak(table, place, hz), place) for hz in sweep_hz])
    assert (np.diff(found) > -0.005).all()  # the covariance is fitted again each time
    assert found[sweep_hz.index(1.61)] - found[sweep_hz.index(1.59)] < 0.01
    assert found[-1] > found[0] + 0.1


@grounds
def test_dense_peaks_rise_smoothly_to_the_relation(box):
    table = scatter(60, box).assign(vs30=np.nan)
    table.loc[0, ["lat", "lon", "vs30"]] = 36.3, 59.6, 400.0
    peaks, sweep_hz = table[1:], [0.3, 1.0, 1.59, 1.61, 2.0, 3.0, 6.0]
    found = [ln_vs30(table.assign(fpeak=[np.nan] + [hz] * 59), peaks) for hz in sweep_hz]
    steps = np.diff(found, axis=0)
    assert steps.min() > -0.01 and steps[sweep_hz.index(1.59)].max() < 0.02
    for hz, ln_mapped in zip(sweep_hz[-2:], found[-2:], strict=True):
        assert np.exp(ln_mapped) == pytest.approx(10**2.61 * hz**0.3, rel=0.08)


def test_low_peaks_lower_stiff_terrain_and_are_not_credited_on_soft():
    hills, delta = (scatter(30, box).assign(fpeak=0.5) for box in (FOOTHILLS, DELTA))
    assert np.exp(ln_vs30(hills, hills)).max() == pytest.approx(10**2.61 * 0.5**0.3, rel=0.08)
    model = microzone.fit(delta)
    assert model.predict(delta)["median"].max() < 280
    kriged = model._model.krige(model._survey.places)
    assert np.abs(kriged.shares["peak"]).max() < 0.05


def test_ordinary_kriging_is_not_raised_by_low_peaks_either():
    holes = scatter(20, DELTA)
    holes["vs30"] = 190 * np.exp(draw(holes, 0.15, 4, 0.03))
    peaks = scatter(10, DELTA, 7).assign(station=lambda t: t["station"] + "p", fpeak=1.5)
    both = pd.concat([holes, peaks], ignore_index=True)
    before, after = (ln_vs30(table, peaks, method="ordinary") for table in (holes, both))
    assert (after <= before + 1e-9).all()
    with pytest.raises(microzone.InputError, match="below the relation's limit"):
        microzone.fit(peaks, method="ordinary")
