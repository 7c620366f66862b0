"""The design spectrum through the atlas, the command and the API."""

import csv

import pytest
from fastapi.testclient import TestClient

from microzone import open_maps
from microzone.server.app import create_app
from microzone.server.schemas import PointAnswer
from tests.browser import latin
from tests.commands import run
from tests.folders import centre, make_folder


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    return open_maps(make_folder(tmp_path_factory.mktemp("maps"))[0])


@pytest.fixture(scope="module")
def places(atlas):
    return [centre(atlas.regions["plain"], row, row) for row in range(40)]


@pytest.fixture(scope="module")
def soft(atlas, places):
    return next(place for place in places if atlas.query(*place).class2800 == "III")


def test_the_likely_classes_are_given_and_the_columns_agree(atlas, places):
    columns, counts = atlas.query_many(*zip(*places, strict=True), hazard="low"), set()
    for row, place in enumerate(places):
        answer = atlas.query(*place, hazard="low")
        first, *others = classes = answer.design_spectrum["classes"]
        labels = [one["class2800"] for one in classes]
        assert labels[0] == answer.class2800
        for label, chance in answer.class2800_probability.items():
            if label != labels[0] and abs(chance - 0.195) > 0.005:
                assert (label in labels) == (chance > 0.195)
        assert columns["design_classes"][row].split() == labels
        assert columns["design_ts_s"][row] == first["ts_s"]
        if others:
            assert columns["design_next_s"][row] == others[0]["s"]
        counts.add(len(classes))
    assert counts >= {1, 2}


def test_the_command(atlas, soft, tmp_path):
    words = ("query", *soft, "--maps", atlas.path)
    assert "design_spectrum" not in run(*words, "--json").json()
    config = tmp_path / "options.toml"
    config.write_text('hazard = "very high"\n')
    found = run(*words, "--json", "--config", config).json()["design_spectrum"]
    at = found["periods_s"].index(2)
    assert found["classes"][0]["b"][at] == 1.227917
    assert found["classes"][0]["sa_g"][at] == pytest.approx(0.35 * 1.227917, abs=1e-6)
    for language, caution in (("en", "Standard 2800 asks for"), ("fa", "می‌خواهد نمی‌گیرد")):
        text = run(*words, "--hazard", "very-high", "--language", language, "--verbose").out
        assert all(part in latin(text) for part in ("1.228", "0.963", "Ts = 0.7 s", caution))
    refused = run(*words, "--hazard", "tehran")
    assert refused.status == 2
    assert "very-high" in refused.err


def test_a_map_with_no_class(tmp_path):
    folder, manifest = make_folder(tmp_path, quantities=("f0",))
    answer = open_maps(folder).query(*centre(manifest, 3, 3), hazard="low")
    assert answer.design_spectrum is None
    assert "no design spectrum" in answer.text(verbose=True)


def test_the_api_and_a_file_of_points(atlas, soft, tmp_path):
    client = TestClient(create_app(atlas.path))
    address = f"/api/point?lat={soft[0]}&lon={soft[1]}&hazard="
    one = client.get(address + "high").json()
    assert one == atlas.query(*soft, hazard="high").to_dict()
    assert PointAnswer.model_validate(one).design_spectrum.a_g == 0.3
    for wrong in ("", "x", "low&hazard=high"):
        assert client.get(address + wrong).status_code == 422
    points = [soft, (10, 10)]
    full = client.post("/api/points?hazard=high", json=points).json()
    assert [row["design_spectrum"] for row in full] == [one["design_spectrum"], None]
    assert not any("design_spectrum" in r for r in client.post("/api/points", json=points).json())
    brief = client.post("/api/points?hazard=high&detail=brief", json=points).json()
    assert [row["design_ts_s"] for row in brief] == [0.7, None]
    file = tmp_path / "sites.csv"
    file.write_text(f"lat,lon\n{soft[0]},{soft[1]}\n10,10\n")
    for text in (
        client.post("/api/points?hazard=high&format=csv", json=points).text,
        run("query", "--points", file, "--maps", atlas.path, "--hazard", "high").out,
    ):
        assert [row["design_s"] for row in csv.DictReader(text.splitlines())] == ["1.75", ""]
    paths = client.get("/openapi.json").json()["paths"]
    for route in (paths["/api/point"]["get"], paths["/api/points"]["post"]):
        named = {parameter["name"]: parameter for parameter in route["parameters"]}
        assert "very-high" in named["hazard"]["schema"]["enum"]
        assert {"lat", "crs"} & set(named)
