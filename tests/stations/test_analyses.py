import warnings

import pandas as pd
import pytest

from microzone.errors import MicrozoneWarning
from microzone.stations import read_stations

HEADER = "station,lat,lon,vs30,amplification_pga,amplification_1s,rock_pga,response_flags\n"


def read(tmp_path, rows):
    (tmp_path / "t.csv").write_text(HEADER + rows)
    return read_stations(tmp_path / "t.csv")


def test_amplification_is_not_taken_for_a_peaks_amplitude(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error", MicrozoneWarning)
        stations = read(tmp_path, "A,35.7,51.4,300,1.5,2.5,0.3,\nB,35.71,51.4,320,1.4,2,0.3,\n")
    assert stations["a0"].isna().all()
    assert stations["amplification_1s"].tolist() == [2.5, 2]
    reasons = stations.attrs["account"].of_map(["vs30"]).rows["reason"]
    assert set(reasons) == {"its amplification needs --rock-pga"}


def test_rows_at_one_position_give_one_whole_analysis(tmp_path):
    rows = "A,35.7,51.4,300,0.5,4,0.6,large strain\nB,35.7,51.4,300,1.4,,0.3,\n"
    with pytest.warns(MicrozoneWarning, match="merged"):
        stations = read(tmp_path, rows + "C,35.7,51.4,300,1.9,2,0.1,\n")
    station = stations.iloc[0]
    assert (station["amplification_pga"], station["rock_pga"]) == (1.4, 0.3)
    assert pd.isna(station.get("amplification_1s"))
    assert pd.isna(station.get("response_flags"))
    account = stations.attrs["account"].rows
    assert account["layers"].tolist() == ["vs30", "vs30 amplification_pga", "vs30"]
    assert "large strain" in account["reason"][0]
    assert "gives way" in account["reason"][2]


def test_the_columns_of_an_analysis_are_taken_for_nothing_else(tmp_path):
    header = "station,lat,lon,amplification_pga,rock_vs,column_period,return_period"
    (tmp_path / "t.csv").write_text(f"{header},vs30\nA,35.7,51.4,1.5,1500,0.4,475,300\n")
    (tmp_path / "log.csv").write_text(
        f"{header},depth,vs\nA,35.7,51.4,1.5,1500,0.4,475,10,300\n,,,,,,,30,300\n"
    )
    for name in ("t.csv", "log.csv"):
        station = read_stations(tmp_path / name).iloc[0]
        found = station[["vs30", "rock_vs", "column_period", "return_period"]]
        assert found.tolist() == pytest.approx([300, 1500, 0.4, 475])
        assert pd.isna(station.get("fpeak"))
