"""Derived layers, and a layer and a scheme that are declared and nothing more."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio
import xarray as xr

import microzone
from microzone.site.classes import NEHRP, UNDATED_NEHRP
from tests.browser import launch, open_page
from tests.folders import centre, expected, make_folder
from tests.release.surface import POINT, TABLE

ROOT = Path(__file__).resolve().parents[2]
NEW_LAYER = """_DECLARED = (
    Layer("travel_time", "median", "vs30", "Travel time", "زمان سیر", "ms", "میلی‌ثانیه",
          scale=(20, 300), derive=lambda cells: 30_000 / cells["vs30"]),
"""
NEW_SCHEME = 'SCHEMES = {"trio": ClassScheme("Trio", ("hard", "firm", "soft"), (500, 300)), '
BUILD_AND_ASK = """
import json, microzone
from fastapi.testclient import TestClient
from microzone.cli import main
from microzone.server.app import create_app
try:
    main(["build", "table.csv", "--scheme", "trio", "--resolution", "400"])
except SystemExit as stop:
    assert not stop.code
client, answer = TestClient(create_app("maps")), microzone.open_maps().query(*{point})
json.dump({{
    "query": answer.to_dict(),
    "text": answer.text("en", verbose=True) + answer.text("fa", verbose=True),
    "api": client.get("/api/point?lat=%s&lon=%s" % {point}).json(),
    "brief": client.post("/api/points?detail=brief", json=[{point}]).json()[0],
    "layers": [one["name"] for one in client.get("/api/regions/table").json()["layers"]],
    "tiles": [client.get(f"/tiles/table/{{name}}/12/2632/1612.png").status_code
              for name in ("travel_time", "site_class", "site_class_probability")],
}}, open("found.json", "w"))
"""


def band(folder, name):
    with rasterio.open(folder / f"{name}.tif") as tif:
        return tif.read(1, masked=True)


def test_period_and_class_by_peak_follow_the_frequency(tmp_path):
    folder, manifest = make_folder(tmp_path)
    f0, _, support = expected(manifest.grid, "f0", *np.mgrid[:40, :60])
    np.testing.assert_allclose(band(folder, "period").filled(np.nan), 1 / f0, rtol=0.002)
    # The quarter-wavelength limits of Standard 2800: 6.25, 3.125 and 1.458 Hz. 6.25 itself is II.
    classes = np.where(support >= 0.5, 4 - np.digitize(f0, [1.458333, 3.125, 6.2501]), 0)
    assert set(classes.ravel()) == {0, 1, 2, 3, 4}
    np.testing.assert_array_equal(band(folder, "class2800_by_peak").filled(0), classes)
    maps = microzone.open_maps(folder)
    near_peaks = ((20, 27), (17, 29))  # within 2 km of a station that has one
    for cell in (*near_peaks, (0, 0), (20, 5), (39, 0), (39, 59)):
        answer = maps.query(*centre(manifest, *cell))
        assert answer.period == pytest.approx(1 / f0[cell], rel=0.002)
        assert answer.period_low90 == pytest.approx(1 / answer.f0_high90, rel=0.002)
        by_peak = ("I", "II", "III", "IV")[classes[cell] - 1] if cell in near_peaks else None
        assert answer.class2800_by_peak == by_peak


def test_maps_in_two_schemes_each_answer_in_their_own(tmp_path):
    files = [{"name": "table.csv", "sha256": "0"}]  # from one table, the finer map answers
    _, fine = make_folder(tmp_path, "fine", scheme=NEHRP, inputs=files)
    _, coarse = make_folder(tmp_path, "coarse", "EPSG:4326", inputs=files)
    lat, lon = zip(centre(fine, 39, 59), centre(coarse, 0, 0), strict=True)
    maps = microzone.open_maps(tmp_path)
    columns = maps.query_many(lat, lon)
    assert columns["site_class"].tolist() == ["E", "I"]
    assert columns["class2800"].tolist() == ["IV", "I"]
    assert np.isnan(columns["site_class_probability_E"]).tolist() == [False, True]
    assert np.isnan(columns["site_class_probability_I"]).tolist() == [True, False]
    assert "\nSite class E (NEHRP 2003)" in maps.query(lat[0], lon[0]).text(verbose=True)


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """A copy of the package with two more declarations, and a map made by it."""
    place = tmp_path_factory.mktemp("extended")
    shutil.copytree(ROOT / "microzone", place / "microzone")
    shutil.copytree(ROOT / "data", place / "microzone/_data")
    for file, old, new in (
        ("atlas/layers.py", "_DECLARED = (\n", NEW_LAYER),
        ("site/classes.py", "SCHEMES = {", NEW_SCHEME),
    ):
        source = place / "microzone" / file
        source.write_text(source.read_text("utf-8").replace(old, new, 1), "utf-8")
    (place / "table.csv").write_text(TABLE)
    script, path = BUILD_AND_ASK.format(point=POINT), {"PYTHONPATH": str(place)}
    subprocess.run([sys.executable, "-c", script], cwd=place, env=os.environ | path, check=True)
    return place / "maps/table", json.loads((place / "found.json").read_text())


def test_a_declared_layer_and_scheme_reach_the_files(extended):
    folder, _ = extended
    vs30 = band(folder, "vs30")
    np.testing.assert_allclose(band(folder, "travel_time"), 30_000 / vs30, rtol=0.002)
    np.testing.assert_array_equal(band(folder, "site_class"), 3 - np.digitize(vs30, [300, 500]))
    with xr.open_dataset(folder / "layers.nc") as layers:
        np.testing.assert_allclose(layers.travel_time, 30_000 / vs30, rtol=0.002)
        assert layers.site_class.flag_meanings == "hard firm soft"
        np.testing.assert_allclose(layers.site_class_probability.sum("site_class_number"), 1, 1e-5)
    assert "firm: 300 to 500 m/s" in (folder / "site_class.qml").read_text()
    polygons = json.loads((folder / "classes.geojson").read_text())["features"]
    assert "firm" in {one["properties"]["site_class"] for one in polygons}
    for name in ("travel_time", "site_class", "class2800"):
        assert (folder / f"figures/{name}.png").is_file()


def test_a_declared_layer_and_scheme_reach_the_query_and_the_api(extended):
    _, found = extended
    for answer in (found["query"], found["api"], found["brief"]):
        assert answer["travel_time"] == pytest.approx(30_000 / answer["vs30"], rel=0.002)
        assert (answer["site_class"], answer["site_class_scheme"]) == ("firm", "Trio")
        assert list(answer["site_class_probability"]) == ["hard", "firm", "soft"]
    for words in ("Site class firm (Trio)", "Travel time: about", "زمان سیر: حدود"):
        assert words in found["text"]
    assert {"travel_time", "site_class"} <= set(found["layers"])
    assert found["tiles"] == [200] * 3


def test_a_declared_layer_and_scheme_reach_the_page(extended):
    folder, found = extended
    with launch() as browser, open_page(browser, folder / "index.html") as page:
        card = page.search(f"{POINT[0]}, {POINT[1]}")
        assert card["site_class"] == "firm"
        assert float(card["travel_time"]) == pytest.approx(found["query"]["travel_time"], abs=0.5)
        for layer, words in (("travel_time", "Travel time (ms)"), ("site_class", "300–500")):
            page.tab.select_option("#layer", layer)
            assert words in page.tab.inner_text("#legend")


def test_a_folder_whose_nehrp_has_no_edition_is_given_it(tmp_path):
    folder, manifest = make_folder(tmp_path, scheme=UNDATED_NEHRP)
    answer = microzone.open_maps(folder).query(*centre(manifest, 5, 5))
    assert (manifest.scheme.name, answer.site_class_scheme) == ("NEHRP", "NEHRP 2003")
