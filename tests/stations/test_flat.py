import pandas as pd
import pytest

from microzone.stations import check_stations, read_stations

pytestmark = pytest.mark.filterwarnings("ignore::microzone.errors.MicrozoneWarning")


@pytest.mark.parametrize("word", ["flat", " FLAT ", "No peak", "تخت", "بدون پيک"])
def test_a_flat_curve_is_used_and_an_unknown_peak_is_not(tmp_path, word):
    text = f"station,lat,lon,fpeak\nA,35,51,{word}\nB,35.1,51,2\nC,35.2,51,none"
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    found = read_stations(tmp_path / "t.csv")
    assert found["no_peak"].tolist() == [True, False, False]
    rows = found.attrs["account"].rows
    assert rows["verdict"].tolist() == ["used", "used", "no value"]
    assert rows["layers"][0] == "f0"
    pd.testing.assert_frame_equal(check_stations(found), found)


def test_a_curve_with_no_peaks_is_flat_until_a_correction_gives_it_one(tmp_path):
    text = "station,lat,lon,fpeak,peaks,curve\nA,35,51,,0,a.hv\nB,35.1,51,,0,b.hv"
    (tmp_path / "stations.csv").write_text(text)
    (tmp_path / "corrections.csv").write_text("station,fpeak\nB,2")
    assert read_stations(tmp_path)["no_peak"].tolist() == [True, False]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("peaks,unresolved", ",narrow band"),
        ("peaks,warnings", "0,The band cuts off a maximum at 1.89 Hz."),  # as stored before
        ("peaks,warnings", "0,One horizontal is 25 times weaker than the other."),
    ],
)
def test_an_unresolved_curve_informs_nothing_until_it_is_corrected(tmp_path, header, cells):
    text = f"station,lat,lon,fpeak,curve,{header}\nA,35,51,,a.hv,{cells}\nB,35.1,51,,b.hv,0,"
    (tmp_path / "stations.csv").write_text(text)
    found = read_stations(tmp_path)
    assert found["no_peak"].tolist() == [False, True]
    rows = found.attrs["account"].rows
    assert rows[["verdict", "layers"]].iloc[0].tolist() == ["unresolved", ""]
    pd.testing.assert_frame_equal(check_stations(found.copy(deep=True)), found)
    (tmp_path / "corrections.csv").write_text("station,fpeak\nA,2")
    rows = read_stations(tmp_path).attrs["account"].rows
    assert rows[["verdict", "reason"]].iloc[0].tolist() == ["used", ""]
