"""A table of assessed holes, and nothing else, through to everything that shows a map."""

import json
import shutil
import subprocess
import sys
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray
from fastapi.testclient import TestClient
from PIL import Image
from scipy.stats import norm

import microzone
from microzone.atlas import shown
from microzone.atlas.answer import shown_codes
from microzone.server.app import create_app
from tests.browser import launch, open_page
from tests.fields import scatter
from tests.publish.test_answers_json import assert_equal_to_single_answers
from tests.serving import serving

LOOSE, DENSE, FAR = (36.49, 52.33), (36.445, 52.33), (36.47, 52.44)
_POPUP = """async () => {
  const app = await microzone;
  await app.openStation(app.source.stations.find((one) => one.liquefaction_figure));
  const picture = document.querySelector(".station .hole img");
  await picture.decode();
  return [picture.naturalWidth, document.querySelector(".station").textContent];
}"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """LPI is 0 south of 36.46° and rises northward, to 20 at `LOOSE`."""
    home, table = tmp_path_factory.mktemp("holes"), scatter(50, (52.30, 36.44, 52.36, 36.50), 1)
    table["lpi"] = (20 * ((table["lat"] - 36.46).clip(lower=0) / 0.03) ** 2).round(2)
    table = table.assign(
        settlement_cm=table["lpi"] / 2,
        lpi_is_lower_bound=table.index < 6,
        liquefaction_depth_m=[5, *[19.5] * 5, *[20] * 44],
        liquefaction_pga_g=0.3,
        liquefaction_magnitude=7.1,
        liquefaction_method="bi2014",
        liquefaction_shaking="stated",
        liquefaction_assumed=["fines energy"] * 3 + ["energy"] * 47,
        liquefaction_figure=[None, "one.png", *[None] * 48],
    )
    Image.new("RGB", (64, 48), "red").save(home / "one.png")
    table.to_csv(home / "holes.csv", index=False)
    boxes = [shapely.box(52.31, 36.485, 52.35, 36.5), shapely.box(52.42, 36.45, 52.45, 36.49)]
    gpd.GeoDataFrame({"zone": ["N", "E"]}, geometry=boxes, crs=4326).to_file(home / "z.geojson")
    settings = microzone.BuildSettings(
        resolution_m=300, zones=home / "z.geojson", region="52.28,36.42,52.46,36.52"
    )
    microzone.build(home / "holes.csv", out=home / "maps", settings=settings)
    (home / "one.png").unlink()
    return home / "maps" / "holes"


def test_an_answer_has_its_ranges_and_a_chance_from_the_same_normal(folder):
    maps = microzone.open_maps(folder)
    table = maps.query_many(*zip(LOOSE, DENSE, strict=True))
    for row, (point, truth) in enumerate([(LOOSE, 20), (DENSE, 0)]):
        answer = maps.query(*point)
        assert answer.lpi == pytest.approx(truth, rel=0.15, abs=0.1)
        assert answer.settlement_cm == pytest.approx(truth / 2, rel=0.15, abs=0.2)
        assert 0 <= answer.lpi_low90 <= answer.lpi < answer.lpi_high90
        chance = norm.cdf((answer.lpi**0.5 - 5**0.5) / answer.lpi_sigma)
        assert answer.lpi_over_5 == pytest.approx(chance, abs=0.01)
        for key in ("lpi", "lpi_over_5", "lpi_over_5_support", "liquefaction_caution"):
            assert table[key][row] == answer[key]
        assert "LPI (M 7.1, 0.30 g)" in answer.text() and "LPI over 5" in answer.text()
        for verbose in (False, True):
            assert "lateral spreading" in answer.text(verbose=verbose)
            assert "گسترش جانبی" in answer.text("fa", verbose=verbose)


def test_far_from_the_holes_the_answer_says_why_it_has_nothing(folder):
    maps = microzone.open_maps(folder)
    answer = maps.query(*FAR)
    assert answer.lpi is answer.lpi_high90 is answer.lpi_over_5 is answer.settlement_cm is None
    assert "too far" in answer.liquefaction_caution
    assert "too far" in maps.query_many(*FAR)["liquefaction_caution"][0]
    for verbose in (False, True):
        assert "too far" in answer.text(verbose=verbose)
        assert "نامعلوم" in answer.text("fa", verbose=verbose)


def test_a_query_loads_no_scipy(folder):
    code = f"import microzone, sys; str(microzone.open_maps({str(folder)!r}).query{LOOSE})"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'scipy' not in sys.modules"], check=True)


def test_the_files_hold_the_layers_and_the_scenario(folder):
    record = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))["liquefaction"]
    assert (record["magnitudes"], record["pga_g"], record["mixed"]) == ([7.1], [0.3, 0.3], False)
    assert record["assumed"] == {"energy": 50, "fines": 3}
    assert (record["extended"], record["lower_bounds"]) == (5, 1)
    with xarray.open_dataset(folder / "layers.nc") as layers:
        assert layers["lpi"].min() == 0 and layers["settlement_cm"].min() >= 0
        assert (layers["lpi"].isnull() == layers["lpi_over_5"].isnull()).all()
    with rasterio.open(folder / "lpi.tif") as tif:
        assert "lateral spreading" in tif.tags()["caution"]
    assert "15: very high" in (folder / "lpi.qml").read_text(encoding="utf-8")
    assert set(gpd.read_file(folder / "contours.geojson").query("layer == 'lpi'")["value"]) == {
        5,
        15,
    }
    north, east = pd.read_csv(folder / "zones.csv").to_dict("records")
    assert north["lpi"] > 15 and north["lpi_over_5"] > 0.95 and north["lpi_mapped_share"] == 1
    assert np.isnan(east["lpi"]) and east["lpi_mapped_share"] == 0
    assert (pd.read_csv(folder / "account.csv")["layers"] == "lpi settlement_cm").all()


def test_the_server_and_the_exports_have_them(folder, tmp_path):
    with TestClient(create_app(folder)) as client:
        point = client.get("/api/point", params={"lat": LOOSE[0], "lon": LOOSE[1]}).json()
        assert point["lpi_over_5"] > 0.9 and "level ground" in point["liquefaction_caution"]
        for layer in ("lpi", "lpi_over_5", "settlement_cm"):
            assert client.get(f"/tiles/holes/{layer}/9/330/200.png").status_code == 200
            assert client.get(f"/tiles/holes/{layer}/legend.png").status_code == 200
    kmz = microzone.export("kmz", folder, out=tmp_path / "map.kmz").files[0]
    assert "images/lpi_over_5_0.png" in zipfile.ZipFile(kmz).namelist()


def test_the_report_has_a_section_and_no_longer_disowns_it(folder, tmp_path):
    path = microzone.report(folder, out=tmp_path / "report.docx")[0]
    text = zipfile.ZipFile(path).read("word/document.xml").decode()
    assert "hammer energy" in text and "magnitude 7.1" in text and "lateral spreading" in text
    assert "Liquefaction is not modelled" not in text


def test_an_update_replaces_an_assessment_whole_and_keeps_the_figures(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "holes")
    old = pd.read_csv(folder.parents[1] / "holes.csv").iloc[[0, 2]]
    new = old[["station", "lat", "lon", "synthetic"]].assign(lpi=[40, None], water_table=[None, 1])
    new.to_csv(tmp_path / "new.csv", index=False)
    with pytest.warns(UserWarning) as caught:
        microzone.update(copy, tmp_path / "new.csv")
    said = " ".join(str(one.message) for one in caught)
    assert "results of liquefaction are dropped" in said and "not assessed alike" in said
    stations = gpd.read_file(copy / "stations.geojson").set_index("station").loc[old["station"]]
    np.testing.assert_array_equal(stations["lpi"], [40, np.nan])
    assert stations[["settlement_cm", "liquefaction_depth_m"]].isna().all(axis=None)
    assert "mix magnitudes" in microzone.open_maps(copy).query(*LOOSE).text()
    assert len(list((copy / "figures" / "holes").iterdir())) == 1


def test_both_pages_show_what_a_query_does(folder):
    maps = microzone.open_maps(folder)
    with launch() as browser, serving(folder) as url:
        for address in (folder / "index.html", f"{url}/"):
            with open_page(browser, address) as page:
                for point in (LOOSE, DENSE):
                    card, codes = page.click(*point), shown_codes(maps.query(*point))
                    own = shown.shown_estimate("lpi", codes)
                    seen = [card[f"lpi{end}"] for end in ("", "_low90", "_high90")]
                    assert seen == [own.median, own.low, own.high]
                    assert card["lpi_over_5"] == (">99" if point == LOOSE else "<1")
                    assert "lateral spreading" in card["short_liquefaction"]
                card = page.click(*FAR)
                assert "lpi" not in card and "too far" in card["short_far_from_holes"]
                page.tab.route("**/figures/holes/*", lambda route: route.continue_())
                width, text = page.tab.evaluate(_POPUP)
                assert width == 64 and "hammer energy" in text and "may be higher" in text


def test_many_answers_as_json_have_their_own_liquefaction(folder):
    assert_equal_to_single_answers(folder, None)
