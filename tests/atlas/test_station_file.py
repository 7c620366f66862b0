import base64
import json
import zlib

import pytest
from fastapi.testclient import TestClient

import microzone
from microzone.publish.page._content import pack_stations
from microzone.server.app import create_app
from tests.folders import folder_with_sesame


@pytest.mark.parametrize(
    ("stored", "meant"), [("False", False), ("True", True), (False, False), (True, True)]
)
def test_a_flag_stored_as_text_is_a_boolean_to_every_reader(tmp_path, stored, meant):
    folder = folder_with_sesame(tmp_path, stored)
    assert microzone.query(35.7, 51.4, maps=folder).nearest_station["sesame_clear"] is meant
    embedded = json.loads(zlib.decompress(base64.b64decode(pack_stations(folder)[0])))
    assert embedded["sesame_reliable"][0] is meant
    with TestClient(create_app(tmp_path)) as client:
        served = client.get("/api/regions/plain/stations").json()
    assert served["features"][0]["properties"]["sesame_reliable"] is meant
