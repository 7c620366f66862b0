import json

import numpy as np
import pandas as pd
import pytest
import rasterio
from fastapi.testclient import TestClient
from rasterio.transform import from_origin

import microzone
from microzone.errors import InputError, MicrozoneWarning
from microzone.geography.regions import choose_region
from microzone.mapping.rock import RockShaking
from microzone.server.app import create_app
from microzone.site.amplification import ln_site_term
from tests.browser import launch, open_page
from tests.commands import run

TABLE = """station,lat,lon,vs30,amplification_pga,amplification_pga_sigma,amplification_0_2s,\
amplification_1s,surface_pga,rock_pga,response_flags,synthetic
A,35.70,51.40,300,2.4,0.1,2.5,3.0,0.72,0.3,,yes
B,35.70,51.60,130,9.0,0.1,9.0,9.0,2.7,0.3,large strain,yes
C,35.76,51.42,500,1.5,,1.6,1.4,0.15,0.1,,yes
D,35.72,51.50,420,,,,,,,,yes
E,35.701,51.601,120,,,,,,,,yes
"""
NEAR_A, NEAR_B, OFF_THE_RASTER = (35.70, 51.40), (35.70, 51.60), (35.77, 51.66)


def raster(path, value, west_m=520_000):
    """In UTM 39N. By default it ends at about 51.63°E."""
    grid = {"width": 37, "height": 40, "transform": from_origin(west_m, 3_975_000, 1000, 1000)}
    with rasterio.open(path, "w", count=1, dtype="float32", crs="EPSG:32639", **grid) as tif:
        tif.write(np.full((1, 40, 37), value, "float32"))
    return path


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    place = tmp_path_factory.mktemp("shaking")
    (place / "t.csv").write_text(TABLE)
    raster(place / "hazard.tif", 0.3)
    (place / "c.toml").write_text('rock-pga = "hazard.tif"\nregion = "51.35,35.66,51.68,35.79"')
    options = "--config", place / "c.toml", "--resolution", 500, "--out", place / "maps"
    result = run("build", place / "t.csv", *options, "--verbose")
    assert result.status == 0, result.err
    return place / "maps/t", " ".join(result.err.split())


def test_a_sound_station_corrects_the_map_and_a_flagged_one_only_raises_it(built):
    maps = microzone.open_maps(built[0])
    a, b = maps.query(*NEAR_A), maps.query(*NEAR_B)
    trend_a, trend_b = np.exp(ln_site_term("amplification_pga", [a.vs30, b.vs30], 0.3))
    lift = (9 / trend_b) ** 0.15  # B's shortfall, times the correlation over their 18 km
    assert 1.25 * trend_a < a.amplification_pga < 2.4 * lift
    assert 2 * trend_b < b.amplification_pga < 9
    assert "NOT TO BE TRUSTED" in b.text() and "NOT TO BE TRUSTED" not in a.text()
    assert a.amplification_pga_support > 0.3 > 0.05 > b.amplification_pga_support
    assert a.rock_pga == pytest.approx(0.3)
    assert a.surface_pga == pytest.approx(0.3 * a.amplification_pga, rel=0.004)  # both are rounded
    assert a.surface_pga_sigma == a.amplification_pga_sigma


def test_a_table_of_points_keeps_the_warning_of_a_flagged_analysis(built, tmp_path):
    (tmp_path / "points.csv").write_text("lat,lon\n35.70,51.40\n35.70,51.60\n")
    result = run(
        *("query", "--points", tmp_path / "points.csv"),
        *("--maps", built[0], "--out", tmp_path / "answers.csv"),
    )
    assert result.status == 0, result.err
    assert pd.read_csv(tmp_path / "answers.csv")["shaking_warning"].notna().tolist() == [
        False,
        True,
    ]


