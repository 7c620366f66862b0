import json
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from fastapi.testclient import TestClient

from microzone.atlas.manifest import Manifest
from microzone.atlas.placing import staged_folder
from microzone.server.app import create_app
from tests.browser import launch, open_page
from tests.commands import run
from tests.folders import centre, grid_of, make_folder

FIT = {"covariance": {"sills": [0.1], "ranges_km": [3.0], "nugget": 0.01}}
SMALL = {"width": 24, "height": 16, "model": {"vs30": FIT, "f0": FIT}}


@pytest.fixture
def folder(tmp_path):
    with staged_folder(tmp_path / "maps" / "plain") as staging:
        make_folder(staging.parent, staging.name, **SMALL)
        manifest = Manifest.read(staging)
        manifest.region = "plain"
        manifest.write(staging)
    return tmp_path / "maps" / "plain"


def suggested(folder, *options):
    result = run("suggest", "--maps", folder, *options)
    assert result.status == 0, result.err
    return gpd.read_file(folder / "suggestions.geojson"), result


def raster(folder, values):
    grid, path = grid_of(Manifest.read(folder)), folder.parents[1] / "people.tif"
    shape = {"width": 24, "height": 16, "count": 1, "dtype": "float32", "nodata": -1}
    with rasterio.open(path, "w", crs=grid.crs, transform=grid.transform, **shape) as tif:
        tif.write(np.broadcast_to(np.float32(values), (16, 24)), 1)
    return path


def polygons(folder, *shapes):
    path = folder.parents[1] / "parks.gpkg"
    gpd.GeoSeries(shapes, crs=4326).to_crs(32639).to_file(path)
    return path


def test_gdal_reads_the_same_labelled_places_from_both_files(folder, tmp_path):
    places, result = suggested(folder, "-n", 4, "--out", tmp_path / "field")
    waypoints = gpd.read_file(tmp_path / "field" / "suggestions.gpx", layer="waypoints")
    assert list(places["rank"]) == [1, 2, 3, 4]
    assert list(waypoints["name"]) == [f"SYNTHETIC Next {rank}" for rank in (1, 2, 3, 4)]
    assert waypoints.geom_equals_exact(places.geometry, 1e-6).all()
    assert result.out.startswith("SYNTHETIC plain")
    assert "SYNTHETIC" in ElementTree.parse(folder / "suggestions.gpx").findtext(".//{*}desc")


@pytest.mark.parametrize(("crs", "cell_km2"), [("EPSG:32639", 0.25), ("EPSG:4326", 2.785)])
def test_the_areas_are_those_of_the_maps_own_probabilities(tmp_path, crs, cell_km2):
    folder, _ = make_folder(tmp_path, crs=crs, **SMALL)
    first = suggested(folder, "-n", 1)[0].iloc[0]
    with rasterio.open(folder / "class2800.tif") as tif:
        classes = tif.read(1).astype(int)
    with rasterio.open(folder / "class2800_probability.tif") as tif:
        right = np.take_along_axis(tif.read(), classes[None] - 1, 0)[0][classes > 0]
    before = first.wrong_after_percent + first.gain_percent
    assert before == pytest.approx(100 * (1 - right.mean()), abs=0.1)
    assert 100 * first.gain_km2 / first.gain_percent == pytest.approx(right.size * cell_km2, 0.015)


def test_the_page_and_the_server_show_the_latest_places_once(folder):
    suggested(folder, "-n", 2)
    suggested(folder, "-n", 3)
    (overlay,) = Manifest.read(folder).overlays
    with TestClient(create_app(folder.parent)) as client:
        assert len(client.get(f"/files/plain/{overlay['file']}").json()["features"]) == 3
    with launch() as browser, open_page(browser, folder / "index.html") as page:
        assert "SYNTHETIC Where to measure next" in page.tab.text_content("#overlays")
        assert page.tab.evaluate("async () => (await microzone).vectors[0].getLayers().length") == 3


def test_the_users_files_stay_theirs(folder):
    before = Manifest.read(folder).files
    (folder / "notes.txt").write_text("mine")
    with (folder / "stations.geojson").open("a") as file:
        file.write("\n\n\n")
    suggested(folder, "-n", 1)
    after = Manifest.read(folder).files
    assert (folder / "notes.txt").read_text() == "mine"
    assert (folder / "stations.geojson").read_text("utf-8").endswith("\n\n\n")
    assert not {"notes.txt", "stations.geojson"} & set(after)
    assert after["vs30.tif"] == before["vs30.tif"]


def test_weights_draw_the_places_to_the_people(folder):
    places, _ = suggested(folder, "-n", 3, "--weights", raster(folder, np.arange(24) < 4))
    assert places["lon"].max() < centre(Manifest.read(folder), 8, 5)[1]


def test_places_keep_within_polygons_smaller_than_a_cell(folder):
    middles = (centre(Manifest.read(folder), *cell) for cell in ((3, 20), (14, 3)))
    parks = [shapely.Point(lon + 0.001, lat).buffer(0.0001) for lat, lon in middles]
    places, _ = suggested(folder, "-n", 2, "--within", polygons(folder, *parks))
    assert [places.within(park).sum() for park in parks] == [1, 1]


def test_a_map_of_frequency_alone_uses_the_class_by_peak(tmp_path):
    variogram = {"variogram": {"sill": 0.2, "range_km": 9.0, "nugget": 0.0}}
    folder, _ = make_folder(tmp_path, quantities=("f0",), **SMALL | {"model": {"f0": variogram}})
    places, result = suggested(folder, "-n", 2)
    assert "wrong class by peak" in result.out
    assert {"f0", "class2800_by_peak"} <= set(places)
    assert (places["gain_km2"] > 0).all()


def test_bad_input_is_named_and_leaves_the_map_alone(folder):
    def refused(*options):
        result = run("suggest", "--maps", folder, *options)
        assert result.status == 2
        assert not (folder / "suggestions.gpx").exists()
        return result.err

    assert "1 or more" in refused("-n", 0)
    assert "at most 500" in refused("-n", 501)
    assert "--layer takes: vs30, f0" in refused("--layer", "a0")
    assert "--region takes: plain" in refused("--region", "qom")
    assert "negative" in refused("--weights", raster(folder, -5))
    assert "no weight" in refused("--weights", raster(folder, 0))
    assert "No polygon" in refused("--within", polygons(folder, shapely.box(50, 30, 51, 31)))
    manifest = json.loads((folder / "manifest.json").read_bytes())
    (folder / "manifest.json").write_text(json.dumps(manifest | {"model": {}}))
    assert "no covariance" in refused()
