"""No map stands in for a damaged one, no damaged file is served, and builds are never mixed."""

import os
import pickle
import shutil

import pytest
from fastapi.testclient import TestClient

import microzone
from microzone.atlas.placing import staged_folder
from microzone.errors import MapFolderError
from microzone.server import tiles, watching
from microzone.server.app import create_app
from tests.commands import run
from tests.folders import place_map

POINT = "/api/point?lat=35.7&lon=51.4"
TILE = "/tiles/wide/vs30/9/329/201.png"


@pytest.fixture
def maps(tmp_path):
    place_map(tmp_path / "maps", "wide", 500, "EPSG:4326")
    return tmp_path / "maps"


@pytest.fixture
def client(maps, monkeypatch):
    monkeypatch.setattr(watching, "_LOOK_EVERY_S", 0)
    return TestClient(create_app(maps))


def test_no_map_stands_in_for_one_that_arrives_damaged(client, maps, tmp_path):
    assert client.get(POINT).json()["class2800"] == "II"
    town = place_map(tmp_path / "built", "town", 160)
    whole = (town / "vs30.tif").read_bytes()
    os.truncate(town / "vs30.tif", 100)
    shutil.copytree(town, maps / "town")
    refused = run("query", 35.7, 51.4, "--maps", maps)
    assert refused.status == 2 and "vs30.tif has 100 bytes" in refused.err
    replies = [
        client.get(POINT),
        client.get(f"{POINT}&region=town"),
        client.get("/page/point?lat=35.7&lon=51.4"),
        client.post("/api/points", json=[[35.7, 51.4]]),
        client.post("/api/points?format=csv", json=[[35.7, 51.4]]),
        client.get(f"{TILE}?stacked"),
        client.get(TILE.replace("wide", "town")),
        client.get("/wmts?REQUEST=GetTile&LAYER=town_vs30"),
        client.get("/files/town/vs30.tif"),
        client.get("/api/regions/town"),
    ]
    for reply in replies:
        assert reply.status_code == 503, reply.url
        assert "vs30.tif has 100 bytes" in reply.text and str(tmp_path) not in reply.text
    assert client.get(TILE).status_code == 200
    assert client.get(f"{POINT}&region=wide").json()["class2800"] == "II"
    (maps / "town/vs30.tif").write_bytes(whole)
    assert client.get(POINT).json()["class2800"] == "IV"


@pytest.mark.parametrize("file", ["vs30.tif", "stations.geojson", "manifest.json"])
def test_a_map_that_is_damaged_while_served_stops_answering_from_memory(client, maps, file):
    town = place_map(maps, "town", 160)
    assert client.get(POINT).json()["class2800"] == "IV"
    (town / file).unlink()
    reply = client.get(POINT)
    assert reply.status_code == 503 and f"{file} is missing" in reply.text


def test_the_last_map_removed_answers_no_more(client, maps):
    assert client.get(POINT).status_code == 200
    shutil.rmtree(maps / "wide")
    for address in (POINT, TILE, "/page/maps"):
        reply = client.get(address)
        assert reply.status_code == 503 and "no maps" in reply.text
    assert client.get("/healthz").json()["status"] == "degraded"


def test_an_atlas_refuses_after_a_failed_refresh_until_the_map_is_mended(maps):
    atlas = microzone.open_maps(maps)
    os.truncate(place_map(maps, "town", 160) / "vs30.tif", 100)
    for ask in (atlas.refresh, lambda: atlas.query(35.7, 51.4)):
        with pytest.raises(MapFolderError, match="town is damaged") as raised:
            ask()
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)
    shutil.rmtree(maps / "town")
    assert atlas.query(35.7, 51.4).vs30 == 500


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (lambda file: os.truncate(file, 4), "has 4 bytes"),
        (lambda file: file.write_bytes(bytes(file.stat().st_size)), "has changed"),
        (lambda file: file.unlink(), "is missing"),
    ],
)
def test_a_damaged_file_is_not_served_alone_or_in_the_zip(client, maps, harm, cause):
    file = maps / "wide/microzone.gpkg"
    addresses = ("/files/wide/microzone.gpkg", "/files/wide.zip")
    whole = client.get(addresses[0]).content
    assert client.get("/healthz").json()["status"] == "ok"
    harm(file)
    health = client.get("/healthz").json()
    assert health["status"] == "degraded" and f"microzone.gpkg {cause}" in health["detail"]
    for reply in (*map(client.get, addresses), client.get(addresses[0], headers={"Range": "0-1"})):
        assert reply.status_code == 503 and f"microzone.gpkg {cause}" in reply.text
    assert client.head(addresses[0]).status_code == 503
    assert client.get(POINT).status_code == client.get("/files/wide/vs30.tif").status_code == 200
    file.write_bytes(whole)
    assert client.get("/healthz").json()["status"] == "ok"
    assert [client.get(address).status_code for address in addresses] == [200, 200]


