"""A well that was read several times is as wet as its shallowest reading."""

import pytest

import microzone
from microzone import MicrozoneWarning

READINGS = """well,lat,lon,date,water_table,water_table_sigma
W1,36,52,2023-09-01,9,0.1
W1,36,52,2024-04-01,1,0.3
W1,36,52,2024-06-01,>0.5,
W2,36,52.01,2024-04-01,4,
"""


def test_the_shallowest_reading_is_used_with_its_own_error(tmp_path):
    (tmp_path / "wells.csv").write_text(READINGS)
    with pytest.warns(MicrozoneWarning, match=r"shallowest is used: W1 \(1 to 9 m\)\.") as caught:
        wells = microzone.read_stations(tmp_path / "wells.csv")
    assert wells["water_table"].tolist() == [1, 4]
    assert wells["water_table_sigma"][0] == 0.3
    assert not [one for one in caught if "coordinates" in str(one.message)]


def test_a_hole_takes_the_shallowest_water_of_all_its_sheets(tmp_path):
    (tmp_path / "a.csv").write_text("hole,lat,lon,water_table\nB1,36,52,9\nB2,36,52.01,>3\n")
    (tmp_path / "b.csv").write_text("hole,lat,lon,water_table\nB1,36,52,1\nB2,36,52.01,4\n")
    tests = [f"{hole},{depth},10" for hole in ("B1", "B2") for depth in (2, 6, 12)]
    (tmp_path / "c.csv").write_text("\n".join(["hole,depth,spt", *tests]))
    with pytest.warns(MicrozoneWarning, match="shallowest"):
        holes = microzone.read_stations(tmp_path)
    assert holes["water_table"].tolist() == [1, 4]
    assert not holes.filter(["water_table_lower_bound"]).isin([True]).any(axis=None)
