"""Points, regions and refreshing, against maps whose values are known in closed form."""

import shutil

import pytest
from fastapi.testclient import TestClient

from microzone.server.app import create_app
from microzone.server.schemas import PointAnswer
from tests.commands import run
from tests.folders import centre, expected, make_folder


@pytest.fixture
def served(tmp_path):
    _, manifest = make_folder(tmp_path)
    return TestClient(create_app(tmp_path)), manifest


def test_a_point_is_what_the_command_prints(served, tmp_path):
    client, manifest = served
    lat, lon = centre(manifest, 30, 7)
    answer = client.get("/api/point", params={"lat": lat, "lon": lon}).json()
    assert answer == run("query", lat, lon, "--maps", tmp_path, "--json").json()
    assert answer["vs30"] == pytest.approx(expected(manifest.grid, "vs30", 30, 7)[0])
    assert set(answer) == set(PointAnswer.model_fields) - {"design_spectrum"}
    PointAnswer.model_validate(answer)


def test_persian_digits_and_minutes(served):
    answer = served[0].get("/api/point", params={"lat": "۳۵٫۷", "lon": "51°24′E"}).json()
    assert (answer["lat"], answer["lon"]) == pytest.approx((35.7, 51.4))


@pytest.mark.parametrize(
    ("address", "status", "cause"),
    [
        ("/api/point?lat=51.4&lon=35.7", 404, "swapped"),
        ("/api/point?lat=35.7", 422, "lon"),
        ("/api/point?lat=95&lon=51", 422, "latitude 95"),
        ("/api/point?lat=nan&lon=51", 422, "latitude"),
        ("/api/point?lat=35.7&lon=east", 422, "longitude"),
        ("/api/point?lat=35.7&lat=35.8&lon=51.4", 422, "one value for lat"),
        ("/api/regions/nowhere/stations", 404, "The regions: plain"),
        ("/api/regions/plain/zones", 404, "--zones"),
    ],
)
def test_refusals_name_the_cause(served, address, status, cause):
    response = served[0].get(address)
    assert response.status_code == status
    assert cause in response.json()["detail"]


def test_every_address_that_a_region_gives_works(served):
    client, _ = served
    (region,) = client.get("/api/regions").json()
    assert region["synthetic"] and region == client.get("/api/regions/plain").json()
    links = [layer[key] for layer in region["layers"] for key in ("tilejson", "geotiff")]
    for link in (*links, *region["files"].values()):
        assert client.get(link).status_code == 200, link
    assert len(client.get(region["stations"]).json()["features"]) == 4


def test_other_sites_may_read(served):
    response = served[0].get("/api/point?lat=0&lon=0", headers={"Origin": "https://example.org"})
    assert response.headers["access-control-allow-origin"] == "*"


def test_maps_come_and_go_and_none_stands_in_for_a_damaged_one(served, tmp_path):
    client, _ = served
    other, _ = make_folder(tmp_path, "other", "EPSG:4326")
    assert client.get("/healthz").json()["regions"] == ["plain", "other"]
    (other / "manifest.json").write_text("{", encoding="utf-8")
    other.rename(tmp_path / "broken")
    health = client.get("/healthz").json()
    assert health["status"] == "degraded" and "broken" in health["detail"]
    assert str(tmp_path) not in health["detail"]
    assert client.get("/api/point?lat=35.7&lon=51.4").status_code == 503
    assert client.get("/api/point?lat=35.7&lon=51.4&region=plain").status_code == 200
    shutil.rmtree(tmp_path / "broken")
    assert client.get("/healthz").json() == {"status": "ok", "regions": ["plain"], "detail": None}
