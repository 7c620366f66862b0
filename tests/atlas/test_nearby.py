"""A measurement on the spot leads the answer, and "nearby" is said only of real stations."""

import json
from dataclasses import asdict

import numpy as np
import pytest
from fastapi.testclient import TestClient
from pyproj import Geod

from microzone import open_maps
from microzone.atlas.local_notes import District, LocalNote
from microzone.publish.page import write_page
from microzone.server.app import create_app
from microzone.site.classes import NEHRP, STANDARD_2800
from microzone.site.relations import IRAN_RELATION
from tests.browser import assert_card_agrees, latin, launch, open_page
from tests.commands import run
from tests.folders import make_folder
from tests.serving import serving

SPHERE = Geod(a=6_371_008.8, b=6_371_008.8)


def east_of(place, metres):
    lon, lat, _ = SPHERE.fwd(place[1], place[0], 90, metres)
    return lat, lon


def level_map(parent, stations, name="plain", support=0.8, **fields):
    """A map of 300 m/s and 1 Hz, and its middle. Each station lies `east_m` from there."""

    def values(grid, quantity, row, column):
        return [np.full(row.shape, v) for v in (300 if quantity == "vs30" else 1, 0.25, support)]

    fields = {"relation": asdict(IRAN_RELATION), "synthetic": False} | fields
    folder, manifest = make_folder(parent, name, values=values, **fields)
    middle = 35.70906, 51.38968  # the centre of a cell of 500 m on the UTM grid
    features = []
    for number, own in enumerate(stations):
        lat, lon = east_of(middle, own["east_m"])
        properties = {"station": f"S{number}", "lat": lat, "lon": lon, "vs30_method": "measured"}
        geometry = {"type": "Point", "coordinates": [lon, lat]}
        features.append({"type": "Feature", "properties": properties | own, "geometry": geometry})
    collection = {"type": "FeatureCollection", "features": features}
    (folder / "stations.geojson").write_text(json.dumps(collection))
    return folder, manifest, middle


def soft(east_m, **more):
    return {"east_m": east_m, "vs30": 160.0} | more


def test_a_soft_hole_gives_its_class_and_the_heavier_spectrum(tmp_path):
    _, _, middle = level_map(tmp_path, [soft(12)])
    answer = open_maps(tmp_path).query(*middle, hazard="low")
    assert (answer.measured_here["station"], answer.measured_here["vs30"]) == ("S0", 160)
    classes = answer.site_class, answer.class2800, answer.class_nehrp, answer.class_ec8
    assert classes == ("IV", "IV", "E", "D")
    assert (answer.mapped_site_class, answer.vs30) == ("III", 300)
    first, second = answer.design_spectrum["classes"]
    # Standard 2800's table, at low hazard.
    assert (first["class2800"], first["ts_s"], first["s"], first["s0"]) == ("IV", 1, 2.25, 1.3)
    assert (first["estimated"], second["class2800"], second["estimated"]) == (True, "III", False)
    _, lead, mapped, vs30, *_ = answer.text(verbose=True).splitlines()
    assert lead.startswith("Site class IV (Standard 2800, 4th edition) at the station S0, 12 m")
    assert "Vs30 160 m/s (measured)" in lead
    assert mapped.startswith("The map's cell has class III")
    assert vs30.startswith("The map's Vs30 is about 300 m/s")
    assert answer.text("fa", verbose=True).splitlines()[1].startswith("زمین نوع IV")


def test_a_stiff_hole_leads_but_does_not_lighten_the_map(tmp_path):
    _, _, middle = level_map(tmp_path, [{"east_m": 200, "vs30": 800.0}])
    answer = open_maps(tmp_path).query(*middle, hazard="high")
    assert answer.text(verbose=True).splitlines()[1].startswith("Site class I (")
    assert answer.site_class == answer.design_spectrum["classes"][0]["class2800"] == "III"


