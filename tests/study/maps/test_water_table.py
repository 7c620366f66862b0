"""A layer with zeros, from a table to everything that shows a map."""

import io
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

import microzone
from microzone.atlas import shown
from microzone.atlas.answer import shown_codes
from microzone.atlas.layers import LAYERS
from microzone.figures.colours import rgb
from microzone.server.app import create_app
from tests.browser import launch, open_page
from tests.fields import scatter
from tests.serving import serving

WET, DEEP = (36.505, 52.35), (36.44, 52.35)
WET_COLOUR = rgb(LAYERS["water_table"].colours[0])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Water at the surface north of 36.49°, and deeper southward, to below the holes' ends."""
    home, table = tmp_path_factory.mktemp("water"), scatter(60, (52.30, 36.42, 52.40, 36.52), 1)
    depth_m = ((36.49 - table["lat"]).clip(lower=0) * 60) ** 2
    table["water_table"] = depth_m.round(2).astype(object).mask(depth_m > 14, ">14")
    table.to_csv(home / "wells.csv", index=False)
    north = gpd.GeoDataFrame({"zone": ["N"]}, geometry=[shapely.box(52.31, 36.5, 52.39, 36.52)])
    north.set_crs(4326).to_file(home / "zones.geojson")
    settings = microzone.BuildSettings(resolution_m=400, zones=home / "zones.geojson")
    microzone.build(home / "wells.csv", out=home / "maps", settings=settings)
    return home / "maps" / "wells"


@pytest.fixture(scope="module")
def zero(folder):
    """The middle of a cell whose median is exactly zero."""
    with rasterio.open(folder / "water_table.tif") as tif:
        cells = np.argwhere(tif.read(1) == 0)
        x, y = tif.xy(*cells[len(cells) // 2])
        point = gpd.GeoSeries.from_xy([x], [y], crs=tif.crs).to_crs(4326)[0]
    return point.y, point.x


def test_an_answer_has_the_range_of_the_root(folder, zero):
    maps = microzone.open_maps(folder)
    table = maps.query_many(*zip(zero, DEEP, strict=True))
    for row, (point, truth_m) in enumerate([(zero, 0), (DEEP, 9)]):
        answer = maps.query(*point)
        assert answer.water_table == pytest.approx(truth_m, rel=0.15)
        roots = np.sqrt(answer.water_table) + np.array([-1.645, 1.645]) * answer.water_table_sigma
        for key, end in zip(("low90", "high90"), roots.clip(0) ** 2, strict=True):
            assert answer[f"water_table_{key}"] == pytest.approx(end, rel=1e-3)
            assert table[f"water_table_{key}"][row] == pytest.approx(end, rel=1e-3)
        assert "Depth to water" in answer.text()


def test_the_files_keep_the_zeros(folder):
    zone = pd.read_csv(folder / "zones.csv").iloc[0]
    assert zone["water_table"] < 0.05 and zone["mapped_share"] == 1
    with xarray.open_dataset(folder / "layers.nc") as layers:
        assert layers["water_table"].min() == 0
        assert "square root" in layers["water_table_sigma"].long_name
    lines = gpd.read_file(folder / "contours.geojson").query("value == 5")
    latitudes = shapely.get_coordinates(lines.geometry.clip((52.32, 36, 52.38, 37)))[:, 1]
    np.testing.assert_allclose(latitudes, 36.49 - 5**0.5 / 60, atol=0.003)
    assert "√m" in (folder / "water_table_sigma.qml").read_text(encoding="utf-8")
    assert (folder / "figures" / "water_table_validation.png").is_file()


def test_a_zero_is_coloured_and_not_clear(folder, zero, tmp_path):
    kmz = microzone.export("kmz", folder, out=tmp_path / "map.kmz").files[0]
    overlay = zipfile.ZipFile(kmz).read("images/water_table_0.png")
    with TestClient(create_app(folder)) as client:
        tile = client.get("/tiles/wells/water_table/9/330/200.png").content
        assert client.get("/tiles/wells/water_table/legend.png").status_code == 200
        assert (
            client.get("/api/point", params={"lat": zero[0], "lon": zero[1]}).json()["water_table"]
            == 0
        )
    for png in (overlay, tile):
        colours = Image.open(io.BytesIO(png)).convert("RGBA").getcolors()
        assert (*WET_COLOUR, 255) in [colour for _, colour in colours]


def test_the_report_says_that_its_sigma_is_of_a_root(folder, tmp_path):
    path = microzone.report(folder, out=tmp_path / "report.docx")[0]
    text = zipfile.ZipFile(path).read("word/document.xml").decode()
    assert "in square roots" in text and "RMSE (sqrt)" in text and "√m" in text


def test_both_pages_show_what_a_query_does(folder, zero):
    maps = microzone.open_maps(folder)
    with launch() as browser, serving(folder) as url:
        for address in (folder / "index.html", f"{url}/"):
            with open_page(browser, address) as page:
                for point in (zero, WET, DEEP):
                    card = page.click(*point)
                    own = shown.shown_estimate("water_table", shown_codes(maps.query(*point)))
                    seen = [
                        card[f"water_table{end}"] for end in ("", "_low90", "_high90", "_sigma")
                    ]
                    assert seen == [own.median, own.low, own.high, own.sigma]
