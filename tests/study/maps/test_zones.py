"""Drawn zones through a build, a GIS and an update."""

import json
import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import microzone
from microzone.atlas.manifest import Manifest
from microzone.errors import InputError, MicrozoneWarning
from microzone.publish.zones.reading import zones_of
from microzone.publish.zones.summary import read_zones
from tests.publish.zones import towns

pytestmark = pytest.mark.filterwarnings("ignore::microzone.errors.MicrozoneWarning")
STATIONS = towns.survey("bands", 2, side=9)


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    home = tmp_path_factory.mktemp("drawn")
    half = shapely.clip_by_rect(towns.outline(), 0, 0, towns.outline().centroid.x, 90)
    wards = gpd.GeoDataFrame({"name": ["West"], "people": [9]}, geometry=[half], crs=4326)
    wards.to_file(home / "wards.geojson")
    options = {"rock_pga": 0.3, "districts": home / "wards.geojson", "shapefile": True}
    return towns.built(home, STATIONS, zones="auto", **options)


def test_zones_are_named_from_the_softest_and_districts_stand_beside_them(drawn):
    zones = zones_of(drawn, Manifest.read(drawn))
    assert [zone.name for zone in zones] == ["Zone 1", "Zone 2", "Zone 3"]
    assert zones[0].name_fa == "پهنهٔ ۱"
    assert [zone.row["vs30"] for zone in zones] == pytest.approx(towns.VS30_MS, rel=0.15)
    assert "class III," in zones[1].row["description"]
    (ward,) = gpd.read_file(drawn / "microzone.gpkg", layer="districts").to_dict("records")
    assert (ward["district"], ward["people"]) == ("West", 9)


def test_a_zones_spectrum_is_the_median_of_queries_in_it(drawn):
    table = pd.read_csv(drawn / "zone_spectra.csv")
    assert list(table)[:5] == ["zone", "period", "surface_g", "design_g", "code_g"]
    zone = zones_of(drawn, Manifest.read(drawn))[1]
    points = gpd.GeoSeries([zone.outline]).sample_points(200, rng=0).get_coordinates()
    answers = [microzone.query(y, x, maps=drawn).surface_spectrum for x, y in points.to_numpy()]
    own, asked = zone.spectrum, np.isin(zone.spectrum.periods_s, answers[0]["periods_s"])
    for key, curve in (("sa_g", own.surface_g), ("code_g", own.code_g)):
        assert curve[asked] == pytest.approx(np.median([x[key] for x in answers], axis=0), rel=0.05)
    one_site = np.median([np.divide(x["high90_g"], x["sa_g"]) for x in answers], axis=0)
    assert ((own.high90_g / own.surface_g)[asked] > 0.99 * one_site).all()
    assert (own.design_g >= 0.8 * own.code_g - 1e-4).all()


def test_zones_that_come_back_give_the_same_tables(drawn, tmp_path):
    again = towns.built(tmp_path, STATIONS, zones=drawn / "microzone.gpkg", rock_pga=0.3)
    for name in ("zones.csv", "zone_spectra.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(again / name), pd.read_csv(drawn / name))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["z.geojson", "z.gpkg", "z.shp"])
def test_only_the_users_columns_come_back_from_a_gis(drawn, tmp_path, name):
    edited = gpd.read_file(drawn / "zones.geojson").assign(remark="seen")
    edited.loc[0, "zone"] = "Marsh"
    edited.to_file(tmp_path / name)
    zones = read_zones(tmp_path / name)
    assert list(zones) == ["zone", "geometry", "name_fa", "remark"]
    assert list(zones["name_fa"][:2]) == ["Marsh", "پهنهٔ ۲"]
    assert list(read_zones(drawn / "shapefiles/zones.shp")) == ["zone", "geometry", "name_fa"]


@pytest.mark.parametrize("is_edited", [False, True])
def test_an_update_draws_the_zones_again_unless_they_were_edited(drawn, tmp_path, is_edited):
    folder = shutil.copytree(drawn, tmp_path / "town")
    if is_edited:
        file = folder / "zones.geojson"
        file.write_text(file.read_text("utf-8").replace("Zone 1", "Marsh"), "utf-8")
    with pytest.warns(MicrozoneWarning):
        microzone.update(folder, settings=microzone.UpdateSettings(remove=["S30", "S31", "S40"]))
    before, after = (zones_of(one, Manifest.read(one))[0] for one in (drawn, folder))
    assert after.name == ("Marsh" if is_edited else "Zone 1")
    assert after.outline.equals(before.outline) == is_edited
    assert list(after.row) == list(before.row)
    (ward,) = json.loads((folder / "districts.geojson").read_bytes())["features"]
    assert (ward["properties"]["district"], ward["properties"]["people"]) == ("West", 9)


def test_a_study_knows_our_zones_and_our_districts_by_their_content(drawn, tmp_path):
    STATIONS.to_csv(tmp_path / "stations.csv", index=False)
    gpd.read_file(drawn / "zones.geojson").iloc[1:].to_file(tmp_path / "a.gpkg")
    shutil.copy(drawn / "districts.geojson", tmp_path / "b.geojson")
    (tmp_path / "study.toml").write_text("[build]\nresolution = 200\n")
    microzone.run_study(tmp_path)
    book = pd.read_excel(tmp_path / "results/tables.xlsx", sheet_name=None)
    assert book["SYNTHETIC Zones"]["Zone"].tolist() == ["Zone 2", "Zone 3"]
    assert book["SYNTHETIC Districts"]["District"].tolist() == ["West"]
    layers = gpd.list_layers(tmp_path / "results/gis/microzone.gpkg")["name"]
    assert {"zones", "districts"} <= set(layers)


def test_holes_with_only_an_lpi_are_zoned_by_it(tmp_path):
    holes = STATIONS.drop(columns=["vs30", "fpeak"]).assign(lpi=20.0 * (STATIONS["vs30"] < 220))
    folder = towns.built(tmp_path, holes, zones="auto")
    worst, *_, best = (zone.row["description"] for zone in zones_of(folder, Manifest.read(folder)))
    assert "potential is very high" in worst and "potential is low" in best
    assert "over 15 (very high) at" in worst and "over 15" not in best


def test_a_count_needs_zones_to_draw(tmp_path):
    with pytest.raises(InputError, match="for the zones that we draw"):
        towns.built(tmp_path, STATIONS, zone_count=3)
