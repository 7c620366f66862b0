import io

import numpy as np
import pytest
from fastapi.testclient import TestClient
from PIL import Image

from microzone import InputError, open_maps
from microzone.atlas.choosing import NEAR_TIE, knowledge
from microzone.server.app import create_app
from microzone.site.basis import BASES
from tests.commands import run
from tests.folders import centre, make_folder

FILES = [{"name": "table.csv", "sha256": "0"}]


def level(vs30, support):
    return lambda grid, quantity, row, column: [np.full(row.shape, v) for v in (vs30, 0.3, support)]


def two_maps(parent, fine=0.1, coarse=0.8, coarse_synthetic=False, **both):
    """A fine map of class II over a coarse one of III, and a point on both, off any station."""
    options = {"quantities": ["vs30"], **both}
    _, manifest = make_folder(parent, "fine", values=level(510, fine), synthetic=False, **options)
    options |= {"values": level(250, coarse), "synthetic": coarse_synthetic}
    make_folder(parent, "coarse", "EPSG:4326", **options)
    return centre(manifest, 20, 34)


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({}, "coarse"),
        ({"fine": 0.75}, "fine"),
        ({"fine": 0.0, "coarse": 1.0, "coarse_synthetic": True}, "fine"),
        ({"inputs": FILES}, "fine"),
    ],
    ids=["knows more", "near tie", "real first", "same files"],
)
def test_the_map_that_knows_most_answers_and_names_the_other(tmp_path, options, name):
    lat, lon = two_maps(tmp_path, **options)
    maps, (other,) = open_maps(tmp_path), {"fine", "coarse"} - {name}
    answer, columns = maps.query(lat, lon), maps.query_many([lat], [lon])
    assert (answer.map, [one["map"] for one in answer.other_maps]) == (name, [other])
    assert answer.vs30 == {"fine": 510, "coarse": 250}[name]
    assert f"{other} (class " in answer.text(verbose=True)
    assert (columns["map"][0], columns["other_maps"][0]) == (name, other)
    assert list(maps.answers([lat], [lon])) == [answer]


def test_the_user_can_name_a_map_everywhere(tmp_path):
    lat, lon = two_maps(tmp_path)
    client = TestClient(create_app(tmp_path))
    for named, vs30 in (({}, 250), ({"region": "fine"}, 510)):
        flags = [f"--region={name}" for name in named.values()]
        assert run("query", lat, lon, "--maps", tmp_path, "--json", *flags).json()["vs30"] == vs30
        place = {"lat": lat, "lon": lon} | named
        assert client.get("/api/point", params=place).json()["vs30"] == vs30
        assert client.get("/page/point", params=place).json()["codes"]["vs30"] == vs30
        assert client.post("/api/points", params=named, json=[[lat, lon]]).json()[0]["vs30"] == vs30
    with pytest.raises(InputError, match="Name one of: fine, coarse"):
        open_maps(tmp_path).query(lat, lon, region="tehran")


def test_the_page_shows_a_map_only_where_it_answers(tmp_path):
    two_maps(tmp_path)
    client = TestClient(create_app(tmp_path))

    def drawn(address):
        tile = Image.open(io.BytesIO(client.get(address).content))
        return np.array(tile.convert("RGBA"))[..., 3].mean() / 255

    assert drawn("/tiles/fine/class2800/12/2632/1612.png") == 1
    assert drawn("/tiles/fine/class2800/12/2632/1612.png?stacked") == 0
    assert drawn("/tiles/coarse/class2800/12/2632/1612.png?stacked") == 1


def test_measurements_come_before_peaks_and_peaks_before_a_zonation():
    basis = {label: number for number, label in enumerate(BASES.labels, 1)}
    borehole = knowledge({"vs30_support": 0.8, "f0_support": 0, "vs30_basis": basis["stations"]})
    peaks = knowledge({"vs30_support": 0.25, "f0_support": 0.95, "vs30_basis": basis["peaks"]})
    zonation = knowledge({"vs30_support": 0.5, "f0_support": 0.2, "vs30_basis": basis["zonation"]})
    assert borehole - NEAR_TIE > peaks > zonation + NEAR_TIE
