"""From a log to the survey folder: the shaking, the water, and what goes on past bad input."""

import math

import pandas as pd
import pytest

import microzone
from microzone.cli import main
from microzone.errors import Gravity, held_warnings

HEADER = "hole,lat,lon,depth,N,USCS,fines,Water table (m)"


def hole(name, water="2", *, north=0.0, blows=8, base_m=20):
    place = f"{36.46 + north},52.35"
    return [f"{name},{place},{z},{blows},SM,10,{water}" for z in range(1, base_m + 1)]


@pytest.fixture
def log(tmp_path):
    def write(*holes, name="logs.csv"):
        (tmp_path / name).write_text("\n".join([HEADER, *(row for one in holes for row in one)]))
        return tmp_path / name

    return write


@pytest.fixture
def assess(tmp_path):
    def run(*paths, out="out", **options):
        settings = microzone.LiquefactionSettings(**{"magnitude": 7, "no_figures": True} | options)
        with held_warnings() as run.said:
            return microzone.assess_liquefaction(
                *paths, out=tmp_path / out, settings=settings, workers=1
            )

    return run


def respond(source, out, hazard="high"):
    settings = microzone.ResponseSettings(hazard=hazard, realisations=1, linear=True)
    with held_warnings():
        return microzone.site_response(source, out=out, settings=settings, workers=1)


def test_a_reviewer_can_follow_the_tests_to_the_holes_lpi(log, assess, tmp_path):
    result = assess(log(hole("B1")), surface_pga=0.3, no_figures=False)
    row = pd.read_csv(tmp_path / "out/stations.csv").iloc[0]
    tests = pd.read_csv(tmp_path / "out/tests/B1.csv").dropna(subset="safety_factor")
    assert tests["safety_factor"].to_numpy() == pytest.approx(tests["crr"] / tests["csr"], rel=1e-3)
    top, bottom = tests["top"].clip(2, 20), tests["bottom"].clip(2, 20)
    weight = (10 - (top + bottom) / 4) * (bottom - top)
    by_hand = ((1 - tests["safety_factor"]).clip(0) * weight).sum()
    assert row["lpi"] == pytest.approx(by_hand, abs=0.02) == result.results["B1"]["lpi"]
    assert row["lpi_low90"] < row["lpi"] < row["lpi_high90"]
    assert (row["liquefaction_shaking"], row["liquefaction_pga_g"]) == ("stated", 0.3)
    assert (tmp_path / "out" / row["liquefaction_figure"]).is_file()
    assert "LPI" in repr(result)
    assert result.plot("overview").axes


def test_the_site_term_is_seyhan_and_stewarts(log, assess):
    result = assess(log(hole("B1")), hazard="high")
    vs30 = result.stations["vs30"][0]
    f2 = -0.15 * (math.exp(-0.00701 * (vs30 - 360)) - math.exp(-0.00701 * 400))
    expected = 0.3 * math.exp(-0.6 * math.log(vs30 / 760) + f2 * math.log(4))
    row = result.results["B1"]
    assert row["liquefaction_pga_g"] == pytest.approx(expected, abs=1e-4)
    assert row["liquefaction_shaking"] == "site_term"


def test_a_holes_own_analysis_serves_only_for_its_own_hazard(log, assess, tmp_path):
    survey = tmp_path / "survey"
    own_g = respond(log(hole("B1", blows=25)), survey).results["B1"]["surface_pga"]
    for options in ({"hazard": "high"}, {}):
        row = assess(survey, **options).results["B1"]
        assert row["liquefaction_shaking"] == "analysis"
        assert row["liquefaction_pga_g"] == pytest.approx(own_g, abs=1e-4)
    assert assess(survey, hazard="low").results["B1"]["liquefaction_shaking"] == "site_term"
    assert any("another shaking" in one.message for one in assess.said)


def test_a_result_stays_in_its_folder_until_its_shaking_changes(log, assess, tmp_path):
    survey = tmp_path / "survey"
    respond(log(hole("B1", blows=25)), survey)
    lpi = assess(survey, out="survey").results["B1"]["lpi"]
    assert respond(survey, survey).stations["lpi"][0] == lpi
    assert respond(survey, tmp_path / "copy").stations["lpi"][0] == lpi
    assert (tmp_path / "copy/tests/B1.csv").is_file()
    assert "lpi" not in respond(survey, survey, "low").stations
    assert not (survey / "tests/B1.csv").exists()


def test_water_is_the_holes_then_the_users_then_the_maps_and_never_a_guess(log, assess):
    wet = [hole(f"W{n}", f"{2 + n / 10}", north=n / 1000) for n in range(8)]
    path = log(*wet, hole("NEAR", "", north=0.0035), hole("FAR", "", north=1))
    result = assess(path, surface_pga=0.3)
    near = result.results["NEAR"]
    assert 2.1 < near["liquefaction_water_m"] < 2.6
    assert "water_mapped" in near["liquefaction_assumed"]
    assert result.stations.set_index("station")["water_table"].isna()["NEAR"]
    assert "--water-table" in dict(result.failures)["FAR"]

    stated = assess(path, surface_pga=0.3, water_table=0).results
    assert [stated[name]["liquefaction_water_m"] for name in ("W0", "NEAR", "FAR")] == [2, 0, 0]


def test_a_short_dry_hole_is_only_a_lower_bound(log, assess):
    row = assess(log(hole("B1", "dry", base_m=8)), surface_pga=0.3).results["B1"]
    assert row["lpi_is_lower_bound"]
    assert row["lpi"] < 2
    assert any(one.gravity == Gravity.UNSAFE and "lower" in one.message for one in assess.said)


@pytest.mark.parametrize(("blows", "warned"), [(6, True), (60, False)])
def test_rock_with_the_blow_count_of_a_soil_is_warned_of(log, assess, blows, warned):
    rows = [row.replace("SM", "ROCK") for row in hole("B1", blows=blows)]
    assert assess(log(rows), surface_pga=0.3).results["B1"]["lpi"] == 0
    assert any("logged as rock" in one.message for one in assess.said) == warned


def test_a_cone_in_an_unknown_unit_costs_only_itself(log, assess, tmp_path):
    cone = tmp_path / "C1.csv"
    cone.write_text("depth,qc (stones),fs (kPa)\n1,50,20\n2,60,20\n3,70,20")
    result = assess(log(hole("B1")), cone, surface_pga=0.3, water_table=1)
    assert list(result.results) == ["B1"]
    said = " ".join([*(why for _, why in result.failures), *(one.message for one in assess.said)])
    assert "C1.csv" in said
    assert "stones" in said


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--magnitude 70 --hazard high", "--magnitude is 70.0. It must be a number from 5 up"),
        ("--magnitude 7", "There is no default"),
        ("--magnitude 7 --hazard high --surface-pga 0.3", "in one way"),
        ("--magnitude 7 --surface-pga 30", "in g"),
    ],
)
def test_bad_shaking_is_refused(log, tmp_path, capsys, flags, said):
    with pytest.raises(SystemExit):
        main(["liquefaction", str(log(hole("B1"))), "--out", str(tmp_path / "out"), *flags.split()])
    assert said in capsys.readouterr().err
