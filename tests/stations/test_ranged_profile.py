import math

import pytest

from microzone.stations import read_stations


def test_a_profile_with_a_range_does_not_pass_for_a_borehole(tmp_path):
    (tmp_path / "p.csv").write_text("thickness,vs,vs_low,vs_high\n40,300,150,600\n0,800,700,900\n")
    (tmp_path / "s.csv").write_text("station,lat,lon,profile\nA,35.7,51.4,p.csv\n")
    (row,) = read_stations(tmp_path / "s.csv").itertuples()
    assert (row.vs30_method, row.vs30) == ("inversion", pytest.approx(300))
    assert row.vs30_sigma == pytest.approx(math.log(2) / 1.645)