def test_all_that_is_doubtful_is_said(built):
    folder, warnings = built
    for words in ("B (large strain)", "C (0.1 g, not 0.3 g)", "hazard.tif misses", "150 to 1500"):
        assert words in warnings
    notes = " ".join(microzone.open_maps(folder).query(*NEAR_A).notes)
    for words in ("1 flagged analysis", "150 to 1500", "planning and screening", "2 analysed"):
        assert words in notes
    account = pd.read_csv(folder / "account.csv").set_index("name")
    assert account.loc["B", "layers"] == "vs30"
    assert "large strain" in account.loc["B", "reason"]


def test_the_query_and_the_api_give_it(built):
    maps = microzone.open_maps(built[0])
    answer, blank = maps.query(*NEAR_A), maps.query(*OFF_THE_RASTER)
    assert "a PGA of 0.30 g" in answer.text(verbose=True)
    assert answer.text(verbose=True).count("site-specific analysis") == 1
    assert "غربالگری" in answer.text("fa", verbose=True)
    assert blank.vs30
    assert blank.surface_pga is blank.amplification_1s_support is blank.rock_pga is None
    assert "was not given here" in blank.text(verbose=True)
    columns = maps.query_many(*zip(NEAR_A, OFF_THE_RASTER, strict=True))
    np.testing.assert_allclose(columns["rock_pga"], [0.3, np.nan], rtol=1e-6)
    client = TestClient(create_app(built[0].parent))
    served = client.get("/api/point", params={"lat": NEAR_A[0], "lon": NEAR_A[1]}).json()
    assert served["surface_pga"] == pytest.approx(answer.surface_pga)
    for layer in ("surface_pga", "rock_pga"):
        assert client.get(f"/tiles/t/{layer}/12/2632/1612.png").status_code == 200


def test_the_page_gives_it(built):
    text = microzone.open_maps(built[0]).query(*NEAR_A).text(verbose=True)
    with launch() as browser, open_page(browser, built[0] / "index.html") as page:
        card = page.search(f"{NEAR_A[0]}, {NEAR_A[1]}")
        assert f"surface PGA is about {card['surface_pga']} g" in text
        for words in ("a PGA of 0.30 g", "planning and screening"):
            assert words in card["text"]
        page.tab.select_option("#layer", "surface_pga")
        assert "planning and screening" in page.tab.inner_text("#card")
        page.tab.select_option("#layer", "rock_pga")
        assert "Rock PGA" in page.tab.inner_text("#legend")


def test_update_keeps_the_raster_and_takes_a_new_analysis(built, tmp_path):
    folder = built[0]
    new = "station,lat,lon,amplification_pga,synthetic\nB,35.70,51.60,0.6,yes\n"
    (tmp_path / "new.csv").write_text(new)
    result = run("update", folder, tmp_path / "new.csv", "--verbose")
    assert result.status == 0, result.err
    assert "flagged" not in result.err
    model = json.loads((folder / "manifest.json").read_text("utf-8"))["model"]
    assert [model[f"amplification_{name}"]["stations"] for name in ("pga", "1s")] == [3, 2]


@pytest.mark.parametrize("given", [35, "350", 0, "-0.3", "nan", 3.4])
def test_a_number_that_is_not_in_g_is_refused(given):
    with pytest.raises(InputError, match="must be in g"):
        RockShaking.read(given)


def test_numbers_and_rasters(tmp_path):
    assert {RockShaking.read(given).source for given in (0.35, "0.35", "0.35g", "0.35 g")} == {0.35}
    with pytest.warns(MicrozoneWarning, match="m/s²"):
        RockShaking.read(1.9)
    with pytest.raises(InputError, match="neither a number nor a file"):
        RockShaking.read("0,35")
    region = choose_region("51.35,35.66,51.5,35.79", [], [], resolution_m=1000)
    for value, west_m, words in ((300, 520e3, "in g"), (0, 520e3, "nodata"), (0.3, 3e5, "cover")):
        with pytest.raises(InputError, match=words):
            RockShaking.read(raster(tmp_path / "r.tif", value, west_m)).check_over(region)