def test_lost_zones_are_not_taken_for_a_map_without_any(maps, tmp_path):
    with staged_folder(tmp_path / "zoned") as staging:
        shutil.copytree(maps / "wide", staging, dirs_exist_ok=True)
        (staging / "zones.geojson").write_text('{"features": []}', encoding="utf-8")
    (tmp_path / "zoned/zones.geojson").unlink()
    with pytest.raises(MapFolderError, match=r"zones\.geojson"):
        microzone.open_maps(tmp_path / "zoned").query(35.7, 51.4)


@pytest.mark.parametrize(
    ("query", "accepted", "opening"),
    [
        ("", "", "The map in maps"),
        ("", "de, fa-IR;q=0.8, en;q=0.5", "نقشهٔ پوشهٔ maps"),
        ("&language=fa", "en", "نقشهٔ پوشهٔ maps"),
        ("&language=en", "fa", "The map in maps"),
    ],
)
def test_a_refusal_is_in_the_language_of_the_request(client, maps, query, accepted, opening):
    os.truncate(maps / "wide/vs30.tif", 100)
    detail = client.get(POINT + query, headers={"Accept-Language": accepted}).json()["detail"]
    assert detail.startswith(opening) and "vs30.tif" in detail


def test_a_request_that_names_a_build_gets_nothing_of_another(client, maps, monkeypatch):
    def build():
        return client.get("/page/state").json()["build"]

    first = client.get("/page/maps").json()["build"]
    addresses = [f"{TILE}?", "/api/regions/wide/stations?", "/page/point?lat=35.7&lon=51.4&"]
    assert {client.get(f"{one}build={first}").status_code for one in addresses} == {200}
    place_map(maps, "wide", 160, "EPSG:4326")  # with the same time of creation
    assert {client.get(f"{one}build={first}").status_code for one in addresses} == {409}

    def rebuild_meanwhile(*arguments):
        place_map(maps, "wide", 900, "EPSG:4326")
        client.app.state.atlas.refresh()
        return b"a tile of the next build"

    monkeypatch.setattr(tiles, "draw_tile", rebuild_meanwhile)
    assert client.get(f"{TILE}?build={build()}").status_code == 409


def stiffen_in_place(town, wide):
    """Write a sound raster of other values over the town's, at the same size."""
    raster, other = town / "vs30.tif", (wide / "vs30.tif").read_bytes()
    whole = raster.read_bytes()
    assert len(other) <= len(whole)
    raster.write_bytes(other.ljust(len(whole), b"\0"))
    return whole


@pytest.mark.parametrize("noticed_after_s", [0, 600])
def test_nothing_is_answered_from_a_raster_overwritten_at_the_same_size(
    tmp_path, monkeypatch, noticed_after_s
):
    monkeypatch.setattr(watching, "_LOOK_EVERY_S", noticed_after_s)
    town = place_map(tmp_path / "maps", "town", 160)
    client = TestClient(create_app(town.parent))
    tile = TILE.replace("wide", "town")
    assert client.get("/healthz").json()["status"] == "ok"
    if not noticed_after_s:
        assert client.get(POINT).json()["class2800"] == "IV"  # which is then in memory
    whole = stiffen_in_place(town, place_map(tmp_path / "other", "town", 512))
    assert client.get("/healthz").json()["status"] == "degraded"
    for reply in (
        client.get(POINT),
        client.get("/page/point?lat=35.7&lon=51.4"),
        client.post("/api/points", json=[[35.7, 51.4]]),
        client.get(tile),
    ):
        assert reply.status_code == 503 and "vs30.tif has changed" in reply.text
    with pytest.raises(MapFolderError, match=r"vs30\.tif has changed"):
        create_app(town.parent)
    (town / "vs30.tif").write_bytes(whole)
    assert client.get(POINT).json()["class2800"] == "IV"
