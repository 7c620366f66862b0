"""The JSON that is made a key at a time is that of each point's own answer."""

import json

import numpy as np
import pytest
from fastapi.testclient import TestClient

from microzone import open_maps
from microzone.server.app import create_app
from microzone.site.classes import NEHRP
from tests.folders import make_folder


def assert_equal_to_single_answers(path, hazard):
    """Compare the two across each map of `path`, and on its stations."""
    atlas, rng, points = open_maps(path), np.random.default_rng(0), []
    for folder in atlas.folders.values():
        west, south, east, north = folder.manifest.bounds
        points += rng.uniform((south, west), (north, east), (150, 2)).tolist()
        points += np.column_stack([folder.stations.lat, folder.stations.lon])[:100].tolist()
    query = {"hazard": hazard} if hazard else {}
    results = TestClient(create_app(path)).post("/api/points", json=points, params=query).json()
    answers = list(atlas.answers(*zip(*points, strict=True), hazard=hazard))
    assert sum(answer is not None for answer in answers) > 50
    for result, answer in zip(results, answers, strict=True):
        assert (result.pop("status") == "ok") == (answer is not None)
        if answer is not None:
            assert list(result.items()) == list(json.loads(json.dumps(answer.to_dict())).items())


@pytest.mark.parametrize("hazard", [None, "high"])
def test_overlapping_maps_of_other_layers_and_schemes(tmp_path, hazard):
    make_folder(tmp_path, quantities=("vs30", "f0", "a0"), scheme=NEHRP)
    make_folder(tmp_path, "wide", "EPSG:4326", quantities=("f0",))
    assert_equal_to_single_answers(tmp_path, hazard)