NEARER = [{"east_m": metres, "vs30": 400.0, "vs30_method": "spt"} for metres in (1, 2, 3)]
# The stations, how far east of the middle the point lies, and which of them is measured there.
CASES = {
    "far across the cell": ([soft(-230)], 230, "S0"),
    "over the edge within 50 m": ([soft(275)], 230, "S0"),
    "over the edge beyond 50 m": ([soft(290)], 230, None),
    "behind three nearer": ([*NEARER, soft(200)], 0, "S3"),
    "the softest": ([soft(0, vs30=500.0), soft(200), soft(9, vs30=170.0)], 0, "S1"),
    "the softest over the edge": ([soft(230, vs30=500.0), soft(270)], 230, "S1"),
    "a lower bound": ([soft(0, vs30_lower_bound=True)], 0, None),
    "reported": ([soft(0, vs30_method="reported")], 0, "S0"),
    "an array": ([soft(0, vs30_method="inversion", inverted_from="dispersion+hv")], 0, "S0"),
    "H/V alone": ([soft(0, vs30_method="inversion", inverted_from="hv")], 0, None),
    **{
        kind: ([soft(0, vs30_method=kind)], 0, None)
        for kind in ("spt", "peak", "class", "zonation")
    },
}


@pytest.mark.parametrize("scheme", [STANDARD_2800, NEHRP], ids=["2800", "NEHRP"])
@pytest.mark.parametrize("case", CASES)
def test_which_station_is_measured_here_for_one_point_and_for_many(tmp_path, case, scheme):
    stations, east_m, name = CASES[case]
    _, _, middle = level_map(tmp_path, stations, scheme=scheme)
    maps, (lat, lon) = open_maps(tmp_path), east_of(middle, east_m)
    answer = maps.query(lat, lon, hazard="high")
    assert (answer.measured_here or {}).get("station") == name
    assert list(maps.answers([lat], [lon], hazard="high")) == [answer]
    columns = maps.query_many([lat], [lon], hazard="high")
    assert columns["measured_here"][0] == name
    assert columns["site_class"][0] == answer.site_class == scheme.label(160 if name else 300)
    for key in ("class2800", "class_nehrp", "class_ec8", "mapped_site_class"):
        assert columns[key][0] == answer[key]
    assert columns["design_ts_s"][0] == (1.0 if name else 0.7)


def test_tables_and_the_api_give_the_measurement(tmp_path):
    _, _, (lat, lon) = level_map(tmp_path / "maps", [soft(0)])
    (tmp_path / "points.csv").write_text(f"lat,lon\n{lat},{lon}\n{lat + 0.02},{lon}\n")
    table = run("query", "--points", tmp_path / "points.csv", "--maps", tmp_path / "maps", "--json")
    client, points = TestClient(create_app(tmp_path / "maps")), [[lat, lon], [lat + 0.02, lon]]
    for here, away in (
        table.json(),
        client.post("/api/points", json=points).json(),
        client.post("/api/points?detail=brief", json=points).json(),
    ):
        assert (here["measured_here"]["vs30"], here["site_class"]) == (160, "IV")
        assert (away["measured_here"], away["site_class"]) == (None, "III")


@pytest.mark.parametrize(
    ("fine", "coarse", "options", "name"),
    [
        ([], [soft(10)], {}, "coarse"),
        ([soft(0, vs30=400.0)], [soft(10)], {}, "coarse"),
        ([soft(0)], [soft(10, vs30=400.0)], {}, "fine"),
        ([], [soft(10)], {"synthetic": True}, "fine"),
        ([], [soft(800)], {}, "fine"),
    ],
    ids=["holds it", "softer", "stiffer", "made up", "far across a coarse cell"],
)
def test_the_map_that_holds_the_station_answers(tmp_path, fine, coarse, options, name):
    _, _, (lat, lon) = level_map(tmp_path, fine, "fine", support=0.9)
    level_map(tmp_path, coarse, "coarse", support=0.1, crs="EPSG:4326", **options)
    maps = open_maps(tmp_path)
    assert maps.query(lat, lon, region="coarse").measured_here
    assert maps.query(lat, lon).map == maps.query_many([lat], [lon])["map"][0] == name


def peak(east_m, hz):
    return {"east_m": east_m, "fpeak": hz}


