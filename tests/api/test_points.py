import json

import pytest
from pyproj import Transformer

from microzone import MicrozoneWarning, open_maps
from microzone.api.points import points_json, query_points
from tests.folders import make_folder


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    return open_maps(make_folder(tmp_path_factory.mktemp("maps"), synthetic=False)[0])


def test_rows_and_columns_survive_and_outside_points_are_marked(atlas):
    with pytest.warns(MicrozoneWarning, match="1 of 2 points are outside.*row 3"):
        table = query_points(atlas, b"id,lat,lon,vs30\n007,35.7,51.39,1\n008,30,50,2\n")
    assert table["id"].tolist() == ["007", "008"]
    assert table["status"].tolist() == ["ok", "outside the maps"]
    assert table["input_vs30"].astype(int).tolist() == [1, 2]
    inside, outside = json.loads(points_json(table))
    one = atlas.query(35.7, 51.39)
    for key in ("vs30", "f0_sigma", "class2800", "class2800_probability", "synthetic"):
        assert inside[key] == one[key]
        assert outside[key] is None
    assert inside["nearest_station"].items() <= one.nearest_station.items()


def test_projected_points(atlas):
    x, y = Transformer.from_crs(4326, 32639, always_xy=True).transform(51.39, 35.7)
    table = query_points(atlas, f"x,y\n{x},{y}\n".encode(), crs="EPSG:32639")
    assert table["vs30"][0] == atlas.query(35.7, 51.39).vs30
