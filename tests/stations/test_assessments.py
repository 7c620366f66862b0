"""LPI and settlement in station tables: as typed, merged, accounted for and mixed."""

import numpy as np
import pytest

import microzone


def table(tmp_path, *lines):
    path = tmp_path / "holes.csv"
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def test_a_users_own_sheet_is_read(tmp_path):
    path = table(tmp_path, "BH,lat,lon,LPI,Settlement (mm)", "A,36,52,0,0", "B,36,52.01,>12,85")
    stations = microzone.read_stations(path)
    assert stations["lpi"].tolist() == [0, 12] and stations["settlement_cm"].tolist() == [0, 8.5]
    assert stations["lpi_lower_bound"].isin([True]).tolist() == [False, True]
    assert "settlement_cm_lower_bound" not in stations


def test_a_settlement_with_no_unit_is_said_to_be_in_cm(tmp_path):
    with pytest.warns(UserWarning, match="is read as cm"):
        stations = microzone.read_stations(table(tmp_path, "lat,lon,settlement", "36,52,7"))
    assert stations["settlement_cm"][0] == 7


def test_a_settlement_that_is_a_village_rides_along(tmp_path):
    stations = microzone.read_stations(table(tmp_path, "lat,lon,vs30,Settlement", "36,52,300,Amol"))
    assert stations["Settlement"][0] == "Amol" and "settlement_cm" not in stations


def test_the_worse_result_at_a_position_holds_whole_and_the_other_is_listed(tmp_path):
    head = "station,lat,lon,lpi,settlement_cm,lpi_is_lower_bound,liquefaction_log"
    path = table(tmp_path, head, "A,36,52,3,9,true,spt", "A,36,52,11,,false,cone")
    station = microzone.read_stations(path).iloc[0]
    assert (station["lpi"], station["liquefaction_log"]) == (11, "cone")
    assert not station["lpi_is_lower_bound"]
    assert station["settlement_cm"] == 9 and station["settlement_cm_lower_bound"]
    milder, worse = microzone.check(path)["row_verdicts"]
    assert "worse result" in milder["reason"] and worse["layers"] == ["lpi"]


@pytest.mark.parametrize("other", ["6.5,bi2014", "7.1,youd2001", ","])
def test_mixed_scenarios_are_said_aloud(tmp_path, other):
    head = "lat,lon,lpi,liquefaction_magnitude,liquefaction_method"
    with pytest.warns(UserWarning, match="not assessed alike"):
        stations = microzone.read_stations(
            table(tmp_path, head, "36,52,3,7.1,bi2014", f"36,52.01,4,{other}")
        )
    np.testing.assert_array_equal(stations["lpi"], [3, 4])