@pytest.mark.parametrize(
    ("stations", "basis", "low", "words"),
    [
        ([peak(2000, 1.1)], "stations", True, "Peaks nearby lie below 1.6 Hz"),
        ([peak(2000, 1.8)], "stations", False, "mainly on stations' H/V peaks"),
        ([peak(10_000, 1.1)], "mixed", False, "measured nearby: the nearest is 10 km away"),
        ([soft(5000)], "prior", False, "No H/V peak was measured anywhere"),
    ],
)
def test_high_support_cites_no_peak_that_does_not_exist(tmp_path, stations, basis, low, words):
    _, _, (lat, lon) = level_map(tmp_path, stations)
    answer, columns = (
        open_maps(tmp_path).query(lat, lon),
        open_maps(tmp_path).query_many([lat], [lon]),
    )
    found = {"f0_basis": basis, "deep_or_soft": low}
    found["class2800_by_peak"] = "IV" if basis == "stations" else None  # 120 · 1 Hz
    assert {key: answer[key] for key in found} == {key: columns[key][0] for key in found} == found
    assert words in answer.text(verbose=True)
    assert ("Peaks nearby" in answer.text(verbose=True)) == low


@pytest.mark.parametrize(
    ("stations", "support", "words"),
    [
        ([soft(2000)], 0.8, "rests on Vs30 measured nearby"),
        ([soft(5000)], 0.8, "partly on measurements some way off"),
        ([soft(2000)], 0.3, "partly on measurements nearby"),
        ([soft(2000, vs30_method="spt")], 0.8, "only inferred, from SPT"),
        ([soft(2000)], 0.05, "Measurements nearby say little"),
        ([soft(5000)], 0.05, "No measurement nearby"),
    ],
)
def test_measurements_are_nearby_only_where_there_are_some(tmp_path, stations, support, words):
    _, _, middle = level_map(tmp_path, stations, support=support)
    assert words in open_maps(tmp_path).query(*middle).text(verbose=True)


@pytest.mark.slow
def test_the_served_page_leads_with_the_measurement(tmp_path):
    _, _, (lat, lon) = level_map(tmp_path, [soft(12)])
    with serving(tmp_path) as url, launch() as browser:
        tab = browser.new_page()
        tab.goto(f"{url}#at={lat},{lon}")
        assert "Vs30 160 m/s" in tab.inner_text("#card .verdict")
        assert tab.inner_text("#card .badge") == "IV"


@pytest.mark.slow
@pytest.mark.parametrize("language", ["en", "fa"])
def test_the_page_finds_what_the_query_finds(tmp_path, language):
    stations, asked_m = [peak(-12_000, 1.1)], [-12_000, -10_000, -8000]
    for number, (own, east_m, _) in enumerate(CASES.values()):
        offset_m = 1000 * (number - 4)
        stations += [one | {"east_m": one["east_m"] + offset_m} for one in own]
        asked_m.append(east_m + offset_m)
    stations.append(soft(12_000, vs30=800.0))
    districts = [District(35.709, 51.39, 2.0, True), District(35.709, 51.42, 1.0, False)]
    notes = [LocalNote("A made-up basin.", "حوضه‌ای ساختگی.", districts)]
    folder, manifest, middle = level_map(tmp_path, stations, local_notes=notes)
    write_page(folder, manifest)
    maps = open_maps(folder)
    with launch() as browser, open_page(browser, folder / "index.html", locale=language) as page:
        page.search(f"{middle[0]}, {middle[1]}")
        page.tab.click("#fold-spectra summary")
        page.tab.select_option("#hazard", "low")
        for east_m in (*asked_m, 12_000):
            lat, lon = np.round(east_of(middle, east_m), 5).tolist()
            card, answer = page.search(f"{lat}, {lon}"), maps.query(lat, lon, hazard="low")
            assert_card_agrees(card, answer, language)
            drawn = page.tab.eval_on_selector_all(
                "#spectra [data-class]", "(all) => all.map((one) => one.dataset.class)"
            )
            assert drawn == [one["class2800"] for one in answer.design_spectrum["classes"]]
            noted = getattr(notes[0], language)
            assert (noted in latin(card["text"])) == (noted in answer.text(language, verbose=True))
