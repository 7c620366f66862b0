"""The two real maps, built as `make maps` builds them, read through every door."""

import io
import json
import math

import geopandas as gpd
import morecantile
import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr
from fastapi.testclient import TestClient
from PIL import Image
from pyproj import Transformer

import microzone
from microzone.server.app import create_app
from tests.browser import assert_card_agrees, launch, open_page
from tests.commands import run

NEAR_CORNERS = {
    "tehran": [(35.8763, 51.0537), (35.8771, 51.6466), (35.4833, 51.0541), (35.4829, 51.6458)],
    "iran": [(39.3021, 44.5013), (36.4027, 61.0021), (30.3413, 48.3029), (25.3021, 61.4037)],
}
LAYERS = ("vs30", "vs30_sigma", "vs30_support", "f0", "f0_sigma", "f0_support")


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    out = tmp_path_factory.mktemp("bundled") / "maps"
    result = run("build", "--out", out)
    assert result.status == 0, result.err
    assert "mostly estimated from the terrain" in result.err
    return out


def points_in(region):
    """Near each corner, and seeded ones between them."""
    corners = np.array(NEAR_CORNERS[region])
    middle = {"tehran": (35.68, 51.35), "iran": (32.5, 54.0)}[region]
    shares = np.random.default_rng(0).uniform(0, 0.5, (5, 4, 1))
    return [*corners.tolist(), *(middle + shares * (corners - middle)).reshape(-1, 2).tolist()]


def test_north_tehran_is_stiffer_than_the_south(maps):
    atlas = microzone.open_maps(maps)
    north, south = (
        [atlas.query(lat=lat, lon=lon).vs30 for lon in (51.3, 51.4, 51.5)] for lat in (35.80, 35.57)
    )
    assert min(north) > max(south)


def test_only_ground_near_its_districts_is_said_to_rest_on_the_zonation(maps):
    atlas = microzone.open_maps(maps)
    assert atlas.query(lat=35.725, lon=51.403).vs30_basis == "zonation"
    assert "from the terrain, adjusted" in atlas.query(lat=35.8327, lon=50.9915).text(
        verbose=True
    )  # Karaj


def test_south_tehran_cites_the_basin_and_no_peak_that_does_not_exist(maps):
    answer = microzone.query(35.64, 51.40, maps=maps)
    assert (answer.deep_or_soft, answer.class2800_by_peak, answer.f0_basis) == (False, None, "weak")
    assert "No H/V peak was measured nearby: the nearest is 10 km away" in answer.text(verbose=True)
    assert "0.27 to 0.5 Hz" in answer.text(verbose=True)


def test_the_frequency_is_veiled_everywhere_but_near_its_peaks(maps):
    client = TestClient(create_app(maps))

    def opacity(lat, lon):
        tile = morecantile.tms.get("WebMercatorQuad").tile(lon, lat, 16)
        png = client.get(f"/tiles/tehran/f0_veil/{tile.z}/{tile.x}/{tile.y}.png").content
        return np.array(Image.open(io.BytesIO(png)).convert("RGBA"))[..., 3].mean()

    at_a_peak, well_supported_by_vs30, far_off = (35.739, 51.385), (35.69, 51.42), (35.5, 51.1)
    assert microzone.query(*well_supported_by_vs30, maps=maps).f0_support > 0.5
    assert opacity(*at_a_peak) == 0
    assert opacity(*well_supported_by_vs30) == opacity(*far_off) > 0


def test_the_query_answers_from_the_finest_map_and_says_that_the_prior_speaks(maps):
    answer = run("query", 35.70, 51.39, "--maps", maps, "--json").json()
    assert (answer["region"], answer["f0_kind"]) == ("tehran", "fpeak")
    assert answer["nearest_station"]["station"] == "Tehran 22"
    assert sum(answer["class2800_probability"].values()) == pytest.approx(1, abs=2e-3)
    text = run("query", 35.70, 51.39, "--maps", maps, "--verbose").out
    assert "terrain" in text
    assert "weak" in text
    assert run("query", 29.6, 52.5, "--maps", maps, "--json").json()["region"] == "iran"
    outside = run("query", 48.85, 2.35, "--maps", maps)
    assert outside.status == 2
    assert "No map has data" in outside.err


@pytest.mark.parametrize("region", NEAR_CORNERS)
def test_query_geotiff_netcdf_polygons_and_model_agree(maps, region):
    folder, points = maps / region, points_in(region)
    answers = [microzone.open_maps(folder).query(lat=lat, lon=lon) for lat, lon in points]
    lat, lon = np.transpose(points)
    with rasterio.open(folder / "class2800.tif") as raster:
        x, y = Transformer.from_crs(4326, raster.crs, always_xy=True).transform(lon, lat)
        centres = raster.xy(*rasterio.transform.rowcol(raster.transform, x, y))
        centre_lon, centre_lat = Transformer.from_crs(raster.crs, 4326, always_xy=True).transform(
            *centres
        )
    with xr.open_dataset(folder / "layers.nc") as dataset:
        rows, columns = dataset["vs30"].dims
        for layer in LAYERS:
            expected = [answer[layer] for answer in answers]
            with rasterio.open(folder / f"{layer}.tif") as raster:
                from_tiff = [value for (value,) in raster.sample(zip(x, y, strict=True))]
            nearest = dataset[layer].sel(
                {columns: xr.DataArray(x), rows: xr.DataArray(y)}, method="nearest"
            )
            np.testing.assert_allclose(
                [from_tiff, nearest], [expected, expected], rtol=1e-5, atol=1e-6
            )

    exact = microzone.fit(microzone.read_stations()).predict({"lat": centre_lat, "lon": centre_lon})
    np.testing.assert_allclose([answer.vs30 for answer in answers], exact["median"], rtol=2e-3)

    polygons = gpd.read_file(folder / "classes.geojson")
    least_cells = json.loads((folder / "manifest.json").read_text("utf-8"))["least_patch_cells"]
    labels = [
        polygons[polygons.contains(point)]["class2800"].item() for point in shapely.points(lon, lat)
    ]
    mapped = [answer.mapped_site_class for answer in answers]
    agreeing = sum(label == own for label, own in zip(labels, mapped, strict=True))
    assert agreeing >= (len(points) if least_cells == 1 else math.floor(0.8 * len(points)))


@pytest.mark.parametrize("region", NEAR_CORNERS)
def test_the_pages_click_agrees_with_the_query(maps, region):
    atlas = microzone.open_maps(maps / region)
    with launch() as browser, open_page(browser, maps / region / "index.html") as page:
        assert "mostly estimated from the terrain" in page.tab.inner_text("body")
        for lat, lon in points_in(region)[:8]:
            card = page.click(lat, lon)
            assert_card_agrees(card, atlas.query(lat=card["lat"], lon=card["lon"]))


@pytest.mark.parametrize("region", NEAR_CORNERS)
def test_the_folder_is_whole_and_its_files_are_small(maps, region):
    folder = maps / region
    for name in ("classes.geojson", "contours.geojson", "microzone.gpkg"):
        assert (folder / name).stat().st_size < 10e6
    assert (folder / "index.html").stat().st_size < 20e6
    figures = {path.stem for path in (folder / "figures").glob("*.png")}
    assert figures >= {"vs30", "f0", "class2800", "vs30_variogram", "vs30_validation"}
    manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
    assert set(manifest["validation"]["vs30"]["methods"]) == {
        "microzone",
        "mean",
        "slope_proxy",
        "pykrige",
    }
    assert not manifest["synthetic"]
