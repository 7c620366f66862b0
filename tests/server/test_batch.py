import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from fastapi.testclient import TestClient

from microzone.server import uploads
from microzone.server.app import create_app
from tests.commands import run
from tests.folders import make_folder

HERE = {"lat": 35.7, "lon": 51.4}
TABLE = "name,lat,lon,vs30\nمدرسه,35.7,51.4,300\n=1+1,10,10,400\n".encode()


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    maps = tmp_path_factory.mktemp("maps")
    make_folder(maps, quantities=("vs30", "f0", "a0"))
    make_folder(maps, "wide", "EPSG:4326", quantities=("f0",))
    return maps


@pytest.fixture(scope="module")
def client(maps):
    return TestClient(create_app(maps))


def test_each_result_is_the_answer_for_that_point(client):
    points = np.random.default_rng(1).uniform((35.3, 50.9), (36.05, 52.1), (2100, 2)).tolist()
    results = client.post("/api/points", json=points).json()
    assert [[one["lat"], one["lon"]] for one in results] == points
    assert {one["region"] for one in results[::15]} == {"plain", "wide", None}
    for result in results[::15]:
        single = client.get("/api/point", params={key: result[key] for key in HERE})
        if single.status_code == 404:
            assert (result["status"], result["vs30"]) == ("outside the maps", None)
        else:
            assert result == single.json() | {"status": "ok"}
    table = pd.read_csv(io.BytesIO(client.post("/api/points?format=csv", json=points).content))
    assert table["status"].tolist() == [one["status"] for one in results]


@pytest.mark.parametrize(
    "body",
    [
        {"points": [HERE]},
        {"points": [[35.7, 51.4]]},
        [{"Latitude": "35.7", "lng": 51.4}],
        HERE,
        {"lat": [35.7], "lon": [51.4]},
        {"features": [{"geometry": {"type": "Point", "coordinates": [51.4, 35.7]}}]}
        | {"type": "FeatureCollection"},
    ],
)
def test_usual_shapes_of_json(client, body):
    (result,) = client.post("/api/points", json=body).json()
    assert (result["lat"], result["lon"], result["region"]) == (35.7, 51.4, "plain")


def test_no_points_give_no_results(client):
    assert client.post("/api/points", json={"points": []}).json() == []
    assert client.post("/api/points?detail=brief", json=[]).json() == []


def test_the_senders_columns_come_back(client):
    (result,) = client.post("/api/points", json=[HERE | {"id": 7, "vs30": "soft"}]).json()
    assert (result["id"], result["input_vs30"]) == (7, "soft")


def test_a_table_gives_what_the_command_gives(client, maps, tmp_path):
    sites, out = tmp_path / "sites.csv", tmp_path / "out.csv"
    sites.write_bytes(TABLE)
    run("query", "--points", sites, "--maps", maps, "--out", out)
    assert client.post("/api/points", content=TABLE).content == out.read_bytes()
    brief = client.post(
        "/api/points?detail=brief", content=TABLE, headers={"Accept": "application/json"}
    )
    assert brief.json() == run("query", "--points", sites, "--maps", maps, "--json").json()


def test_an_uploaded_workbook_in_utm(client):
    book = io.BytesIO()
    pd.DataFrame({"E": [530_000], "Up": [3_950_000]}).to_excel(book, index=False)
    response = client.post(
        "/api/points?crs=EPSG:32639&column=x=E&column=y=Up",
        files={"file": ("sites.xlsx", book.getvalue())},
    )
    (row,) = csv.DictReader(io.StringIO(response.content.decode("utf-8-sig")))
    assert (row["region"], round(float(row["lat"]), 1)) == ("plain", 35.7)


def test_the_readers_warnings_reach_the_sender(client):
    response = client.post("/api/points", content=b"name,x,y\nA,51.4,35.7\n")
    assert "read as longitude" in json.loads(response.headers["Microzone-Warnings"])[0]


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b"", 422, "no points"),
        (b'{"points": [', 400, "not valid JSON"),
        (b"[" * 100_000, 400, "not valid JSON"),
        (b'{"points": 3}', 422, "no list"),
        (b'{"lat": [1, 2], "lon": [1]}', 422, "differ in length"),
        (b"a,b\n1,2\n", 422, "position columns"),
    ],
    ids=range(6),
)
def test_refusals_name_the_cause(client, body, status, cause):
    response = client.post("/api/points", content=body)
    assert response.status_code == status
    assert cause in response.json()["detail"]


def test_too_many_points(client, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_POINTS", 1)
    assert client.post("/api/points", json=[HERE, HERE]).status_code == 413
    assert client.post("/api/points", content=TABLE).status_code == 413
