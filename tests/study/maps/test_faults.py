"""Faults and zones, from the user's files to the answers, the workbook and the GIS files."""

import json
import re
import shutil
from xml.etree import ElementTree

import geopandas as gpd
import openpyxl
import pyogrio
import pytest
import shapely
from fastapi.testclient import TestClient
from pyproj import Geod

import microzone
from microzone.server.app import create_app
from microzone.site.classes import ASCE_7_22
from tests.browser import launch, open_page
from tests.commands import run
from tests.publish.test_answers_json import assert_equal_to_single_answers
from tests.release.surface import TABLE, ZONE
from tests.serving import serving

pytestmark = pytest.mark.slow
NEAR, FAR = (35.70, Geod(ellps="WGS84").fwd(51.40, 35.70, 90, 80.5)[0]), (35.715, 51.419)


def write_lines(path, lines, column):
    shapes = list(map(shapely.LineString, lines.values()))
    gpd.GeoDataFrame({column: list(lines)}, geometry=shapes, crs=4326).to_file(path)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("faults")
    (home / "table.csv").write_text(TABLE)
    write_lines(home / "a.gpkg", {"Main fault": [(51.40, 35.0), (51.40, 35.701)]}, "Fault_Name")
    write_lines(home / "b.geojson", {"گسل شرقی": [(51.435, 35.0), (51.435, 36.0)]}, "code")
    zone = {"name": ["Centre"], "name_fa": ["مرکز"]}
    gpd.GeoDataFrame(zone, geometry=[shapely.Polygon(*ZONE)], crs=4326).to_file(home / "z.gpkg")
    result = run(
        *("build", home / "table.csv", "--out", home, "--name", "map", "--resolution", 400),
        *("--faults", home / "a.gpkg", "--faults", f"{home / 'b.geojson'}:code"),
        *("--fault-setback", 100, "--zones", home / "z.gpkg", "--shapefile"),
        *("--region", "51.38,35.68,51.42,35.73", "--scheme", "asce7-22"),
    )
    assert result.status == 0, result.err
    return home


def test_an_answer_names_its_zone_and_fault_every_way(home):
    atlas = microzone.open_maps(home / "map")
    keys = ("zone", "fault", "fault_distance_m", "within_fault_setback")
    near, far = atlas.query(*NEAR), atlas.query(*FAR)
    assert [near[key] for key in keys] == ["Centre", "Main fault", 80, True]
    # The second file's fault lies off the map. 0.016° of longitude is 1447.8 m here.
    assert [far[key] for key in keys] == [None, "گسل شرقی", 1447, False]
    lat, lon = zip(NEAR, FAR, strict=True)
    columns, client = atlas.query_many(lat, lon), TestClient(create_app(home / "map"))
    served = client.post("/api/points", json=[NEAR, FAR]).json()
    for key in keys:
        assert [*columns[key]] == [one[key] for one in served] == [near[key], far[key]]
    for verbose in (False, True):
        assert "Zone: Centre." in near.text(verbose=verbose)
        assert "پهنه: مرکز." in near.text("fa", verbose=verbose)
        assert "WITHIN the 100 m" in near.text(verbose=verbose)
        assert "WITHIN" not in far.text(verbose=verbose)
    assert near.mapped_site_class == ASCE_7_22.label(near.vs30)


@pytest.mark.parametrize("language", ["en", "fa"])
def test_the_first_sheet_is_short_and_in_words(home, tmp_path, language):
    rows = "plot,area,lat,lon\n=A1,10.5,{},{}\n007,20.5,10,10\n".format(*NEAR)
    (tmp_path / "plots.csv").write_text(rows)
    options = ("--points", tmp_path / "plots.csv", "--out", tmp_path / "a.xlsx")
    assert run("query", "--maps", home / "map", *options, "--language", language).status == 0
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx").worksheets[0]
    header, inside, outside = sheet.values
    assert len(header) < 16 and not any("_" in name for name in header)
    assert (inside[0], outside[0], sheet["A2"].data_type) == ("=A1", "007", "s")
    assert bool(sheet.sheet_view.rightToLeft) == (language == "fa")
    zone, within, why = {
        "en": ("Centre", "WITHIN 100 m", "outside the maps"),
        "fa": ("مرکز", "درون حریم 100 متری", "بیرون از نقشه‌ها"),
    }[language]
    assert {zone, within, "Main fault", 80} <= set(inside)
    assert why in outside[-1]


def test_the_setback_is_drawn_at_its_true_width(home):
    bands = gpd.read_file(home / "map/microzone.gpkg", layer="fault_setback").union_all()
    for distance_m, inside in ((99.5, True), (100.5, False)):
        lon, lat, _ = Geod(ellps="WGS84").fwd(51.40, 35.69, 270, distance_m)
        assert shapely.contains_xy(bands, lon, lat) == inside


def test_only_a_measured_station_is_drawn_in_a_class(home):
    stations = pyogrio.read_dataframe(home / "map/microzone.gpkg", layer="stations")
    unclassed = stations[stations["drawn_class"].isna()]
    assert unclassed[["station", "vs30_method"]].to_numpy().tolist() == [["S4", "peak"]]
    assert 'attr="drawn_class"' in (home / "map/stations.qml").read_text("utf-8")


def test_both_pages_say_what_the_query_says(home):
    atlas = microzone.open_maps(home / "map")
    with launch() as browser, serving(home / "map") as url:
        for address in (home / "map/index.html", f"{url}/"):
            with open_page(browser, address) as page:
                for place in (NEAR, FAR, (35.7213, 51.3871)):
                    card, answer = page.search("{:.7f}, {:.7f}".format(*place)), atlas.query(*place)
                    said = [one for one in answer.text().splitlines() if "fault" in one]
                    shown = re.sub("[\u2066-\u2069]", "", card["text"])
                    assert said and all(line in shown for line in said)
                    assert ("WITHIN" in shown) == answer.within_fault_setback
                    assert card.get("zone") == answer.zone


def test_a_rasters_sld_has_no_attribute_that_the_standard_lacks(home):
    for name in ("vs30", "site_class"):
        colours = ElementTree.parse(home / f"map/{name}.sld").find(".//{*}ColorMap")
        assert len(colours) > 2 and not colours.attrib


def test_an_update_keeps_the_faults(home, tmp_path):
    folder = shutil.copytree(home / "map", tmp_path / "map")
    result = run("update", folder, "--remove", "S1")
    assert result.status == 0, result.err
    record = json.loads((folder / "manifest.json").read_bytes())["faults"]
    assert record == {"count": 2, "setback_m": 100, "source": "a.gpkg, b.geojson"}
    assert microzone.query(*NEAR, maps=folder).fault_distance_m == 80


def test_what_cannot_be_faults_is_refused(home, tmp_path):
    for options, said in (
        (("--fault-setback", 50), "Add --faults"),
        (("--faults", home / "z.gpkg"), "holds no lines"),
        (("--faults", f"{home / 'a.gpkg'}:title"), "Fault_Name"),
        (("--faults", home / "none.shp"), "no such file"),
    ):
        result = run("build", home / "table.csv", "--out", tmp_path, *options)
        assert result.status != 0 and said in result.err


def test_many_answers_as_json_have_their_own_zone_and_fault(home):
    assert_equal_to_single_answers(home / "map", "high")
